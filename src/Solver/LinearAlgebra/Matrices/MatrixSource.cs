namespace MgAdmm.Hpc.LinearAlgebra;

/// <summary>Builds a <see cref="RowMatrix"/> for a user's matrix, and remembers where each of the user's values goes.</summary>
internal sealed class MatrixSource
{
    private readonly string name;
    private readonly int valueCount, entryCount;
    private readonly bool copiesRows, skipsZeros, isTriangle;

    // Entry e adds to slots[e] of the stored values. For a triangle, the slots of the mirror images follow. There are no slots
    // if the values are stored in the order that they come in, and no positions unless fixed zeros lie between the entries.
    private readonly Buffer<int> positions, slots;

    public MatrixSource(in MatrixSpan source, string name, int columns, bool dense, bool isTriangle, ComputeContext context)
    {
        Workspace workspace = context.Workspace;
        this.name = name;
        this.isTriangle = isTriangle;
        valueCount = source.Values.Length;
        copiesRows = dense && source.IsDense && !isTriangle;
        skipsZeros = !copiesRows && source.Layout == MatrixLayout.DenseWithFixedZeros;
        bool isInOrder = copiesRows || (!dense && !isTriangle && HasSortedRows(source));
        if (!isInOrder)
        {
            entryCount = source.CountEntries();
            positions = skipsZeros ? ListPositions(source, workspace) : default;
            slots = workspace.ReserveUncleared<int>((isTriangle ? 2L : 1) * entryCount);
        }

        if (dense)
        {
            Matrix = new RowMatrix(LayOutDense(source, columns, workspace), columns, context);
        }
        else
        {
            SparseRows rows = isInOrder ? CopyPattern(source, workspace) : LayOutSparse(source, workspace);
            Matrix = new RowMatrix(rows.Indexed(workspace), columns, context);
        }

        RequireOneTriangle(source.Values);
        Load(source.Values);
    }

    public RowMatrix Matrix { get; }

    /// <summary>Refuses new values that do not fit the pattern.</summary>
    public void Validate(ReadOnlySpan<double> values)
    {
        Check.Length(values.Length, valueCount, name, "as many as at construction");
        Check.Finite(values, name);
        RequireOneTriangle(values);
        if (!skipsZeros)
            return;
        int outside = Norms.CountNonzeros(values);
        foreach (int position in positions.Span)
            outside -= values[position] != 0 ? 1 : 0;
        for (int k = 0; outside > 0; k++)
        {
            if (values[k] != 0 && positions.Span.BinarySearch(k) < 0)
                throw Check.Refusal($"{name}[{k / Matrix.Columns}, {k % Matrix.Columns}] is {values[k]}, but it was a fixed zero at construction.");
        }
    }

    public void Load(ReadOnlySpan<double> values)
    {
        RowMatrix matrix = Matrix;
        if (matrix.IsDense ? copiesRows && matrix.Dense.Stride == matrix.Columns : slots.Length == 0)
        {
            values[..matrix.Values.Length].CopyTo(matrix.Values);
        }
        else if (copiesRows)
        {
            for (int i = 0; i < matrix.Rows; i++)
            {
                Span<double> row = matrix.Dense.Row(i);
                row[^8..].Clear();
                values.Slice(i * matrix.Columns, matrix.Columns).CopyTo(row);
            }
        }
        else
        {
            Buffer<double> stored = matrix.Values;
            stored.Span.Clear();
            for (int e = 0; e < entryCount; e++)
                stored[slots[e]] += values[Position(e)];
            for (int e = 0; e < entryCount && isTriangle; e++)
                stored[MirrorSlot(e)] += MirrorSlot(e) == slots[e] ? 0 : values[Position(e)];
        }
    }

    private int MirrorSlot(int entry) => slots[entryCount + entry];

    private int Position(int entry) => skipsZeros ? positions[entry] : entry;

    /// <summary>Slots run row after row, so an entry above the diagonal comes before its mirror image.</summary>
    private void RequireOneTriangle(ReadOnlySpan<double> values)
    {
        int above = -1, below = -1;
        for (int e = entryCount - 1; e >= 0 && isTriangle; e--)
        {
            if (values[Position(e)] != 0 && slots[e] < MirrorSlot(e))
                above = Position(e);
            if (values[Position(e)] != 0 && slots[e] > MirrorSlot(e))
                below = Position(e);
        }

        if (above >= 0 && below >= 0)
            throw Check.Refusal($"{name} is said to be one triangle, but its value {above} lies above the diagonal and its value {below} below it.");
    }

    private PaddedRows<double> LayOutDense(in MatrixSpan source, int columns, Workspace workspace)
    {
        PaddedRows<double> rows = PaddedRows<double>.ReserveUncleared(workspace, source.Rows, columns);
        if (copiesRows)
            return rows;
        int e = 0;
        foreach ((int row, int column, _) in source.Entries())
        {
            if (isTriangle)
                slots[entryCount + e] = column * rows.Stride + row;
            slots[e++] = row * rows.Stride + column;
        }

        return rows;
    }

    private Buffer<int> ListPositions(in MatrixSpan source, Workspace workspace)
    {
        Buffer<int> list = workspace.ReserveUncleared<int>(entryCount);
        int e = 0;
        foreach ((_, _, int position) in source.Entries())
            list[e++] = position;
        return list;
    }

    private static bool HasSortedRows(in MatrixSpan source) =>
        source.Layout == MatrixLayout.Dense || (source.Layout == MatrixLayout.SparseRows && AscendInEachRow(source.Outer, source.Inner));

    private static bool AscendInEachRow(ReadOnlySpan<int> starts, ReadOnlySpan<int> columns)
    {
        for (int i = 1; i < starts.Length; i++)
        {
            int previous = -1;
            foreach (int column in columns[starts[i - 1]..starts[i]])
            {
                if (column <= previous)
                    return false;
                previous = column;
            }
        }

        return true;
    }

    private static SparseRows CopyPattern(in MatrixSpan source, Workspace workspace)
    {
        Buffer<double> values = workspace.ReserveUncleared<double>(source.Values.Length);
        if (!source.IsDense)
            return new SparseRows(workspace.Copy(source.Outer), workspace.Copy(source.Inner), values);
        Buffer<int> starts = workspace.Reserve<int>(source.Rows + 1L), columns = workspace.ReserveUncleared<int>(values.Length);
        for (int i = 0, k = 0; i < source.Rows; starts[++i] = k)
        {
            for (int j = 0; j < source.Columns; j++)
                columns[k++] = j;
        }

        return new SparseRows(starts, columns, values);
    }

    /// <summary>Deals the entries out to their rows. Most orders that users have leave each row sorted by that alone.</summary>
    private SparseRows LayOutSparse(in MatrixSpan source, Workspace workspace)
    {
        Buffer<int> ends = workspace.Reserve<int>(source.Rows + 2L), columns = workspace.ReserveUncleared<int>(slots.Length), slotOf = slots;
        foreach ((int row, int column, _) in source.Entries())
        {
            ends[row + 2]++;
            if (isTriangle && row != column)
                ends[column + 2]++;
        }

        for (int i = 2; i < ends.Length; i++)
            ends[i] += ends[i - 1];
        int e = 0;
        foreach ((int row, int column, _) in source.Entries())
        {
            int slot = slotOf[e] = ends[row + 1]++;
            columns[slot] = column;
            if (isTriangle)
                columns[slotOf[entryCount + e] = row == column ? slot : ends[column + 1]++] = row;
            e++;
        }

        Buffer<int> starts = ends.Slice(0, source.Rows + 1);
        if (!AscendInEachRow(starts, columns))
            SortRows(starts, columns, workspace);
        int stored = starts[source.Rows];
        return new SparseRows(starts, columns.Slice(0, stored), workspace.ReserveUncleared<double>(stored));
    }

    /// <summary>Repeats end up together and share a slot.</summary>
    private void SortRows(Buffer<int> starts, Buffer<int> columns, Workspace workspace)
    {
        using var scratch = new Workspace(workspace.AvailableBytes);
        Buffer<int> origins = scratch.ReserveUncleared<int>(columns.Length), moved = scratch.ReserveUncleared<int>(columns.Length);
        for (int k = 0; k < origins.Length; k++)
            origins[k] = k;
        for (int i = 1, first = 0, stored = 0; i < starts.Length; i++)
        {
            int end = starts[i];
            columns.Span[first..end].Sort(origins.Span[first..end]);
            for (; first < end; first++)
            {
                if (stored == starts[i - 1] || columns[stored - 1] != columns[first])
                    columns[stored++] = columns[first];
                moved[origins[first]] = stored - 1;
            }

            starts[i] = stored;
        }

        foreach (ref int slot in slots.Span)
            slot = moved[slot];
    }
}
