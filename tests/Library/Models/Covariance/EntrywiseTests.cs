using static MgAdmm.Hpc.Tests.Covariance.Reference;

namespace MgAdmm.Hpc.Tests.Covariance;

public class EntrywiseTests
{
    public static TheoryData<int> Seeds => [.. Enumerable.Range(0, 12)];

    [Theory]
    [InlineData(1)]
    [InlineData(1e-10)]
    [InlineData(1e140)]
    [InlineData(1e-140)]
    public void TwoVariablesHaveAClosedForm(double unit)
    {
        double[] expected = Invert([9, 2.8, 2.8, 1]).Inverse;
        foreach (Algorithm algorithm in Algorithms)
        {
            CovarianceSolution solution = Solved(new() { Covariance = [9 * unit, 2.9 * unit, 2.9 * unit, unit], Lambda = 0.1 * unit }, algorithm);
            Expect.Close(expected, [.. solution.Precision.Select(x => x * unit)], 1e-5);
            Expect.Close([9, 2.8, 2.8, 1], [.. solution.GetCovariance().Select(w => w / unit)], 1e-5);
            Expect.Close([1, 2.8 / 3, 2.8 / 3, 1], solution.GetPartialCorrelations(), 1e-5);
        }
    }

    [Theory]
    [MemberData(nameof(Seeds))]
    public void EveryMethodMeetsTheOptimalityConditions(int seed)
    {
        var random = new Random(seed);
        int p = random.Next(1, 36);
        double[] s = Correlation(p, random.Next(3, 3 * p + 4), seed), noise = Matrix(p, (_, _) => random.NextDouble());
        double[] weights = seed % 3 == 0 ? Matrix(p, (i, j) => 0.2 + noise[i * p + j] + noise[j * p + i]) : [];
        (int, int)[] zeros = seed % 2 == 0 ? [.. Enumerable.Range(1, p - 1).Select(i => (i, random.Next(i)))] : [];
        double lambda = Math.Pow(10, -2 * random.NextDouble());
        bool diagonal = seed % 3 == 1;
        var problem = new CovarianceProblem { Covariance = s, Lambda = lambda, Weights = weights, Zeros = zeros, PenalizeDiagonal = diagonal };
        foreach (Algorithm algorithm in Algorithms)
        {
            AssertOptimal(s, Solved(problem, algorithm).Precision, (i, j) =>
                zeros.Contains((Math.Max(i, j), Math.Min(i, j))) ? double.PositiveInfinity
                : lambda * (weights.Length > 0 ? weights[i * p + j] : i != j || diagonal ? 1 : 0));
        }
    }

    [Theory]
    [InlineData(200, 400, 0.2, 0.0)]
    [InlineData(190, 3000, 0.003, 0.0)]
    [InlineData(120, 200, 0.05, 0.7)]
    [InlineData(90, 30, 0.5, 1.5)]
    [InlineData(40, 10, 1e-4, 0.7)]
    public void TheGapBoundsTheErrorOfTheObjective(int p, int n, double lambda, double factor)
    {
        double[] s = Correlation(p, n, seed: p, factor);
        var problem = new CovarianceProblem { Covariance = s, Lambda = lambda };
        double[] best = Solved(problem, tolerance: 1e-11).Precision;
        AssertOptimal(s, best, (i, j) => i == j ? 0 : lambda);
        double optimum = Objective(s, best, lambda);
        foreach (double tolerance in (double[])[1e-2, 1e-4, 1e-6])
        {
            CovarianceSolution solution = Solved(problem, tolerance: tolerance);
            Expect.Close(Objective(s, solution.Precision, lambda), solution.Result.Objective, 1e-10);
            Assert.InRange((solution.Result.Objective - optimum) / (1 + Math.Abs(optimum)), -1e-11, solution.Result.Gap * 1.001 + 1e-13);
            Assert.Equal(solution.Precision.Count(x => x != 0), p + 2 * solution.Edges);
        }
    }

    [Theory]
    [MemberData(nameof(Seeds))]
    public void RescalingAndPermutingChangeOnlyWhatTheyShould(int seed)
    {
        const int p = 24;
        var random = new Random(seed);
        int[] order = [.. Enumerable.Range(0, p)];
        random.Shuffle(order);
        double[] s = Correlation(p, 40, seed), d = [.. order.Select(_ => Math.Pow(10, random.Next(-30, 30)))];
        Algorithm algorithm = Algorithms[seed % 3];
        double lambda = 0.1 + 0.05 * seed;
        CovarianceSolution plain = Solved(new() { Covariance = s, Lambda = lambda }, algorithm);

        double[] permuted = Solved(new() { Covariance = Matrix(p, (i, j) => s[order[i] * p + order[j]]), Lambda = lambda }, algorithm).Precision;
        Expect.Close(Matrix(p, (i, j) => plain.Precision[order[i] * p + order[j]]), permuted, 1e-4);

        double[] weights = Matrix(p, (i, j) => i == j ? 0 : d[i] * d[j]);
        CovarianceSolution scaled =
            Solved(new() { Covariance = Matrix(p, (i, j) => s[i * p + j] * d[i] * d[j]), Lambda = lambda, Weights = weights }, algorithm);
        Expect.Close(plain.Precision, Matrix(p, (i, j) => scaled.Precision[i * p + j] * d[i] * d[j]), 1e-4);
        Expect.Close(plain.Result.Objective + 2 * d.Sum(Math.Log), scaled.Result.Objective, 1e-10);
    }

    [Fact]
    public void TheGapAndTheStepsDoNotDependOnTheUnits()
    {
        double[] s = Correlation(30, 50, seed: 1);
        double unit = Math.ScaleB(1, -40);
        foreach (Algorithm algorithm in Algorithms)
        {
            SolveResult plain = Solved(new() { Covariance = s, Lambda = 0.1 }, algorithm, 1e-6).Result;
            SolveResult small = Solved(new() { Covariance = s.Select(x => x * unit).ToArray(), Lambda = 0.1 * unit }, algorithm, 1e-6).Result;
            Assert.Equal((plain.Iterations, plain.Gap), (small.Iterations, small.Gap));
        }
    }

    [Fact]
    public void ComponentsAreSolvedApartWithTheSameBitsOnAnyThreads()
    {
        const int blocks = 3, size = 50, p = blocks * size;
        double[][] parts = [.. Enumerable.Range(0, blocks).Select(seed => Correlation(size, 80, seed))];
        double[] s = Matrix(p, (i, j) => i % blocks == j % blocks ? parts[i % blocks][i / blocks * size + j / blocks] : 0.001);
        CovarianceSolution Solve(int threads) =>
            CovarianceSolver.SolveOnce(new() { Covariance = s, Lambda = 0.1 }, new() { Threads = threads, Tolerance = 1e-12 });
        double[] x = Solve(1).Precision;
        AssertOptimal(s, x, (i, j) => i == j ? 0 : 0.1);
        Assert.Equal(x, Solve(2).Precision);
    }

    [Fact]
    public void NoPenaltyGivesTheInverse()
    {
        double[] s = Correlation(20, 30, seed: 2);
        Expect.Close(Invert(s).Inverse, Solved(new() { Covariance = s, Lambda = 0 }).Precision, 1e-9);
    }

    [Fact]
    public void KnownZerosAloneGiveTheMaximumLikelihoodEstimate()
    {
        // A chain needs only its 2 × 2 blocks to be definite, so three samples will do.
        const int p = 12;
        double[] s = Correlation(p, 4, seed: 3);
        (int, int)[] zeros = [.. Diagonals(p).Skip(1).SelectMany(group => group)];
        double[] x = Solved(new() { Covariance = s, Lambda = 0, Zeros = zeros }).Precision;
        AssertOptimal(s, x, (i, j) => Math.Abs(i - j) > 1 ? double.PositiveInfinity : 0);
    }

    [Fact]
    public void AnIndefiniteMatrixIsSolvedWhereAMinimumExists()
    {
        double[] s = [1, 0.9, 0.9, 0.9, 1, -0.9, 0.9, -0.9, 1];
        foreach (Algorithm algorithm in Algorithms)
        {
            AssertOptimal(s, Solved(new() { Covariance = s, Lambda = 0.5 }, algorithm).Precision, (i, j) => i == j ? 0 : 0.5);
            AssertOptimal(s, Solved(new() { Covariance = s, Lambda = 0.41 }, algorithm, 1e-10).Precision, (i, j) => i == j ? 0 : 0.41);
        }
    }

    [Theory]
    [MemberData(nameof(Seeds))]
    public void UnboundedComesWithADirectionThatProvesIt(int seed)
    {
        var random = new Random(seed);
        int p = random.Next(8, 30);
        double[] noise = Matrix(p, (_, _) => random.NextDouble() - 0.5), singular = Correlation(p, 5, seed);
        (double[] s, double lambda, double[] weights) = (seed % 4) switch
        {
            0 => (singular, 0.0, Matrix(p, (i, j) => i == j ? 0 : 1)),
            1 => (singular, 0.1, Matrix(p, (i, j) => i == j || Math.Max(i, j) < 6 ? 0 : 1)),
            _ => (Matrix(p, (i, j) => i == j ? 1 : noise[i * p + j] + noise[j * p + i]), 0.02, Matrix(p, (i, j) => i == j ? 0 : 1)),
        };
        CovarianceSolution solution = CovarianceSolver.SolveOnce(
            new() { Covariance = s, Lambda = lambda, Weights = weights }, new() { Algorithm = Algorithms[seed % 3] });
        Assert.Equal(SolveStatus.Unbounded, solution.Result.Status);
        Assert.Empty(solution.Precision);
        double[] d = solution.Certificate;
        AssertSymmetricAndDefinite(Matrix(p, (i, j) => d[i * p + j] + (i == j ? 1e-14 : 0)));
        Expect.Close(1, Enumerable.Range(0, p).Sum(i => d[i * p + i]));
        Assert.True(Dot(s, d) + lambda * Dot(weights, [.. d.Select(Math.Abs)]) <= 1.01e-10);
    }
}
