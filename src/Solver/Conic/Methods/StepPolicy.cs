namespace MgAdmm.Hpc.Conic;

/// <summary>
/// How the interior point steps among limits, and how it puts its point forward. <see cref="ConeSteps"/> has all that differs among cones.
/// </summary>
internal class StepPolicy(double tolerance)
{
    private const double ShareOfWayToBoundary = 0.99;
    private const int MostCorrectors = 3;

    /// <summary>Mehrotra's target for μ falls by at most this factor in a step.</summary>
    private const double LeastCentring = 1e-5;

    /// <summary>Unequal steps leave their difference times P·Δx in the gradient. That is worth it only while one is shorter than this.</summary>
    private const double LongStep = 0.9;

    /// <summary>Rounding to the limits can end a solve from this relative μ on, whatever the tolerance.</summary>
    private const double RoundableMu = 1e-6;

    /// <summary>Whether this run solves for each direction without the regularisation.</summary>
    public bool IsCareful { get; set; }

    /// <summary>Of the first proximal weight on x.</summary>
    public virtual double RhoFactor => 1;

    /// <summary>Whether a point is rounded to its active limits before it is judged.</summary>
    public virtual bool Rounds => true;

    /// <summary>Whether the origin is cheap enough to judge before a cold start.</summary>
    public virtual bool JudgesOrigin => true;

    /// <summary>Where x is large, a gradient far below the rows' residuals can still keep the gap open.</summary>
    public virtual bool RefinesToGradient => IsCareful;

    /// <summary>A direction is useless if its error is this many times the residual that it is to remove.</summary>
    public virtual double UselessShare => 10;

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
    public virtual Assessment Assess(QpJudge judge, double proximalPull) => judge.Assess(proximalPull);

    /// <summary>Whether a point is worth judging.</summary>
    public virtual bool MayPass(double mu, double pairSize) => mu <= Math.Max(tolerance, RoundableMu) * pairSize;

    /// <summary>Whether refinement should go on through steps that gain little.</summary>
    public virtual bool IsPatient(double mu) => IsCareful;

    /// <summary>Whether a smaller μ would gain nothing.</summary>
    public virtual bool IsSpent(double mu) => false;

    /// <summary>The corrector's μ, from the predictor's μ and its shorter step.</summary>
    public virtual double Target(double mu, double predicted, double step) => mu * Math.Clamp(Math.Pow(predicted / mu, 3), LeastCentring, 1);

    /// <summary>The steps to take, from the longest ones.</summary>
    public virtual StepLengths Shorten(StepLengths longest) => Shorten(longest, ShareOfWayToBoundary, mayDiffer: true);

    protected static StepLengths Shorten(StepLengths longest, double share, bool mayDiffer)
    {
        StepLengths steps = longest.Times(share);
        return steps.Shorter > LongStep || !mayDiffer ? new(steps.Shorter, steps.Shorter) : steps;
    }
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
