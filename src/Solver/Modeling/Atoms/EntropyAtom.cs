using MgAdmm.Hpc.Parts;

namespace MgAdmm.Hpc.Modeling;

/// <summary>−x log x.</summary>
internal sealed class EntropyAtom(Expression operand) : CurvedAtom(operand)
{
    internal override Signs Bend => Signs.Negative;

    protected override string Name => nameof(Atoms.Entropy);

    /// <summary>x log x ≤ t if x · exp(−t / x) ≤ 1.</summary>
    public override void Bound(ModelDraft draft, Affine[] x, Affine t) => draft.RequireCone(RowCone.Exponential, -t, x[0], 1);

    public override void RequireDomain(ModelDraft draft, Affine[] x) => draft.RequireAtMost(0, x[0]);

    internal override Signs Slope(int operand) => Signs.Both;

    protected override double Value(ReadOnlySpan<double> x, object? helper) => NotBelowZero(x[0]) == 0 ? 0 : -x[0] * Math.Log(x[0]);

    protected override void AddPart(ModelDraft draft, Affine weight, Affine[] x) => draft.AddPenalty(new NegativeEntropy(x.Length), weight, x);

    private protected override Signs InferSign(bool isPresumed) => Signs.Both;
}
