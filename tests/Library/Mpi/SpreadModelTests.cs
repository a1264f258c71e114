using MgAdmm.Hpc.Composite;
using MgAdmm.Hpc.Generators;
using MgAdmm.Hpc.Mpi;

namespace MgAdmm.Hpc.Tests.Mpi;

public class SpreadModelTests
{
    private const double Lambda = 2;

    /// <summary>With more rows than columns, least squares goes through the Gram matrix.</summary>
    [Theory]
    [InlineData(false, 120, 12)]
    [InlineData(false, 20, 30)]
    [InlineData(true, 120, 12)]
    public void ASparseFitMeetsTheConditionsOfAllRows(bool logistic, int rows, int columns) => Assert.All(Enumerable.Range(0, 8), seed =>
    {
        var table = new Table(rows, columns, logistic, seed);
        double[][] answers = ThreadRanks.Run(1 + seed % 4, world =>
        {
            using CompositeSolver solver = table.CreateSolver(world, Lambda, new SolverOptions { Tolerance = 1e-8 }, out Variable sparse);
            SolveResult result = default;
            Expect.NoAllocation(() =>
            {
                solver.Reset();
                result = solver.Solve();
            });
            Assert.Equal(SolveStatus.Solved, result.Status);
            Expect.Close(table.Objective(solver.Value(sparse).ToArray()), result.Objective, 1e-6);
            return solver.Value(sparse).ToArray();
        });
        double[] x = answers[0];
        Assert.All(answers, answer => Assert.Equal(x, answer));
        Expect.Close(x, [.. x.Zip(table.Gradient(x), (value, slope) => value - slope - Math.Clamp(value - slope, -Lambda, Lambda))], 1e-5);
    });

    [Theory]
    [InlineData(false)]
    [InlineData(true)]
    public void OneRanksCancellationStopsAll(bool logistic) => Assert.All(
        ThreadRanks.Run(3, world =>
        {
            using CompositeSolver solver = new Table(120, 12, logistic, seed: 1).CreateSolver(world, Lambda, null, out _);
            return (solver.Solve(new CancellationToken(canceled: world.Rank == 2)).Status, solver.Solve().Status);
        }),
        statuses => Assert.Equal((SolveStatus.Cancelled, SolveStatus.Solved), statuses));

    [Theory]
    [InlineData(false)]
    [InlineData(true)]
    public void RanksThatStateDifferentPenaltiesGetNoAnswer(bool logistic) => ThreadRanks.Run(2, world =>
    {
        using CompositeSolver solver = new Table(120, 12, logistic, seed: 1).CreateSolver(world, Lambda + world.Rank, null, out _);
        return Assert.Throws<InvalidOperationException>(() => solver.Solve());
    });

    [Fact]
    public void OneRanksBadRowsAreRefusedOnAll() => ThreadRanks.Run(2, world =>
    {
        double[] ones = [1, 1];
        Expect.Refusal(() => world.SumOverRows(MatrixSpan.Dense(1, 2, ones), () => new LogisticLoss([1 + world.Rank])), "On rank 1", "labels[0]");
        Expect.Refusal(() => world.SumOverRows(MatrixSpan.Dense(1, 2, ones), () => new LeastSquares(ones.AsSpan(world.Rank))), "On rank 0", "1 rows");
        Expect.Refusal(() => world.SumOverRows(MatrixSpan.Dense(0, 2 + world.Rank, []), () => new LeastSquares(ones)), "2 columns", "has 3");
        Expect.Refusal(() => world.Covariance([1, 1.0 / world.Rank], 2, new double[4]), "On rank 0", "samples[0, 1]");
        Expect.Refusal(() => world.Covariance([], 2, new double[4]), "No rank has any samples");
        return 0;
    });

    [Fact]
    public void TheCovarianceIsThatOfAllSamples() => Assert.All(Enumerable.Range(0, 12), seed =>
    {
        const int Count = 50, P = 5;
        double[][] samples = [.. new Random(seed).Gaussians(Count * P).Select((value, k) => k % P == 2 ? 0.1 : 1e6 + value).Chunk(P)];
        double[] means = [.. Enumerable.Range(0, P).Select(j => samples.Average(sample => sample[j]))];
        double[] expected = [.. Enumerable.Range(0, P * P).Select(k => samples.Average(s => (s[k / P] - means[k / P]) * (s[k % P] - means[k % P])))];
        ThreadRanks.Run(1 + seed % 4, world =>
        {
            double[] covariance = new double[P * P];
            Assert.Equal(Count, world.Covariance([.. samples[SpreadQpTests.RowsOf(world, Count, seed)].SelectMany(sample => sample)], P, covariance));
            Expect.Close(expected, covariance, 1e-10);
            Assert.All(covariance[(2 * P)..(3 * P)], entry => Assert.Equal(0, entry));
            return 0;
        });
    });

    private sealed class Table
    {
        private readonly double[][] features;
        private readonly double[] observations;
        private readonly bool logistic;
        private readonly int seed;

        public Table(int rows, int columns, bool logistic, int seed)
        {
            var random = new Random(seed);
            this.logistic = logistic;
            this.seed = seed;
            features = [.. random.Gaussians(rows * columns).Chunk(columns)];
            double[] targets = [.. features.Select(row => row[0] - row[1] + random.NextGaussian())];
            observations = logistic ? [.. targets.Select(target => Math.CopySign(1, target))] : targets;
        }

        public CompositeSolver CreateSolver(MpiWorld world, double lambda, SolverOptions? options, out Variable sparse)
        {
            Range own = SpreadQpTests.RowsOf(world, features.Length, seed);
            int n = features[0].Length;
            var rows = MatrixSpan.Dense(features[own].Length, n, features[own].SelectMany(row => row).ToArray());
            var problem = new CompositeProblem();
            Variable x = problem.AddX(n);
            problem.AddSmooth(world.SumOverRows(rows, () => logistic ? new LogisticLoss(observations[own]) : new LeastSquares(observations[own])), x);
            sparse = problem.AddPenalty(new L1Norm(n, lambda), x);
            return world.CreateCompositeSolver(problem, options);
        }

        public double Objective(double[] x) => Lambda * x.Sum(Math.Abs)
            + Products(x).Zip(observations, (t, y) => logistic ? Math.Log(1 + Math.Exp(-y * t)) : (t - y) * (t - y) / 2).Sum();

        public double[] Gradient(double[] x)
        {
            double[] slopes = [.. Products(x).Zip(observations, (t, y) => logistic ? -y / (1 + Math.Exp(y * t)) : t - y)];
            return [.. Enumerable.Range(0, x.Length).Select(j => features.Zip(slopes, (row, slope) => row[j] * slope).Sum())];
        }

        private IEnumerable<double> Products(double[] x) => features.Select(row => row.Zip(x, (a, b) => a * b).Sum());
    }
}
