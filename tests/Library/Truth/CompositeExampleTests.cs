using MgAdmm.Hpc.Composite;
using static MgAdmm.Hpc.Tests.Plain;

namespace MgAdmm.Hpc.Tests.Truth;

/// <summary>Everyday models with data of mixed sizes, each with its right answer.</summary>
public sealed class CompositeExampleTests
{
    private const double Infinity = double.PositiveInfinity;

    [Theory]
    [InlineData(Algorithm.Auto, true)]
    [InlineData(Algorithm.Auto, false)]
    [InlineData(Algorithm.Mgadmm, true)]
    [InlineData(Algorithm.Baseline, true)]
    public void AWildValueDoesNotMoveTheMedian(Algorithm algorithm, bool isY)
    {
        var problem = new CompositeProblem();
        Variable x = problem.AddX(1), misses = isY ? problem.AddY(new L1Norm(5)) : problem.AddX(new L1Norm(5));
        problem.AddConstraint(new MatrixMap(MatrixSpan.Dense(5, 1, [1, 1, 1, 1, 1])) * x + misses, [0, 1, 2, 10, 1e9]);
        using var solver = new CompositeSolver(problem, new SolverOptions { Algorithm = algorithm });
        Assert.Equal(1e9 + 9, LifeCycle.Solve(solver).Objective, 1e-3);
        Assert.Equal(2, solver.Value(x)[0], 1e-5);
    }

    [Theory]
    [InlineData(true)]
    [InlineData(false)]
    public void AnOffsetDoesNotMoveTheMedian(bool isY)
    {
        var problem = new CompositeProblem();
        Variable x = problem.AddX(1), misses = isY ? problem.AddY(new L1Norm(5)) : problem.AddX(new L1Norm(5));
        problem.AddConstraint(new MatrixMap(MatrixSpan.Dense(5, 1, [1, 1, 1, 1, 1])) * x + misses, Each(5, i => 1e7 + i * i));
        using var solver = new CompositeSolver(problem);
        Assert.Equal(24, LifeCycle.Solve(solver).Objective, 1e-4);
        Assert.Equal(1e7 + 4, solver.Value(x)[0], 1e-4);
    }

    /// <summary>The optimality conditions are taken column by column, in units in which each column is about 1.</summary>
    [Theory]
    [InlineData(0, 0)]
    [InlineData(0.01, 1)]
    [InlineData(0.01, 0.5)]
    public void ColumnsInVeryDifferentUnitsAreSolvedInFewSteps(double lambda, double l1Ratio)
    {
        const int m = 120, n = 30;
        var random = new Random(1);
        double[] units = Each(n, j => Math.Pow(10, -3 + 7.0 * j / (n - 1))), a = Each(m * n, k => random.Normal() * units[k % n]), b = random.Vector(m);
        double l1 = lambda * l1Ratio, l2 = lambda - l1;
        var problem = new CompositeProblem();
        Variable x = problem.AddX(n);
        problem.AddSmooth(new LeastSquares(b), new MatrixMap(MatrixSpan.Dense(m, n, a)) * x);
        ProximableFunction penalty = l2 > 0 ? new ElasticNet(n, lambda, l1Ratio) : new L1Norm(n, lambda);
        Variable copy = problem.AddPenalty(lambda > 0 ? penalty : new Box(n, 0, Infinity), x);
        using var solver = new CompositeSolver(problem);
        SolveResult result = LifeCycle.Solve(solver);
        double[] beta = [.. solver.Value(copy)], residual = Minus(Times(a, beta), b), gradient = TransposeTimes(a, residual);
        double Distance(int j) => lambda == 0 && beta[j] == 0 ? Math.Max(-gradient[j], 0) : SubgradientDistance(beta[j], gradient[j] + l2 * beta[j], l1);
        Assert.InRange(result.Iterations, 1, 300);
        Assert.Equal(beta, solver.Value(x));
        Assert.InRange(Each(n, j => Distance(j) / units[j]).Max(), 0, 1e-6 * m);
        Expect.Close(Dot(residual, residual) / 2 + l1 * beta.Sum(Math.Abs) + l2 / 2 * Dot(beta, beta), result.Objective, 1e-12);
    }

    /// <summary>On a line, with a convex cost, the i-th source serves the i-th sink. Forbidding other routes changes nothing.</summary>
    [Fact]
    public void AFewHugeCostsDoNotChangeATransportPlan()
    {
        const int n = 8;
        double[] costs = Each(n * n, k => k % 11 == 3 && k / n != k % n ? 1e7 : Math.Pow(k / n - k % n - 0.25, 2));
        double[] sums = Each(2 * n * n * n, k => k / (n * n) == k % (n * n) / n || k / (n * n) == n + k % n ? 1 : 0);
        var problem = new CompositeProblem();
        Variable x = problem.AddX(n * n);
        problem.AddSmooth(new LinearCost(costs), x);
        problem.AddConstraint(new MatrixMap(MatrixSpan.Dense(2 * n, n * n, sums)) * x, Each(2 * n, _ => 1));
        Variable plan = problem.AddPenalty(new Box(n * n, 0, Infinity), x);
        using var solver = new CompositeSolver(problem);
        Expect.Close(n / 16.0, LifeCycle.Solve(solver).Objective, 1e-5);
        Expect.Close(Each(n * n, k => k / n == k % n ? 1 : 0), solver.Value(plan), 1e-5);
    }

    [Theory]
    [InlineData(new double[] { 1, 0, 0, 1 }, new[] { 1e7, -1 }, new double[] { 1, 1 })]
    [InlineData(new double[] { 1, 0, 0, 1 }, new[] { 1, -1e-9 }, new double[] { 1, 1 })]
    [InlineData(new double[] { 1, 0 }, new double[] { 1 }, new[] { 1e7, -1 })]
    public void ALargeEntryHidesNeitherAContradictionNorARay(double[] a, double[] b, double[] costs)
    {
        var problem = new CompositeProblem();
        Variable x = problem.AddX(2);
        problem.AddSmooth(new LinearCost(costs), x);
        problem.AddConstraint(new MatrixMap(MatrixSpan.Dense(b.Length, 2, a)) * x, b);
        problem.AddPenalty(new Box(2, 0, Infinity), x);
        using var solver = new CompositeSolver(problem);
        Assert.Equal(b.Length == 2 ? SolveStatus.Infeasible : SolveStatus.Unbounded, solver.Solve().Status);
    }

    /// <summary>Two flat stretches each move towards the other by λ over their length. At any limit the objective is that of x.</summary>
    [Theory]
    [InlineData(0, 3)]
    [InlineData(0, 10_000)]
    [InlineData(1e6, 10_000)]
    public void AnOffsetDoesNotChangeADenoisedStep(double offset, int steps)
    {
        const int n = 40;
        double[] signal = Each(n, i => offset + (i < n / 2 ? 0 : 1));
        var problem = new CompositeProblem();
        Variable x = problem.AddX(n);
        problem.AddSmooth(new LeastSquares(signal), x);
        problem.AddPenalty(new L1Norm(n - 1, 2), new DifferenceMap(n) * x);
        using var solver = new CompositeSolver(problem, new SolverOptions { MaxIterations = steps });
        SolveResult result = solver.Solve();
        double[] fit = [.. solver.Value(x)];
        Expect.Close(Math.Pow(Length(Minus(fit, signal)), 2) / 2 + 2 * Each(n - 1, i => Math.Abs(fit[i + 1] - fit[i])).Sum(), result.Objective, 1e-8);
        Assert.Equal(steps > 3 ? SolveStatus.Solved : SolveStatus.IterationLimit, result.Status);
        if (steps > 3)
            Expect.Close(Each(n, i => i < n / 2 ? 0.1 : 0.9), Each(n, i => fit[i] - offset), 1e-4);
    }

    /// <summary>The Lovász number of an odd cycle. Its rows for the edges have no terms left at the optimum.</summary>
    [Theory]
    [InlineData(5, Algorithm.Auto)]
    [InlineData(11, Algorithm.Auto)]
    [InlineData(11, Algorithm.Mgadmm)]
    public void ThetaIsSolvedOnTheConeItself(int n, Algorithm algorithm)
    {
        var problem = new CompositeProblem();
        Variable x = problem.AddX(new PsdCone(n));
        problem.AddSmooth(new LinearCost(Each(n * n, _ => -1)), x);
        problem.AddConstraint(new MatrixMap(MatrixSpan.Dense(1, n * n, Each(n * n, k => k % (n + 1) == 0 ? 1 : 0))) * x, [1]);
        problem.AddConstraint(new SelectionMap(n * n, [.. Enumerable.Range(0, n).Select(i => i * n + (i + 1) % n)]) * x);
        using var solver = new CompositeSolver(problem, new SolverOptions { Algorithm = algorithm });
        Expect.Close(-n * Math.Cos(Math.PI / n) / (1 + Math.Cos(Math.PI / n)), LifeCycle.Solve(solver).Objective, 1e-5);
    }

    /// <summary>d·x²/2 − log x is least at 1/√d. The cold start, zero, lies outside the domain.</summary>
    [Theory]
    [InlineData(Algorithm.Auto, false)]
    [InlineData(Algorithm.Auto, true)]
    [InlineData(Algorithm.Mgadmm, false)]
    public void ASmoothLogBarrierIsSolved(Algorithm algorithm, bool givesCurvature)
    {
        double[] d = [0.1, 1, 4, 100];
        var problem = new CompositeProblem();
        Variable x = problem.AddX(4);
        problem.AddSmooth(new QuadraticForm(MatrixSpan.Dense(4, 4, Each(16, k => k % 5 == 0 ? d[k / 4] : 0))), x);
        problem.AddSmooth(new LogBarrier(4, givesCurvature), x);
        using var solver = new CompositeSolver(problem, new SolverOptions { Algorithm = algorithm });
        LifeCycle.Solve(solver);
        Expect.Close(Each(4, j => 1 / Math.Sqrt(d[j])), solver.Value(x), 1e-5);
    }

    /// <summary>Where the objective, the multipliers or the point are zero, they give no size to measure against.</summary>
    [Theory]
    [InlineData("feasibility", 1e-6)]
    [InlineData("feasibility", 1e6)]
    [InlineData("interpolation", 1e-6)]
    [InlineData("interpolation", 1e6)]
    [InlineData("exact fit", 1e-6)]
    [InlineData("exact fit", 1e6)]
    [InlineData("origin", 1e-6)]
    [InlineData("origin", 1e6)]
    public void WhatVanishesAtTheOptimumIsStillSolved(string kind, double unit)
    {
        const int m = 12, n = 5;
        double[] a = new Random(1).Vector(m * n), planted = Each(n, j => unit * (j % 3)), b = Times(a, planted);
        var problem = new CompositeProblem();
        Variable x = problem.AddX(n);
        LinearExpression image = new MatrixMap(MatrixSpan.Dense(m, n, a)) * x;
        if (kind is "feasibility" or "interpolation")
            problem.AddPenalty(new Box(n, 0, Infinity), x);
        if (kind is "interpolation" or "origin")
            problem.AddSmooth(new LeastSquares(b), image);
        if (kind is "feasibility" or "exact fit")
            problem.AddConstraint(kind == "feasibility" ? image : image + problem.AddY(new L1Norm(m)), b);
        if (kind == "origin")
            problem.AddPenalty(new L1Norm(m, 100 * unit), image);
        using var solver = new CompositeSolver(problem);
        Assert.InRange(LifeCycle.Solve(solver).Iterations, 1, 1000);
        Expect.Close(Each(n, j => kind == "origin" ? 0 : j % 3), Each(n, j => solver.Value(x)[j] / unit), 1e-5);
    }

    /// <summary>A sample far on the right side costs nothing, whether its feature is 100 or 1e9. The start has just settled the latter.</summary>
    [Fact]
    public void AWildFeatureDoesNotEndALogisticFitEarly()
    {
        const int n = 50;
        var random = new Random(1);
        double[] features = random.Vector(2 * n), labels = Each(n, i => features[2 * i] + features[2 * i + 1] + random.Normal() > 0 ? 1 : -1);
        SolveResult Fit(double wild)
        {
            features[0] = wild * labels[0];
            var problem = new LogisticProblem { Features = MatrixSpan.Dense(n, 2, features), Labels = labels, Lambda = 0.01 };
            using var solver = new LogisticSolver(problem, new SolverOptions { MaxIterations = 10_000 });
            solver.WarmStart([1e-7, 0], 0);
            return solver.Solve();
        }

        SolveResult tame = Fit(100), wild = Fit(1e9);
        Assert.Equal(SolveStatus.Solved, tame.Status);
        Assert.True(wild.Status != SolveStatus.Solved || Math.Abs(wild.Objective - tame.Objective) < 1e-3, $"{wild.Objective} for {tame.Objective}");
    }

    /// <summary>A limit that needs a huge standardised coefficient is no contradiction.</summary>
    [Fact]
    public void ALogisticRowInOtherUnitsThanItsFeatureIsNotInfeasible()
    {
        using var solver = new LogisticSolver(new LogisticProblem
        {
            Features = MatrixSpan.Dense(6, 1, [-1e9, 1, -1, 2, 1, 1e9]),
            Labels = [0, 0, 0, 1, 1, 1],
            Lambda = 0.01,
            A = MatrixSpan.Dense(1, 1, [1]),
            RowLower = [1],
        }, new SolverOptions { MaxIterations = 3000 });
        Assert.NotEqual(SolveStatus.Infeasible, solver.Solve().Status);
    }

    private sealed class LogBarrier(int size, bool givesCurvature) : SmoothFunction(size)
    {
        public override bool TryGetCurvature(ReadOnlySpan<double> x, Span<double> curvature)
        {
            for (int i = 0; i < Size; i++)
                curvature[i] = 1 / (x[i] * x[i]);
            return givesCurvature;
        }

        public override double Evaluate(ReadOnlySpan<double> x, Span<double> gradient)
        {
            double sum = 0;
            for (int i = 0; i < Size; i++)
            {
                if (x[i] <= 0)
                    return Infinity;
                gradient[i] = -1 / x[i];
                sum -= Math.Log(x[i]);
            }

            return sum;
        }
    }
}
