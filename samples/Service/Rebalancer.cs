using MgAdmm.Hpc.Modeling;
using static MgAdmm.Hpc.Modeling.Atoms;

namespace MgAdmm.Hpc.Service;

internal sealed record Order(double[] Returns, double[] Holdings, double TradingCost, double MaxWeight = 1, double DeadlineMs = 100);

/// <summary>The price of the budget is the multiplier of Σw = 1, with which a client can check the weights.</summary>
internal sealed record Allocation(double[] Weights, double BudgetPrice, double Objective);

/// <summary>Weighs risk against return and the cost of trading. The model is stated once, and each request sets its parameters.</summary>
internal sealed class Rebalancer : IDisposable
{
    private const int LongestDeadlineMs = 5000;

    private readonly Variable weights;
    private readonly Parameter returns, holdings, tradingCost = new(name: "tradingCost"), maxWeight = new(name: "maxWeight");
    private readonly Constraint budget;
    private readonly SolverPool<ModelSolver> pool;

    public Rebalancer(int assets, double[] risk, int solvers)
    {
        weights = new Variable(assets);
        returns = new Parameter(assets, "returns");
        holdings = new Parameter(assets, "holdings");
        budget = Sum(weights) == 1;
        Model model = Model
            .Minimize(QuadForm(weights, MatrixSpan.Dense(assets, assets, risk)) / 2 - Dot(returns, weights) + tradingCost * Norm1(weights - holdings))
            .SubjectTo(budget, weights >= 0, weights <= maxWeight);
        pool = new SolverPool<ModelSolver>(solvers, () => model.Build());

        // Compiles the solver's code before a client's deadline can pay for that.
        double[] rising = [.. Enumerable.Range(0, assets).Select(j => 0.1 * j / assets)], even = [.. Enumerable.Repeat(1.0 / assets, assets)];
        foreach (double limit in (double[])[5.0 / assets, 0.5 / assets])
            Rebalance(new Order(rising, even, 0.002, limit, LongestDeadlineMs), CancellationToken.None);
    }

    public IResult Rebalance(Order order, CancellationToken aborted)
    {
        if (order.Returns.Length != weights.Size || order.Holdings.Length != weights.Size)
            return Results.Problem($"returns and holdings must have {weights.Size} entries each.", statusCode: StatusCodes.Status400BadRequest);
        if (order.DeadlineMs is not (> 0 and <= LongestDeadlineMs))
            return Results.Problem($"deadlineMs must lie in (0, {LongestDeadlineMs}].", statusCode: StatusCodes.Status400BadRequest);
        if (order.MaxWeight is not (> 0 and <= 1))
            return Results.Problem("maxWeight must lie in (0, 1].", statusCode: StatusCodes.Status400BadRequest);
        if (!pool.TryRent(out SolverLease<ModelSolver> lease))
            return Results.Problem("Every solver is busy.", statusCode: StatusCodes.Status503ServiceUnavailable);
        using (lease)
            return Solve(lease.Solver, order, aborted);
    }

    public void Dispose() => pool.Dispose();

    private IResult Solve(ModelSolver solver, Order order, CancellationToken aborted)
    {
        try
        {
            solver.Set(returns, order.Returns);
            solver.Set(holdings, order.Holdings);
            solver.Set(tradingCost, order.TradingCost);
            solver.Set(maxWeight, order.MaxWeight);
        }
        catch (ArgumentException refusal)
        {
            return Results.Problem(refusal.Message, statusCode: StatusCodes.Status400BadRequest);
        }

        SolveResult result = solver.Solve(TimeSpan.FromMilliseconds(order.DeadlineMs), aborted);
        return result.Status switch
        {
            // The weights are copied, since the response is written after the lease has ended.
            SolveStatus.Solved => Results.Ok(new Allocation([.. solver.Value(weights)], solver.Dual(budget)[0], result.Objective)),
            SolveStatus.TimeLimit or SolveStatus.Cancelled =>
                Results.Problem("The deadline passed.", statusCode: StatusCodes.Status504GatewayTimeout),
            _ => Results.Problem($"The solve ended as {result.Status}.", statusCode: StatusCodes.Status422UnprocessableEntity),
        };
    }
}
