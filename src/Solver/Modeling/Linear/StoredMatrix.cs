namespace MgAdmm.Hpc.Modeling;

/// <summary>A constant's numbers, row after row: all of them, or compressed sparse rows. It is immutable.</summary>
internal sealed class StoredMatrix(int rows, int columns, double[] values, int[]? starts = null, int[]? indices = null)
{
    private double[]? dense = starts is null ? values : null;
    private StoredMatrix? transposed;

    public int Rows => rows;

    public int Columns => columns;

    public double[] Values => values;

    public bool IsSparse => starts is not null;

    /// <summary>Every entry. Those of a sparse matrix are laid out only if an operation needs them.</summary>
    public double[] Dense => dense ??= LayOut();

    public StoredMatrix Transposed => transposed ??= Transpose();

    public static StoredMatrix Of(MatrixSpan matrix)
    {
        matrix.Validate(nameof(matrix));
        if (matrix.Layout == MatrixLayout.Dense)
            return new(matrix.Rows, matrix.Columns, matrix.Values.ToArray());
        List<(int, int, double)> entries = new(matrix.CountEntries());
        foreach ((int row, int column, int position) in matrix.Entries())
            entries.Add((row, column, matrix.Values[position]));
        return Sparse(matrix.Rows, matrix.Columns, entries);
    }

    /// <summary>Repeated entries add up.</summary>
    public static StoredMatrix Sparse(int rows, int columns, IEnumerable<(int Row, int Column, double Value)> entries)
    {
        (int Row, int Column, double Value)[] given = [.. entries];
        Array.Sort(Array.ConvertAll(given, entry => (long)entry.Row * columns + entry.Column), given);
        int[] starts = new int[rows + 1];
        List<int> indices = new(given.Length);
        List<double> values = new(given.Length);
        foreach ((int row, int column, double value) in given)
        {
            if (starts[row + 1] > 0 && indices[^1] == column)
            {
                values[^1] += value;
                continue;
            }

            starts[row + 1]++;
            indices.Add(column);
            values.Add(value);
        }

        for (int row = 0; row < rows; row++)
            starts[row + 1] += starts[row];
        return new(rows, columns, [.. values], starts, [.. indices]);
    }

    /// <summary>Where a row's entries start in <see cref="Values"/>.</summary>
    public int Start(int row) => starts?[row] ?? row * columns;

    public int ColumnAt(int row, int position) => indices?[position] ?? position - row * columns;

    public double At(int row, int column)
    {
        if (starts is null)
            return values[row * columns + column];
        int position = Array.BinarySearch(indices!, starts[row], starts[row + 1] - starts[row], column);
        return position < 0 ? 0 : values[position];
    }

    public IEnumerable<(int Row, int Column, double Value)> EntriesOf(int row)
    {
        for (int k = Start(row); k < Start(row + 1); k++)
            yield return (row, ColumnAt(row, k), values[k]);
    }

    public IEnumerable<(int Row, int Column, double Value)> Entries() => Enumerable.Range(0, rows).SelectMany(EntriesOf);

    public StoredMatrix Times(double factor) => new(rows, columns, Array.ConvertAll(values, value => factor * value), starts, indices);

    public StoredMatrix Plus(StoredMatrix other) => Sparse(rows, columns, Entries().Concat(other.Entries()));

    public StoredMatrix Times(StoredMatrix other) => Sparse(
        rows,
        other.Columns,
        from left in Entries()
        from right in other.EntriesOf(left.Column)
        select (left.Row, right.Column, left.Value * right.Value));

    private StoredMatrix Transpose()
    {
        if (IsSparse)
            return Sparse(columns, rows, Entries().Select(entry => (entry.Column, entry.Row, entry.Value)));
        double[] flipped = new double[values.Length];
        for (int i = 0; i < rows; i++)
        {
            for (int j = 0; j < columns; j++)
                flipped[j * rows + i] = values[i * columns + j];
        }

        return new(columns, rows, flipped);
    }

    private double[] LayOut()
    {
        double[] all = new double[Dimensions.Matrix(rows, columns).Size];
        foreach ((int row, int column, double value) in Entries())
            all[row * columns + column] = value;
        return all;
    }
}
