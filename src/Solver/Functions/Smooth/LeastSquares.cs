using MgAdmm.Hpc.Functions;

namespace MgAdmm.Hpc.Composite;

/// <summary>Weight · ‖x − targets‖² / 2.</summary>
public sealed class LeastSquares(ReadOnlySpan<double> targets, double weight = 1) : Loss(targets, weight, areLabels: false)
{
    /// <inheritdoc/>
    public override double? Lipschitz => Weight;

    internal override bool IsSpherical => true;

    internal override FunctionShape Shape => FunctionShape.Entrywise;

    /// <inheritdoc/>
    public override double Evaluate(ReadOnlySpan<double> x, Span<double> gradient)
    {
        CheckArguments(x, gradient);
        return LossKernels.Huber(x, Observations, double.PositiveInfinity, Weight, gradient);
    }

    internal override void Lower(ConicTerm term) => term.Squares(Weight, Observations);
}
