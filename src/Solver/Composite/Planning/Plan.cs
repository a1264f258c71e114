using MgAdmm.Hpc.Composite;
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
    private readonly IRoute[] routes;
    private readonly CompositeIteration iteration;

    public Plan(CompositeModel owner, SolverContext context, Splitting problem, bool usesKktResiduals)
    {
        this.owner = owner;
        this.context = context;
        Model = new BlockModel(context, problem);
        Proof = new Proof(context.Workspace, Model);
        var residuals = usesKktResiduals ? new KktResiduals(context.Workspace, Model, context.Options.Tolerance) : null;
        routes = context.Options.Algorithm == Algorithm.Auto && context.Ranks is null ? Routes(new Statement(Model, context.Options.Tolerance)) : [];
        iteration = new CompositeIteration(owner, context, Model, residuals);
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
        bool needsProofs = statement.Operands.Any(operand => operand.Function is LinearCost) && statement.Operands.Sum(operand => operand.EntryCount) <= FewEntries;
        IRoute? second = first is null || needsProofs ? ConicRoute.TryCreate(context, statement) : null;
        return [.. new[] { first, second }.OfType<IRoute>()];
    }

    private SolveStatus RunSteps(int budget)
    {
        iteration.Begin();
        return context.Driver.Run(iteration, budget);
    }

    private SolveStatus RunRoute(IRoute route)
    {
        Driver driver = context.Driver;
        long mapVersion = Model.CatchUp();
        if (!Model.AreListingsTrue(ref mapVersion))
            return SolveStatus.Unsolved;
        Assessment? earlier = driver.Best;
        driver.ReplaceBest(null);
        SolveStatus status = route.Solve(mapVersion, Model.HasNewStart && HeadStart == 0, Proof);
        Model.HasNewStart = false;
        Assessment? found = driver.Best;
        driver.ReplaceBest(earlier);
        if (found is null)
            return status == SolveStatus.Solved ? SolveStatus.Unsolved : status;
        Assessment point = route.Deliver(found.Value);
        if (status == SolveStatus.Solved && route.MayOverlookVariables)
            point = point with { Dual = Math.Max(point.Dual, iteration.MeasureStationarity()) };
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
