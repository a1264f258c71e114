namespace MgAdmm.Hpc.Modeling;

/// <summary>Each entry is one of the operand's, or zero: indexing, transposing, reshaping, repeating and diagonals.</summary>
/// <param name="operand">The operand.</param>
/// <param name="shape">The result's shape.</param>
/// <param name="sourceOf">The operand's entry for each of the result's, or <see cref="Nothing"/>.</param>
/// <param name="suffix">What is written after the operand, or null if the user did not write this operation.</param>
internal sealed class Picking(Expression operand, Dimensions shape, Func<int, int> sourceOf, Func<string>? suffix = null) : Expression(shape, operand)
{
    public const int Nothing = -1;

    internal override Precedence Precedence => suffix is null ? Operands[0].Precedence : Precedence.Tight;

    public static Expression Slice(Expression operand, IndexSet rows, IndexSet? columns = null)
    {
        IndexSet across = columns ?? new(0, operand.Columns, operand.Shape.IsMatrix);
        var shape = Dimensions.Keeping(rows.Count, rows.KeepsDimension, across.Count, across.KeepsDimension);
        if (!rows.KeepsDimension && !across.KeepsDimension)
            return operand.EntryAt(rows.First, across.First);
        if (operand is not Constant { Shape.IsMatrix: true, Matrix: { IsSparse: true } sparse })
            return SliceDense(operand, rows, across, shape, hasColumns: columns is not null);
        return across.KeepsDimension ? SliceSparse(sparse, rows, across, shape) : SliceSparse(sparse.Transposed, across, rows, shape);
    }

    public static Expression Transpose(Expression operand)
    {
        if (!operand.Shape.IsMatrix)
            return operand;
        if (operand is Constant constant)
            return Constant.Of(constant.Matrix.Transposed);
        (int rows, int columns) = (operand.Rows, operand.Columns);
        return new Picking(operand, Dimensions.Matrix(columns, rows), k => k % rows * columns + k / rows, () => ".T").Settle();
    }

    /// <summary>The same entries in the same order.</summary>
    public static Expression Reshape(Expression operand, Dimensions shape)
    {
        if (operand.Shape == shape)
            return operand;
        return operand is Constant constant ? new Constant(shape, constant.Matrix.Dense) : new Picking(operand, shape, k => k).Settle();
    }

    /// <summary>Reads the operand in one shape, and repeats its dimensions of 1 to fill another.</summary>
    public static Expression Repeat(Expression operand, Dimensions read, Dimensions shape)
    {
        if (read == shape)
            return Reshape(operand, shape);
        if (operand is Constant { Shape.IsScalar: true } number)
            return number.Filling(shape);
        return new Picking(operand, shape, k => k / shape.Columns % read.Rows * read.Columns + k % read.Columns).Settle();
    }

    internal override object NewHelper()
    {
        int[] picks = new int[Size];
        for (int k = 0; k < picks.Length; k++)
            picks[k] = sourceOf(k);
        return picks;
    }

    internal override void Evaluate(Cell cell)
    {
        ReadOnlySpan<double> source = cell[0];
        Span<double> values = cell.Values;
        int[] picks = (int[])cell.Helper!;
        for (int k = 0; k < picks.Length; k++)
            values[k] = picks[k] == Nothing ? 0 : source[picks[k]];
    }

    internal override Affine[] Lower(Cell cell, FormulaLowering lowering)
    {
        Affine[] source = lowering.EntriesOf(cell.Operands[0]);
        return Array.ConvertAll((int[])cell.Helper!, pick => pick == Nothing ? 0 : source[pick]);
    }

    internal override object[] Pieces() => suffix is null ? [Operands[0]] : [FormulaText.Bracket(Operands[0], Precedence.Tight), suffix()];

    private static Expression SliceDense(Expression operand, IndexSet rows, IndexSet columns, Dimensions shape, bool hasColumns)
    {
        int width = operand.Columns;
        return new Picking(
            operand, shape, k => rows[k / columns.Count] * width + columns[k % columns.Count], () => hasColumns ? $"[{rows}, {columns}]" : $"[{rows}]").Settle();
    }

    private static Constant SliceSparse(StoredMatrix matrix, IndexSet rows, IndexSet columns, Dimensions shape)
    {
        IEnumerable<(int, int, double)> entries =
            from k in Enumerable.Range(0, rows.Count)
            from entry in matrix.EntriesOf(rows[k])
            where entry.Column >= columns.First && entry.Column < columns.First + columns.Count
            select (k, entry.Column - columns.First, entry.Value);
        return new Constant(shape, StoredMatrix.Sparse(rows.Count, columns.Count, entries));
    }
}
