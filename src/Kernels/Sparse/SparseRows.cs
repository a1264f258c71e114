using System.Runtime.CompilerServices;

namespace MgAdmm.Hpc.Kernels;

/// <summary>A matrix in compressed rows, with ascending and distinct columns in each.</summary>
internal readonly unsafe struct SparseRows(Buffer<int> starts, Buffer<int> columns, Buffer<double> values)
{
    public readonly Buffer<int> Starts = starts;
    public readonly Buffer<int> Columns = columns;
    public readonly Buffer<double> Values = values;

    /// <summary>For each row, its longest run of entries in consecutive columns, if that is long. Empty unless most entries lie in such runs.</summary>
    private Buffer<Run> Runs { get; init; }

    /// <summary>The row of each entry, for a matrix that has no more entries than rows, such as a diagonal one.</summary>
    private Buffer<int> RowOfEntry { get; init; }

    public int Rows => Starts.Length - 1;

    /// <summary>The same matrix, with what speeds up the products of one whose rows are mostly dense runs, or nearly empty.</summary>
    public SparseRows Indexed(Workspace workspace)
    {
        if (Values.Length <= Rows)
        {
            Buffer<int> rowOfEntry = workspace.ReserveUncleared<int>(Values.Length);
            for (int i = 0; i < Rows; i++)
            {
                for (int k = Starts[i]; k < Starts[i + 1]; k++)
                    rowOfEntry[k] = i;
            }

            return this with { RowOfEntry = rowOfEntry };
        }

        long inRuns = 0;
        for (int i = 0; i < Rows; i++)
            inRuns += LongestRun(i).Length;
        if (2 * inRuns <= Values.Length)
            return this;
        Buffer<Run> runs = workspace.ReserveUncleared<Run>(Rows);
        for (int i = 0; i < Rows; i++)
            runs[i] = LongestRun(i);
        return this with { Runs = runs };
    }

    /// <summary>sum += Σ rule(i, a_i·x) · a_i over the rows from <paramref name="first"/> up to <paramref name="end"/>.</summary>
    [MethodImpl(Jit.Hot)]
    public void Pass<TRule>(int first, int end, double* x, TRule rule, double* sum)
        where TRule : struct, IRowRule
    {
        if (Runs.Length > 0)
        {
            for (int i = first; i < end; i++)
            {
                if (rule.Weight(i, Dot(i, x)) is not 0 and var weight)
                    AddRow(i, weight, sum);
            }

            return;
        }

        int* starts = Starts.Start, columns = Columns.Start;
        double* values = Values.Start;
        for (int i = first; i < end; i++)
        {
            nint start = starts[i], stop = starts[i + 1], k = start;
            double even = 0, odd = 0;
            for (; k < stop - 1; k += 2)
            {
                even += values[k] * x[columns[k]];
                odd += values[k + 1] * x[columns[k + 1]];
            }

            if (k < stop)
                even += values[k] * x[columns[k]];
            double weight = rule.Weight(i, even + odd);
            if (weight == 0)
                continue;
            for (k = start; k < stop; k++)
                sum[columns[k]] += weight * values[k];
        }
    }

    /// <summary>products = A·x, if the rows are so short that a loop over the entries alone is faster than a pass.</summary>
    public bool TryMultiply(Buffer<double> x, Buffer<double> products)
    {
        Buffer<int> rows = RowOfEntry, columns = Columns;
        Buffer<double> values = Values;
        if (rows.Length != values.Length)
            return false;
        products.Span[..Rows].Clear();
        for (nint k = 0; k < rows.Length; k++)
            products[rows[k]] += values[k] * x[columns[k]];
        return true;
    }

    /// <summary>sum += Σ weights[i] · a_i over a range of rows.</summary>
    [MethodImpl(Jit.Hot)]
    public void AddRows(int first, int end, double* weights, double* sum)
    {
        int* starts = Starts.Start, columns = Columns.Start;
        double* values = Values.Start;
        for (int i = first; i < end; i++)
        {
            double weight = weights[i];
            if (weight == 0)
                continue;
            if (Runs.Length > 0)
            {
                AddRow(i, weight, sum);
                continue;
            }

            for (nint k = starts[i], stop = starts[i + 1]; k < stop; k++)
                sum[columns[k]] += weight * values[k];
        }
    }

    /// <returns>The index in <see cref="Values"/>, or −1 if the entry is not stored.</returns>
    [MethodImpl(Jit.Inline)]
    public int Find(int row, int column) => FirstFrom(row, column) is var k && k < Starts[row + 1] && Columns[k] == column ? k : -1;

    /// <returns>The index of the row's first entry in this column or a later one, or else the row's end.</returns>
    [MethodImpl(Jit.Inline)]
    public int FirstFrom(int row, int column)
    {
        int low = Starts[row], high = Starts[row + 1];
        while (low < high)
        {
            int middle = (int)((uint)(low + high) >> 1);
            if (Columns[middle] < column)
                low = middle + 1;
            else
                high = middle;
        }

        return low;
    }

    /// <summary>Columns ascend, so two entries that are as far apart as their columns have no gap between them.</summary>
    private Run LongestRun(int row)
    {
        const int Shortest = 16;
        var longest = new Run(Starts[row], 0);
        for (int k = Starts[row], stop = Starts[row + 1]; k <= stop - Shortest;)
        {
            int length = 1;
            for (int step = Shortest - 1; step > 0; step = length < Shortest ? 0 : step / 2)
            {
                while (k + length - 1 + step < stop && Columns[k + length - 1 + step] - Columns[k] == length - 1 + step)
                    length += step;
            }

            if (length > Math.Max(1, longest.Length))
                longest = new Run(k, length);
            k += length;
        }

        return longest;
    }

    private double Dot(int row, double* x)
    {
        if (Simd.Bits == 512)
            return Dot<Lanes512<double>>(row, x);
        return Simd.Bits == 256 ? Dot<Lanes256<double>>(row, x) : Dot<Lanes128<double>>(row, x);
    }

    private void AddRow(int row, double weight, double* sum)
    {
        if (Simd.Bits == 512)
            AddRow<Lanes512<double>>(row, weight, sum);
        else if (Simd.Bits == 256)
            AddRow<Lanes256<double>>(row, weight, sum);
        else
            AddRow<Lanes128<double>>(row, weight, sum);
    }

    [MethodImpl(Jit.Hot)]
    private double Dot<TV>(int row, double* x)
        where TV : struct, ILanes<TV, double>
    {
        int* columns = Columns.Start;
        double* values = Values.Start;
        nint k = Starts[row], stop = Starts[row + 1], runStart = Runs[row].Start, runEnd = runStart + Runs[row].Length;
        double sum = 0;
        for (; k < runStart; k++)
            sum += values[k] * x[columns[k]];
        TV even = default, odd = default;
        double* shifted = k < runEnd ? x + columns[k] - k : x;
        for (; k <= runEnd - 2 * TV.Count; k += 2 * TV.Count)
        {
            even = TV.MultiplyAdd(TV.Load(values + k), TV.Load(shifted + k), even);
            odd = TV.MultiplyAdd(TV.Load(values + k + TV.Count), TV.Load(shifted + k + TV.Count), odd);
        }

        for (; k <= runEnd - TV.Count; k += TV.Count)
            even = TV.MultiplyAdd(TV.Load(values + k), TV.Load(shifted + k), even);
        for (; k < runEnd; k++)
            sum += values[k] * shifted[k];
        for (; k < stop; k++)
            sum += values[k] * x[columns[k]];
        return sum + (even + odd).Sum();
    }

    [MethodImpl(Jit.Hot)]
    private void AddRow<TV>(int row, double weight, double* sum)
        where TV : struct, ILanes<TV, double>
    {
        int* columns = Columns.Start;
        double* values = Values.Start;
        nint k = Starts[row], stop = Starts[row + 1], runStart = Runs[row].Start, runEnd = runStart + Runs[row].Length;
        for (; k < runStart; k++)
            sum[columns[k]] += weight * values[k];
        double* shifted = k < runEnd ? sum + columns[k] - k : sum;
        for (; k <= runEnd - TV.Count; k += TV.Count)
            TV.MultiplyAdd(TV.Of(weight), TV.Load(values + k), TV.Load(shifted + k)).Store(shifted + k);
        for (; k < runEnd; k++)
            shifted[k] += weight * values[k];
        for (; k < stop; k++)
            sum[columns[k]] += weight * values[k];
    }

    private readonly record struct Run(int Start, int Length);
}
