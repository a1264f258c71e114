using MgAdmm.Hpc.Functions;

namespace MgAdmm.Hpc.Composite;

/// <summary>
/// Weight · Σ log(1 + exp(−y[i] · x[i])), where y[i] is 1 for the label 1, and −1 for the label 0 or −1. It never overflows.
/// </summary>
public sealed class LogisticLoss(ReadOnlySpan<double> labels, double weight = 1) : Loss(labels, weight, areLabels: true)
{
    private SharedRuns? values, curvatures;

    /// <inheritdoc/>
    public override double? Lipschitz => Weight / 4;

    internal override FunctionShape Shape => FunctionShape.Exponential;

    /// <inheritdoc/>
    public override double Evaluate(ReadOnlySpan<double> x, Span<double> gradient)
    {
        CheckArguments(x, gradient);
        return values?.Map(Size, x, gradient) ?? Evaluate(new(0, 0, Size), x, gradient);
    }

    /// <inheritdoc/>
    public override bool TryGetCurvature(ReadOnlySpan<double> x, Span<double> curvature)
    {
        CheckArguments(x, curvature);
        _ = curvatures?.Map(Size, x, curvature) ?? Bend(new(0, 0, Size), x, curvature);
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

    private protected override void Prepare(SolverContext context)
    {
        values = SharedRuns.IfWorthwhile(context, SharedRuns.ExponentialCost * Size, Evaluate);
        curvatures = SharedRuns.IfWorthwhile(context, SharedRuns.ExponentialCost * Size, Bend);
    }

    private double Evaluate(ItemRun run, ReadOnlySpan<double> x, Span<double> gradient) =>
        LogisticKernels.Evaluate(x[run.Range], Observations.AsSpan(run.Range), Weight, gradient[run.Range]);

    private double Bend(ItemRun run, ReadOnlySpan<double> x, Span<double> curvature)
    {
        LogisticKernels.Curvature(x[run.Range], Weight, curvature[run.Range]);
        return 0;
    }
}
