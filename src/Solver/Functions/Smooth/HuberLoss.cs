using MgAdmm.Hpc.Functions;

namespace MgAdmm.Hpc.Composite;

/// <summary>Weight · Σ h(x[i] − targets[i]), where h(r) is r²/2 up to |r| = threshold, and grows linearly from there.</summary>
public sealed class HuberLoss(ReadOnlySpan<double> targets, double threshold, double weight = 1) : Loss(targets, weight, areLabels: false)
{
    private readonly double threshold = NotNegative(threshold, nameof(threshold));

    /// <inheritdoc/>
    public override double? Lipschitz => Weight;

    internal override FunctionShape Shape => FunctionShape.Quadratic;

    /// <inheritdoc/>
    public override double Evaluate(ReadOnlySpan<double> x, Span<double> gradient)
    {
        CheckArguments(x, gradient);
        return LossKernels.Huber(x, Observations, threshold, Weight, gradient);
    }

    /// <inheritdoc/>
    public override bool TryGetCurvature(ReadOnlySpan<double> x, Span<double> curvature)
    {
        CheckArguments(x, curvature);
        LossKernels.HuberCurvature(x, Observations, threshold, Weight, curvature);
        return true;
    }

    internal override void Lower(ConicTerm term)
    {
        // h(r) = min over s of (r − s)²/2 + threshold·|s|.
        for (int i = 0; i < Size; i++)
            term.SoftRow(Weight, Observations[i], Observations[i]).Entry(i).Variable(term.NewVariable(kink: Weight * threshold), -1);
    }
}
