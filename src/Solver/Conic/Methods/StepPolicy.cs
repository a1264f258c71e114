namespace MgAdmm.Hpc.Conic;

/// <summary>
/// How the interior point steps among limits, and how it puts its point forward. <see cref="ConeSteps"/> has all that differs among cones.
/// </summary>
internal class StepPolicy(ScaledQp qp, Sides sides, double tolerance)
{
    private const int MostCorrectors = 3;

    /// <summary>Mehrotra's target for μ falls by at most this factor in a step.</summary>
    private const double LeastCentring = 1e-8;

    /// <summary>A step stops where the pair that blocks it has this share of the new μ, but within these shares of the way to the boundary.</summary>
    private const double BlockingShare = 0.05, LeastWay = 0.9, MostWay = 1 - 1e-6;

    /// <summary>A predictor that gets this far earns all of its second-order term. A shorter one says little about a whole step.</summary>
    private const double TrustedPredictor = 1.0 / 3;

    /// <summary>Unequal steps leave their difference times P·Δx in the gradient. That is worth it only while one is shorter than this.</summary>
    private const double LongStep = 0.9;

    /// <summary>Rounding to the limits can end a solve from this relative μ on, whatever the tolerance.</summary>
    private const double RoundableMu = 1e-6;

    /// <summary>μ stays so many times above what the proximal term leaves, but it always falls to this share.</summary>
    private const double ProximalMargin = 10, SlowestFall = 1.0 / 3;

    /// <summary>The last error, had each step since cut it by the square of what it left of the residuals.</summary>
    private double hopedError;

    /// <summary>Whether this run solves for each direction without the regularisation.</summary>
    public bool IsCareful { get; set; }

    /// <summary>Of the first proximal weight on x.</summary>
    public virtual double RhoFactor => 1;

    /// <summary>Of the first weight on x, and the inverse of that on the multipliers. A flat valley needs the first low, and the second falls by itself.</summary>
    public virtual double Tilt => IsCareful ? 1e-3 : 1;

    /// <summary>The most that the proximal term on the multipliers may leave of the limits' residuals, and of itself after a step.</summary>
    public virtual double ProximalShare => IsCareful ? 0.1 : 0.01;

    /// <summary>Whether a point is rounded to its active limits before it is judged.</summary>
    public virtual bool Rounds => true;

    /// <summary>Whether the origin is cheap enough to judge before a cold start.</summary>
    public virtual bool JudgesOrigin => true;

    /// <summary>Where x is large, a gradient far below the rows' residuals can still keep the gap open.</summary>
    public virtual bool RefinesToGradient => IsCareful;

    /// <summary>After a direction whose error is below this share of its residual, the next step's is not checked.</summary>
    public virtual double TrustedShare => IsCareful ? 0 : 1e-6;

    /// <summary>The most centrality correctors for a step. Each costs a solve, and saves under a tenth of the steps.</summary>
    public virtual int Correctors(double solvesPerFactor) => (int)Math.Min(MostCorrectors, solvesPerFactor);

    /// <summary>Takes note of a new point.</summary>
    /// <param name="x">The variables.</param>
    /// <param name="px">P·x.</param>
    /// <param name="pairSize">A typical value times a typical multiplier.</param>
    public virtual void Observe(Buffer<double> x, Buffer<double> px, double pairSize)
    {
    }

    /// <summary>Judges the point on trial.</summary>
    public virtual Assessment Assess(QpJudge judge, double proximalPull)
    {
        Assessment assessment = judge.Assess(proximalPull);
        hopedError = Math.Min(1, assessment.Error);
        return assessment;
    }

    /// <summary>Whether a point may pass, or the steps have been so short that it may prove why.</summary>
    public virtual bool IsWorthJudging(double mu, double pairSize, int idleSteps) =>
        idleSteps > 1 || (hopedError <= tolerance && IsSmall(mu, pairSize));

    /// <summary>Whether refinement should go on through steps that gain little.</summary>
    public virtual bool IsPatient(double mu) => IsCareful;

    /// <summary>A direction is useless if its error is this many times the residual that it is to remove.</summary>
    public virtual double UselessShare(double mu, bool wasRepaired) => 10;

    /// <summary>Whether a smaller μ would gain nothing.</summary>
    public virtual bool IsSpent(double mu) => false;

    /// <summary>The corrector's μ, from the predictor's μ and its shorter step.</summary>
    public virtual double Target(double mu, double predicted, double step) => mu * Math.Clamp(Math.Pow(predicted / mu, 3), LeastCentring, 1);

    /// <summary>
    /// The least μ to aim at, from δ and the predictor's Δy. The proximal term leaves δ·‖Δy‖² in the gap, and a μ that ran ahead
    /// of that would pin the point to the limits of the regularised problem.
    /// </summary>
    public virtual double LeastTarget(double mu, double delta, Buffer<double> dualChange) =>
        Math.Min(SlowestFall * mu, ProximalMargin * delta * qp.SumOfSquares(dualChange) / sides.AllPairs);

    /// <summary>How much of the predictor's second-order term the corrector makes up for.</summary>
    public virtual double SecondOrderShare(double step) => Math.Min(1, step / TrustedPredictor);

    /// <summary>The steps to take, from the longest ones, by Mehrotra's rule.</summary>
    public virtual StepLengths Shorten(StepLengths longest)
    {
        StepLengths steps = longest.Times(LeastWay), whole = longest.Times(1);
        if (steps.Shorter < 1)
        {
            double least = BlockingShare * sides.ProductAfter(whole.Primal, whole.Dual) / sides.AllPairs;
            (double primal, double dual) = sides.BlockingProducts(longest);
            steps = new StepLengths(longest.Primal * Way(primal), longest.Dual * Way(dual)).Times(1);

            double Way(double product) => product > 0 ? Math.Clamp(1 - least / product, LeastWay, MostWay) : LeastWay;
        }

        hopedError *= (1 - steps.Shorter) * (1 - steps.Shorter);
        return qp.Units.Curvature > 0 || qp.HasSoft ? Equalised(steps, mayDiffer: true) : steps;
    }

    protected bool IsSmall(double mu, double size) => mu <= Math.Max(tolerance, RoundableMu) * size;

    protected static StepLengths Equalised(StepLengths steps, bool mayDiffer) =>
        steps.Shorter > LongStep || !mayDiffer ? new(steps.Shorter, steps.Shorter) : steps;
}

/// <summary>The lengths of a step for x and the slacks, and for the multipliers.</summary>
internal readonly record struct StepLengths(double Primal, double Dual)
{
    public double Shorter => Math.Min(Primal, Dual);

    /// <summary>A multiple of both, up to a whole step.</summary>
    public StepLengths Times(double share) => new(Math.Min(1, share * Primal), Math.Min(1, share * Dual));

    /// <summary>Whether these are longer by a hundredth in all, and the shorter one is no shorter.</summary>
    public bool Beats(StepLengths other) => Shorter >= other.Shorter && Primal + Dual >= 1.01 * (other.Primal + other.Dual);
}
