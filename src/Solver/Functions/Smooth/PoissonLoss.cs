using System.Numerics.Tensors;
using MgAdmm.Hpc.Composite;
using MgAdmm.Hpc.Functions;

namespace MgAdmm.Hpc.Parts;

/// <summary>Weight · Σ (exp(x[i]) − counts[i] · x[i]): the negative log-likelihood of counts with the means exp(x), up to a constant.</summary>
public sealed class PoissonLoss(ReadOnlySpan<double> counts, double weight = 1) : Loss(counts, weight, areLabels: false)
{
    internal override FunctionShape Shape => FunctionShape.Exponential;

    /// <inheritdoc/>
    public override double Evaluate(ReadOnlySpan<double> x, Span<double> gradient)
    {
        CheckArguments(x, gradient);
        TensorPrimitives.Exp(x, gradient);
        double sum = Norms.L1(gradient) - VectorOps.Dot(Observations, x);
        Elementwise.Combine(Weight, gradient, -Weight, Observations, gradient);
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
}
