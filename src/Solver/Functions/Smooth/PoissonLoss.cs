using System.Numerics.Tensors;
using MgAdmm.Hpc.Composite;
using MgAdmm.Hpc.Functions;

namespace MgAdmm.Hpc.Parts;

/// <summary>Weight · Σ (exp(x[i]) − counts[i] · x[i]): the negative log-likelihood of counts with the means exp(x), up to a constant.</summary>
public sealed class PoissonLoss(ReadOnlySpan<double> counts, double weight = 1) : Loss(counts, weight, areLabels: false)
{
    private SharedRuns? shared;

    internal override FunctionShape Shape => FunctionShape.Exponential;

    /// <inheritdoc/>
    public override double Evaluate(ReadOnlySpan<double> x, Span<double> gradient)
    {
        CheckArguments(x, gradient);
        double sum = shared?.Map(Size, x, gradient) ?? Evaluate(new(0, 0, Size), x, gradient);
        return double.IsPositiveInfinity(sum) ? sum : Weight * sum;
    }

    /// <inheritdoc/>
    public override bool TryGetCurvature(ReadOnlySpan<double> x, Span<double> curvature)
    {
        CheckArguments(x, curvature);
        TensorPrimitives.Exp(x, curvature);
        Elementwise.Scale(Weight, curvature, curvature);
        return true;
    }

    internal override void Lower(ConicTerm term)
    {
        term.Cost(new PerEntry(Observations, -Weight));
        for (int i = 0; i < Size; i++)
            term.BoundExponential(i, 1, shift: -1, Weight);
    }

    private protected override void Prepare(SolverContext context) => shared = SharedRuns.IfWorthwhile(context, SharedRuns.ExponentialCost * Size, Evaluate);

    private double Evaluate(ItemRun run, ReadOnlySpan<double> x, Span<double> gradient)
    {
        Span<double> means = gradient[run.Range], counts = Observations.AsSpan(run.Range);
        TensorPrimitives.Exp(x[run.Range], means);
        double sum = Norms.L1(means) - VectorOps.Dot(counts, x[run.Range]);
        Elementwise.Combine(Weight, means, -Weight, counts, means);
        return sum;
    }
}
