namespace MgAdmm.Hpc.Modeling;

/// <summary>
/// A matrix product. A vector is a row on the left and a column on the right. Each line of the factor, a row if it stands on the left and a
/// column otherwise, combines the entries of each strand of the argument, a column or a row.
/// </summary>
internal sealed class MatrixTimes : DataProduct
{
    private readonly bool isOnLeft;
    private readonly int lines, inner, strands;

    /// <summary>A constant factor, with its lines as rows.</summary>
    private readonly StoredMatrix? stored;

    private MatrixTimes(Dimensions shape, Expression left, Expression right, bool isOnLeft)
        : base(shape, isOnLeft ? left : right, isOnLeft ? right : left)
    {
        this.isOnLeft = isOnLeft;
        inner = right.Rows;
        lines = isOnLeft ? HeightOf(left) : right.Columns;
        strands = isOnLeft ? right.Columns : HeightOf(left);
        if (Factor is not Constant { Matrix: var matrix })
            return;
        if (Factor.Shape.IsMatrix)
            stored = isOnLeft ? matrix : matrix.Transposed;
        else
            stored = matrix.IsSparse ? matrix : new StoredMatrix(1, inner, matrix.Values);
    }

    public Expression Left => isOnLeft ? Factor : Argument;

    public Expression Right => isOnLeft ? Argument : Factor;

    public static Expression Of(Expression left, Expression right)
    {
        if ((left.Shape.IsMatrix ? left.Columns : left.Rows) != right.Rows)
            throw Broadcasting.Mismatch(left, "*", right);
        var shape = Dimensions.Keeping(HeightOf(left), left.Shape.IsMatrix, right.Columns, right.Shape.IsMatrix);

        // These keep a matrix's zeros out of the lowered problem.
        if (left is Constant { Matrix.IsSparse: true } a && right is Constant { Matrix.IsSparse: true, Shape.IsMatrix: true } b)
            return new Constant(shape, a.Matrix.Times(b.Matrix));
        if (left is EntryProduct { Scaled: var (leftScale, leftMatrix) })
            return leftScale * (leftMatrix * right);
        if (right is EntryProduct { Scaled: var (rightScale, rightMatrix) })
            return rightScale * (left * rightMatrix);
        if (left is Alias { Name: nameof(Atoms.Diag), Shape.IsMatrix: true, Arguments: [Expression diagonal] })
            return EntryProduct.Of(Picking.Reshape(diagonal, right.Shape with { Columns = 1 }), right);
        return new MatrixTimes(shape, left, right, IsLeftTheFactor(left, right)).Settle();
    }

    internal override void Evaluate(Cell cell)
    {
        ReadOnlySpan<double> factor = stored is null ? cell[1] : stored.Values, argument = cell[0];
        bool areLinesContiguous = stored is null ? isOnLeft || lines == 1 : !stored.IsSparse;
        bool areContiguous = areLinesContiguous && (strands == 1 || !isOnLeft);
        for (int line = 0; line < lines; line++)
        {
            for (int strand = 0; strand < strands; strand++)
            {
                cell.Values[TargetOf(line, strand)] = areContiguous
                    ? VectorOps.Dot(factor.Slice(line * inner, inner), argument.Slice(strand * inner, inner))
                    : Combine(factor, line, argument, strand);
            }
        }
    }

    internal override Affine[] Lower(Cell cell, FormulaLowering lowering)
    {
        Affine[] argument = lowering.ArgumentOf(cell), products = new Affine[Size];
        for (int line = 0; line < lines; line++)
        {
            for (int strand = 0; strand < strands; strand++)
            {
                if (stored is null)
                {
                    for (int k = 0; k < inner; k++)
                        lowering.Sum.Add(1, cell.Operands[1].Start + FactorAt(line, k), argument[SourceOf(k, strand)]);
                }
                else
                {
                    for (int k = stored.Start(line), end = stored.Start(line + 1); k < end; k++)
                        lowering.Sum.Add(stored.Values[k], argument[SourceOf(stored.ColumnAt(line, k), strand)]);
                }

                products[TargetOf(line, strand)] = lowering.Sum.Take();
            }
        }

        return products;
    }

    internal override object[] Pieces() => [FormulaText.Bracket(Left, Precedence.Product), " * ", FormulaText.Bracket(Right, Precedence.Tight)];

    private static int HeightOf(Expression left) => left.Shape.IsMatrix ? left.Rows : 1;

    private double Combine(ReadOnlySpan<double> factor, int line, ReadOnlySpan<double> argument, int strand)
    {
        double sum = 0;
        if (stored is null)
        {
            for (int k = 0; k < inner; k++)
                sum += factor[FactorAt(line, k)] * argument[SourceOf(k, strand)];
            return sum;
        }

        for (int k = stored.Start(line), end = stored.Start(line + 1); k < end; k++)
            sum += factor[k] * argument[SourceOf(stored.ColumnAt(line, k), strand)];
        return sum;
    }

    private int FactorAt(int line, int k) => isOnLeft ? line * inner + k : k * lines + line;

    private int SourceOf(int k, int strand) => isOnLeft ? k * strands + strand : strand * inner + k;

    private int TargetOf(int line, int strand) => isOnLeft ? line * strands + strand : strand * lines + line;
}
