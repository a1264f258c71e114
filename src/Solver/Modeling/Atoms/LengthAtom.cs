using MgAdmm.Hpc.Composite;

namespace MgAdmm.Hpc.Modeling;

/// <summary>‖x‖₂ of a run.</summary>
internal sealed class LengthAtom(Expression operand, int width) : CurvedAtom(operand, width)
{
    protected override string Name => nameof(Atoms.Norm2);

    public override void Bound(ModelDraft draft, Affine[] x, Affine t) => draft.RequireCone(RowCone.SecondOrder(x.Length + 1), [t, .. x]);

    public override void Penalise(ModelDraft draft, List<CostEntry> entries)
    {
        var norm = new GroupL2Norm([.. entries.Select(entry => entry.Arguments.Length)]);
        draft.FeedWeights([.. entries.Select(entry => entry.Weight)], weights => norm.UpdateWeights(weights));
        draft.AddPart(norm, ArgumentsOf(entries));
    }

    internal override Signs Slope(int operand) => Operand.Sign;

    protected override double Value(ReadOnlySpan<double> x, object? helper) => Norms.L2(x);
}
