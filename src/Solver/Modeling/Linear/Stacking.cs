namespace MgAdmm.Hpc.Modeling;

/// <summary>The entries of its operands, one after another.</summary>
internal sealed class Stacking(Dimensions shape, Expression[] parts) : Expression(shape, [.. parts])
{
    /// <summary>Vectors end to end, or else matrices one above another, among which a vector is a row.</summary>
    public static Expression Of(Expression[] parts, bool asRows)
    {
        if (parts.Length == 0)
            throw Check.Refusal($"There is nothing to stack.");
        if (!asRows)
            return new Stacking(Dimensions.Vector(parts.Sum(part => part.Size)), parts).Settle();
        int width = WidthOf(parts[0]);
        if (Array.Find(parts, part => WidthOf(part) != width) is { } odd)
            throw Check.Refusal($"{parts[0]} and {odd} cannot be stacked: one has a side of {width}, and the other of {WidthOf(odd)}.");
        return new Stacking(Dimensions.Matrix(parts.Sum(part => part.Size) / width, width), parts).Settle();
    }

    internal override void Evaluate(Cell cell)
    {
        for (int i = 0, start = 0; i < Operands.Length; start += cell[i++].Length)
            cell[i].CopyTo(cell.Values[start..]);
    }

    internal override Affine[] Lower(Cell cell, FormulaLowering lowering) => [.. cell.Operands.SelectMany(lowering.EntriesOf)];

    internal override object[] Pieces() => FormulaText.Call("Stack", Operands);

    private static int WidthOf(Expression part) => part.Shape.IsMatrix ? part.Columns : part.Rows;
}
