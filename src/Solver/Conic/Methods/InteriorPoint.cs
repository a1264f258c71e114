using System.Runtime.CompilerServices;

namespace MgAdmm.Hpc.Conic;

/// <summary>
/// Mehrotra's predictor-corrector method, with proximal terms ρ on x and δ on the multipliers that are centred on the
/// current point. They keep the system quasi-definite whatever the rank of P and A, and do not move the solution.
/// </summary>
internal sealed class InteriorPoint(ScaledQp qp, KktSystem system, QpJudge judge, SolverContext context) : IIteration
{
    // Steps that make no headway. A tenth of that will do once the residuals are down to rounding.
    private const int MostIdleSteps = 40;
    private const double ShareOfWayToBoundary = 0.99;
    private const double CarefulShare = 1e-8;

    /// <summary>Mehrotra's target for μ falls by at most this factor in a step.</summary>
    private const double LeastCentring = 1e-5;

    /// <summary>A direction is refined to this share of the residual that it is to remove, and is useless at ten times that residual.</summary>
    private const double RefinedShare = 1e-3, UselessShare = 10;

    /// <summary>Headway is a fall of the residuals to this share. Below the second share of the first residuals, only rounding is left.</summary>
    private const double Headway = 0.7, Exhausted = 1e-14;

    /// <summary>The point's size counts as at least this share of the data's.</summary>
    private const double LeastSize = 1e-3;

    private readonly Sides sides = new(qp, context.Workspace);
    private readonly ConeSides? cones = qp.Blocks as ConeSides;
    private readonly RefinedSolve refined = new(qp, system, context.Workspace);
    private readonly double tolerance = context.Options.Tolerance;
    private readonly Buffer<double> values = qp.NewUncleared(), equalityDuals = qp.NewUncleared(), totals = qp.NewUncleared();
    private readonly Buffer<double> curvature = qp.NewUncleared(), factoredCurvature = qp.NewUncleared(), pulls = qp.NewUncleared();
    private readonly Buffer<double> direction = qp.NewUncleared(), dualChange = qp.NewUncleared();
    private readonly Buffer<double> gradient = qp.NewOverVariables();
    private Regularisation weights;

    // The size of x, and that of the multipliers divided by it.
    private double primalSize, penalty;

    // The share of the first residuals that the steps so far have left.
    private double remaining, remainingAtHeadway;
    private double caution, equalityMiss, bestError;
    private double proximalPull;

    /// <summary>With cones: the objective's size, for each unit of the degree.</summary>
    private double objectiveShare;
    private int steps, idleSteps;

    /// <summary>The share of the factor's regularisation that stays in the equations of a direction.</summary>
    private double keptShare;

    public SolveMethods Method => SolveMethods.InteriorPoint;

    private double Degree => sides.AllPairs + (cones?.Degree ?? 0);

    /// <summary>The mean of s·z.</summary>
    private double Mu => (sides.Product + (cones?.Product ?? 0)) / Math.Max(Degree, 1);

    private double Rho => keptShare * weights.Rho;

    private double Delta => keptShare * weights.Delta;

    public static long Bytes(ScaledQp qp) => Sides.Bytes(qp) + (14L + 2 * RefinedSolve.Memory) * sizeof(double) * qp.Length;

    /// <summary>Starts afresh: an interior-point method gains little from a point near the boundary.</summary>
    /// <param name="multiplierFactor">Enlarges the first multipliers. Too small a start blocks the steps, and too large a one wastes a few.</param>
    /// <param name="isCareful">Solves for each direction without the regularisation.</param>
    public void Start(double multiplierFactor, bool isCareful)
    {
        refined.IsPatient = isCareful;
        keptShare = isCareful ? CarefulShare : 1;
        proximalPull = double.PositiveInfinity;
        judge.Recall();
        primalSize = qp.Units.Primal;
        penalty = qp.Units.Penalty;
        caution = multiplierFactor;
        weights = new(qp.Units.Penalty, cones is null ? 1 : ConeSteps.RhoFactor(isCareful));
        steps = 0;
        idleSteps = 0;
        remaining = 1;
        remainingAtHeadway = 1;
        bestError = double.PositiveInfinity;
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
            bool mayPass = Mu <= Math.Max(tolerance, 1e-6) * (cones is null ? penalty * primalSize * primalSize : 10 * objectiveShare);
            if (!(required || broken || idleSteps > 0 || mayPass))
                return null;
            PutOnTrial();
        }
        else if (cones is not null && !required && !broken && VectorOps.MaxAbs(judge.Trial.Point) == 0)
        {
            // Judging a cold start could take an eigendecomposition.
            return null;
        }

        Assessment assessment = judge.Assess(cones is null ? proximalPull : 0);
        if (cones is not null && steps > 0)
            objectiveShare = Math.Min(objectiveShare, judge.Trial.OfCones.SlacknessSize / Degree);
        if (steps > 0 && assessment.Error < bestError / 2)
            (bestError, idleSteps) = (assessment.Error, 0);
        bool stalled = broken || idleSteps > MostIdleSteps;
        return stalled && assessment.Verdict == SolveStatus.Unsolved ? assessment with { Verdict = SolveStatus.NumericalError } : assessment;
    }

    public void Keep() => judge.Keep();

    private void PutOnTrial()
    {
        OptimalityTest trial = judge.Trial;
        values.Span.CopyTo(trial.Point);
        equalityDuals.Span.CopyTo(trial.Duals);
        if (cones is null)
            sides.Round(penalty, trial.Point, trial.Duals);
        else
            sides.AddRowMultipliers(trial.Duals);
        cones?.SetMultipliers(trial.Duals);
        for (int i = qp.RowOffset; i < qp.Length && qp.HasSoft; i++)
            trial.Duals[i] -= qp.Terms.Lower[i] == qp.Terms.Upper[i] ? qp.Terms.SoftGradient(i, values[i]) : 0;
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

    private bool PredictAndCorrect()
    {
        if (cones is not null && Mu < ConeSteps.NearShare * tolerance * objectiveShare)
            refined.IsPatient = true;
        SetEqualityCurvature();
        double sideMiss = sides.Linearise(values, Delta, curvature), mu = Mu, primal, dual;
        sideMiss = Math.Max(sideMiss, cones?.Linearise(values, Delta, curvature) ?? 0);
        if (double.IsNaN(sideMiss) || !Factor())
            return false;
        sides.AimAtZero();
        cones?.AimAt(0);
        if (Degree > 0)
        {
            if (!Follow(refine: system.WasRepaired || keptShare < 1, mu, out primal, out dual))
                return false;
            double target = mu * Math.Clamp(Math.Pow(MuAfter(Math.Min(1, primal), Math.Min(1, dual)) / mu, 3), LeastCentring, 1);
            if (cones is not null)
                target = ConeSteps.Target(target, mu, Math.Min(primal, dual), enough: tolerance * objectiveShare);
            sides.AimAt(target);
            cones?.AimAt(target);
        }

        if (!Follow(refine: true, mu, out primal, out dual))
            return false;
        double share = cones is null ? ShareOfWayToBoundary : ConeSteps.ShareOfWay(Math.Min(primal, dual));
        (primal, dual) = (Math.Min(1, share * primal), Math.Min(1, share * dual));

        // Unequal steps leave their difference times P·Δx in the gradient. That is worth it only while one of them is short.
        if (Math.Min(primal, dual) > 0.9 || (cones is not null && keptShare < 1))
            primal = dual = Math.Min(primal, dual);
        for (int cuts = 0; cones?.Admits(primal, dual, MuAfter(primal, dual)) == false; cuts++)
        {
            if (cuts == ConeSteps.MostCuts)
                return false;
            primal = dual = ConeSteps.Cut * Math.Min(primal, dual);
        }

        cones?.Move(primal, dual);
        VectorOps.AddScaled(primal, direction, values);
        MoveEqualityDuals(dual);
        sides.Move(primal, dual);
        NoteHeadway(Math.Min(primal, dual));
        proximalPull = keptShare < 1 ? double.PositiveInfinity : Rho * Norms.L2(qp.VariablesOf(direction));

        ref readonly Units units = ref qp.Units;
        double dualResidual = Largest(VectorOps.MaxAbs(gradient), mu / primalSize, 1e-3 * tolerance * units.Penalty * units.Primal);
        double primalResidual = Largest(Math.Max(equalityMiss, sideMiss), mu / (penalty * primalSize), 1e-6 * tolerance * units.Primal);
        weights.Relax(dualResidual, VectorOps.MaxAbs(qp.VariablesOf(direction)), primalResidual, qp.MaxAbs(dualChange));
        return true;
    }

    private double MuAfter(double primal, double dual) =>
        (sides.ProductAfter(primal, dual) + (cones?.ProductAfter(primal, dual) ?? 0)) / Degree;

    /// <summary>Factors with all of the regularisation, whatever share the directions keep.</summary>
    private bool Factor()
    {
        if (keptShare == 1)
            return system.Factor(curvature, weights.Rho);
        for (int i = 0; i < qp.Length; i++)
            factoredCurvature[i] = i < qp.RowOffset ? curvature[i] : curvature[i] / (1 + weights.Delta * curvature[i]);
        return system.Factor(factoredCurvature, weights.Rho);
    }

    private void NoteHeadway(double step)
    {
        remaining *= 1 - 0.9 * step;
        if (remaining < Exhausted || (cones is not null && Mu < ConeSteps.SpentShare * tolerance * objectiveShare))
            idleSteps += MostIdleSteps / 10;
        else
            (remainingAtHeadway, idleSteps) = remaining < Headway * remainingAtHeadway ? (remaining, 0) : (remainingAtHeadway, idleSteps + 1);
    }

    private bool Follow(bool refine, double mu, out double primal, out double dual)
    {
        SetEqualityPulls();
        sides.AddPulls(pulls);
        bool found = FindDirection(refine, mu);
        (primal, dual) = sides.Follow(direction);
        if (found)
            cones?.Follow(direction, dualChange, ref primal, ref dual);
        return found;
    }

    /// <summary>Each value's multiplier changes by curvature·Δv + pull. Solves for the Δv that makes the gradient zero.</summary>
    private bool FindDirection(bool refine, double mu)
    {
        Simd.For(qp.Length, new RightSide(gradient, pulls, curvature, qp.RowOffset, dualChange));
        if (cones is { IsActive: true })
            cones.AddToRightSide(dualChange);
        if (refine)
        {
            double residual = Largest(VectorOps.MaxAbs(gradient), mu / primalSize, penalty * Math.Max(equalityMiss, 1e-4 * tolerance * primalSize));

            // Where x is large, a gradient far below the rows' residuals can still keep the gap open.
            double wanted = keptShare < 1 && cones is null ? Math.Max(VectorOps.MaxAbs(gradient), mu / primalSize) : residual;
            double error = refined.Run(dualChange, curvature, Rho, penalty, RefinedShare * wanted);
            if (!(error <= UselessShare * residual || (weights.IsHeavy && double.IsFinite(error))))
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
        if (cones is not null)
            objectiveShare = ObjectiveSize(qp.VariablesOf(values), px: gradient) / Degree;
        VectorOps.AddScaled(1, qp.Q, gradient);
        VectorOps.AddScaled(1, qp.VariablesOf(totals), gradient);
        qp.A.Pass(values, new RowValues(qp.RowsOf(totals), qp.RowsOf(values)), gradient);
        primalSize = Math.Max(Rms(qp.VariablesOf(values)), LeastSize * qp.Units.Primal);
        penalty = Math.Max(Largest(StackedRms(totals), pull, Rms(qp.Q)) / primalSize, 1e-6 * qp.Units.Penalty);
    }

    /// <summary>About what the test of optimality holds its gap to.</summary>
    private double ObjectiveSize(Buffer<double> x, Buffer<double> px)
    {
        double varying = VectorOps.Dot(x, qp.Q) + VectorOps.Dot(x, px) / 2 + Norms.L1(x, qp.VariablesOf(qp.Terms.L1));
        return Math.Abs(Math.MinMagnitude(varying, varying + qp.Constant)) + Math.Min(1, penalty * primalSize * primalSize);
    }

    private void SetEqualityCurvature() => Simd.For(qp.Length, new OnEqualities(qp.Terms, 1 / Delta, default, curvature));

    private void SetEqualityPulls()
    {
        Simd.For(qp.Length, new OnEqualities(qp.Terms, 1 / Delta, values, pulls));
        equalityMiss = qp.MaxAbs(pulls) * Delta;
    }

    private void MoveEqualityDuals(double step) => Simd.For(qp.Length, new MoveOnEqualities(qp.Terms, step, dualChange, equalityDuals));

    private static double Largest(double a, double b, double c) => Math.Max(a, Math.Max(b, c));

    private static double Rms(Buffer<double> values) => Math.Sqrt(Norms.SumOfSquares(values) / values.Length);

    private double StackedRms(Buffer<double> stacked) => Math.Sqrt(qp.SumOfSquares(stacked) / (qp.RowOffset + ((qp.AllRows + 7) & -8)));

    /// <summary>The stiffness on each equality, times its violation if there are values. Zero elsewhere.</summary>
    private readonly struct OnEqualities(Terms terms, double stiffness, Buffer<double> values, Buffer<double> result) : ILaneMap
    {
        [MethodImpl(Jit.Inline)]
        public void Apply<TV>(nint i)
            where TV : struct, ILanes<TV, double> =>
            (terms.IsEquality<TV>(i) & (TV.Of(stiffness) * (values.Length == 0 ? TV.Of(1) : values.Load<TV>(i) - terms.Lower.Load<TV>(i))))
                .Store(result, i);
    }

    private readonly struct MoveOnEqualities(Terms terms, double step, Buffer<double> change, Buffer<double> duals) : ILaneMap
    {
        [MethodImpl(Jit.Inline)]
        public void Apply<TV>(nint i)
            where TV : struct, ILanes<TV, double> =>
                (duals.Load<TV>(i) + (terms.IsEquality<TV>(i) & (TV.Of(step) * change.Load<TV>(i)))).Store(duals, i);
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
