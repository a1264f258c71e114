using MgAdmm.Hpc.Composite;

namespace MgAdmm.Hpc.Mgadmm;

/// <summary>
/// The general step as the driver runs it. The iterates are the paper's, but a round ends after the x step: the state is smallest
/// there, so that is where acceleration works.
/// </summary>
internal sealed class CompositeIteration : IIteration
{
    private const int LongestWait = 10;
    private const int LongestNewtonWait = 50;
    private const int NewtonStepsPerJudgement = 4;

    /// <summary>A Newton model is left once the steps on it have shrunk by this factor.</summary>
    private const double InnerReduction = 0.15;

    private readonly CompositeModel owner;
    private readonly SolverContext context;
    private readonly GeneralStep step;
    private readonly BlockModel model;
    private readonly KktResiduals? residuals;
    private readonly Verdicts? verdicts;
    private readonly SigmaBalance[] balances;
    private readonly Backtracking[] searches;
    private readonly Acceleration? acceleration;
    private readonly bool hasNewtonModels;

    private int steps;
    private int measuredAt;
    private int newtonSteps;
    private bool isValid;
    private bool isGuess;
    private bool ignoresCosts;

    /// <summary>The length of the last step, and the length at which the point is next worth measuring.</summary>
    private double length, lengthToMeasure;

    /// <summary>The model's own error over the step's length, when both were last known.</summary>
    private double severity;

    public CompositeIteration(CompositeModel owner, SolverContext context, BlockModel model, KktResiduals? residuals, Proof proof, bool isStandIn)
    {
        (this.owner, this.context) = (owner, context);
        SolverOptions options = context.Options;
        this.model = model;
        this.residuals = residuals;
        step = new GeneralStep(context, model, isStandIn);
        verdicts = residuals is null ? null : new Verdicts(context, model, proof);
        balances = options.AdaptSigma ? [.. model.Constraints.Select(row => new SigmaBalance(context.Workspace, row, model.Probe))] : [];
        searches = [.. model.Terms.Select(term => term.Search).OfType<Backtracking>()];
        acceleration = StepPlanner.IsTuned(options) ? new Acceleration(context, model) : null;
        hasNewtonModels = model.Terms.Any(term => term.Newton is not null);
        Method = step.Relaxation.Method | (hasNewtonModels ? SolveMethods.Newton : 0);
    }

    public SolveMethods Method { get; }

    public string Description => StepPlanner.Describe(model, step.Relaxation);

    /// <summary>Begins a solve. No earlier measurement is trusted, since any part may have changed.</summary>
    public void Begin()
    {
        verdicts?.Begin();
        BeginSteps(ignoresCosts: false);
    }

    /// <summary>Whether the point is of no use to the next solve: it has run far, or was sought for another problem.</summary>
    public bool HasStrayed => ignoresCosts || verdicts?.HasRunAway == true;

    public void Reset()
    {
        model.Reset();
        foreach (SigmaBalance balance in balances)
            balance.Reset();
    }

    public void Step()
    {
        if (verdicts is { SeeksFeasiblePoint: true } && !ignoresCosts)
        {
            Reset();
            BeginSteps(ignoresCosts: true);
        }

        isValid = (steps > 0 || Start()) && Advance();
        steps++;
        if (hasNewtonModels && steps == measuredAt + 1)
            lengthToMeasure = InnerReduction * length;
    }

    public Assessment? Assess(bool required)
    {
        if (!isValid)
            return steps == 0 || context.Stop.IsRaised ? null : new Assessment(double.NaN, double.NaN, double.NaN, double.NaN);
        int wait = hasNewtonModels ? LongestNewtonWait : Math.Max(LongestWait, steps / 16);
        bool isDue = length <= lengthToMeasure || steps - measuredAt >= wait || (steps == 1 && !hasNewtonModels) || !double.IsFinite(length);
        if (!required && (!isDue || (isGuess && !double.IsFinite(length))))
            return null;
        foreach (Block block in model.Blocks)
            block.UpdateSubgradient();
        Optimality kkt = residuals?.Measure(steps, required) ?? Unmeasured();
        Assessment? assessment = required || IsWorthJudging(kkt) ? owner.Judge(kkt).ToAssessment() : null;
        if (ignoresCosts && assessment is { } ofAnother)
            assessment = ofAnother with { Gap = double.PositiveInfinity };
        double error = assessment?.Error ?? double.PositiveInfinity;
        if (assessment is { Verdict: SolveStatus.Unsolved } open && error > context.Options.Tolerance && verdicts is not null)
            assessment = open with { Verdict = verdicts.Examine(steps) };
        measuredAt = steps;
        lengthToMeasure = length * context.Options.Tolerance / error;
        if (!(error <= context.Options.Tolerance || required))
            MoveRestingCentres();
        severity = assessment is null ? severity : error / length;
        return assessment;
    }

    public void Keep() => owner.Keep();

    /// <summary>The measures of a point that was settled in the blocks, or null for a model that judges by itself.</summary>
    public Optimality? MeasureSettled()
    {
        model.Restart();
        residuals?.Restart();
        Optimality? point = residuals?.Measure(step: 0, required: true);
        model.Finish();
        return point;
    }

    /// <summary>The objective at the iterate, for a model that judges by itself.</summary>
    private Optimality Unmeasured()
    {
        double objective = 0;
        foreach (ConstraintRow row in model.Constraints)
            row.UpdateAnswer();
        foreach (SmoothTerm term in model.Terms)
        {
            term.EvaluateTrial();
            objective += term.Trial.Value;
        }

        foreach (Block block in model.Blocks)
            objective += block.FunctionValue;
        const double unknown = double.PositiveInfinity;
        return new Optimality { Objective = objective, PrimalResidual = unknown, DualResidual = unknown, Gap = unknown };
    }

    /// <summary>A Newton step needs the gradient anyway, but the model's own test would double its passes over the data.</summary>
    private bool IsWorthJudging(Optimality kkt)
    {
        if (!hasNewtonModels || !double.IsFinite(kkt.Objective))
            return !hasNewtonModels || double.IsNaN(kkt.Objective);
        return residuals is not null || newtonSteps++ % NewtonStepsPerJudgement == 0 || !(severity * length > context.Options.Tolerance);
    }

    private void BeginSteps(bool ignoresCosts)
    {
        steps = measuredAt = newtonSteps = 0;
        isValid = isGuess = false;
        this.ignoresCosts = ignoresCosts;
        foreach (SmoothTerm term in model.Terms)
            term.IsIgnored = ignoresCosts && term.IsLinear;
    }

    private bool Start()
    {
        model.Restart();
        residuals?.Restart();
        acceleration?.Reset();
        foreach (SigmaBalance balance in balances)
            balance.Restart();
        if (!step.X.Minimise())
            return false;
        step.UpdateResidual();
        return true;
    }

    private bool Advance()
    {
        step.Relax();
        step.X.Recentre();
        step.Y.Recentre();

        // New weights end the history, and with it the check of a guess. So none is made when they may change.
        isGuess = acceleration?.Extrapolate(mayGuess: !AreWeightsDue()) ?? false;
        foreach (Backtracking search in searches)
            search.BeginStep(isGuess);
        if (!step.Y.Minimise())
            return false;
        step.UpdateMultiplier();
        bool haveWeightsChanged = false;
        foreach (SigmaBalance balance in balances)
            haveWeightsChanged |= balance.Adapt(steps + 1);
        if (!step.X.Minimise())
            return false;
        step.UpdateResidual();
        length = StepLength();
        foreach (Backtracking search in searches)
        {
            search.Lower(steps + 1);
            haveWeightsChanged |= search.HasChanged;
            if (search.IsGuessWrong)
            {
                acceleration!.Distrust();
                length = double.NaN;
            }
        }

        if (haveWeightsChanged)
            acceleration?.Reset();
        return true;
    }

    private bool AreWeightsDue()
    {
        bool isDue = hasNewtonModels && steps + 1 - measuredAt >= LongestNewtonWait;
        foreach (SigmaBalance balance in balances)
            isDue |= balance.IsDue(steps + 1);
        foreach (Backtracking search in searches)
            isDue |= search.IsFallDue(steps + 1);
        return isDue;
    }

    /// <summary>It costs little and falls with the residuals, so it tells when a measurement may end the solve.</summary>
    private double StepLength()
    {
        double sum = 0;
        foreach (ConstraintRow row in model.Constraints)
            sum += row.Sigma * Norms.SumOfSquares(row.Weighted(row.Residual));
        foreach (Block block in model.Blocks)
        {
            if (double.IsNaN(block.FunctionValue))
                return double.NaN;
            sum += block.HasMemory ? block.Metric.Mean * Norms.SquaredDistance(block.Value, block.Centre) : 0;
        }

        return Math.Sqrt(sum);
    }

    /// <summary>
    /// A measurement has the gradients at the values, so the centres that steps leave alone move there at no cost. For a quadratic
    /// that refines the linear solves; for a Newton model it is the Newton step.
    /// </summary>
    private void MoveRestingCentres()
    {
        foreach (Block block in model.Blocks)
        {
            if (block.HasMemory || block.IsCentredAtZero)
                continue;
            double share = 1;
            foreach (Link link in block.Links)
                share = Math.Min(share, (link.Row as SmoothTerm)?.Newton?.TrustedShare() ?? 1);
            if (share == 1)
            {
                block.Recentre();
            }
            else
            {
                Elementwise.Combine(1 - share, block.Centre, share, block.Value, block.Centre);
                block.CentreChanged();
            }

            foreach (Link link in block.Links)
                (link.Row as SmoothTerm)?.Newton?.Renew();
        }

        if (hasNewtonModels)
            acceleration?.Reset();
    }
}
