using System.Runtime.CompilerServices;

namespace MgAdmm.Hpc.Maps;

/// <summary>Where a user's sparse matrix has entries, row after row with repeats merged, and where each of its values goes.</summary>
internal sealed class SparsePattern
{
    /// <summary>The entry to which each of the caller's values adds. Empty if they came in order.</summary>
    private readonly int[] slots = [];

    public SparsePattern(MatrixSpan matrix)
    {
        GivenCount = matrix.Values.Length;
        Starts = new int[matrix.Rows + 1];
        Columns = GC.AllocateUninitializedArray<int>(GivenCount);
        if (IsInOrder(matrix))
        {
            matrix.Outer.CopyTo(Starts);
            matrix.Inner.CopyTo(Columns);
            return;
        }

        slots = GC.AllocateUninitializedArray<int>(GivenCount);
        int[] positions = GroupByRow(matrix);
        int count = 0;
        for (int row = 0, first = 0; row < matrix.Rows; row++)
        {
            int end = Starts[row];
            if (!Ascends(Columns.AsSpan(first..end)))
                Columns.AsSpan(first..end).Sort(positions.AsSpan(first..end));
            for (Starts[row] = count; first < end; first++)
            {
                if (count == Starts[row] || Columns[first] != Columns[count - 1])
                    Columns[count++] = Columns[first];
                slots[positions[first]] = count - 1;
            }
        }

        Starts[^1] = count;
    }

    public int[] Starts { get; }

    public int[] Columns { get; }

    public int GivenCount { get; }

    public long Bytes => sizeof(int) * ((long)Starts.Length + Columns.Length + slots.Length);

    /// <summary>Puts a row in ascending order of column, and adds up its repeats.</summary>
    /// <returns>How many entries are left.</returns>
    public static int SortAndMerge(Span<int> columns, Span<double> values)
    {
        if (Ascends(columns))
            return columns.Length;
        columns.Sort(values);
        int last = 0;
        for (int k = 1; k < columns.Length; k++)
        {
            double earlier = columns[k] == columns[last] ? values[last--] : 0;
            columns[++last] = columns[k];
            values[last] = earlier + values[k];
        }

        return last + 1;
    }

    public void Arrange(ReadOnlySpan<double> given, Span<double> values)
    {
        if (slots.Length == 0)
        {
            given.CopyTo(values);
            return;
        }

        values.Clear();
        for (int k = 0; k < slots.Length; k++)
            values[slots[k]] += given[k];
    }

    /// <summary>Turns zeros into each column's mean and its sum of squares about that.</summary>
    public void AddColumnMoments(ReadOnlySpan<double> values, Span<double> means, Span<double> squares)
    {
        int rows = Starts.Length - 1;
        for (int k = 0; k < values.Length; k++)
        {
            means[Columns[k]] += values[k];
            squares[Columns[k]]++;
        }

        for (int j = 0; j < means.Length; j++)
        {
            means[j] /= rows;
            squares[j] = (rows - squares[j]) * means[j] * means[j];
        }

        for (int k = 0; k < values.Length; k++)
            squares[Columns[k]] += (values[k] - means[Columns[k]]) * (values[k] - means[Columns[k]]);
    }

    [MethodImpl(Jit.Hot)]
    private static bool Ascends(ReadOnlySpan<int> columns)
    {
        int k = 1;
        while (k < columns.Length && columns[k - 1] < columns[k])
            k++;
        return k >= columns.Length;
    }

    private static bool IsInOrder(MatrixSpan matrix)
    {
        bool isInOrder = matrix.Layout == MatrixLayout.SparseRows;
        for (int row = 0; isInOrder && row < matrix.Rows; row++)
            isInOrder = Ascends(matrix.Inner[matrix.Outer[row]..matrix.Outer[row + 1]]);
        return isInOrder;
    }

    /// <summary>A counting sort, which leaves the end of each row in <see cref="Starts"/>.</summary>
    /// <returns>The caller's position of each entry.</returns>
    private int[] GroupByRow(MatrixSpan matrix)
    {
        int[] positions = GC.AllocateUninitializedArray<int>(GivenCount);
        foreach ((int row, _, _) in matrix.Entries())
            Starts[row + 1]++;
        for (int row = 0; row < matrix.Rows; row++)
            Starts[row + 1] += Starts[row];
        foreach ((int row, int column, int position) in matrix.Entries())
        {
            Columns[Starts[row]] = column;
            positions[Starts[row]++] = position;
        }

        return positions;
    }
}
