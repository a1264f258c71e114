using System.Runtime.CompilerServices;

namespace MgAdmm.Hpc.Conic;

/// <summary>
/// Mehrotra's predictor-corrector method, with proximal terms ρ on x and δ on the multipliers that are centred on the
/// current point. They keep the system quasi-definite whatever the rank of P and A, and do not move the solution.
/// </summary>
internal sealed class InteriorPoint : IIteration
{
    // Steps that make no headway. A tenth of that will do once the residuals are down to rounding.
    private const int MostIdleSteps = 40, MostIdleStepsResumed = 8;
    private const double CarefulShare = 1e-8;

    /// <summary>A direction is refined to this share of the residual that it is to remove.</summary>
    private const double RefinedShare = 1e-3;

    /// <summary>Headway is a fall of the residuals to this share. Below the second share of the first residuals, only rounding is left.</summary>
    private const double Headway = 0.7, Exhausted = 1e-14;

    /// <summary>The point's size counts as at least this share of the data's.</summary>
    private const double LeastSize = 1e-3;

    /// <summary>A step that a cone does not admit is shortened by this factor, up to so many times.</summary>
    private const double Cut = 0.8;
    private const int MostCuts = 30;

    /// <summary>A resumed run's μ, as a share of a typical product, for each unit of distance; and the distance from which a cold start is as good.</summary>
    private const double ResumedShare = 0.2, FarthestResumed = 1;

    /// <summary>A centrality corrector aims at steps longer by the first, and is not tried once the steps reach the second.</summary>
    private const double WantedGain = 0.3, LongEnough = 0.8;

    private readonly ScaledQp qp;
    private readonly KktSystem system;
    private readonly QpJudge judge;
    private readonly Sides sides;
    private readonly ConeSides? cones;
    private readonly StepPolicy policy;
    private readonly RefinedSolve refined;
    private readonly double tolerance;
    private readonly Buffer<double> values, equalityDuals, totals, gradient;
    private readonly Buffer<double> curvature, factoredCurvature, pulls;
    private readonly Buffer<double> direction, dualChange, keptDirection, keptChange;
    private Regularisation weights;

    // The size of x, and that of the multipliers divided by it.
    private double primalSize, penalty;

    // The share of the first residuals that the steps so far have left.
    private double remaining, remainingAtHeadway;
    private double caution, equalityMiss, bestError;
    private double proximalPull;
    private bool wasAccurate;
    private int steps, idleSteps, mostIdleSteps;

    public InteriorPoint(ScaledQp qp, KktSystem system, QpJudge judge, SolverContext context)
    {
        (this.qp, this.system, this.judge) = (qp, system, judge);
        tolerance = context.Options.Tolerance;
        sides = new Sides(qp, context.Workspace);
        cones = qp.Blocks as ConeSides;
        policy = cones is null ? new StepPolicy(qp, sides, tolerance) : new ConeSteps(qp, sides, cones, tolerance);
        refined = new RefinedSolve(qp, system, context.Workspace);
        (values, equalityDuals, totals) = (qp.NewUncleared(), qp.NewUncleared(), qp.NewUncleared());
        (curvature, factoredCurvature, pulls) = (qp.NewUncleared(), qp.NewUncleared(), qp.NewUncleared());
        (direction, dualChange) = (qp.NewUncleared(), qp.NewUncleared());
        (keptDirection, keptChange) = (qp.NewUncleared(), qp.NewUncleared());
        gradient = qp.NewOverVariables();
    }

    public SolveMethods Method => SolveMethods.InteriorPoint;

    private double Degree => sides.AllPairs + (cones?.Degree ?? 0);

    /// <summary>The mean of s·z.</summary>
    private double Mu => (sides.Product + (cones?.Product ?? 0)) / Math.Max(Degree, 1);

    /// <summary>A typical value times a typical multiplier.</summary>
    private double PairSize => penalty * primalSize * primalSize;

    /// <summary>The share of the factor's regularisation that stays in the equations of a direction.</summary>
    private double KeptShare => policy.IsCareful ? CarefulShare : 1;

    /// <summary>What counts as a small residual. A loose tolerance must not keep the proximal terms heavy, which stalls the steps.</summary>
    private double Fineness => Math.Min(tolerance, 1e-6);

    private double Rho => KeptShare * weights.Rho;

    private double Delta => KeptShare * weights.Delta;

    public static long Bytes(ScaledQp qp) => Sides.Bytes(qp) + (16L + 2 * RefinedSolve.Memory) * sizeof(double) * qp.Length;

    /// <summary>Starts afresh.</summary>
    /// <param name="multiplierFactor">Enlarges the first multipliers. Too small a start blocks the steps, and too large a one wastes a few.</param>
    /// <param name="isCareful">Solves for each direction without the regularisation.</param>
    public void Start(double multiplierFactor, bool isCareful)
    {
        refined.IsPatient = isCareful;
        policy.IsCareful = isCareful;
        mostIdleSteps = MostIdleSteps;
        proximalPull = double.PositiveInfinity;
        judge.Recall();
        primalSize = qp.Units.Primal;
        penalty = qp.Units.Penalty;
        caution = multiplierFactor;
        weights = new(qp.Units.Penalty * policy.Tilt, policy.RhoFactor, policy.ProximalShare);
        steps = 0;
        wasAccurate = false;
        idleSteps = 0;
        remaining = 1;
        remainingAtHeadway = 1;
        bestError = double.PositiveInfinity;
    }

    /// <summary>
    /// Moves the answer, which has just been judged, to the central path, at a μ in proportion to its distance from this problem's optimum.
    /// The run then ends as a stall soon after that proves a poor start.
    /// </summary>
    /// <returns>False if the answer is too far off to be worth it.</returns>
    public bool TryResume()
    {
        OptimalityTest trial = judge.Trial;
        Buffer<double> duals = trial.Duals;
        trial.Point.Span.CopyTo(values);
        MeasureSizes(duals, pull: Rms(trial.Px));
        double distance = DistanceOf(trial);
        if (!(distance < FarthestResumed))
            return false;
        sides.Collect();
        equalityDuals.Span.Clear();
        Simd.For(qp.Length, new MoveOnEqualities(qp, 1, duals, equalityDuals));
        AddSoftGradients(1, equalityDuals);
        double mu = ResumedShare * Math.Max(distance, tolerance) * PairSize;
        sides.Recentre(values, duals, mu, penalty);
        cones?.Recentre(values, duals, mu, penalty);
        Evaluate();
        (steps, mostIdleSteps) = (1, MostIdleStepsResumed);
        return true;
    }

    /// <summary>Leaves the KKT system to the other methods.</summary>
    public void Finish() => cones?.IsActive = false;

    public void Step()
    {
        if (!(steps == 0 ? FindFirstPoint() : PredictAndCorrect()))
        {
            weights.Strengthen();
            return;
        }

        steps++;
        Evaluate();
    }

    public Assessment? Assess(bool required)
    {
        bool broken = weights.IsExhausted || !double.IsFinite(penalty);
        if (steps > 0)
        {
            if (!(required || broken || policy.IsWorthJudging(Mu, PairSize, idleSteps)))
                return null;
            PutOnTrial();
        }
        else if (!policy.JudgesOrigin && !required && !broken && VectorOps.MaxAbs(judge.Trial.Point) == 0)
        {
            return null;
        }

        Assessment assessment = policy.Assess(judge, proximalPull);
        if (steps > 0 && assessment.Error < bestError / 2)
            (bestError, idleSteps) = (assessment.Error, 0);
        if (assessment is { Verdict: SolveStatus.Unsolved } && assessment.Error > tolerance && idleSteps > 1 && int.IsPow2(idleSteps) && IsProvedInfeasible())
            return assessment with { Verdict = SolveStatus.Infeasible };
        bool stalled = broken || idleSteps > mostIdleSteps;
        return stalled && assessment.Verdict == SolveStatus.Unsolved ? assessment with { Verdict = SolveStatus.NumericalError } : assessment;
    }

    public void Keep() => judge.Keep();

    /// <summary>Multipliers that diverge soon point along a proof, but they may never sharpen it enough by themselves.</summary>
    private bool IsProvedInfeasible()
    {
        Finish();
        return judge.ProveInfeasibleByRepair(system, qp.MaxAbs(values));
    }

    private void PutOnTrial()
    {
        OptimalityTest trial = judge.Trial;
        values.Span.CopyTo(trial.Point);
        equalityDuals.Span.CopyTo(trial.Duals);
        if (policy.Rounds)
            sides.Round(penalty, trial.Point, trial.Duals);
        else
            sides.AddRowMultipliers(trial.Duals);
        cones?.SetMultipliers(trial.Duals);
        AddSoftGradients(-1, trial.Duals);
    }

    /// <summary>An equality's multiplier includes its row's soft term here, but not for the judge.</summary>
    private void AddSoftGradients(double sign, Buffer<double> duals)
    {
        for (int i = qp.RowOffset; i < qp.Length && qp.HasSoft; i++)
            duals[i] += qp.Terms.Lower[i] == qp.Terms.Upper[i] || qp.Terms.IsSquare(i) ? sign * qp.Terms.SoftGradient(i, values[i]) : 0;
    }

    /// <summary>Minimises the objective plus a quadratic pull to every limit, subject to the equalities.</summary>
    private bool FindFirstPoint()
    {
        sides.Collect();
        values.Span.Clear();
        equalityDuals.Span.Clear();
        qp.Q.Span.CopyTo(gradient);
        SetEqualityCurvature();
        SetEqualityPulls();
        sides.PullToLimits(penalty, 10 * primalSize, curvature, pulls);
        cones?.PullToApexes(penalty, curvature, pulls);
        if (!Factor() || !FindDirection(refine: true, mu: 0))
            return false;
        direction.Span.CopyTo(values);
        MoveEqualityDuals(1);
        double shift = sides.Centre(values, Largest(StackedRms(values), LeastSize * primalSize, cones?.Spread(values) ?? 0), caution * penalty);
        cones?.Centre(values, shift, caution * penalty * shift * shift, Math.Sqrt(caution));
        return true;
    }

    /// <summary>The residuals of a judged point, each against its own size. A limit's is v − clamp(v + multiplier/penalty).</summary>
    private double DistanceOf(OptimalityTest trial)
    {
        Terms terms = qp.Terms;
        direction.Span.Clear();
        for (int i = 0; i < qp.RowOffset + qp.PlainRows; i++)
        {
            double ofLimit = trial.Duals[i] - Math.Clamp(trial.Duals[i], -terms.L1[i], terms.L1[i]);
            direction[i] = values[i] - Math.Clamp(values[i] + ofLimit / penalty, terms.Lower[i], terms.Upper[i]);
        }

        Elementwise.Combine(1, trial.Gradient, 1, qp.VariablesOf(trial.Duals), gradient);
        return (qp.L2(direction) + Norms.L2(gradient) / penalty) / (Math.Sqrt(qp.Variables) * primalSize)
            + Accuracy.Relative(trial.OfCones.Slackness, trial.OfCones.SlacknessSize);
    }

    private bool PredictAndCorrect()
    {
        double mu = Mu, target = 0;
        refined.IsPatient |= policy.IsPatient(mu) || idleSteps > 0;
        SetEqualityCurvature();
        double sideMiss = sides.Linearise(values, Delta, curvature);
        sideMiss = Math.Max(sideMiss, cones?.Linearise(values, Delta, curvature) ?? 0);
        if (double.IsNaN(sideMiss) || !Factor())
            return false;
        sides.AimAtZero();
        cones?.AimAt(0);
        if (Degree > 0)
        {
            if (Follow(refine: system.WasRepaired || policy.IsCareful, mu)?.Times(1) is not { } predictor)
                return false;
            double least = idleSteps == 0 && weights.CanFall ? policy.LeastTarget(mu, Delta, dualChange) : 0;
            target = Math.Max(policy.Target(mu, MuAfter(predictor), predictor.Shorter), least);
            sides.AimAt(target, policy.SecondOrderShare(predictor.Shorter));
            cones?.AimAt(target);
        }

        bool refine = !wasAccurate || system.WasRepaired;
        wasAccurate = false;
        if (Follow(refine, mu) is not { } longest)
            return false;
        if (Degree > 0)
            longest = CorrectCentrality(longest, mu, target);
        StepLengths step = policy.Shorten(longest);
        for (int cuts = 0; cones?.Admits(step.Primal, step.Dual, MuAfter(step)) == false; cuts++)
        {
            if (cuts == MostCuts)
                return false;
            step = new(Cut * step.Shorter, Cut * step.Shorter);
        }

        cones?.Move(step.Primal, step.Dual);
        VectorOps.AddScaled(step.Primal, direction, values);
        MoveEqualityDuals(step.Dual);
        sides.Move(step.Primal, step.Dual);
        NoteHeadway(step.Shorter);
        proximalPull = policy.IsCareful ? double.PositiveInfinity : Rho * Norms.L2(qp.VariablesOf(direction));

        ref readonly Units units = ref qp.Units;
        double dualResidual = Largest(VectorOps.MaxAbs(gradient), mu / primalSize, 1e-3 * Fineness * units.Penalty * units.Primal);
        double primalResidual = Largest(Math.Max(equalityMiss, sideMiss), mu / (penalty * primalSize), 1e-6 * Fineness * units.Primal);
        weights.Relax(dualResidual, VectorOps.MaxAbs(qp.VariablesOf(direction)), primalResidual, qp.MaxAbs(dualChange));
        return true;
    }

    /// <summary>Gondzio's correctors: each aims the products that a longer step would leave far from the target back towards it.</summary>
    private StepLengths CorrectCentrality(StepLengths longest, double mu, double target)
    {
        for (int k = policy.Correctors(system.SolvesPerFactor); k > 0 && longest.Shorter < LongEnough; k--)
        {
            StepLengths now = longest.Times(1);
            direction.Span.CopyTo(keptDirection);
            dualChange.Span.CopyTo(keptChange);
            sides.AimAtCentre(new StepLengths(now.Primal + WantedGain, now.Dual + WantedGain).Times(1), target);
            if (Follow(refine: true, mu) is { } longer && longer.Times(1).Beats(now))
            {
                longest = longer;
                if (longer.Shorter < now.Shorter + WantedGain / 10)
                    break;
                continue;
            }

            keptDirection.Span.CopyTo(direction);
            keptChange.Span.CopyTo(dualChange);
            sides.RestoreAim();
            sides.AddPulls(pulls);
            sides.Follow(direction);
            break;
        }

        return longest;
    }

    private double MuAfter(StepLengths step) =>
        (sides.ProductAfter(step.Primal, step.Dual) + (cones?.ProductAfter(step.Primal, step.Dual) ?? 0)) / Degree;

    /// <summary>Factors with all of the regularisation, whatever share the directions keep.</summary>
    private bool Factor()
    {
        if (!policy.IsCareful)
            return system.Factor(curvature, weights.Rho);
        for (int i = 0; i < qp.Length; i++)
            factoredCurvature[i] = i < qp.RowOffset ? curvature[i] : curvature[i] / (1 + weights.Delta * curvature[i]);
        return system.Factor(factoredCurvature, weights.Rho);
    }

    private void NoteHeadway(double step)
    {
        remaining *= 1 - 0.9 * step;
        if (remaining < Exhausted || policy.IsSpent(Mu))
            idleSteps += MostIdleSteps / 10;
        else
            (remainingAtHeadway, idleSteps) = remaining < Headway * remainingAtHeadway ? (remaining, 0) : (remainingAtHeadway, idleSteps + 1);
    }

    /// <returns>The longest steps along the direction to the present aim, or null if that direction is useless.</returns>
    private StepLengths? Follow(bool refine, double mu)
    {
        SetEqualityPulls();
        sides.AddPulls(pulls);
        if (!FindDirection(refine, mu))
            return null;
        StepLengths longest = sides.Follow(direction);
        return cones?.Follow(direction, dualChange, longest) ?? longest;
    }

    /// <summary>Each value's multiplier changes by curvature·Δv + pull. Solves for the Δv that makes the gradient zero.</summary>
    private bool FindDirection(bool refine, double mu)
    {
        Simd.For(qp.Length, new RightSide(gradient, pulls, curvature, qp.RowOffset, dualChange));
        if (cones is { IsActive: true })
            cones.AddToRightSide(dualChange);
        if (refine)
        {
            double dualResidual = Math.Max(VectorOps.MaxAbs(gradient), mu / primalSize);
            double residual = Math.Max(dualResidual, penalty * Math.Max(equalityMiss, 1e-4 * Fineness * primalSize));
            double wanted = policy.RefinesToGradient ? dualResidual : residual;
            double error = refined.Run(dualChange, curvature, Rho, penalty, RefinedShare * wanted);
            wasAccurate = error < policy.TrustedShare * wanted;
            if (!(error <= policy.UselessShare(mu, system.WasRepaired) * residual || (weights.IsHeavy && double.IsFinite(error))))
                return false;
        }
        else
        {
            system.Solve(dualChange);
        }

        Simd.For(qp.Length, new Unpack(dualChange, pulls, curvature, qp.RowOffset, direction));
        return true;
    }

    private void Evaluate()
    {
        equalityDuals.Span.CopyTo(totals);
        sides.AddMultipliers(totals);
        cones?.SetMultipliers(totals);
        qp.MultiplyP(values, gradient);
        double pull = Rms(gradient);
        policy.Observe(qp.VariablesOf(values), px: gradient, PairSize);
        VectorOps.AddScaled(1, qp.Q, gradient);
        VectorOps.AddScaled(1, qp.VariablesOf(totals), gradient);
        qp.A.Pass(values, new RowValues(qp.RowsOf(totals), qp.RowsOf(values)), gradient);
        MeasureSizes(totals, pull);
    }

    private void MeasureSizes(Buffer<double> multipliers, double pull)
    {
        primalSize = Math.Max(Rms(qp.VariablesOf(values)), LeastSize * qp.Units.Primal);
        penalty = Math.Max(Largest(StackedRms(multipliers), pull, Rms(qp.Q)) / primalSize, 1e-6 * qp.Units.Penalty);
    }

    private void SetEqualityCurvature() => Simd.Max(qp.Length, new OnEqualities(qp, Delta, default, default, curvature));

    private void SetEqualityPulls() => equalityMiss = qp.Most(Simd.Max(qp.Length, new OnEqualities(qp, Delta, values, equalityDuals, pulls))) * Delta;

    private void MoveEqualityDuals(double step) => Simd.For(qp.Length, new MoveOnEqualities(qp, step, dualChange, equalityDuals));

    private static double Largest(double a, double b, double c) => Math.Max(a, Math.Max(b, c));

    private static double Rms(Buffer<double> values) => Math.Sqrt(Norms.SumOfSquares(values) / values.Length);

    private double StackedRms(Buffer<double> stacked) => Math.Sqrt(qp.SumOfSquares(stacked) / (qp.RowOffset + ((qp.AllRows + 7) & -8)));

    /// <summary>The stiffness on each equality, times its violation if there are values. A square's equation is v − limit = y/weight.</summary>
    private readonly struct OnEqualities(ScaledQp qp, double delta, Buffer<double> values, Buffer<double> duals, Buffer<double> result) : ILaneTerm
    {
        private readonly Terms terms = qp.Terms;
        private readonly double stiffness = 1 / delta;
        private readonly int firstSoft = qp.HasSoft ? qp.RowOffset : qp.Length;

        [MethodImpl(Jit.Inline)]
        public TV Term<TV>(nint i)
            where TV : struct, ILanes<TV, double>
        {
            TV value = terms.IsEquality<TV>(i) & (TV.Of(stiffness) * (values.Length == 0 ? TV.Of(1) : values.Load<TV>(i) - terms.Lower.Load<TV>(i)));
            if (i >= firstSoft)
            {
                TV weight = terms.SoftWeight.Load<TV>(i);
                TV pull = values.Length == 0 ? weight : weight * (values.Load<TV>(i) - terms.SoftLower.Load<TV>(i)) - duals.Load<TV>(i);
                value |= terms.IsSquare<TV>(i) & (pull / TV.MultiplyAdd(TV.Of(delta), weight, TV.Of(1)));
            }

            value.Store(result, i);
            return TV.Abs(value);
        }
    }

    private readonly struct MoveOnEqualities(ScaledQp qp, double step, Buffer<double> change, Buffer<double> duals) : ILaneMap
    {
        private readonly Terms terms = qp.Terms;
        private readonly int firstSoft = qp.HasSoft ? qp.RowOffset : qp.Length;

        [MethodImpl(Jit.Inline)]
        public void Apply<TV>(nint i)
            where TV : struct, ILanes<TV, double>
        {
            TV moves = i >= firstSoft ? terms.IsEquality<TV>(i) | terms.IsSquare<TV>(i) : terms.IsEquality<TV>(i);
            (duals.Load<TV>(i) + (moves & (TV.Of(step) * change.Load<TV>(i)))).Store(duals, i);
        }
    }

    private readonly struct RightSide(Buffer<double> gradient, Buffer<double> pulls, Buffer<double> curvature, int rowOffset, Buffer<double> result) : ILaneMap
    {
        [MethodImpl(Jit.Inline)]
        public void Apply<TV>(nint i)
            where TV : struct, ILanes<TV, double> => (i < rowOffset
                ? -(gradient.Load<TV>(i) + pulls.Load<TV>(i))
                : TV.Less(default, curvature.Load<TV>(i)) & (-pulls.Load<TV>(i) / curvature.Load<TV>(i))).Store(result, i);
    }

    /// <summary>The system gives Δv for a variable and the multiplier's change for a row. This finds the other of each.</summary>
    private readonly struct Unpack(Buffer<double> solved, Buffer<double> pulls, Buffer<double> curvature, int rowOffset, Buffer<double> direction) : ILaneMap
    {
        [MethodImpl(Jit.Inline)]
        public void Apply<TV>(nint i)
            where TV : struct, ILanes<TV, double>
        {
            TV value = solved.Load<TV>(i), pull = pulls.Load<TV>(i), stiffness = curvature.Load<TV>(i);
            (i < rowOffset ? value : TV.Less(default, stiffness) & ((value - pull) / stiffness)).Store(direction, i);
            (i < rowOffset ? TV.MultiplyAdd(stiffness, value, pull) : value).Store(solved, i);
        }
    }

    private readonly struct RowValues(Buffer<double> multipliers, Buffer<double> values) : IRowRule
    {
        [MethodImpl(Jit.Inline)]
        public double Weight(int row, double product)
        {
            values[row] = product;
            return multipliers[row];
        }
    }
}
