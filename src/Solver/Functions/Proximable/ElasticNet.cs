using MgAdmm.Hpc.Functions;

namespace MgAdmm.Hpc.Composite;

/// <summary>Weight · (r · ‖x‖₁ + (1 − r) · ‖x‖² / 2).</summary>
public sealed class ElasticNet : Penalty
{
    private readonly double l1Ratio;

    /// <summary>The penalty with r = <paramref name="l1Ratio"/>, which lies in [0, 1].</summary>
    public ElasticNet(int size, double weight, double l1Ratio)
        : base(size, weight) =>
        this.l1Ratio = l1Ratio is >= 0 and <= 1 ? l1Ratio : throw Check.Refusal($"l1Ratio is {l1Ratio}, but it must lie in [0, 1].");

    internal override bool IsSeparable => true;

    internal override FunctionShape Shape => FunctionShape.Entrywise;

    /// <inheritdoc/>
    public override double Prox(ReadOnlySpan<double> v, double stepSize, Span<double> x)
    {
        CheckArguments(v, stepSize, x);
        double l1 = Weight * l1Ratio, l2 = Weight - l1;
        Shrinkage.L1(v, stepSize * l1, x);
        Elementwise.Scale(1 / (1 + stepSize * l2), x, x);
        return l1 * Norms.L1(x) + l2 / 2 * Norms.SumOfSquares(x);
    }

    internal override double ProxEach(ReadOnlySpan<double> v, double stepSize, ReadOnlySpan<double> divisors, Span<double> x)
    {
        double l1 = Weight * l1Ratio, l2 = Weight - l1;
        for (int i = 0; i < v.Length; i++)
        {
            double step = stepSize / divisors[i];
            x[i] = (v[i] - Math.Clamp(v[i], -step * l1, step * l1)) / (1 + step * l2);
        }

        return l1 * Norms.L1(x) + l2 / 2 * Norms.SumOfSquares(x);
    }

    internal override void Lower(ConicTerm term)
    {
        term.Kinks(Weight * l1Ratio, 0);
        term.Squares(Weight * (1 - l1Ratio), 0);
    }
}
