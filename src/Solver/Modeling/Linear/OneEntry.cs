namespace MgAdmm.Hpc.Modeling;

/// <summary>One entry of its operand. Models that are written in loops are mostly these, so it is smaller than a <see cref="Picking"/>.</summary>
internal sealed class OneEntry(Expression operand, int index) : Expression(Dimensions.Scalar, operand)
{
    internal override void Evaluate(Cell cell) => cell.Values[0] = cell[0][index];

    internal override Affine[] Lower(Cell cell, FormulaLowering lowering) => [lowering.EntriesOf(cell.Operands[0])[index]];

    internal override object[] Pieces()
    {
        Expression whole = Operands[0];
        (int row, int column) = Math.DivRem(index, whole.Columns);
        return [FormulaText.Bracket(whole, Precedence.Tight), whole.Shape.IsMatrix ? $"[{row}, {column}]" : $"[{row}]"];
    }
}
