using MgAdmm.Hpc.Functions;

namespace MgAdmm.Hpc.Composite;

/// <summary>Weight · max |x[i]|.</summary>
public sealed class LInfinityNorm(int size, double weight = 1) : Penalty(size, weight)
{
    internal override FunctionShape Shape => FunctionShape.Quadratic;

    /// <inheritdoc/>
    public override double Prox(ReadOnlySpan<double> v, double stepSize, Span<double> x)
    {
        CheckArguments(v, stepSize, x);
        Shrinkage.LInfinity(v, stepSize * Weight, x);
        return Weight * VectorOps.MaxAbs(x);
    }

    internal override void Lower(ConicTerm term)
    {
        int bound = term.NewVariable(Weight);
        for (int i = 0; i < Size; i++)
            term.BoundMagnitude(i, bound);
    }
}
