using MgAdmm.Hpc.Composite;
using MgAdmm.Hpc.Functions;

namespace MgAdmm.Hpc.Parts;

/// <summary>Weight · Σ max(τ·r, (τ − 1)·r) over the residuals r = targets[i] − x[i]: the loss of quantile regression.</summary>
public sealed class PinballLoss : Penalty
{
    private readonly double[] targets;
    private readonly double quantile;

    /// <summary>The loss with τ = <paramref name="quantile"/>, which lies in [0, 1].</summary>
    public PinballLoss(ReadOnlySpan<double> targets, double quantile, double weight = 1)
        : base(targets.Length, weight)
    {
        this.quantile = quantile is >= 0 and <= 1 ? quantile : throw Check.Refusal($"quantile is {quantile}, but it must lie in [0, 1].");
        this.targets = NewArray<double>(Size);
        Update(targets);
    }

    internal override bool IsSeparable => true;

    internal override FunctionShape Shape => FunctionShape.Entrywise;

    /// <summary>Replaces the targets.</summary>
    public void Update(ReadOnlySpan<double> targets) => Observed.Replace(targets, this.targets, areLabels: false);

    /// <inheritdoc/>
    public override double Prox(ReadOnlySpan<double> v, double stepSize, Span<double> x)
    {
        CheckArguments(v, stepSize, x);
        return ProxEach(v, stepSize, default, x);
    }

    internal override double ProxEach(ReadOnlySpan<double> v, double stepSize, ReadOnlySpan<double> divisors, Span<double> x)
    {
        double sum = 0;
        for (int i = 0; i < Size; i++)
        {
            double step = StepOf(i, stepSize * Weight, divisors);
            x[i] = Math.Max(v[i] - step * (1 - quantile), Math.Min(targets[i], v[i] + step * quantile));
            sum += Math.Max(quantile * (targets[i] - x[i]), (1 - quantile) * (x[i] - targets[i]));
        }

        return Weight * sum;
    }

    /// <summary>The loss is |r|/2 + (τ − ½)·r.</summary>
    internal override void Lower(ConicTerm term)
    {
        double tilt = Weight * (quantile - 0.5), sum = 0;
        foreach (double target in targets)
            sum += target;
        term.Kinks(Weight / 2, targets);
        term.Cost(-tilt);
        term.Constant(tilt * sum);
    }

    /// <inheritdoc/>
    protected internal override void CopyFrom(ModelPart original)
    {
        base.CopyFrom(original);
        Update(((PinballLoss)original).targets);
    }
}
