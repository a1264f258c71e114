using MgAdmm.Hpc.Composite;

namespace MgAdmm.Hpc.Modeling;

/// <summary>The least u² + 2M·|x − u| over u, where M is the threshold.</summary>
internal sealed class HuberAtom(Expression operand, double threshold) : CurvedAtom(operand)
{
    public override object Variety => threshold;

    protected override string Name => nameof(Atoms.Huber);

    public override void Bound(ModelDraft draft, Affine[] x, Affine t)
    {
        Affine u = draft.NewColumn(), beyond = draft.NewColumn();
        draft.RequireWithin(x[0] - u, beyond);
        draft.RequireSquaresAtMost([u], t - 2 * threshold * beyond);
    }

    internal override Signs Slope(int operand) => Operand.Sign;

    internal override object[] Pieces() => threshold == 1 ? base.Pieces() : FormulaText.Call(Name, Operand, Constant.Text(threshold));

    protected override double Value(ReadOnlySpan<double> x, object? helper)
    {
        double size = Math.Abs(x[0]);
        return size <= threshold ? size * size : threshold * (2 * size - threshold);
    }

    protected override void AddPart(ModelDraft draft, Affine weight, Affine[] x)
    {
        var loss = new HuberLoss(new double[x.Length], threshold);
        draft.AddLoss(loss, 2 * weight, draft.FeedTargets(x, targets => loss.Update(targets)));
    }
}
