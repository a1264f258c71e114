namespace MgAdmm.Hpc.Modeling;

/// <summary>The sum of each run of entries.</summary>
internal sealed class RowTotals(Expression operand, int width) : Expression(Dimensions.Vector(operand.Size / width), operand)
{
    internal override void Evaluate(Cell cell)
    {
        for (int i = 0; i < Rows; i++)
        {
            double total = 0;
            foreach (double value in cell[0].Slice(i * width, width))
                total += value;
            cell.Values[i] = total;
        }
    }

    internal override Affine[] Lower(Cell cell, FormulaLowering lowering)
    {
        Affine[] entries = lowering.EntriesOf(cell.Operands[0]), totals = new Affine[Rows];
        for (int i = 0; i < Rows; i++)
            totals[i] = lowering.Sum.Of(entries.AsSpan(i * width, width));
        return totals;
    }

    internal override object[] Pieces() => FormulaText.Call("Sum", Operands);
}
