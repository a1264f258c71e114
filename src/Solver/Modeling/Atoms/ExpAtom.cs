using MgAdmm.Hpc.Parts;

namespace MgAdmm.Hpc.Modeling;

/// <summary>exp x.</summary>
internal sealed class ExpAtom(Expression operand) : CurvedAtom(operand)
{
    protected override string Name => nameof(Atoms.Exp);

    public override void Bound(ModelDraft draft, Affine[] x, Affine t) => draft.RequireCone(RowCone.Exponential, x[0], 1, t);

    protected override double Value(ReadOnlySpan<double> x, object? helper) => Math.Exp(x[0]);

    protected override void AddPart(ModelDraft draft, Affine weight, Affine[] x) => draft.AddLoss(new PoissonLoss(new double[x.Length]), weight, x);
}
