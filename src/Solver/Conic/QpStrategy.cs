namespace MgAdmm.Hpc.Conic;

/// <summary>
/// Takes a problem through its layers: loose limits are set aside, linear parts get their units, the presolve reduces what is
/// left, and the methods solve that. On the way back each layer checks the outcome on its own problem, and solves again if it fails.
/// </summary>
internal sealed class QpStrategy
{
    /// <summary>After this many solves without some loose limits, all of them come back.</summary>
    private const int MostRelaxedSolves = 4;

    private readonly ScaledQp qp;
    private readonly QpJudge judge;
    private readonly Driver driver;
    private readonly SolverOptions options;
    private readonly LooseLimits loose;
    private readonly QpMethods methods;
    private readonly Buffer<double> savedQ, scratch;

    /// <summary>Null if the rows are spread over ranks, none of which sees how the parts are linked.</summary>
    private readonly LinearParts? linearParts;

    /// <summary>Null if there is no memory to spare for it.</summary>
    private readonly Reduction? reduction;

    public QpStrategy(ScaledQp qp, KktSystem? system, QpJudge judge, SolverContext context, SoftRegression? regression)
    {
        this.qp = qp;
        this.judge = judge;
        driver = context.Driver;
        options = context.Options;
        loose = new LooseLimits(qp);
        linearParts = qp.Ranks is not null ? null : new LinearParts(qp, context.Workspace);
        savedQ = qp.NewOverVariables();
        scratch = qp.NewUncleared();
        methods = new QpMethods(qp, system, judge, context, regression);
        if (!qp.Any(Reduction.Bytes(qp) > context.Workspace.AvailableBytes))
            reduction = new Reduction(qp, context.Workspace, options.Tolerance);
    }

    public QpMethods Methods => methods;

    /// <summary>At most what the constructor needs for a sparse problem.</summary>
    public static long Bytes(ScaledQp qp) => InteriorPoint.Bytes(qp) + 24L * sizeof(double) * qp.Length + 8192;

    /// <inheritdoc cref="QpMethods.Reset"/>
    public void Reset() => methods.Reset();

    /// <param name="warm">Whether the answer is worth starting from.</param>
    public SolveStatus Run(bool warm)
    {
        judge.Answer.DropCertificate();
        SolveStatus status = options.StoppingRule == StoppingRule.Paper ? RunMethods(QpStart.Cold) : RunWithoutLooseLimits(warm);
        if (status is not (SolveStatus.Infeasible or SolveStatus.Unbounded))
            judge.Answer.DropCertificate();
        qp.HasChanged = false;
        return status;
    }

    private SolveStatus RunWithoutLooseLimits(bool warm)
    {
        try
        {
            loose.SetAside(inAnyUnits: false);
            SolveStatus status = RunInUnits(warm);
            if (status == SolveStatus.NumericalError && loose.SetAside(inAnyUnits: true))
                status = RunAgain();
            for (int solves = 1; qp.Any(loose.Count > 0) && RestoreWhatMatters(status); solves++)
            {
                if (solves == MostRelaxedSolves)
                    loose.RestoreAll();
                status = RunAgain();
            }

            return status;
        }
        finally
        {
            loose.RestoreAll();
        }
    }

    /// <summary>Brings back the loose limits that an outcome rests on. Without them, a proof of infeasibility is only stronger.</summary>
    /// <returns>Whether the problem must be solved again.</returns>
    private bool RestoreWhatMatters(SolveStatus status)
    {
        OptimalityTest trial = judge.Trial;
        judge.Recall();
        trial.Measure();
        bool isPassed = loose.RestorePassed(trial.Point);
        if (status == SolveStatus.Solved)
            return isPassed;
        if (status == SolveStatus.Unbounded)
        {
            judge.Answer.RecallCertificate(scratch, ofRows: false);
            qp.A.Multiply(scratch, qp.RowsOf(scratch));
            if (loose.RestoreAhead(scratch))
                return true;
        }

        loose.RestoreAll();
        if (isPassed)
            KeepTrial();
        return status is SolveStatus.Unbounded or SolveStatus.NumericalError;
    }

    private SolveStatus RunAgain()
    {
        Forget();
        return RunInUnits(warm: false);
    }

    private SolveStatus RunInUnits(bool warm)
    {
        linearParts?.Rescale();
        try
        {
            judge.SawFeasible = false;
            SolveStatus status = methods.RunShortcuts(warm);

            // A point that passes only by the allowance for rounding may owe that to products that the presolve removes.
            bool isInDoubt = status == SolveStatus.Solved && judge.Trial.WasInDoubt;
            if (!isInDoubt && !QpMethods.IsOpen(status))
                return status == SolveStatus.Unbounded ? SettleFeasibility(status) : status;
            status = RunReduced(status, warm);
            return status == SolveStatus.NumericalError && judge.SawFeasible && reduction is not null ? SeekRay(reduction) : status;
        }
        finally
        {
            linearParts?.Undo();
        }
    }

    /// <param name="soFar">The status of the shortcuts.</param>
    /// <param name="warm">Whether the answer was worth starting from.</param>
    private SolveStatus RunReduced(SolveStatus soFar, bool warm)
    {
        QpStart start = warm ? QpStart.Stalled : QpStart.Cold;

        // With cones no variable ends exactly on a bound, so its multiplier could not be handed back to a row.
        if (qp.Cones is not null)
            return RunMethods(start);
        SolveStatus status = SolveStatus.Infeasible;
        bool isContradicted = reduction?.Apply(proof: scratch) == false;
        if (reduction is null || !(reduction.IsApplied || isContradicted))
            return soFar == SolveStatus.Solved ? soFar : RunMethods(start);
        try
        {
            if (!isContradicted)
            {
                driver.ReplaceBest(null);
                status = RunMethods(soFar == SolveStatus.Solved ? QpStart.Near : start);
                if (status == SolveStatus.Infeasible)
                    judge.Answer.RecallCertificate(scratch, ofRows: true);
            }
        }
        finally
        {
            reduction.Undo();
        }

        if (ExpandAndCheck(reduction, status))
            return status;
        if (status != SolveStatus.Solved)
            Forget();
        return RunMethods(status == SolveStatus.Solved ? QpStart.Near : QpStart.Cold);
    }

    /// <summary>Makes the reduced problem's answer that of the stated one.</summary>
    /// <returns>Whether its status stands.</returns>
    private bool ExpandAndCheck(Reduction reduction, SolveStatus status)
    {
        judge.Recall();
        if (status == SolveStatus.Infeasible)
        {
            KeepTrial();
            reduction.ExpandProof(scratch);
            return judge.ProveInfeasible(scratch);
        }

        reduction.Expand(judge.Trial);
        KeepTrial();
        return status switch
        {
            SolveStatus.Solved => driver.BestError <= options.Tolerance,
            SolveStatus.Unbounded => !qp.Any(reduction.IsRelaxed),
            _ => status != SolveStatus.NumericalError,
        };
    }

    private SolveStatus RunMethods(QpStart start)
    {
        judge.SawFeasible = false;
        SolveStatus status = methods.Run(start);
        return status is SolveStatus.Unbounded or SolveStatus.NumericalError ? SettleFeasibility(status) : status;
    }

    /// <summary>
    /// A ray proves nothing without a feasible point, and it can hide that there is none. With no linear cost the problem is
    /// bounded, so solving that settles it. After a stall the best point of the real problem remains the answer.
    /// </summary>
    private SolveStatus SettleFeasibility(SolveStatus pending)
    {
        if (judge.SawFeasible)
            return pending;
        SetAnswerAside();
        SolveStatus status;
        qp.SwapQ(savedQ);
        try
        {
            status = methods.Run(QpStart.Cold);
        }
        finally
        {
            qp.SwapQ(savedQ);
        }

        judge.Recall();
        if (pending != SolveStatus.Unbounded)
            RecallAnswerSetAside();
        KeepTrial();
        bool isFeasible = status == SolveStatus.Solved || (status == SolveStatus.NumericalError && judge.SawFeasible);
        if (isFeasible)
            return pending;
        return status == SolveStatus.Unbounded ? SolveStatus.NumericalError : status;
    }

    /// <summary>A method can stall on its way out to a ray. On the recession cone there is no way to go first.</summary>
    private SolveStatus SeekRay(Reduction cone)
    {
        SetAnswerAside();
        SolveStatus status;
        cone.ToRecessionCone();
        try
        {
            status = methods.Run(QpStart.Cold);
        }
        finally
        {
            cone.Undo();
        }

        RecallAnswerSetAside();
        KeepTrial();
        return status is SolveStatus.Solved or SolveStatus.Infeasible ? SolveStatus.NumericalError : status;
    }

    private void SetAnswerAside()
    {
        judge.Recall();
        qp.VariablesOf(judge.Trial.Point).Span.CopyTo(scratch);
        qp.RowsOf(judge.Trial.Duals).Span.CopyTo(qp.RowsOf(scratch));
        Forget();
    }

    private void RecallAnswerSetAside()
    {
        scratch.Span.CopyTo(judge.Trial.Point);
        scratch.Span.CopyTo(judge.Trial.Duals);
    }

    /// <summary>Makes the point on trial the answer, whatever it was before.</summary>
    private void KeepTrial()
    {
        driver.ReplaceBest(judge.Trial.Measure());
        judge.Keep();
    }

    private void Forget()
    {
        judge.Answer.ClearPoint();
        driver.ReplaceBest(null);
    }
}
