using MgAdmm.Hpc.Composite;

namespace MgAdmm.Hpc.Modeling;

/// <summary>|x|.</summary>
internal sealed class AbsAtom(Expression operand) : CurvedAtom(operand)
{
    protected override string Name => nameof(Atoms.Abs);

    public override void Bound(ModelDraft draft, Affine[] x, Affine t) => draft.RequireWithin(x[0], t);

    public override void Penalise(ModelDraft draft, List<CostEntry> entries)
    {
        if (entries.TrueForAll(entry => entry.Weight.Equals(entries[0].Weight)))
        {
            draft.AddPenalty(new L1Norm(entries.Count), entries[0].Weight, ArgumentsOf(entries));
            return;
        }

        var norm = new L1Norm(new double[entries.Count]);
        draft.FeedWeights([.. entries.Select(entry => entry.Weight)], weights => norm.UpdateWeights(weights));
        draft.AddPart(norm, ArgumentsOf(entries));
    }

    internal override Signs Slope(int operand) => Operand.Sign;

    protected override double Value(ReadOnlySpan<double> x, object? helper) => Math.Abs(x[0]);
}
