namespace MgAdmm.Hpc.Covariance;

/// <summary>
/// Which methods run, and from where. An entrywise penalty goes to coordinate descent, and groups to projected gradients.
/// ADMM takes linear constraints, and takes over where the first method finds no positive definite W or is slow.
/// </summary>
internal sealed class MethodSequence
{
    /// <summary>About what ADMM reserves for an entrywise problem, in bytes for each entry of S.</summary>
    private const long AdmmBytesPerEntry = 136;

    /// <summary>ADMM starts from the first method's point if that has at most this gap.</summary>
    private const double UsefulGap = 0.1;

    /// <summary>No other method can improve on a gap this small.</summary>
    private const double Rounding = 1e-14;

    private readonly SolverContext context;
    private readonly ScaledProblem problem;
    private readonly DualityGap gap;
    private readonly IFirstMethod? first;
    private readonly AdmmIteration? admm;
    private IIteration? lastMethod;
    private Origin origin;
    private bool isPrepared;

    public MethodSequence(CovarianceData data, SolverContext context, bool majorized)
    {
        this.context = context;
        bool asInPaper = context.Options.StoppingRule == StoppingRule.Paper;
        problem = new ScaledProblem(data, context.Workspace, asInPaper);
        Estimate = new Estimate(problem, context.Workspace);
        gap = new DualityGap(problem, Estimate, context);
        bool isAuto = !asInPaper && !majorized && context.Options.Algorithm == Algorithm.Auto;
        CoordinateDescent? descent = isAuto && data.IsEntrywise ? new CoordinateDescent(problem, Estimate, gap, context) : null;
        if (asInPaper)
            admm = new PaperIteration(problem, Estimate, gap, context, majorized);
        else if (descent is null || HasRoomForAdmm(data))
            admm = new CertifiedIteration(problem, Estimate, gap, context, majorized);
        descent?.HasFallback = admm is not null;
        first = isAuto && data is { Groups: not null, Constraints: null }
            ? new ProjectedGradient(problem, Estimate, gap, admm!.Admm, context)
            : descent;
    }

    public Estimate Estimate { get; }

    /// <summary>At least p² doubles that hold nothing between solves.</summary>
    public Buffer<double> Scratch => problem.Scratch;

    public double AnswerLogDet => gap.AnswerLogDet;

    public AdmmIteration? Admm => admm;

    public string Description => (first, admm) switch
    {
        (null, _) => "ADMM runs, with an eigendecomposition in each step.",
        (_, null) => "Coordinate descent runs.",
        _ => $"{(first is CoordinateDescent ? "Coordinate descent runs" : "Projected gradient steps run")}. If that gives up, ADMM takes over.",
    };

    public void DataChanged() => isPrepared = false;

    /// <summary>The next solve starts from <paramref name="start"/>: from nothing, or from the answer as a guess.</summary>
    public void Restart(Origin start) => (origin, isPrepared, lastMethod) = (start, false, null);

    public SolveResult Solve()
    {
        bool resumes = isPrepared;
        if (!resumes && !Prepare())
            return Unstarted();

        // With no penalty, ADMM starts at the answer.
        bool skipsFirst = admm is not null && problem.Data is { Lambda: 0, KnownZeros.Length: 0 };
        SolveStatus status = SolveStatus.NumericalError;
        if (first is not null && !skipsFirst && !(resumes && lastMethod == admm))
        {
            if (!resumes)
                first.Start(OriginFor(first));
            lastMethod = first;
            status = context.Driver.Run(first);
            origin = context.Driver.BestError < UsefulGap ? Origin.Guess : Origin.Cold;
            if (status == SolveStatus.NumericalError && origin == Origin.Guess)
                LoadAnswer();
        }

        if (status == SolveStatus.NumericalError && admm is not null && context.Driver.BestError > Rounding)
        {
            admm.Start(OriginFor(admm));
            lastMethod = admm;
            status = context.Driver.Run(admm);
        }

        origin = Origin.Iterate;
        if (status is SolveStatus.Unbounded or SolveStatus.Infeasible or SolveStatus.NumericalError)
            Restart(Origin.Cold);
        return context.Driver.Result(status);
    }

    /// <summary>Scales and splits the present data, and sets the estimate for a start.</summary>
    /// <returns>False if it was stopped.</returns>
    public bool Prepare()
    {
        if (!problem.Prepare(context.Stop))
            return false;
        gap.Forget();
        if (origin == Origin.Iterate && !problem.SameComponents)
            origin = Origin.Answer;
        for (int c = 0; origin == Origin.Cold && c < problem.Count; c++)
            Estimate.SetDiagonal(problem[c]);
        bool changesMethod = origin == Origin.Iterate && first is not null && lastMethod == admm;
        if (changesMethod || origin is Origin.Answer or Origin.Guess)
            LoadAnswer();
        return isPrepared = true;
    }

    /// <summary>As a fallback, ADMM may take half of the memory that is left.</summary>
    private bool HasRoomForAdmm(CovarianceData data) => context.Workspace.AvailableBytes / 2 > AdmmBytesPerEntry * data.Covariance.Length + (1 << 20);

    /// <summary>A method cannot go on from another's iterate.</summary>
    private Origin OriginFor(IIteration method) => origin == Origin.Iterate && lastMethod != method ? Origin.Answer : origin;

    private void LoadAnswer()
    {
        for (int c = 0; c < problem.Count; c++)
            Estimate.SetFromAnswer(problem[c]);
    }

    /// <summary>The report of a solve that was stopped before any method could start.</summary>
    private SolveResult Unstarted()
    {
        Restart(Origin.Cold);
        double objective = Estimate.PublishDiagonal();
        return new SolveResult
        {
            Status = context.Driver.Limit,
            Objective = problem.Data.Groups is { HaveDiagonalEntries: true } ? double.NaN : objective,
            PrimalResidual = problem.Data.Constraints is null ? 0 : double.PositiveInfinity,
            Gap = double.PositiveInfinity,
        };
    }
}
