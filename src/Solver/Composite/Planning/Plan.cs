using MgAdmm.Hpc.Composite;
using MgAdmm.Hpc.Mgadmm;

namespace MgAdmm.Hpc.Planning;

/// <summary>
/// How a composite problem is solved, chosen once from its structure: by a route where one suits it, and by the general step where
/// none does or that route gives up. The blocks and the constraints hold the point between them.
/// </summary>
internal sealed class Plan
{
    private readonly CompositeModel owner;
    private readonly SolverContext context;
    private readonly IRoute? route;
    private readonly CompositeIteration iteration;

    public Plan(CompositeModel owner, SolverContext context, Splitting problem, bool usesKktResiduals)
    {
        this.owner = owner;
        this.context = context;
        Model = new BlockModel(context, problem);
        Proof = new Proof(context.Workspace, Model);
        var residuals = usesKktResiduals ? new KktResiduals(context.Workspace, Model, context.Options.Tolerance) : null;
        if (context.Options.Algorithm == Algorithm.Auto && context.Ranks is null)
        {
            var statement = new Statement(Model, context.Options.Tolerance);
            route = ConicRoute.TryCreate(context, statement);
        }

        iteration = new CompositeIteration(owner, context, Model, residuals);
    }

    public BlockModel Model { get; }

    public Proof Proof { get; }

    public string Description => route switch
    {
        null => $"{iteration.Description}.",
        { HeadStart: > 0 } => $"{iteration.Description}, for up to {route.HeadStart} steps. {route.Description}.",
        _ => $"{route.Description}. If that gives up: {iteration.Description}.",
    };

    public SolveResult Solve()
    {
        Proof.Drop();
        SolveStatus status = route?.HeadStart > 0 ? RunSteps(route.HeadStart) : SolveStatus.Unsolved;
        double shift = 0;
        if (route is not null && IsOpen(status))
        {
            status = RunRoute(route);
            shift = IsOpen(status) ? 0 : route.DiagonalShift;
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
        route?.Reset();
    }

    private static bool IsOpen(SolveStatus status) => status is SolveStatus.Unsolved or SolveStatus.NumericalError;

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
        SolveStatus status = route.Solve(mapVersion, Model.HasNewStart && route.HeadStart == 0, Proof);
        Model.HasNewStart = false;
        Assessment? found = driver.Best;
        driver.ReplaceBest(earlier);
        if (found is null)
            return status == SolveStatus.Solved ? SolveStatus.Unsolved : status;
        SolveStatus judged = Offer(route.Deliver(found.Value), isSolved: status == SolveStatus.Solved);
        if (status is SolveStatus.Infeasible or SolveStatus.Unbounded)
            return status;
        if (judged == SolveStatus.NumericalError)
            Model.Reset();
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
