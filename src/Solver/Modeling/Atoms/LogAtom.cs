using MgAdmm.Hpc.Parts;

namespace MgAdmm.Hpc.Modeling;

/// <summary>log x.</summary>
internal sealed class LogAtom(Expression operand) : CurvedAtom(operand)
{
    internal override Signs Bend => Signs.Negative;

    protected override string Name => nameof(Atoms.Log);

    public override void Bound(ModelDraft draft, Affine[] x, Affine t) => draft.RequireCone(RowCone.Exponential, -t, 1, x[0]);

    public override void RequireDomain(ModelDraft draft, Affine[] x) => draft.RequireAtMost(0, x[0]);

    protected override double Value(ReadOnlySpan<double> x, object? helper) => Math.Log(NotBelowZero(x[0]));

    protected override void AddPart(ModelDraft draft, Affine weight, Affine[] x) => draft.AddPenalty(new LogBarrier(x.Length), weight, x);

    private protected override Signs InferSign(bool isPresumed) => Signs.Both;
}
