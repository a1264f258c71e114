using MgAdmm.Hpc.Functions;

namespace MgAdmm.Hpc.Composite;

/// <summary>Weight · Σ max(0, 1 − y[i] · x[i])², where y[i] is 1 for the label 1, and −1 for the label 0 or −1.</summary>
public sealed class SquaredHingeLoss(ReadOnlySpan<double> labels, double weight = 1) : Loss(labels, weight, areLabels: true)
{
    /// <inheritdoc/>
    public override double? Lipschitz => 2 * Weight;

    internal override FunctionShape Shape => FunctionShape.Quadratic;

    /// <inheritdoc/>
    public override double Evaluate(ReadOnlySpan<double> x, Span<double> gradient)
    {
        CheckArguments(x, gradient);
        return LossKernels.SquaredHinge(x, Observations, Weight, gradient);
    }

    /// <inheritdoc/>
    public override bool TryGetCurvature(ReadOnlySpan<double> x, Span<double> curvature)
    {
        CheckArguments(x, curvature);
        LossKernels.SquaredHingeCurvature(x, Observations, Weight, curvature);
        return true;
    }

    internal override void Lower(ConicTerm term)
    {
        for (int i = 0; i < Size; i++)
        {
            bool isPositive = Observations[i] > 0;
            term.SoftRow(2 * Weight, isPositive ? 1 : double.NegativeInfinity, isPositive ? double.PositiveInfinity : -1).Entry(i);
        }
    }
}
