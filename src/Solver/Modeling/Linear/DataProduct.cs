namespace MgAdmm.Hpc.Modeling;

/// <summary>
/// A product of data, the factor, with any expression. A constant factor is no operand, so that a large or sparse matrix is never laid out.
/// </summary>
internal abstract class DataProduct(Dimensions shape, Expression factor, Expression argument)
    : Expression(shape, factor is Constant ? [argument] : [argument, factor])
{
    public Expression Factor => factor;

    public Expression Argument => Operands[0];

    /// <summary>
    /// The signs that the factor may take. The weight of a curved expression must keep one: that which it has for parameters that are not
    /// negative, or in doubt the positive one.
    /// </summary>
    public Signs FactorSign
    {
        get
        {
            if (factor.Sign != Signs.Both || factor is Constant || Argument.Curvature == Signs.Zero)
                return factor.Sign;
            return factor.PresumedSign == Signs.Negative ? Signs.Negative : Signs.Positive;
        }
    }

    internal override Precedence Precedence => Precedence.Product;

    internal override Signs Slope(int operand) => FactorSign;

    /// <summary>Whether the left side serves as the factor: a constant if there is one, and a sparse one above all.</summary>
    private protected static bool IsLeftTheFactor(Expression left, Expression right)
    {
        if (left.HasVariables && right.HasVariables)
            throw Check.Refusal($"The product of {left} and {right} is not provably convex, since both have variables. Use Square, SumSquares or QuadForm.");
        return Fitness(left) >= Fitness(right);
    }

    private protected override Signs InferSign(bool isPresumed) => (isPresumed ? factor.PresumedSign : FactorSign).Times(Argument.SignIf(isPresumed));

    private protected ReadOnlySpan<double> FactorValues(Cell cell) => factor is Constant constant ? constant.Matrix.Dense : cell[1];

    private static int Fitness(Expression side) => side switch
    {
        Constant { Matrix.IsSparse: true } => 3,
        Constant => 2,
        { HasVariables: false } => 1,
        _ => 0,
    };
}
