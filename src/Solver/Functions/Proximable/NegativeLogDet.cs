using MgAdmm.Hpc.Functions;

namespace MgAdmm.Hpc.Composite;

/// <summary>−Weight · log det X on the symmetric positive definite matrices of an order, each stored whole as order² entries.</summary>
public sealed class NegativeLogDet(int order, double weight = 1)
    : Penalty(Positive((long)Positive(order, nameof(order)) * order, "order²"), weight)
{
    private Spectrum spectrum = null!;

    /// <summary>The value at the symmetric part of <paramref name="x"/>, by a Cholesky factor: +∞ if that is not positive definite.</summary>
    public double Value(ReadOnlySpan<double> x)
    {
        Check.Length(x.Length, Size, nameof(x), "the function's size");
        using Work work = BeginWork();
        spectrum.Load(x);
        return work.Algebra.Cholesky(spectrum.Vectors) ? -Weight * Triangles.LogDet(spectrum.Vectors) : double.PositiveInfinity;
    }

    /// <inheritdoc/>
    public override double Prox(ReadOnlySpan<double> v, double stepSize, Span<double> x)
    {
        CheckArguments(v, stepSize, x);
        using Work work = BeginWork();
        spectrum.Load(v);
        if (!spectrum.MapLogDet(stepSize * Weight, out double logDet))
            return spectrum.Fail(x);
        Spectrum.Store(spectrum.Vectors, x);
        return Weight == 0 ? 0 : -Weight * logDet;
    }

    internal override void ShareSizes(Span<double> magnitudes) => MatrixMagnitudes.RaiseToDiagonal(order, packed: false, magnitudes);

    /// <summary>The gradient's product with X is −Weight · order, whatever X is.</summary>
    internal override void CorrectSubgradient(ReadOnlySpan<double> x, Span<double> subgradient)
    {
        double share = (-Weight * order - VectorOps.Dot(subgradient, x)) / Norms.SumOfSquares(x);
        if (Weight > 0 && double.IsFinite(share))
            VectorOps.AddScaled(share, x, subgradient);
    }

    internal override double LogarithmWeight(ReadOnlySpan<double> subgradient) => Weight > 0 ? Weight : double.PositiveInfinity;

    private protected override void Prepare(SolverContext context) => spectrum = new Spectrum(context, order);
}
