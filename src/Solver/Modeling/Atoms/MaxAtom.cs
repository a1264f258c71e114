namespace MgAdmm.Hpc.Modeling;

/// <summary>The largest entry of a run.</summary>
/// <param name="operand">The runs.</param>
/// <param name="width">Their length.</param>
/// <param name="hasFloor">Whether each run is known to have an entry that is not negative.</param>
internal sealed class MaxAtom(Expression operand, int width, bool hasFloor = false) : CurvedAtom(operand, width)
{
    public override object Variety => Width;

    protected override string Name => nameof(Atoms.Max);

    public static Expression OfPair(Expression left, Expression right)
    {
        (left, right) = Broadcasting.Align(left, right, "and");
        Expression pairs = Stacking.Of([Atoms.Flatten(left), Atoms.Flatten(right)], asRows: true).T;
        bool hasFloor = left.Sign.IsWithin(Signs.Positive) || right.Sign.IsWithin(Signs.Positive);
        return Picking.Reshape(new MaxAtom(pairs, 2, hasFloor).Settle(), left.Shape);
    }

    public static double Largest(ReadOnlySpan<double> x)
    {
        double largest = double.NegativeInfinity;
        foreach (double value in x)
            largest = Math.Max(largest, value);
        return largest;
    }

    public override void Bound(ModelDraft draft, Affine[] x, Affine t)
    {
        foreach (Affine entry in x)
            draft.RequireAtMost(entry, t);
    }

    protected override double Value(ReadOnlySpan<double> x, object? helper) => Largest(x);

    private protected override Signs InferSign(bool isPresumed) => Operand.SignIf(isPresumed) & (hasFloor ? Signs.Positive : Signs.Both);
}
