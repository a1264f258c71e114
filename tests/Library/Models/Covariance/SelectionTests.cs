using static MgAdmm.Hpc.Tests.Covariance.Reference;

namespace MgAdmm.Hpc.Tests.Covariance;

public class SelectionTests
{
    private const int P = 15, N = 300;

    private static readonly double[] Data = Samples(P, N, seed: 1, factor: 0);
    private static readonly double[] S = Moments(Data, Data);

    [Fact]
    public void TheSampleCovarianceIsCentredAndExactForAConstant()
    {
        double[] samples = [.. Data.Select((value, k) => k % P == 3 ? 0.1 : value + 1e6)], s = new double[P * P];
        SampleCovariance.Compute(samples, P, s);
        Expect.Close(Matrix(P, (i, j) => i == 3 || j == 3 ? 0 : S[i * P + j]), s, 1e-9);
        Assert.Equal(0, s[3 * P + 3]);
        Expect.Refusal(() => SampleCovariance.Compute(samples, P, s, standardize: true), "Variable 3");
        Expect.Refusal(() => SampleCovariance.Compute([1, 2, double.NaN, 4], 2, new double[4]), "samples[1, 0]");
        Expect.Refusal(() => SampleCovariance.Compute([1, 2, 3], 2, new double[4]), "3 entries");
        SampleCovariance.Compute(Data, P, s, standardize: true);
        Expect.Close(Matrix(P, (i, j) => S[i * P + j] / Math.Sqrt(S[i * P + i] * S[j * P + j])), s);
    }

    [Fact]
    public void EbicScoresEachPointAndFindsTheBands()
    {
        List<PathPoint> seen = [];
        CovariancePath path = CovariancePath.SelectByEbic(new() { Covariance = S }, N, new() { Progress = seen.Add }, new() { Tolerance = 1e-12 });
        Assert.Equal((SolveStatus.Solved, false, 0), (path.Status, path.BestIsAtEnd, path.Points[0].Edges));
        Assert.Equal(path.Points, seen);
        Assert.NotEqual(0, path.Points[1].Edges);
        Assert.Equal(path.Points.Min(point => point.Score), path.Points[path.BestIndex].Score);
        double[] x = path.Best.Precision;
        AssertOptimal(S, x, (i, j) => i == j ? 0 : path.Best.Lambda);
        Expect.Close(N * Objective(S, x, 0) + path.Best.Edges * (Math.Log(N) + 2 * Math.Log(P)), path.Points[path.BestIndex].Score, 1e-10);
        Assert.All(Diagonals(P)[0], e => Assert.True(x[e.Row * P + e.Column] > 0));
    }

    [Theory]
    [InlineData(GroupNorm.L1)]
    [InlineData(GroupNorm.L2)]
    [InlineData(GroupNorm.LInfinity)]
    public void TheDefaultGridStartsAtTheFirstEdgeInAnyUnits(GroupNorm norm)
    {
        CovariancePath Path(double unit) => CovariancePath.SelectByEbic(
            new() { Covariance = S.Select(value => value * unit).ToArray(), Groups = CovarianceGroups.Diagonals(P, norm) }, N);
        CovariancePath plain = Path(1), small = Path(1e-4);
        Assert.Equal((0, true), (plain.Points[0].Edges, plain.Points[1].Edges > 0));
        Assert.Equal(plain.BestIndex, small.BestIndex);
        Expect.Close(plain.Best.Lambda, small.Best.Lambda * 1e4, 1e-10);
    }

    [Fact]
    public void TwoHugeVariablesDoNotHideTheRest()
    {
        double[] s = Matrix(P, (i, j) => S[i * P + j] * (i < 2 ? 30 : 1) * (j < 2 ? 30 : 1));
        double[] x = CovariancePath.SelectByEbic(new() { Covariance = s }, N).Best.Precision;
        Assert.All(Diagonals(P)[0], e => Assert.True(x[e.Row * P + e.Column] > 0));
    }

    [Fact]
    public void CrossValidationScoresTheHeldOutSamples()
    {
        var options = new PathOptions { Lambdas = [0.3, 0.6], Folds = 3 };
        CovariancePath path =
            CovariancePath.SelectByCrossValidation(new() { Covariance = S }, Data, options, new() { Tolerance = 1e-12 });
        Assert.Equal((1, true, 0.3), (path.BestIndex, path.BestIsAtEnd, path.Best.Lambda));
        double[] losses = [.. Enumerable.Range(0, 3).Select(fold =>
        {
            double[] training = [.. Data.Where((_, k) => k / (P * N / 3) != fold)], heldOut = [.. Data.Where((_, k) => k / (P * N / 3) == fold)];
            return Objective(Moments(heldOut, training), Solved(new() { Covariance = Moments(training, training), Lambda = 0.3 }).Precision, 0);
        })];
        Expect.Close(losses.Average(), path.Points[1].Score, 1e-5);
        Expect.Close(Math.Sqrt(losses.Sum(loss => Math.Pow(loss - losses.Average(), 2)) / 6), path.Points[1].ScoreError, 1e-4);
    }

    [Theory]
    [InlineData(2)]
    [InlineData(9)]
    public void FoldsSolvedSideBySideGiveTheBitsOfOneThread(int threads)
    {
        const int Wide = 24;
        double[] samples = Samples(Wide, N, seed: 2), s = Correlation(Wide, N, seed: 2);
        CovariancePath Path(int count) =>
            CovariancePath.SelectByCrossValidation(new() { Covariance = s }, samples, new() { Count = 8 }, new() { Threads = count });
        CovariancePath alone = Path(1), shared = Path(threads);
        Assert.Equal(SolveStatus.Solved, shared.Status);
        Assert.Equal(alone.Points.Select(point => (point.Score, point.ScoreError)), shared.Points.Select(point => (point.Score, point.ScoreError)));
        Assert.Equal(alone.Best.Precision, shared.Best.Precision);
    }

    [Fact]
    public void CrossValidationTakesTheUnitsOfS()
    {
        double[] s = Correlation(P, N, seed: 1, factor: 0), scaled = [.. Data.Select((value, k) => value * Math.Pow(10, k % P))];
        double[] Scores(double[] samples) =>
            [.. CovariancePath.SelectByCrossValidation(new() { Covariance = s }, samples, new() { Count = 4 })
                .Points.Select(point => point.Score)];
        Expect.Close(Scores(Data), Scores(scaled), 1e-6);
    }

    [Fact]
    public void ACancelledPathKeepsItsBestPoint()
    {
        using var source = new CancellationTokenSource();
        var options = new PathOptions { Lambdas = [0.5, 0.2, 0.1, 0.05], Progress = point => (point.Lambda == 0.2 ? source : null)?.Cancel() };
        CovariancePath path = CovariancePath.SelectByEbic(new() { Covariance = S }, N, options, null, source.Token);
        Assert.Equal((SolveStatus.Cancelled, 3, 0.2), (path.Status, path.Points.Count, path.Best.Lambda));
        Assert.Equal(SolveStatus.TimeLimit,
            CovariancePath.SelectByCrossValidation(new() { Covariance = S }, Data, null, new() { TimeLimit = TimeSpan.Zero }).Status);
    }

    [Fact]
    public void AnInfiniteTimeLimitIsNoLimit()
    {
        var endless = new SolverOptions { TimeLimit = Timeout.InfiniteTimeSpan };
        Assert.Equal(SolveStatus.Solved, CovarianceSolver.SolveOnce(new() { Covariance = S, Lambda = 0.1 }, endless).Result.Status);
        Assert.Equal(SolveStatus.Solved, CovariancePath.SelectByEbic(new() { Covariance = S }, N, null, endless).Status);
    }

    [Fact]
    public void APathWithAnUnsolvedPointIsNotSolved()
    {
        CovariancePath path = CovariancePath.SelectByEbic(new() { Covariance = S }, N, null, new() { MaxIterations = 1 });
        Assert.Equal((SolveStatus.IterationLimit, SolveStatus.Solved), (path.Status, path.Best.Result.Status));
    }

    [Fact]
    public void APathEndsWhereTheProblemBecomesUnbounded()
    {
        CovariancePath path = CovariancePath.SelectByEbic(new() { Covariance = [1, 0.9, 0.9, 0.9, 1, -0.9, 0.9, -0.9, 1] }, 50);
        Assert.Equal((SolveStatus.Solved, SolveStatus.Unbounded), (path.Status, path.Points[^1].Result.Status));
        Assert.True(path.Best.Lambda > 0.4);
    }

    /// <summary>The second moments of some samples about the mean of others.</summary>
    private static double[] Moments(double[] samples, double[] others)
    {
        double[] mean = [.. Enumerable.Range(0, P).Select(i => others.Where((_, k) => k % P == i).Average())];
        return Matrix(
            P, (i, j) => Enumerable.Range(0, samples.Length / P).Average(t => (samples[t * P + i] - mean[i]) * (samples[t * P + j] - mean[j])));
    }
}
