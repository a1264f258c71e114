namespace MgAdmm.Hpc.Modeling;

/// <summary>The product entry by entry. Either side may be one number.</summary>
internal sealed class EntryProduct(Dimensions shape, Expression factor, Expression argument) : DataProduct(shape, factor, argument)
{
    /// <summary>The two sides, if it is data that scales a matrix of data.</summary>
    public (Expression Scale, Expression Matrix)? Scaled
    {
        get
        {
            if (HasVariables || !Shape.IsMatrix || Factor.Shape.IsScalar == Argument.Shape.IsScalar)
                return null;
            return Factor.Shape.IsScalar ? (Factor, Argument) : (Argument, Factor);
        }
    }

    public static Expression Of(Expression left, Expression right)
    {
        if (left is Constant { Shape.IsScalar: true } first)
            return WeightedSum.Multiple(first.Matrix.Dense[0], right);
        if (right is Constant { Shape.IsScalar: true } second)
            return WeightedSum.Multiple(second.Matrix.Dense[0], left);
        if (!left.Shape.IsScalar && !right.Shape.IsScalar)
            (left, right) = Broadcasting.Align(left, right, "*");
        Dimensions shape = left.Shape.IsScalar ? right.Shape : left.Shape;
        return (IsLeftTheFactor(left, right) ? new EntryProduct(shape, left, right) : new EntryProduct(shape, right, left)).Settle();
    }

    internal override void Evaluate(Cell cell)
    {
        ReadOnlySpan<double> factors = FactorValues(cell), argument = cell[0];
        if (factors.Length == argument.Length)
            Elementwise.Multiply(factors, argument, cell.Values);
        else if (factors.Length == 1)
            Elementwise.Scale(factors[0], argument, cell.Values);
        else
            Elementwise.Scale(argument[0], factors, cell.Values);
    }

    internal override Affine[] Lower(Cell cell, FormulaLowering lowering)
    {
        Affine[] argument = lowering.ArgumentOf(cell), products = new Affine[Size];
        double[]? constants = (Factor as Constant)?.Matrix.Dense;
        for (int k = 0; k < products.Length; k++)
        {
            int i = Factor.Shape.IsScalar ? 0 : k;
            int slot = constants is null ? cell.Operands[1].Start + i : Monomial.One;
            lowering.Sum.Add(constants?[i] ?? 1, slot, argument[argument.Length == 1 ? 0 : k]);
            products[k] = lowering.Sum.Take();
        }

        return products;
    }

    internal override object[] Pieces()
    {
        if (Factor is Reciprocal)
            return [FormulaText.Bracket(Argument, Precedence.Product), " / ", FormulaText.Bracket(Factor.Operands[0], Precedence.Tight)];
        return Factor.Shape.IsScalar || Argument.Shape.IsScalar
            ? [FormulaText.Bracket(Factor, Precedence.Product), " * ", FormulaText.Bracket(Argument, Precedence.Product)]
            : FormulaText.Call(nameof(Atoms.Multiply), Factor, Argument);
    }
}
