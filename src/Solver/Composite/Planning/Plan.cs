using MgAdmm.Hpc.Composite;
using MgAdmm.Hpc.Functions;
using MgAdmm.Hpc.Mgadmm;

namespace MgAdmm.Hpc.Planning;

/// <summary>
/// How a composite problem is solved, chosen once from its structure: by the routes that suit it, and by the general step where
/// none does or they give up. The blocks and the constraints hold the point between them.
/// </summary>
internal sealed class Plan
{
    private const int FewEntries = 100_000;

    private readonly CompositeModel owner;
    private readonly SolverContext context;
    private readonly Arrangement arrangement;
    private readonly IRoute[] routes;
    private readonly CompositeIteration iteration;

    public Plan(CompositeModel owner, SolverContext context, Splitting problem, bool usesKktResiduals)
    {
        this.owner = owner;
        this.context = context;
        bool isAuto = context.Options.Algorithm == Algorithm.Auto;
        arrangement = new Arrangement(problem, mayChange: isAuto);
        Model = new BlockModel(context, arrangement.Arranged);
        Proof = new Proof(context.Workspace, Model);
        var residuals = usesKktResiduals ? new KktResiduals(context.Workspace, Model, context.Options.Tolerance) : null;
        routes = isAuto && context.Ranks is null ? Routes(new Statement(Model, context.Options.Tolerance)) : [];
        iteration = new CompositeIteration(owner, context, Model, residuals, Proof, isStandIn: routes.Length > 0 && HeadStart == 0);

        // The runtime's vector exponentials take milliseconds to compile, and only a call reaches them.
        foreach (SmoothTerm term in Model.Terms.Where(term => term.Function.Shape == FunctionShape.Exponential))
            term.Trial.ComputeValue();
    }

    public BlockModel Model { get; }

    public Proof Proof { get; }

    public string Description
    {
        get
        {
            string steps = string.Join(". If that gives up: ", routes.Select(route => route.Description).Append(iteration.Description));
            return HeadStart > 0 ? FormattableString.Invariant($"{iteration.Description}, for {HeadStart} steps at most. Then: {steps}.") : $"{steps}.";
        }
    }

    private int HeadStart => routes.Length > 0 ? routes[0].HeadStart : 0;

    public (Block Block, Range Run) this[Variable variable] => (Model.Blocks[arrangement[variable].Index], arrangement[variable].Run);

    public (ConstraintRow Row, Range Run) this[Constraint constraint] => (Model.Constraints[arrangement[constraint].Index], arrangement[constraint].Run);

    public SolveResult Solve()
    {
        Proof.Drop();
        SolveStatus status = HeadStart > 0 ? RunSteps(HeadStart) : SolveStatus.Unsolved;
        double shift = 0;
        for (int k = 0; k < routes.Length && IsOpen(status); k++)
        {
            status = RunRoute(routes[k]);
            shift = IsOpen(status) ? 0 : routes[k].DiagonalShift;
        }

        if (IsOpen(status))
            status = RunSteps(int.MaxValue);
        if (status is SolveStatus.NumericalError or SolveStatus.Infeasible or SolveStatus.Unbounded || (status != SolveStatus.Solved && !Model.IsFinite()))
            Reset();
        return context.Driver.Result(status) with { DiagonalShift = shift };
    }

    public void Reset()
    {
        iteration.Reset();
        foreach (IRoute route in routes)
            route.Reset();
    }

    private static bool IsOpen(SolveStatus status) => status is SolveStatus.Unsolved or SolveStatus.NumericalError;

    /// <summary>Working sets prove nothing, so a small problem with a linear cost, which may be unbounded, keeps the other route too.</summary>
    private IRoute[] Routes(Statement statement)
    {
        IRoute? first = WorkingSetRoute.TryCreate(context, statement);
        bool needsProofs = statement.Operands.Any(operand => operand.Term?.IsLinear == true) && statement.Operands.Sum(operand => operand.EntryCount) <= FewEntries;
        IRoute? second = first is null || needsProofs ? ConicRoute.TryCreate(context, statement) : null;
        return [.. new[] { first, second }.OfType<IRoute>()];
    }

    private SolveStatus RunSteps(int budget)
    {
        for (int k = 0; Model.HasNewStart && k < arrangement.Ties.Count; k++)
            StartTwin(Model[arrangement.Ties[k]]);
        Model.HasNewStart = false;
        iteration.Begin();
        SolveStatus status = context.Driver.Run(iteration, budget);
        Model.Finish();
        if (status != SolveStatus.Solved && iteration.HasStrayed)
            iteration.Reset();
        return status;
    }

    /// <summary>The user's start knows no twin. It takes its copy's value, and the multiplier that cancels all else that acts on it.</summary>
    private static void StartTwin(ConstraintRow tie)
    {
        Block twin = tie.Links[0].Block;
        tie.Links[1].Block.Value.Span.CopyTo(twin.Value);
        twin.ValueChanged();
        tie.Multiplier.Span.Clear();
        foreach (Link link in twin.Links)
        {
            (link.Row as SmoothTerm)?.EvaluateTrial();
            if (link.Row != tie)
                VectorOps.AddScaled(-link.Factor, link.Row is ConstraintRow row ? link.Transposed(row.Multiplier) : ((SmoothTerm)link.Row).Trial.Slope(link), tie.Multiplier);
        }
    }

    private SolveStatus RunRoute(IRoute route)
    {
        Driver driver = context.Driver;
        long mapVersion = Model.CatchUp();
        if (!Model.AreListingsTrue(ref mapVersion))
            return SolveStatus.Unsolved;
        Assessment? earlier = driver.Best;
        driver.ReplaceBest(null);
        SolveStatus status = route.Solve(mapVersion, Model.HasNewStart, Proof);
        Model.HasNewStart = false;
        Assessment? found = driver.Best;
        driver.ReplaceBest(earlier);
        if (found is null)
            return status == SolveStatus.Solved ? SolveStatus.Unsolved : status;
        Assessment point = route.Deliver(found.Value);
        if (status == SolveStatus.Solved && (route.MayOverlookVariables || route.MayUnderstateGap) && iteration.MeasureSettled() is { } general)
        {
            point = point with
            {
                Dual = Math.Max(point.Dual, route.MayOverlookVariables ? general.DualResidual : 0),
                Gap = Math.Max(point.Gap, route.MayUnderstateGap ? general.Gap : 0),
            };
        }

        SolveStatus judged = Offer(point, isSolved: status == SolveStatus.Solved);
        if (status is SolveStatus.Infeasible or SolveStatus.Unbounded)
            return status;
        if (judged == SolveStatus.NumericalError)
            Model.Reset();
        if (judged == SolveStatus.Unsolved && status == SolveStatus.Solved && driver.Limit == SolveStatus.Unsolved && route.TryTighten())
            return RunRoute(route);
        return IsOpen(judged) && driver.Limit != SolveStatus.Unsolved ? driver.Limit : judged;
    }

    /// <summary>Puts a route's point before the model's own test. One that the route did not pass cannot pass here on the route's measures.</summary>
    private SolveStatus Offer(Assessment found, bool isSolved)
    {
        bool isInDoubt = !double.IsFinite(found.Objective) || (!isSolved && found.Error <= context.Options.Tolerance);
        Optimality point = owner.Judge(new Optimality
        {
            Objective = found.Objective,
            PrimalResidual = found.Primal,
            DualResidual = found.Dual,
            Gap = isInDoubt ? double.PositiveInfinity : found.Gap,
        });
        return context.Driver.Judge(iteration, point.ToAssessment(), isNews: false);
    }
}
