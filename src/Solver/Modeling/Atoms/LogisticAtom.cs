using MgAdmm.Hpc.Composite;

namespace MgAdmm.Hpc.Modeling;

/// <summary>log(1 + exp x).</summary>
internal sealed class LogisticAtom(Expression operand) : CurvedAtom(operand)
{
    protected override string Name => nameof(Atoms.Logistic);

    public override void Bound(ModelDraft draft, Affine[] x, Affine t) => LogSumExpAtom.RequireAtMost(draft, [0, x[0]], t);

    protected override double Value(ReadOnlySpan<double> x, object? helper)
    {
        // The quotient restores what rounding takes from a small tail when 1 is added.
        double tail = Math.Exp(-Math.Abs(x[0])), sum = 1 + tail;
        return Math.Max(x[0], 0) + (sum == 1 ? tail : Math.Log(sum) * tail / (sum - 1));
    }

    /// <summary>It is the loss for the label 0.</summary>
    protected override void AddPart(ModelDraft draft, Affine weight, Affine[] x) => draft.AddLoss(new LogisticLoss(new double[x.Length]), weight, x);
}
