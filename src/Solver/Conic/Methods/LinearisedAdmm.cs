using System.Runtime.CompilerServices;
using MgAdmm.Hpc.Mgadmm;

namespace MgAdmm.Hpc.Conic;

/// <summary>
/// The paper's step for its first problem, on Ax − s = 0 with s within the row limits. The proximal term ωI − Σ̂ − σA'A
/// makes the x-step a proximal map, and then row i alone gives s_i, z_i and its share of the next gradient: one pass over A.
/// </summary>
internal sealed class LinearisedAdmm : IPenalisedIteration
{
    private const int CheckInterval = 20;

    private readonly ScaledQp qp;
    private readonly QpJudge judge;
    private readonly PaperResidual? paper;
    private readonly Relaxation relaxation;
    private readonly OmegaBound majorant;
    private readonly Buffer<double> x, px, rowSum, subgradient, slack, z, exactZ, products;
    private double sigma, omega, primalSquares, dualSquares;
    private bool rowSumIsStale, isWarmUp;
    private int steps;

    public LinearisedAdmm(ScaledQp qp, QpJudge judge, SolverContext context)
    {
        (this.qp, this.judge, relaxation, majorant) = (qp, judge, new Relaxation(context.Options, 1.9), new OmegaBound(qp, context));
        paper = context.Options.StoppingRule == StoppingRule.Paper ? new PaperResidual(qp, judge.Trial, context.Options.Tolerance) : null;
        (x, px, rowSum, subgradient) = (qp.NewOverVariables(), qp.NewOverVariables(), qp.NewOverVariables(), qp.NewOverVariables());
        (slack, z, exactZ, products) = (qp.NewStacked(), qp.NewStacked(), qp.NewStacked(), qp.NewStacked());
    }

    public SolveMethods Method => relaxation.Method;

    public int SigmaPeriod => 100;

    public double Sigma
    {
        get => sigma;
        set => (sigma, omega, rowSumIsStale) = (value, double.NaN, true);
    }

    public double Omega => omega;

    public ReadOnlySpan<double> X => x.Span[..qp.Variables];

    public ReadOnlySpan<double> Z => z.Slice(qp.RowOffset, qp.Rows);

    /// <summary>Starts from the answer.</summary>
    /// <param name="firstSigma">The first σ.</param>
    /// <param name="isWarmUp">Whether another method comes next, which can follow a flat valley where these steps cannot.</param>
    public void Start(double firstSigma, bool isWarmUp = false)
    {
        this.isWarmUp = isWarmUp;
        Sigma = firstSigma;
        steps = 0;
        primalSquares = 0;
        dualSquares = 0;
        majorant.Start();
        judge.Recall();
        OptimalityTest start = judge.Trial;
        start.Measure();
        qp.VariablesOf(start.Point).Span.CopyTo(x);
        qp.VariablesOf(start.Duals).Span.CopyTo(subgradient);
        start.Px.Span.CopyTo(px);
        start.Point.Span.CopyTo(products);
        for (int i = qp.RowOffset; i < qp.Length; i++)
        {
            // The paper starts from y = c − s = 0.
            bool atUpper = paper is not null && start.Duals[i] == 0 && double.IsFinite(qp.Terms.Upper[i]) && !X.ContainsAnyExcept(0.0);
            slack[i] = atUpper ? qp.Terms.Upper[i] : Math.Clamp(products[i] + start.Duals[i] / sigma, qp.Terms.Lower[i], qp.Terms.Upper[i]);
            z[i] = exactZ[i] = start.Duals[i];
        }
    }

    public void Step()
    {
        if (double.IsNaN(omega) && double.IsNaN(omega = majorant.Omega(sigma)))
            return;
        if (rowSumIsStale)
            PassRows(advance: false);
        Simd.For(qp.RowOffset, new ProximalGradient(qp.Terms, x, px, qp.Q, rowSum, subgradient, omega));
        PassRows(advance: true);
        qp.MultiplyP(x, px);
        if (++steps % 10 == 0)
            SampleResiduals();
    }

    public Assessment? Assess(bool required)
    {
        if (paper is not null)
            return steps > 0 || required ? paper.Measure(x, px, subgradient, products, slack, z, required || steps % 100 == 0) : null;
        if (!required && steps % CheckInterval != 0)
            return null;
        x.Span.CopyTo(judge.Trial.Point);
        qp.RowsOf(exactZ).Span.CopyTo(qp.RowsOf(judge.Trial.Duals));
        return judge.Assess(proximalPull: isWarmUp ? double.PositiveInfinity : 0);
    }

    public void Keep() => judge.Keep();

    /// <summary>
    /// Compares the two residuals, each against its own size, over the steps since the last call. They swing against each other
    /// by large factors even at a good σ, and chasing that slows the method, so only the excess over a wide band counts.
    /// </summary>
    public double Imbalance()
    {
        const double Band = 5;
        double rowSize = Math.Sqrt(qp.Total(Norms.SumOfSquares(qp.RowsOf(products))));
        double gradientSize = Math.Max(Norms.L2(rowSum), Math.Max(Norms.L2(px), Norms.L2(qp.Q)));
        double ratio = Math.Sqrt(qp.Total(primalSquares) / dualSquares) * gradientSize / rowSize;
        (primalSquares, dualSquares) = (0, 0);
        return Math.Sqrt(ratio / Math.Clamp(ratio, 1 / Band, Band));
    }

    private void SampleResiduals()
    {
        for (int j = 0; j < qp.Variables; j++)
            dualSquares += Square(px[j] + qp.Q[j] + rowSum[j] + subgradient[j]);
        for (int i = qp.RowOffset; i < qp.Length; i++)
            primalSquares += Square(products[i] - slack[i]);

        static double Square(double value) => value * value;
    }

    private void PassRows(bool advance)
    {
        rowSum.Span.Clear();
        qp.A.Pass(x, new RowStep(this, advance), rowSum);
        rowSumIsStale = false;
    }

    /// <summary>x = prox(r), for r = x − gradient/ω, and the subgradient ω·(r − x) that this certifies.</summary>
    private readonly struct ProximalGradient(Terms terms, Buffer<double> x, Buffer<double> px, Buffer<double> q, Buffer<double> rowSum, Buffer<double> subgradient, double omega)
        : ILaneMap
    {
        [MethodImpl(Jit.Inline)]
        public void Apply<TV>(nint j)
            where TV : struct, ILanes<TV, double>
        {
            TV step = TV.Of(1 / omega), r = x.Load<TV>(j) - step * (px.Load<TV>(j) + q.Load<TV>(j) + rowSum.Load<TV>(j));
            TV next = terms.Clamp(j, terms.Shrink(j, r, step));
            next.Store(x, j);
            (TV.Of(omega) * (r - next)).Store(subgradient, j);
        }
    }

    private readonly struct RowStep(LinearisedAdmm admm, bool advance) : IRowRule
    {
        private readonly Terms terms = admm.qp.Terms;
        private readonly Buffer<double> slack = admm.slack, z = admm.z, exactZ = admm.exactZ, products = admm.products;
        private readonly double sigma = admm.sigma, inverseSigma = 1 / admm.sigma, rho = admm.relaxation.Rho, tau = admm.relaxation.Tau;
        private readonly int offset = admm.qp.RowOffset;

        [MethodImpl(Jit.Inline)]
        public double Weight(int row, double product)
        {
            nint i = offset + row;
            if (advance)
            {
                double relaxed = rho * product + (1 - rho) * slack[i], target = relaxed + z[i] * inverseSigma;
                slack[i] = terms.Clamp(i, Lane<double>.Of(target)).Sum();

                // This one is exactly zero within the limits. With τ = 1 it is z itself.
                exactZ[i] = sigma * (target - slack[i]);
                z[i] = tau * exactZ[i] + (1 - tau) * z[i];
                products[i] = product;
            }

            return z[i] + sigma * (product - slack[i]) + terms.SoftGradient(i, product);
        }
    }
}
