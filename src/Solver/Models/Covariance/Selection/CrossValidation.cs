namespace MgAdmm.Hpc.Covariance;

/// <summary>
/// The folds of K-fold cross-validation: a solver for each training set, and the held-out samples' second moments about its mean.
/// With workers, the folds and the whole sample are solved side by side. No solve depends on which worker takes it.
/// </summary>
internal sealed class CrossValidation(CovarianceSolver whole, PathWalk walk, int teamSize) : IDisposable, IParallelJob
{
    /// <summary>Below this order, the solves of one point take less than waking a thread.</summary>
    private const int SmallestShared = 16;

    private readonly List<Fold> folds = [];
    private readonly WorkerTeam? team = teamSize > 1 && whole.Variables >= SmallestShared ? new WorkerTeam(teamSize) : null;
    private SolveResult result;
    private double lambda;
    private int taken;

    /// <summary>Adds the next of <paramref name="count"/> folds. Its matrices are divided by roots_i · roots_j.</summary>
    public void Add(in CovarianceProblem problem, ReadOnlySpan<double> samples, double[] roots, int count, SolverOptions options)
    {
        int p = roots.Length, n = samples.Length / p;
        int first = (int)((long)n * folds.Count / count), end = (int)((long)n * (folds.Count + 1) / count);
        ReadOnlySpan<double> before = samples[..(first * p)], after = samples[(end * p)..];
        double[] mean = new double[p], training = new double[p * p], heldOut = new double[p * p];
        SampleCovariance.Mean(before, after, mean);
        SampleCovariance.AddProducts(before, mean, 1.0 / (n - end + first), training);
        SampleCovariance.AddProducts(after, mean, 1.0 / (n - end + first), training);
        SampleCovariance.AddProducts(samples[(first * p)..(end * p)], mean, 1.0 / (end - first), heldOut);
        for (int k = 0; k < training.Length; k++)
        {
            training[k] /= roots[k / p] * roots[k % p];
            heldOut[k] /= roots[k / p] * roots[k % p];
        }

        try
        {
            folds.Add(new Fold(new CovarianceSolver(problem with { Covariance = training }, options), heldOut));
        }
        catch (ArgumentException refusal)
        {
            throw Check.Refusal($"Without samples {first} to {end - 1}, which fold {folds.Count + 1} holds out: {refusal.Message}");
        }
    }

    /// <summary>Solves for the whole sample, and for the folds too if there are workers.</summary>
    public SolveResult Solve(double nextLambda)
    {
        if (team is null)
            return walk.Solve(whole, nextLambda);
        lambda = nextLambda;
        taken = -1;
        team.Run(this);
        return result;
    }

    /// <summary>The whole sample stays with the caller, on whose thread the user expects its progress.</summary>
    public void Run(int worker, int workers)
    {
        if (worker == 0)
            result = walk.Solve(whole, lambda);
        for (int k = Interlocked.Increment(ref taken); k < folds.Count; k = Interlocked.Increment(ref taken))
            folds[k].Solve(walk, lambda);
    }

    /// <summary>Adds the mean held-out loss and its standard error to the point that was solved last.</summary>
    public PathPoint Score(PathPoint point)
    {
        foreach (Fold fold in folds)
        {
            if (team is null)
                fold.Solve(walk, point.Lambda);
            if (fold.Status != SolveStatus.Solved)
                return point with { Result = point.Result with { Status = fold.Status } };
        }

        double mean = folds.Average(fold => fold.Loss), variance = folds.Sum(fold => (fold.Loss - mean) * (fold.Loss - mean)) / (folds.Count - 1);
        return point with { Score = mean, ScoreError = Math.Sqrt(variance / folds.Count) };
    }

    public void Dispose()
    {
        team?.Dispose();
        folds.ForEach(fold => fold.Dispose());
    }

    private sealed class Fold(CovarianceSolver solver, double[] heldOut) : IDisposable
    {
        public SolveStatus Status { get; private set; }

        public double Loss { get; private set; }

        public void Solve(PathWalk walk, double lambda)
        {
            Status = walk.Solve(solver, lambda).Status;
            Loss = Status == SolveStatus.Solved ? solver.Loss(heldOut) : double.NaN;
        }

        public void Dispose() => solver.Dispose();
    }
}
