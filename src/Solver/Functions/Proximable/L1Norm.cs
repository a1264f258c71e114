using MgAdmm.Hpc.Functions;

namespace MgAdmm.Hpc.Composite;

/// <summary>Weight · Σ w[i] · |x[i]|, where each w[i] is 1 unless given.</summary>
public sealed class L1Norm : Penalty
{
    private readonly double[] weights = [];

    /// <summary>The same weight on every entry.</summary>
    public L1Norm(int size, double weight = 1)
        : base(size, weight)
    {
    }

    /// <summary>A weight w[i], not negative, on each entry, and <paramref name="weight"/> on their sum.</summary>
    public L1Norm(ReadOnlySpan<double> weights, double weight = 1)
        : base(weights.Length, weight)
    {
        this.weights = NewArray<double>(Size);
        UpdateWeights(weights);
    }

    internal override bool IsSeparable => true;

    internal override FunctionShape Shape => FunctionShape.Entrywise;

    /// <summary>Replaces the weights of the entries, if it was constructed with them.</summary>
    public void UpdateWeights(ReadOnlySpan<double> weights)
    {
        if (this.weights.Length == 0)
            throw Check.Refusal($"This L1Norm has one weight for all entries. Set Weight, or construct it with a weight for each.");
        Replace(weights, this.weights);
    }

    /// <inheritdoc/>
    public override double Prox(ReadOnlySpan<double> v, double stepSize, Span<double> x)
    {
        CheckArguments(v, stepSize, x);
        if (weights.Length == 0)
        {
            Shrinkage.L1(v, stepSize * Weight, x);
            return Weight * Norms.L1(x);
        }

        Shrinkage.L1(v, weights, stepSize * Weight, x);
        return Weight * Norms.L1(x, weights);
    }

    internal override double ProxEach(ReadOnlySpan<double> v, double stepSize, ReadOnlySpan<double> divisors, Span<double> x)
    {
        for (int i = 0; i < v.Length; i++)
            x[i] = (weights.Length == 0 ? 1 : weights[i]) / divisors[i];
        Shrinkage.L1(v, x, stepSize * Weight, x);
        return Weight * (weights.Length == 0 ? Norms.L1(x) : Norms.L1(x, weights));
    }

    internal override void Lower(ConicTerm term) => term.Kinks(new PerEntry(weights, Weight), 0);

    /// <inheritdoc/>
    protected internal override void CopyFrom(ModelPart original)
    {
        base.CopyFrom(original);
        ((L1Norm)original).weights.CopyTo(weights, 0);
    }
}
