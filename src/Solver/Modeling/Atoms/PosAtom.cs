using MgAdmm.Hpc.Parts;

namespace MgAdmm.Hpc.Modeling;

/// <summary>max(x, 0).</summary>
internal sealed class PosAtom(Expression operand) : CurvedAtom(operand)
{
    protected override string Name => nameof(Atoms.Pos);

    public override void Bound(ModelDraft draft, Affine[] x, Affine t)
    {
        draft.RequireAtMost(x[0], t);
        draft.RequireAtMost(0, t);
    }

    public override void Penalise(ModelDraft draft, List<CostEntry> entries) => base.Penalise(draft, AbsorbWeights(entries, degree: 1));

    protected override double Value(ReadOnlySpan<double> x, object? helper) => Math.Max(x[0], 0);

    protected override void AddPart(ModelDraft draft, Affine weight, Affine[] x)
    {
        var loss = new PinballLoss(new double[x.Length], quantile: 0);
        draft.AddPenalty(loss, weight, draft.FeedTargets(x, targets => loss.Update(targets)));
    }
}
