using MgAdmm.Hpc.Parts;

namespace MgAdmm.Hpc.Modeling;

/// <summary>log Σ exp x[i].</summary>
internal sealed class LogSumExpAtom(Expression operand, int width) : CurvedAtom(operand, width)
{
    public override object Variety => Width;

    protected override string Name => nameof(Atoms.LogSumExp);

    /// <summary>Σ exp(x[i] − t) ≤ 1.</summary>
    public static void RequireAtMost(ModelDraft draft, Affine[] x, Affine t)
    {
        Affine[] shares = draft.NewColumns(x.Length);
        for (int i = 0; i < x.Length; i++)
            draft.RequireCone(RowCone.Exponential, x[i] - t, 1, shares[i]);
        draft.RequireAtMost(draft.Sum.Of(shares), 1);
    }

    public override void Bound(ModelDraft draft, Affine[] x, Affine t) => RequireAtMost(draft, x, t);

    protected override double Value(ReadOnlySpan<double> x, object? helper)
    {
        double top = MaxAtom.Largest(x), sum = 0;
        foreach (double value in x)
            sum += Math.Exp(value - top);
        return top + Math.Log(sum);
    }

    /// <summary>It is the loss for the label 0, plus that label's score.</summary>
    protected override void AddPart(ModelDraft draft, Affine weight, Affine[] x)
    {
        var loss = new SoftmaxLoss(new int[x.Length / Width], Width);
        draft.FeedWeights([weight], value => loss.Weight = value[0]);
        draft.AddPart(loss, x);
        for (int first = 0; first < x.Length; first += Width)
            draft.AddCost(weight, x[first]);
    }

    private protected override Signs InferSign(bool isPresumed) => Signs.Positive | Operand.SignIf(isPresumed);
}
