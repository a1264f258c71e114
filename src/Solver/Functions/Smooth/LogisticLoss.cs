using MgAdmm.Hpc.Functions;

namespace MgAdmm.Hpc.Composite;

/// <summary>
/// Weight · Σ log(1 + exp(−y[i] · x[i])), where y[i] is 1 for the label 1, and −1 for the label 0 or −1. It never overflows.
/// </summary>
public sealed class LogisticLoss(ReadOnlySpan<double> labels, double weight = 1) : Loss(labels, weight, areLabels: true)
{
    /// <inheritdoc/>
    public override double? Lipschitz => Weight / 4;

    internal override FunctionShape Shape => FunctionShape.Exponential;

    /// <inheritdoc/>
    public override double Evaluate(ReadOnlySpan<double> x, Span<double> gradient)
    {
        CheckArguments(x, gradient);
        return LogisticKernels.Evaluate(x, Observations, Weight, gradient);
    }

    /// <inheritdoc/>
    public override bool TryGetCurvature(ReadOnlySpan<double> x, Span<double> curvature)
    {
        CheckArguments(x, curvature);
        LogisticKernels.Curvature(x, Weight, curvature);
        return true;
    }

    internal override void Lower(ConicTerm term)
    {
        // The loss is log(1 + exp(u)), less u for the label 1. That logarithm is at most t if exp(u − t) + exp(−t) ≤ 1.
        term.Cost(-Weight / 2);
        term.Cost(new PerEntry(Observations, -Weight / 2));
        for (int i = 0; i < Size; i++)
        {
            int t = term.NewVariable(Weight), first = term.BoundExponential(i, 1, t, cost: 0), second = term.BoundExponential(i, 0, t, cost: 0);
            term.Row(double.NegativeInfinity, 1).Variable(first).Variable(second);
        }
    }
}
