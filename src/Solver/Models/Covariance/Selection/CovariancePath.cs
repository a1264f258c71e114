using MgAdmm.Hpc.Covariance;

namespace MgAdmm.Hpc;

/// <summary>A problem solved for falling values of λ, each from the answer before, with the score of each and the best answer.</summary>
public sealed class CovariancePath
{
    internal CovariancePath(List<PathPoint> points, int bestIndex, CovarianceSolution best, bool hasRuledOutTheRest = false)
    {
        (Points, BestIndex, Best) = (points.AsReadOnly(), bestIndex, best);
        int first = points.FindIndex(point => !double.IsNaN(point.Score)), last = points.FindLastIndex(point => !double.IsNaN(point.Score));
        BestIsAtEnd = points.Count > 1 && (bestIndex == first || (bestIndex == last && !hasRuledOutTheRest));

        // A point with no minimum ends the path, but one that was left unsolved might have been the best.
        Status = first < 0 || points[^1].Result.Status is SolveStatus.TimeLimit or SolveStatus.Cancelled
            ? points[^1].Result.Status
            : points.Select(point => point.Result.Status)
                .FirstOrDefault(status => status is SolveStatus.IterationLimit or SolveStatus.NumericalError, SolveStatus.Solved);
    }

    /// <summary>The points that were tried, from the largest λ down. See <see cref="PathOptions.Patience"/> for those left out.</summary>
    public IReadOnlyList<PathPoint> Points { get; }

    /// <summary>The point with the lowest score, or the last one if none has a score.</summary>
    public int BestIndex { get; }

    /// <summary>Whether the best point is the first or last with a score, so that a better λ may lie beyond the grid.</summary>
    public bool BestIsAtEnd { get; }

    /// <summary>The answer at the best point, from all samples.</summary>
    public CovarianceSolution Best { get; }

    /// <summary>Solved if the path has a best point and left none unsolved. Otherwise the status of a point that was not solved.</summary>
    public SolveStatus Status { get; }

    /// <summary>Selects by the extended BIC: n·(⟨S, X⟩ − log det X) + edges·(log n + 4γ·log p).</summary>
    /// <param name="problem">The problem. Its λ is ignored.</param>
    /// <param name="sampleCount">The number of samples n behind S.</param>
    /// <param name="path">The grid and γ.</param>
    /// <param name="options">The settings of each solve. The time limit is for the whole path.</param>
    /// <param name="cancellationToken">Ends the path with the best point so far.</param>
    public static CovariancePath SelectByEbic(
        in CovarianceProblem problem, int sampleCount, PathOptions? path = null,
        SolverOptions? options = null, CancellationToken cancellationToken = default)
    {
        var walk = new PathWalk(path, options, cancellationToken);
        if (sampleCount < 2)
            throw Check.Refusal($"sampleCount is {sampleCount}, but it must be at least 2.");
        using var solver = new CovarianceSolver(problem with { Lambda = 1 }, options);
        var ebic = new Ebic(sampleCount, solver.Variables, walk.Path.Gamma);
        bool isSingular = sampleCount <= solver.Variables;
        return walk.Run(
            solver, point => point with { Score = ebic.Score(solver.Loss(solver.Data.Covariance), point.Edges) }, isSingular ? null : ebic);
    }

    /// <summary>Selects by the mean over K folds of ⟨S, X⟩ − log det X, with X from the other folds and S from the one held out.</summary>
    /// <param name="problem">The problem, with the S of all the samples. Its λ is ignored.</param>
    /// <param name="samples">n × p, one sample after another. They are scaled to the variances in S, so S may be their correlations.</param>
    /// <param name="path">The grid and K.</param>
    /// <param name="options">The settings of each solve. The threads and the limits of time and memory are for the whole path.</param>
    /// <param name="cancellationToken">Ends the path with the best point so far.</param>
    public static CovariancePath SelectByCrossValidation(
        in CovarianceProblem problem, ReadOnlySpan<double> samples,
        PathOptions? path = null, SolverOptions? options = null, CancellationToken cancellationToken = default)
    {
        var walk = new PathWalk(path, options, cancellationToken);
        int p = CovarianceData.OrderOf(problem.Covariance.Length, nameof(problem.Covariance)), count = walk.Path.Folds;
        int n = SampleCovariance.CountSamples(samples, p);
        if (n < Math.Max(count, 4))
            throw Check.Refusal($"There are {n} samples, but {count} folds need at least {Math.Max(count, 4)}.");
        options ??= SolverOptions.Default;
        options.Validate();
        int workers = Math.Min(options.Threads, count + 1);
        long memory = options.MemoryLimitBytes ?? Solver.DefaultMemoryLimit;
        options = options with { Threads = options.Threads / workers, MemoryLimitBytes = Math.Max(1, memory / (count + 1)) };
        using var solver = new CovarianceSolver(problem with { Lambda = 1 }, options);
        using var validation = new CrossValidation(solver, walk, workers);
        double[] roots = Units(samples, problem.Covariance, p);
        for (int fold = 0; fold < count && !walk.IsOver; fold++)
            validation.Add(problem with { Lambda = 1 }, samples, roots, count, options with { Progress = null });
        return walk.Run(solver, point => walk.IsOver ? walk.Cut(point) : validation.Score(point), solve: validation.Solve);
    }

    /// <summary>What each variable's samples are divided by to have its variance in S.</summary>
    private static double[] Units(ReadOnlySpan<double> samples, ReadOnlySpan<double> covariance, int p)
    {
        double[] mean = new double[p], squares = new double[p];
        SampleCovariance.Mean(samples, default, mean);
        for (int k = 0; k < samples.Length; k++)
            squares[k % p] += (samples[k] - mean[k % p]) * (samples[k] - mean[k % p]);
        double[] units = new double[p];
        for (int i = 0, n = samples.Length / p; i < p; i++)
            units[i] = squares[i] > 0 && covariance[i * p + i] > 0 ? Math.Sqrt(squares[i] / n) / Math.Sqrt(covariance[i * p + i]) : 1;
        return units;
    }
}
