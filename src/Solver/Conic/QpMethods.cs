namespace MgAdmm.Hpc.Conic;

/// <summary>Chooses the methods for a problem and runs them in turn. Each takes over from the best point so far.</summary>
internal sealed class QpMethods
{
    private const double PaperSigma = 0.8;

    /// <summary>From this many variables on, a dense factor costs more than the MGADMM steps that spare most of its updates.</summary>
    private const int LargeDense = 100;

    private const int WarmUpSteps = 600, InteriorPointSteps = 300, ResumedSteps = 40, NewtonStepsAfterFailure = 3;

    /// <summary>Where one sparse factor costs as much as so many MGADMM steps, those steps go first: they often end the solve.</summary>
    private const int FewestSparseWarmUpSteps = 2000;

    /// <summary>An active set that has not ended after so many steps is cycling.</summary>
    private const int ActiveSetSteps = 20, ActiveSetStepsPerVariable = 10;

    /// <summary>Multipliers that start this much larger get past what blocks the interior point's first run.</summary>
    private const double CautiousStart = 1e4;

    // Where factors are cheap, a large σ ends in one round. Where they are not, a small one crosses fewer limits in a step.
    // A sparse factor is made anew in each step, so an interior point soon costs less.
    private static readonly NewtonPlan SmallDenseNewton = new(Sigma: 1e7, Rho: 1e-8, Steps: 150);
    private static readonly NewtonPlan LargeDenseNewton = new(Sigma: 200, Rho: 1e-8, Steps: 150);
    private static readonly NewtonPlan SparseNewton = new(Sigma: 1e7, Rho: 1e-8, Steps: 20);
    private static readonly NewtonPlan LastNewton = new(Sigma: 1e4, Rho: 1e-7, Steps: 2000);

    private readonly ScaledQp qp;
    private readonly KktSystem? system;
    private readonly QpJudge judge;
    private readonly Driver driver;
    private readonly SolverOptions options;
    private readonly SoftRegression? regression;
    private readonly LinearisedAdmm? linearised;
    private readonly FactoredAdmm? factored;
    private readonly DualActiveSet? activeSet;
    private readonly SemismoothNewton? newton;
    private readonly InteriorPoint? interior;
    private readonly AnchoredAdmm? warmUp;
    private readonly NewtonPlan firstNewton = SparseNewton;
    private readonly int sparseWarmUpSteps;

    /// <summary>Whether sparse Newton steps failed after the last update, as they then mostly do after the next.</summary>
    private bool newtonHasFailed;

    public QpMethods(ScaledQp qp, KktSystem? system, QpJudge judge, SolverContext context, SoftRegression? regression)
    {
        this.qp = qp;
        this.system = system;
        this.judge = judge;
        this.regression = regression;
        driver = context.Driver;
        options = context.Options;
        if (system is null || options.StoppingRule == StoppingRule.Paper)
        {
            linearised = new LinearisedAdmm(qp, judge, context);
            return;
        }

        if (options.Algorithm != Algorithm.Auto || (qp.Cones is not null && qp.Blocks is null))
        {
            // The baseline's state is not one vector, and a spread one would need its inner products from all ranks.
            factored = new FactoredAdmm(qp, system, judge, context, accelerates: options.Algorithm != Algorithm.Baseline && qp.Ranks is null);
            return;
        }

        interior = new InteriorPoint(qp, system, judge, context);
        if (qp.Cones is not null)
            return;
        newton = new SemismoothNewton(qp, system, judge, context);
        if (system is SparseKkt sparse && StepsForOneFactor(sparse) is >= FewestSparseWarmUpSteps and var steps)
        {
            sparseWarmUpSteps = steps;
            linearised = new LinearisedAdmm(qp, judge, context);
        }

        if (system is not DenseKkt dense)
            return;
        if (qp.Variables < LargeDense)
        {
            firstNewton = SmallDenseNewton;
            activeSet = qp.Ranks is null ? new DualActiveSet(qp, dense, judge, context) : null;
            return;
        }

        firstNewton = LargeDenseNewton;
        warmUp = new AnchoredAdmm(qp, judge, context);
    }

    /// <summary>Whether it has more than MGADMM.</summary>
    public bool HasNewtonSteps => interior is not null;

    /// <summary>The methods in the order in which a cold solve tries them.</summary>
    public string Description
    {
        get
        {
            string admm = options.Algorithm == Algorithm.Baseline ? "the baseline ADMM" : "MGADMM";
            string?[] names =
            [
                regression?.Description,
                activeSet is null ? null : "an active set",
                linearised is null && factored is null ? null : admm,
                system is DenseKkt && newton is not null ? "Newton steps" : null,
                interior is null ? null : "an interior point",
            ];
            string factor = interior is null && factored is null ? "no" : system is DenseKkt ? "a dense" : "a sparse";
            return $"{string.Join("; then ", names.OfType<string>())}, with {factor} factor";
        }
    }

    /// <summary>Whether a status leaves work for another method.</summary>
    public static bool IsOpen(SolveStatus status) => status is SolveStatus.Unsolved or SolveStatus.NumericalError;

    /// <summary>Forgets what earlier solves have shown.</summary>
    public void Reset() => newtonHasFailed = false;

    /// <summary>The methods that end most solves of a control loop in less time than a presolve would take.</summary>
    public SolveStatus RunShortcuts(bool warm)
    {
        SolveStatus status = SolveStatus.Unsolved;
        if (regression?.TryStart(warm) == true)
            status = driver.Run(regression);
        if (activeSet?.TryStart(mayBeSolved: warm && !qp.HasChanged) == true)
            status = driver.Run(activeSet, ActiveSetSteps + ActiveSetStepsPerVariable * qp.Variables);
        if (!IsOpen(status) || !warm || newton is null)
            return status;
        if (system is DenseKkt)
            return RunNewton(firstNewton);

        // With no curvature, Newton steps hardly ever end a solve, so the answer is only judged.
        bool isLinear = qp.Units.Curvature == 0 && !qp.HasSoft;
        status = RunNewton(firstNewton with { Steps = isLinear ? 0 : newtonHasFailed ? NewtonStepsAfterFailure : firstNewton.Steps });
        newtonHasFailed = IsOpen(status);
        return status;
    }

    public SolveStatus Run(QpStart start)
    {
        if (interior is null)
            return RunAdmmAlone();
        SolveStatus status = SolveStatus.Unsolved;
        if (start == QpStart.Cold && warmUp is not null)
        {
            warmUp.Start(options.Sigma ?? qp.Units.Penalty);
            status = driver.Run(warmUp, WarmUpSteps);
        }
        else if (start == QpStart.Cold && linearised is not null)
        {
            linearised.Start(options.Sigma ?? qp.Units.Penalty, isWarmUp: true);
            status = driver.Run(linearised, sparseWarmUpSteps);
        }

        if (IsOpen(status) && newton is not null && (start == QpStart.Near || (start == QpStart.Cold && system is DenseKkt)))
            status = RunNewton(firstNewton);
        if (IsOpen(status) && start != QpStart.Cold)
            status = ResumeInteriorPoint();
        if (IsOpen(status))
            status = RunInteriorPoint(multiplierFactor: 1, isCareful: false);
        if (IsOpen(status))
            status = RunInteriorPoint(CautiousStart, isCareful: true);
        if (IsOpen(status) && newton is not null)
            status = RunNewton(LastNewton);
        return status == SolveStatus.Unsolved ? SolveStatus.NumericalError : status;
    }

    /// <summary>A step spends about 50 of a factor's operations on each entry, and four times that on each variable and row.</summary>
    private int StepsForOneFactor(SparseKkt sparse) =>
        (int)Math.Min(sparse.Operations / (50 * (qp.P.Values.Length + qp.A.Values.Length + 4.0 * qp.Length)), options.MaxIterations / 2);

    private SolveStatus ResumeInteriorPoint()
    {
        interior!.Start(multiplierFactor: 1, isCareful: false);
        SolveStatus status = driver.Run(interior, budget: 0);
        return IsOpen(status) && interior.TryResume() ? RunInteriorPoint(ResumedSteps) : status;
    }

    private SolveStatus RunInteriorPoint(double multiplierFactor, bool isCareful)
    {
        interior!.Start(multiplierFactor, isCareful);
        return RunInteriorPoint(InteriorPointSteps);
    }

    private SolveStatus RunInteriorPoint(int steps)
    {
        SolveStatus status;
        try
        {
            status = driver.Run(interior!, steps);
        }
        finally
        {
            interior!.Finish();
        }

        return AfterRepair(status);
    }

    private SolveStatus RunNewton(NewtonPlan plan)
    {
        newton!.Start(plan.Sigma, plan.Rho, predictFirst: driver.Iterations > 0);
        SolveStatus status;
        try
        {
            status = driver.Run(newton, plan.Steps);
        }
        finally
        {
            newton.Finish();
        }

        return AfterRepair(status);
    }

    private SolveStatus AfterRepair(SolveStatus status) => IsOpen(status) && judge.ProveInfeasibleByRepair(system!) ? SolveStatus.Infeasible : status;

    private SolveStatus RunAdmmAlone()
    {
        double sigma = options.Sigma ?? (options.StoppingRule == StoppingRule.Paper ? PaperSigma : qp.Units.Penalty);
        if (factored is not null)
        {
            factored.Start(sigma);
            return driver.Run(factored);
        }

        linearised!.Start(sigma);
        return driver.Run(linearised);
    }

    /// <summary>The first σ and ρ, as multiples of the natural penalty, and the most steps.</summary>
    private readonly record struct NewtonPlan(double Sigma, double Rho, int Steps);
}

/// <summary>What the answer is worth as a start.</summary>
internal enum QpStart
{
    Cold,
    Near,

    /// <summary>Newton steps from it have failed already.</summary>
    Stalled,
}
