using System.Diagnostics;

namespace MgAdmm.Hpc.Covariance;

/// <summary>One walk down a grid, under one deadline. A score may rise and then fall far below its start, so a rise ends nothing.</summary>
internal sealed class PathWalk
{
    /// <summary>This many points after the best, it is likely to stay the best, and so worth holding against the rest of the grid.</summary>
    private const int PointsBeforeBounding = 3;

    private readonly long start = Stopwatch.GetTimestamp();
    private readonly StopSignal stop = new();
    private readonly TimeSpan limit;
    private readonly CancellationToken token;

    public PathWalk(PathOptions? path, SolverOptions? options, CancellationToken token)
    {
        Path = path ?? new();
        Path.Validate();
        limit = options?.FiniteTimeLimit ?? TimeSpan.MaxValue;
        this.token = token;
        stop.Arm(start, options?.FiniteTimeLimit, token);
    }

    public PathOptions Path { get; }

    public bool IsOver => stop.IsRaised;

    private TimeSpan Left => TimeSpan.FromTicks(Math.Max(0, (limit - Stopwatch.GetElapsedTime(start)).Ticks));

    public PathPoint Cut(PathPoint point) =>
        point with { Result = point.Result with { Status = token.IsCancellationRequested ? SolveStatus.Cancelled : SolveStatus.TimeLimit } };

    public SolveResult Solve(CovarianceSolver solver, double lambda)
    {
        solver.UpdateLambda(lambda);
        return solver.Solve(Left, token);
    }

    /// <summary>Solves and scores the points. If the score is <paramref name="ebic"/>, it leaves out those proved unable to win.</summary>
    public CovariancePath Run(CovarianceSolver solver, Func<PathPoint, PathPoint> score, Ebic? ebic = null, Func<double, SolveResult>? solve = null)
    {
        var grid = LambdaGrid.Of(solver.Data, Path);
        bool mayLeaveOut = Path.Lambdas is null && Path.Patience > PointsBeforeBounding;
        List<PathPoint> points = [];
        CovarianceSolution? best = null;
        int bestIndex = 0, worse = 0, end = grid.Values.Length;
        for (int k = 0; k < end; k++)
        {
            double lambda = grid.Values[k];
            SolveResult result = solve?.Invoke(lambda) ?? Solve(solver, lambda);
            var point = new PathPoint { Lambda = lambda, Score = double.NaN, Edges = solver.Edges, Result = result };
            points.Add(point = result.Status == SolveStatus.Solved ? score(point) : point);
            if (best is null ? !double.IsNaN(point.Score) : point.Score < points[bestIndex].Score)
            {
                best = Snapshot(solver, result, best?.Precision);
                bestIndex = k;
            }

            worse = lambda < grid.Typical && !(point.Score < points[^2].Score) ? worse + 1 : 0;
            Path.Progress?.Invoke(point);

            // A smaller λ cannot cure an unbounded or infeasible problem.
            bool ends = point.Result.Status is SolveStatus.TimeLimit or SolveStatus.Cancelled or SolveStatus.Unbounded or SolveStatus.Infeasible;
            if (ends || (Path.Patience > 0 && worse == Path.Patience))
                break;
            if (mayLeaveOut && ebic is not null && best is not null && k == bestIndex + PointsBeforeBounding && k + 1 < end)
                end -= DenseEnd.CountLosers(solver, grid.Values.AsSpan((k + 1)..end), ebic, points[bestIndex].Score, stop);
        }

        return best is null
            ? new(points, points.Count - 1, Snapshot(solver, points[^1].Result, null))
            : new(points, bestIndex, best, hasRuledOutTheRest: end < grid.Values.Length);
    }

    private static CovarianceSolution Snapshot(CovarianceSolver solver, SolveResult result, double[]? reused)
    {
        double[] precision = reused ?? new double[solver.Precision.Length];
        solver.Precision.CopyTo(precision);
        return solver.ToSolution(result, precision);
    }
}
