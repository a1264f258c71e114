using System.Runtime.CompilerServices;

namespace MgAdmm.Hpc.Conic;

/// <summary>
/// The proximal augmented Lagrangian method. Each round minimises the augmented Lagrangian plus ρ‖x − anchor‖²/2 by
/// Newton steps with an exact line search, and then updates the multipliers and the anchor.
/// </summary>
internal sealed class SemismoothNewton(ScaledQp qp, KktSystem system, QpJudge judge, SolverContext context) : IIteration
{
    // In units of the problem's natural penalty. Beyond these, rounding in the factor outweighs the faster rounds.
    private const double LargestSigma = 1e9;
    private const double SmallestRho = 1e-12;
    private const int MostIdleRounds = 12;

    // A round that leaves more than this share of a residual changes σ or ρ by this factor.
    private const double SlowProgress = 0.03, Growth = 30;

    // A large dense factor costs ten rounds. It waits for slower progress, and for ρ to be this share of a direction's curvature.
    private const double SlowForLargeFactor = 0.4, HoldingShare = 0.01;

    private readonly AugmentedLagrangian terms = new(qp);
    private readonly FrozenVariables? frozen = FrozenVariables.IfWorthwhile(qp, system, context.Workspace);
    private readonly Buffer<double> values = qp.NewStacked(), direction = qp.NewStacked();
    private readonly Buffer<double> px = qp.NewOverVariables(), pDirection = qp.NewOverVariables();
    private readonly Buffer<double> anchor = qp.NewOverVariables(), gradient = qp.NewOverVariables();
    private readonly double tolerance = context.Options.Tolerance;
    private Assessment last;
    private double rho, leastRho, gradientLimit, miss, earlierMiss, earlierPull, bestError;
    private int rounds, idleRounds;
    private bool predictFirst, roundEnded, linearised, broken, rhoHeldBack;

    public SolveMethods Method => SolveMethods.Newton;

    /// <summary>Starts from the answer, with σ and ρ as multiples of the natural penalty.</summary>
    public void Start(double sigmaFactor, double rhoFactor, bool predictFirst)
    {
        this.predictFirst = predictFirst;
        judge.Recall();
        double unit = qp.Units.Penalty;
        terms.Sigma = sigmaFactor * unit;
        rho = rhoFactor * unit;
        leastRho = SmallestRho * unit;
        rounds = 0;
        idleRounds = 0;
        roundEnded = true;
        broken = false;
        earlierMiss = earlierPull = bestError = gradientLimit = double.PositiveInfinity;
    }

    /// <summary>Gives the system back to the other methods.</summary>
    public void Finish() => frozen?.ThawAll();

    public void Step()
    {
        bool predict = roundEnded && (rounds > 0 || predictFirst);
        if (roundEnded)
            BeginRound();
        if (!linearised)
            Linearise(predict);
        if (!FindDirection())
            return;

        double slope = VectorOps.Dot(gradient, qp.VariablesOf(direction));
        double ofRho = rho * Norms.SumOfSquares(qp.VariablesOf(direction));
        double curvature = Math.Max(VectorOps.Dot(qp.VariablesOf(direction), pDirection), 0) + ofRho;
        rhoHeldBack |= ofRho > -HoldingShare * slope;
        bool crossed = false;
        double step = slope < 0 ? terms.Search(values, direction, slope, curvature, out crossed) : 0;
        broken = !double.IsFinite(step);
        if (broken)
            return;
        if (!crossed && (step == 0 || Math.Abs(step - 1) < 1e-3))
        {
            EndRound(step);
            return;
        }

        VectorOps.AddScaled(step, direction, values);
        VectorOps.AddScaled(step, pDirection, px);
        Linearise(predict: false);
        if (VectorOps.MaxAbs(gradient) <= gradientLimit + 1e-15 * terms.Sigma * judge.Trial.Sizes.Primal)
            EndRound(0);
    }

    public Assessment? Assess(bool required)
    {
        if (!roundEnded && !required && !broken)
            return null;
        if (!roundEnded)
            EndRound(0);

        // All of the residual is the proximal term's, unless this is an earlier answer to the same problem.
        bool isRestart = rounds == 0 && !predictFirst && !qp.HasChanged;
        last = judge.Assess(proximalPull: isRestart ? 0 : double.PositiveInfinity);
        (bestError, idleRounds) = last.Error < 0.8 * bestError ? (last.Error, 0) : (bestError, idleRounds + 1);
        return last.Verdict == SolveStatus.Unsolved && (broken || idleRounds > MostIdleRounds)
            ? last with { Verdict = SolveStatus.NumericalError }
            : last;
    }

    public void Keep() => judge.Keep();

    /// <summary>Goes on from the point just judged, whose products are free of the drift of the steps.</summary>
    private void BeginRound()
    {
        OptimalityTest trial = judge.Trial;
        bool thawed = false;
        if (rounds == 0)
        {
            trial.Duals.Span.CopyTo(terms.Multipliers);
            frozen?.Freeze(trial);
        }
        else
        {
            thawed = frozen?.Thaw(trial, terms.Multipliers) ?? false;
            AdaptParameters();
        }

        if (thawed)
            idleRounds = 0;
        rounds++;
        rhoHeldBack = false;
        trial.Point.Span.CopyTo(values);
        trial.Px.Span.CopyTo(px);
        qp.VariablesOf(values).Span.CopyTo(anchor);
        gradientLimit = Math.Min(gradientLimit / 10, 1e-3 * trial.Sizes.Dual * Math.Min(1, last.Error));
        (roundEnded, linearised) = (false, false);
    }

    /// <summary>
    /// A larger σ speeds the constraints and a smaller ρ stationarity. Either costs a factorization, so it waits for slow progress.
    /// </summary>
    private void AdaptParameters()
    {
        OptimalityTest trial = judge.Trial;
        double pull = 0;
        for (int j = 0; j < qp.Variables; j++)
            pull = Math.Max(pull, rho * Math.Abs(trial.Point[j] - anchor[j]));
        bool missMatters = miss > 1e-3 * tolerance * trial.Sizes.Primal * Math.Min(1, 1 / last.Error);
        bool isThrifty = frozen is not null;
        double slow = isThrifty ? SlowForLargeFactor : SlowProgress;
        bool raisesSigma = missMatters && miss > slow * earlierMiss;
        if (raisesSigma)
            terms.Sigma = Math.Min(terms.Sigma * Growth, Math.Max(terms.Sigma, LargestSigma * qp.Units.Penalty));
        if ((!isThrifty || raisesSigma || rhoHeldBack) && pull > slow * earlierPull && Math.Max(last.Dual, last.Gap) > tolerance)
            rho = Math.Max(rho / Growth, leastRho);
        (earlierMiss, earlierPull) = (miss, pull);
    }

    private void Linearise(bool predict)
    {
        terms.Linearise(values, predict);
        Simd.For(qp.RowOffset, new SmoothGradient(px, qp.Q, values, anchor, terms.Slopes, rho, gradient));
        qp.A.AddRows(qp.RowsOf(terms.Slopes), gradient);
        frozen?.Mask(gradient);
        linearised = true;
    }

    private bool FindDirection()
    {
        if (!system.Factor(terms.Curvatures, rho) || system.WasRepaired)
        {
            // P is singular or slightly indefinite, and ρ was lost in the rounding of σ·A'A.
            leastRho = rho = Math.Max(Growth * rho, 1e-15 * terms.Sigma);
            (linearised, broken) = (false, rho > terms.Sigma);
            return false;
        }

        Elementwise.Scale(-1, gradient, qp.VariablesOf(direction));
        system.SolveVariables(direction);
        qp.A.Multiply(direction, qp.RowsOf(direction));
        qp.MultiplyP(direction, pDirection);
        return true;
    }

    private void EndRound(double step)
    {
        if (step == 0)
            direction.Span.Clear();
        miss = terms.UpdateMultipliers(values, direction, step, judge.Trial.Point) / terms.Sigma;
        terms.Multipliers.Span.CopyTo(judge.Trial.Duals);
        roundEnded = true;
    }

    private readonly struct SmoothGradient(Buffer<double> px, Buffer<double> q, Buffer<double> x, Buffer<double> anchor, Buffer<double> slopes, double rho, Buffer<double> gradient) : ILaneMap
    {
        [MethodImpl(Jit.Inline)]
        public void Apply<TV>(nint j)
            where TV : struct, ILanes<TV, double> =>
            TV.MultiplyAdd(TV.Of(rho), x.Load<TV>(j) - anchor.Load<TV>(j), px.Load<TV>(j) + q.Load<TV>(j) + slopes.Load<TV>(j))
                .Store(gradient, j);
    }
}
