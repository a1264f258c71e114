namespace MgAdmm.Hpc.Hosting;

/// <summary>The one loop of every method: stopping, limits, the σ schedule, the best point and progress.</summary>
internal sealed class Driver(SolverOptions options, StopSignal stop)
{
    private Assessment? best;

    /// <summary>The other processes that take the same steps, if there are any.</summary>
    public Ranks? Ranks { get; set; }

    public int Iterations { get; private set; }

    public SolveMethods Methods { get; private set; }

    /// <summary>The point last kept.</summary>
    public Assessment? Best => best;

    /// <summary>The error of the point last kept.</summary>
    public double BestError => best?.Error ?? double.PositiveInfinity;

    /// <summary>The status of a limit that has been reached, or <see cref="SolveStatus.Unsolved"/>.</summary>
    public SolveStatus Limit => stop.IsRaised switch
    {
        true => stop.IsCancelled ? SolveStatus.Cancelled : SolveStatus.TimeLimit,
        false => Iterations >= options.MaxIterations ? SolveStatus.IterationLimit : SolveStatus.Unsolved,
    };

    public void Begin()
    {
        best = null;
        Iterations = 0;
        Methods = SolveMethods.None;
    }

    /// <summary>Runs one method. A solve may run several in turn: they share the limits and the best point.</summary>
    /// <returns><see cref="SolveStatus.Unsolved"/> if <paramref name="budget"/> steps ended nothing.</returns>
    public SolveStatus Run(IIteration iteration, int budget = int.MaxValue)
    {
        IPenalisedIteration? admm = options.AdaptSigma ? iteration as IPenalisedIteration : null;
        SigmaSchedule schedule = admm is null ? default : new(admm.SigmaPeriod);
        for (int step = 0; ; step++)
        {
            Ranks?.ShareStop(BestError);
            SolveStatus limit = Limit;
            bool last = limit != SolveStatus.Unsolved || step == budget;
            bool sigmaDue = admm is not null && schedule.IsDue(step);
            SolveStatus status = iteration.Assess(required: last || sigmaDue) is { } assessment ? Judge(iteration, assessment) : SolveStatus.Unsolved;
            if (status != SolveStatus.Unsolved)
                return status == SolveStatus.NumericalError && limit != SolveStatus.Unsolved ? limit : status;
            if (last)
                return limit;
            if (sigmaDue && schedule.Factor(step, admm!.Imbalance()) is not 1 and var factor)
                admm.Sigma *= factor;
            iteration.Step();
            Iterations++;
            Methods |= iteration.Method;
        }
    }

    /// <summary>For a model that has changed its problem or its answer in mid-solve.</summary>
    public void ReplaceBest(Assessment? assessment) => best = assessment;

    /// <summary>The report on the point last kept.</summary>
    public SolveResult Result(SolveStatus status)
    {
        Assessment point = best ?? new(double.NaN, double.NaN, double.NaN, double.NaN);
        return new SolveResult
        {
            Status = status,
            Objective = status switch
            {
                SolveStatus.Infeasible => double.PositiveInfinity,
                SolveStatus.Unbounded => double.NegativeInfinity,
                _ => point.Objective,
            },
            Iterations = Iterations,
            Methods = Methods,
            PrimalResidual = point.Primal,
            DualResidual = point.Dual,
            Gap = point.Gap,
        };
    }

    /// <summary>Keeps the method's point if it is the best so far.</summary>
    /// <param name="iteration">The method.</param>
    /// <param name="assessment">Its point.</param>
    /// <param name="isNews">False for a point that another method has reported already.</param>
    public SolveStatus Judge(IIteration iteration, Assessment assessment, bool isNews = true)
    {
        double error = assessment.Error;
        if (double.IsNaN(error) || double.IsNaN(assessment.Objective))
            return assessment.Verdict == SolveStatus.Unsolved ? SolveStatus.NumericalError : assessment.Verdict;
        if (error <= BestError)
        {
            best = assessment;
            iteration.Keep();
        }

        (isNews ? options.Progress : null)?.Invoke(new SolveProgress
        {
            Iteration = Iterations,
            Method = iteration.Method,
            Objective = assessment.Objective,
            PrimalResidual = assessment.Primal,
            DualResidual = assessment.Dual,
            Gap = assessment.Gap,
        });
        return error <= options.Tolerance ? SolveStatus.Solved : assessment.Verdict;
    }
}
