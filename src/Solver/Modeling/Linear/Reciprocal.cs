namespace MgAdmm.Hpc.Modeling;

/// <summary>1 / data, entry by entry.</summary>
internal sealed class Reciprocal(Expression divisor) : Expression(divisor.Shape, divisor)
{
    internal override Precedence Precedence => Precedence.Product;

    public static Expression Of(Expression divisor)
    {
        if (divisor.HasVariables)
            throw Check.Refusal($"A division by {divisor} is not provably convex, since it has variables.");
        if (divisor is Constant constant && constant.Matrix.Dense.Contains(0))
            throw Check.Refusal($"The divisor {divisor} has a zero.");
        return new Reciprocal(divisor).Settle();
    }

    internal override void Evaluate(Cell cell)
    {
        for (int k = 0; k < Size; k++)
            cell.Values[k] = 1 / cell[0][k];
    }

    internal override object[] Pieces() => ["1 / ", FormulaText.Bracket(Operands[0], Precedence.Tight)];
}
