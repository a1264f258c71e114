using MgAdmm.Hpc.Composite;
using MgAdmm.Hpc.Tests.Models;
using static MgAdmm.Hpc.Tests.Plain;

namespace MgAdmm.Hpc.Tests;

public sealed class WorkingSetTests
{
    private const int Group = 5;

    /// <summary>The penalty falls, jumps back and falls again, so members come and go and some guesses from the last move are wrong.</summary>
    private static readonly double[] Shares = [1.1, 0.8, 0.6, 0.45, 0.3, 0.9, 0.05, 0.04, 0.04, 0.01];

    public static MatrixTheoryData<int, double, bool, bool> Shapes => new([40, 300], [1, 0.1], [false, true], [false, true]);

    [Theory]
    [MemberData(nameof(Shapes))]
    public void EveryPointOfAPathIsStationary(int n, double density, bool isGrouped, bool isUsersLoss)
    {
        const int p = 150;
        (double[] a, double[] b) = Data(n, p, density);
        int size = isGrouped ? Group : 1;
        double[] Slopes(double[] misses) => isUsersLoss ? [.. misses.Select(Math.Tanh)] : misses;
        double largest = TransposeTimes(a, Slopes(b)).Chunk(size).Max(Length);
        var problem = new CompositeProblem();
        Penalty norm = isGrouped ? new GroupL2Norm([.. Enumerable.Repeat(Group, p / Group)]) : new L1Norm(p);
        Variable x = problem.AddX(norm);
        SmoothFunction loss = isUsersLoss ? new EntrywiseSmooth(n, t => Math.Log(Math.Cosh(t)), Math.Tanh) : new LeastSquares(new double[n]);
        problem.AddSmooth(loss, new MatrixMap(Matrix(a, n, density)) * x - b);
        using var solver = new CompositeSolver(problem, new SolverOptions { Tolerance = 1e-8 });
        Assert.Contains("working sets", solver.DescribePlan(), StringComparison.Ordinal);
        foreach (double share in Shares)
        {
            double weight = norm.Weight = share * largest;
            Assert.False(LifeCycle.Resume(solver).Methods.HasFlag(SolveMethods.Mgadmm));
            double[] beta = solver.Value(x).ToArray(), gradient = TransposeTimes(a, Slopes(Minus(Times(a, beta), b)));
            foreach ((double[] own, double[] pull) in beta.Chunk(size).Zip(gradient.Chunk(size)))
                Assert.InRange(Length(own) == 0 ? Soft(Length(pull), weight) : Length(Each(size, j => pull[j] + weight * own[j] / Length(own))), 0, 1e-6 * largest);
        }

        LifeCycle.Solve(solver);
    }

    [Theory]
    [InlineData(1)]
    [InlineData(0.1)]
    public void AQpThatIsALassoGetsTheLassosMethod(double density)
    {
        const int n = 60, p = 400;
        (double[] a, double[] b) = Data(n, p, density);
        using var solver = new QpSolver(
            new QpProblem { Q = new double[p], A = Matrix(a, n, density), SoftLower = b, SoftUpper = b, SoftWeights = Each(n, _ => 1), L1Weights = Each(p, _ => 2) });
        Assert.True(LifeCycle.Solve(solver).Methods.HasFlag(SolveMethods.CoordinateDescent));
        double[] beta = solver.X.ToArray(), gradient = TransposeTimes(a, Minus(Times(a, beta), b));
        Assert.InRange(Each(p, j => SubgradientDistance(beta[j], gradient[j], 2)).Max(), 0, 1e-4);
    }

    /// <summary>Sparse features, of which one is nearly constant and so is centred; and dense ones with no room for a second copy.</summary>
    [Theory]
    [InlineData(0.05, null)]
    [InlineData(1, 7_500_000L)]
    public void LogisticRegressionRunsOnWorkingSets(double density, long? memory)
    {
        const int n = 2000, p = 100;
        const double Lambda = 0.002;
        (double[] a, double[] b) = Data(n, p, density);
        for (int i = 0; i < n; i++)
            a[i * p + 3] = i % 10 == 0 ? 0 : 4 + Math.Tanh(b[i]) / 2;
        double[] labels = [.. b.Select((target, i) => target + Math.Sin(i) > 0 ? 1.0 : -1)];
        using var solver = new LogisticSolver(new() { Features = Matrix(a, n, density), Labels = labels, Lambda = Lambda }, new() { MemoryLimitBytes = memory });
        Assert.Equal(SolveMethods.CoordinateDescent | SolveMethods.Newton, LifeCycle.Solve(solver).Methods);
        double[] beta = solver.Coefficients.ToArray(), margins = Times(a, beta);
        double[] slopes = Each(n, i => -labels[i] / n / (1 + Math.Exp(labels[i] * (margins[i] + solver.Intercept)))), gradient = TransposeTimes(a, slopes);
        Assert.InRange(Each(p, j => SubgradientDistance(beta[j], gradient[j], Lambda)).Append(Math.Abs(slopes.Sum())).Max(), 0, 1e-4 * Lambda);
    }

    private static (double[] A, double[] B) Data(int n, int p, double density)
    {
        var random = new Random(n);
        double[] a = [.. ModelData.Design(random, n, p, correlation: 0.6, decades: 0).Features.Select(value => random.NextDouble() < density ? value : 0)];
        return (a, [.. Times(a, Each(p, j => j % 20 < 3 ? random.Normal() / 2 : 0)).Select(value => value + 0.3 * random.Normal())]);
    }

    private static MatrixSpan Matrix(double[] a, int rows, double density)
    {
        int columns = a.Length / rows;
        int[] stored = [.. Enumerable.Range(0, a.Length).Where(k => a[k] != 0)];
        return density == 1 ? MatrixSpan.Dense(rows, columns, a)
            : MatrixSpan.Triplets(rows, columns, stored.Select(k => k / columns).ToArray(), stored.Select(k => k % columns).ToArray(), stored.Select(k => a[k]).ToArray());
    }
}
