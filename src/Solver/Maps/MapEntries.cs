using System.Runtime.CompilerServices;

namespace MgAdmm.Hpc.Maps;

/// <summary>
/// The entries of a map that can differ from zero, row after row and in ascending order of column. The first listing finds the
/// room, and later ones overwrite it with no allocation.
/// </summary>
internal sealed class MapEntries
{
    private readonly int[] starts;
    private int[] columns;
    private double[] values;
    private int row, count;
    private SharedRuns? products, sums;

    /// <summary>Room for a listing.</summary>
    public MapEntries(int rows, int width, long expected)
        : this(width, new int[rows + 1], new int[expected], GC.AllocateUninitializedArray<double>((int)expected))
    {
    }

    /// <summary>A view of compressed rows.</summary>
    public MapEntries(int width, int[] starts, int[] columns, double[] values)
    {
        Rows = starts.Length - 1;
        Width = width;
        this.starts = starts;
        this.columns = columns;
        this.values = values;
    }

    /// <summary>A view of a dense matrix.</summary>
    public MapEntries(int rows, int width, double[] values)
        : this(width, [], [.. Enumerable.Range(0, width)], values)
    {
        Rows = rows;
        IsDense = true;
    }

    public int Rows { get; }

    public int Width { get; }

    public bool IsDense { get; }

    public int Count => IsDense ? values.Length : starts[Rows];

    public long Bytes => sizeof(int) * ((long)starts.Length + columns.Length) + sizeof(double) * (long)values.Length;

    public ReadOnlySpan<int> ColumnsOf(int i) => IsDense ? columns : columns.AsSpan(starts[i], starts[i + 1] - starts[i]);

    public Span<double> ValuesOf(int i) => IsDense ? values.AsSpan(i * Width, Width) : values.AsSpan(starts[i], starts[i + 1] - starts[i]);

    /// <summary>A sparse listing as a matrix. One with no gaps is dense.</summary>
    public MatrixSpan AsMatrix() => Count == (long)Rows * Width
        ? MatrixSpan.Dense(Rows, Width, values.AsSpan(0, Count))
        : MatrixSpan.SparseRows(Rows, Width, starts, columns.AsSpan(0, Count), values.AsSpan(0, Count));

    public void Restart() => row = count = 0;

    /// <summary>Adds to the open row, in any order.</summary>
    public void Add(int column, double value)
    {
        MakeRoom(1);
        columns[count] = column;
        values[count++] = value;
    }

    /// <summary>Adds a multiple of another listing's row to the open row, moved right by <paramref name="shift"/>.</summary>
    public void AddRow(MapEntries source, int i, double factor = 1, int shift = 0)
    {
        ReadOnlySpan<int> indices = source.ColumnsOf(i);
        MakeRoom(indices.Length);
        Elementwise.Scale(factor, source.ValuesOf(i), values.AsSpan(count, indices.Length));
        Span<int> moved = columns.AsSpan(count, indices.Length);
        indices.CopyTo(moved);
        for (int k = 0; shift != 0 && k < moved.Length; k++)
            moved[k] += shift;
        count += indices.Length;
    }

    public void EndRow()
    {
        int first = starts[row];
        count = first + SparsePattern.SortAndMerge(columns.AsSpan(first..count), values.AsSpan(first..count));
        starts[++row] = count;
    }

    /// <summary>Lists the transpose of another listing.</summary>
    public void Transpose(MapEntries source)
    {
        if (columns.Length < source.Count)
        {
            columns = new int[source.Count];
            values = new double[source.Count];
        }

        Array.Clear(starts);
        for (int i = 0; i < source.Rows; i++)
        {
            foreach (int j in source.ColumnsOf(i))
                starts[j]++;
        }

        for (int j = 0; j < Rows; j++)
            starts[j + 1] += starts[j];
        for (int i = source.Rows - 1; i >= 0; i--)
        {
            ReadOnlySpan<int> indices = source.ColumnsOf(i);
            ReadOnlySpan<double> entries = source.ValuesOf(i);
            for (int k = 0; k < indices.Length; k++)
            {
                int slot = --starts[indices[k]];
                columns[slot] = i;
                values[slot] = entries[k];
            }
        }
    }

    /// <summary>Has a solver's threads share the products from now on, if they are large.</summary>
    public void Share(ComputeContext context)
    {
        double cost = IsDense ? Count : SharedRuns.SparseEntryCost * Count;
        products = SharedRuns.IfWorthwhile(context, cost, Multiply);
        sums = SharedRuns.IfWorthwhile(context, Count > 2L * Width ? cost : 0, AddRows, Width);
    }

    /// <summary>Overwrites y with Mx.</summary>
    public void Multiply(ReadOnlySpan<double> x, Span<double> y) => _ = products?.Map(Rows, x, y) ?? Multiply(new(0, 0, Rows), x, y);

    /// <summary>Overwrites x with M'y.</summary>
    public void MultiplyTransposed(ReadOnlySpan<double> y, Span<double> x)
    {
        x.Clear();
        _ = sums?.Sum(Rows, y, x) ?? AddRows(new(0, 0, Rows), y, x);
    }

    /// <summary>sums += |M|·v, or |M'|·v.</summary>
    [MethodImpl(Jit.Hot)]
    public void AddMagnitudes(bool transpose, ReadOnlySpan<double> v, Span<double> sums)
    {
        for (int i = 0; i < Rows; i++)
        {
            ReadOnlySpan<double> entries = ValuesOf(i);
            if (IsDense && transpose)
                VectorOps.AddMagnitudes(v[i], entries, sums);
            else if (IsDense)
                sums[i] += Norms.L1(entries, v);
            else if (transpose)
                SparseVectors.AddMagnitudes(v[i], ColumnsOf(i), entries, sums);
            else
                sums[i] += SparseVectors.L1(ColumnsOf(i), entries, v);
        }
    }

    public void CopyRow(int i, Span<double> destination)
    {
        if (IsDense)
        {
            ValuesOf(i).CopyTo(destination);
            return;
        }

        destination.Clear();
        SparseVectors.AddScaled(1, ColumnsOf(i), ValuesOf(i), destination);
    }

    /// <summary>The most columns by which two entries of one row lie apart.</summary>
    public int RowSpan()
    {
        int widest = 0;
        for (int i = 0; i < Rows; i++)
            widest = ColumnsOf(i) is [int least, .., int most] ? Math.Max(widest, most - least) : widest;
        return widest;
    }

    [MethodImpl(Jit.Hot)]
    private double Multiply(ItemRun run, ReadOnlySpan<double> x, Span<double> y)
    {
        if (IsDense && !TryMultiplyFew(run, x, y))
            MatrixVector.MultiplyRows(values.AsSpan(run.First * Width, run.Count * Width), Width, x, y[run.Range]);
        for (int i = run.First; !IsDense && i < run.End; i++)
            y[i] = SparseVectors.Dot(ColumnsOf(i), ValuesOf(i), x);
        return 0;
    }

    /// <summary>Reads only the columns of a sparse x, if that spares most of a large matrix's cache lines.</summary>
    [MethodImpl(Jit.Hot)]
    private bool TryMultiplyFew(ItemRun run, ReadOnlySpan<double> x, Span<double> y)
    {
        const int MostFew = 512, ColumnsForEach = 16;
        if (Count < SharedRuns.LeastCost)
            return false;
        Span<int> indices = stackalloc int[MostFew];
        Span<double> factors = stackalloc double[MostFew];
        int few = 0, most = Math.Min(MostFew, Width / ColumnsForEach);
        for (int j = 0; j < x.Length; j++)
        {
            if (x[j] == 0)
                continue;
            if (few == most)
                return false;
            indices[few] = j;
            factors[few++] = x[j];
        }

        for (int i = run.First; i < run.End; i++)
            y[i] = SparseVectors.Dot(indices[..few], factors, ValuesOf(i));
        return true;
    }

    [MethodImpl(Jit.Hot)]
    private double AddRows(ItemRun run, ReadOnlySpan<double> y, Span<double> x)
    {
        if (IsDense)
            MatrixVector.AddRows(values.AsSpan(run.First * Width, run.Count * Width), Width, y[run.Range], x);
        for (int i = run.First; !IsDense && i < run.End; i++)
            SparseVectors.AddScaled(y[i], ColumnsOf(i), ValuesOf(i), x);
        return 0;
    }

    private void MakeRoom(int more)
    {
        if (count + more <= columns.Length)
            return;
        Array.Resize(ref columns, 2 * count + more);
        Array.Resize(ref values, columns.Length);
    }
}
