namespace MgAdmm.Hpc.Benchmarks;

/// <summary>Sorted compressed rows, with arithmetic that shares nothing with the library's.</summary>
internal sealed class PlainMatrix
{
    /// <summary>Repeated entries add up, and zeros are left out.</summary>
    public PlainMatrix(int rows, int columns, IEnumerable<(int Row, int Column, double Value)> entries)
    {
        (Rows, Columns) = (rows, columns);
        (int Row, int Column, double Value)[] given = [.. entries.Where(entry => entry.Value != 0)];
        long[] keys = [.. given.Select(entry => (long)entry.Row * columns + entry.Column)];
        Array.Sort(keys, given);
        Starts = new int[rows + 1];
        List<int> indices = [];
        List<double> values = [];
        for (int k = 0; k < given.Length; k++)
        {
            if (k > 0 && keys[k] == keys[k - 1])
            {
                values[^1] += given[k].Value;
                continue;
            }

            Starts[given[k].Row + 1]++;
            indices.Add(given[k].Column);
            values.Add(given[k].Value);
        }

        for (int i = 0; i < rows; i++)
            Starts[i + 1] += Starts[i];
        (Indices, Values) = ([.. indices], [.. values]);
    }

    public int Rows { get; }

    public int Columns { get; }

    public int[] Starts { get; }

    public int[] Indices { get; }

    public double[] Values { get; }

    public MatrixSpan Span => MatrixSpan.SparseRows(Rows, Columns, Starts, Indices, Values);

    public IEnumerable<(int Row, int Column, double Value)> Entries =>
        Enumerable.Range(0, Rows).SelectMany(i => Row(i).Select(entry => (i, entry.Column, entry.Value)));

    public static PlainMatrix From(MatrixSpan matrix, int rows, int columns)
    {
        List<(int, int, double)> entries = [];
        foreach ((int row, int column, int position) in matrix.Entries())
            entries.Add((row, column, matrix.Values[position]));
        return new PlainMatrix(rows, columns, entries);
    }

    public IEnumerable<(int Column, double Value)> Row(int i) =>
        Enumerable.Range(Starts[i], Starts[i + 1] - Starts[i]).Select(k => (Indices[k], Values[k]));

    /// <summary>Its compressed rows are this matrix's compressed columns.</summary>
    public PlainMatrix Transposed() => new(Columns, Rows, Entries.Select(e => (e.Column, e.Row, e.Value)));

    /// <summary>Of a symmetric matrix, its compressed rows are the compressed columns of the upper triangle.</summary>
    public PlainMatrix LowerTriangle() => new(Rows, Columns, Entries.Where(e => e.Column <= e.Row));

    public PlainMatrix Pick(int[] rows) => new(rows.Length, Columns, rows.SelectMany((i, k) => Row(i).Select(e => (k, e.Column, e.Value))));

    public double[] ToDense()
    {
        double[] dense = new double[Rows * Columns];
        foreach ((int row, int column, double value) in Entries)
            dense[row * Columns + column] = value;
        return dense;
    }

    public double[] Times(double[] x)
    {
        double[] product = new double[Rows];
        for (int i = 0; i < Rows; i++)
        {
            for (int k = Starts[i]; k < Starts[i + 1]; k++)
                product[i] += Values[k] * x[Indices[k]];
        }

        return product;
    }

    public double[] TransposeTimes(double[] y)
    {
        double[] product = new double[Columns];
        foreach ((int row, int column, double value) in Entries)
            product[column] += value * y[row];
        return product;
    }
}
