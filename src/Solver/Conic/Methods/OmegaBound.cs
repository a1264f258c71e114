using System.Runtime.CompilerServices;

namespace MgAdmm.Hpc.Conic;

/// <summary>Bounds ω(σ) = λmax(P + A'·(soft weights + σ)·A) from above, with no new Lanczos run for each σ.</summary>
internal sealed class OmegaBound(ScaledQp qp, SolverContext context) : ISymmetricOperator
{
    private readonly Lanczos lanczos = new(context.Workspace, qp.RowOffset) { Slack = context.Options.Algorithm == Algorithm.Auto ? 0.1 : 0.02 };
    private readonly Buffer<double> input = qp.NewOverVariables(), output = qp.NewOverVariables();
    private double firstSigma, firstOmega, omegaAtZero, rowWeight;

    public void Start() => firstOmega = omegaAtZero = double.NaN;

    /// <returns>NaN if the solve was stopped.</returns>
    public double Omega(double sigma)
    {
        if (double.IsNaN(firstOmega))
            (firstSigma, firstOmega) = (sigma, Math.Max(Bound(sigma), 1e-6 * sigma));

        // ω is convex in σ, and ω(σ)/σ falls as σ grows.
        if (sigma >= firstSigma)
            return firstOmega * (sigma / firstSigma);
        if (double.IsNaN(omegaAtZero))
            omegaAtZero = Bound(0);
        return omegaAtZero + (firstOmega - omegaAtZero) * (sigma / firstSigma);
    }

    void ISymmetricOperator.Apply(ReadOnlySpan<double> x, Span<double> y)
    {
        x.CopyTo(input);
        qp.MultiplyP(input, output);
        if (rowWeight > 0 || qp.HasSoft)
            qp.A.Pass(input, new Weighted(qp.RowsOf(qp.Terms.SoftWeight), rowWeight), output);
        output.Span.CopyTo(y);
    }

    private double Bound(double sigma)
    {
        rowWeight = sigma;
        return lanczos.UpperBound(this, context.Stop);
    }

    private readonly struct Weighted(Buffer<double> softWeights, double sigma) : IRowRule
    {
        [MethodImpl(Jit.Inline)]
        public double Weight(int row, double product) => (softWeights[row] + sigma) * product;
    }
}
