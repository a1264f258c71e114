using MgAdmm.Hpc.Composite;

namespace MgAdmm.Hpc.Modeling;

/// <summary>Σ x[i]² over a run, or the square of each entry.</summary>
internal sealed class SquaresAtom : CurvedAtom
{
    public SquaresAtom(Expression operand)
        : base(operand)
    {
    }

    public SquaresAtom(Expression operand, int width)
        : base(operand, width)
    {
    }

    protected override string Name => nameof(Atoms.Square);

    public override void Bound(ModelDraft draft, Affine[] x, Affine t) => draft.RequireSquaresAtMost(x, t);

    public override void Penalise(ModelDraft draft, List<CostEntry> entries) => base.Penalise(draft, AbsorbWeights(entries, degree: 2));

    internal override Signs Slope(int operand) => Operand.Sign;

    protected override double Value(ReadOnlySpan<double> x, object? helper) => Norms.SumOfSquares(x);

    protected override void AddPart(ModelDraft draft, Affine weight, Affine[] x)
    {
        var loss = new LeastSquares(new double[x.Length]);
        draft.AddLoss(loss, 2 * weight, draft.FeedTargets(x, targets => loss.Update(targets)));
    }
}
