using static MgAdmm.Hpc.Tests.Plain;

namespace MgAdmm.Hpc.Tests.Models;

public sealed class LogisticTests
{
    [Theory]
    [InlineData(300, 20, 0.01, 0, 0, 3, 1, 0)]
    [InlineData(300, 20, 0.001, 0.98, 0, 3, 1, 0)]
    [InlineData(300, 20, 0.01, 0.5, 3, 3, 1, 0)]
    [InlineData(300, 20, 0, 0.5, 2, 1, 1, 0)]
    [InlineData(60, 20, 1e-4, 0, 0, 1000, 1, 0)]
    [InlineData(40, 200, 0.02, 0.7, 1, 3, 1, 0)]
    [InlineData(1100, 64, 0.002, 0.5, 1, 3, 1, 0)]
    [InlineData(300, 24, 0.03, 0.5, 1, 3, 4, 0)]
    [InlineData(300, 20, 0.01, 0.5, 0, 3, 1, 6)]
    [InlineData(300, 24, 0.01, 0.5, 2, 3, 3, 6)]
    public void TheAnswerMeetsTheKktConditions(
        int n, int p, double lambda, double correlation, double decades, double spread, int groupSize, int rows)
    {
        (double[] features, double[] labels) = ModelData.Classification(n, p, seed: p + rows, correlation, decades, spread);
        int count = p / groupSize;
        int[] groups = [.. Enumerable.Range(0, p).Select(j => j % count)];
        double[] weights = Each(count, g => 1 + g % 3), a = new Random(1).Vector(rows * p);
        double[] lower = Each(rows, i => i == 0 ? 0.1 : i % 2 == 0 ? -0.2 : double.NegativeInfinity), upper = Each(rows, _ => 0.1);
        using var solver = new LogisticSolver(new LogisticProblem
        {
            Features = MatrixSpan.Dense(n, p, features),
            Labels = labels,
            Lambda = lambda,
            Groups = groups,
            Weights = weights,
            A = MatrixSpan.Dense(rows, p, a),
            RowLower = lower,
            RowUpper = upper,
        });
        SolveResult result = LifeCycle.Solve(solver);

        double[] beta = solver.Coefficients.ToArray(), duals = solver.RowDuals.ToArray(), margins = Times(features, beta);
        double[] products = Times(a, beta);
        double[] slopes = Each(n, i => -labels[i] / n / (1 + Math.Exp(labels[i] * (margins[i] + solver.Intercept))));
        double[] gradient = TransposeTimes(features, slopes);
        double objective = Each(n, i => Math.Log(1 + Math.Exp(-labels[i] * (margins[i] + solver.Intercept)))).Average();
        Assert.InRange(Math.Abs(slopes.Sum()), 0, 1e-8);
        for (int g = 0; g < count; g++)
        {
            double[] members = Each(groupSize, k => beta[g + k * count]);
            double[] pull = Each(groupSize, k => gradient[g + k * count] + Each(rows, i => duals[i] * a[i * p + g + k * count]).Sum());
            double threshold = lambda * weights[g], length = Length(members);
            double scale = Length(Each(n * groupSize, k => features[k * count + g])) / Math.Sqrt(n);
            double distance = length == 0
                ? Length(pull) - threshold
                : Length(Each(groupSize, k => pull[k] + threshold * members[k] / length));
            Assert.InRange(distance, double.MinValue, 1e-6 * (threshold + 0.01 * scale));
            objective += threshold * length;
        }

        for (int i = 0; i < rows; i++)
            Assert.InRange(products[i], (duals[i] > 0 ? upper[i] : lower[i]) - 1e-6, (duals[i] < 0 ? lower[i] : upper[i]) + 1e-6);
        Expect.Close(objective, result.Objective, 1e-10);
    }

    [Fact]
    public void ALargePenaltyLeavesOnlyTheLogOdds()
    {
        using LogisticSolver solver = Create(Each(500, k => 7 + Math.Sin(k)), Each(100, i => i < 90 ? 1 : 0), lambda: 10);
        LifeCycle.Solve(solver);
        Assert.Equal(new double[5], solver.Coefficients);
        Expect.Close(Math.Log(9), solver.Intercept, 1e-7);
    }

    [Theory]
    [InlineData(0.01)]
    [InlineData(1e-8)]
    [InlineData(0)]
    public void SeparableDataInLargeUnitsDoesNotOverflow(double lambda)
    {
        double[] features = new Random(1).Vector(80 * 3), labels = Each(80, i => features[3 * i] > 0.2 ? 1 : 0);
        double[] large = [.. features.Select(value => 1000 * value)];
        using LogisticSolver small = Create(features, labels, lambda / 1000), solver = Create(large, labels, lambda);
        Expect.Close(LifeCycle.Solve(small).Objective, LifeCycle.Solve(solver).Objective, 1e-9);
        Assert.Equal(labels, Times(large, solver.Coefficients.ToArray()).Select(margin => margin + solver.Intercept > 0 ? 1.0 : 0));
    }

    [Theory]
    [InlineData(null)]
    [InlineData(170_000L)]
    public void SparseFeaturesGiveTheDenseAnswerWithOrWithoutAFactor(long? memory)
    {
        const int n = 200, p = 60;
        (double[] features, double[] labels) = ModelData.Classification(n, p, seed: 4);
        features = Each(n * p, k => k % p == 1 ? 0.1 : k % p == 2 ? 1e4 + features[k] : features[k] > 2 ? features[k] : 0);
        int[] kept = [.. Enumerable.Range(0, n * p).Where(k => features[k] != 0)];
        MatrixSpan matrix = MatrixSpan.Triplets(
            n, p, kept.Select(k => k / p).ToArray(), kept.Select(k => k % p).ToArray(), kept.Select(k => features[k]).ToArray());
        using var sparse = new LogisticSolver(
            new LogisticProblem { Features = matrix, Labels = labels, Lambda = 0.005 }, new SolverOptions { MemoryLimitBytes = memory });
        using LogisticSolver dense = Create(features, labels, 0.005);
        LifeCycle.Solve(dense);
        LifeCycle.Solve(sparse);
        Assert.Equal(memory is null, sparse.DescribePlan().Contains("dense factor", StringComparison.Ordinal));
        Expect.Close(dense.Coefficients, sparse.Coefficients, 1e-5);
    }

    [Fact]
    public void FeaturesThatASampleOfTheRowsMissesAreStillFitted()
    {
        // Each indicator is 1 in three rows, of which two are positive, and half of the other rows are positive.
        const int n = 1192, p = 64;
        using LogisticSolver solver =
            Create(Each(n * p, k => k / p / 3 == k % p ? 1 : 0), Each(n, i => i < 3 * p ? Math.Sign(i % 3) : i % 2), lambda: 0);
        Assert.InRange(LifeCycle.Solve(solver).Iterations, 1, 500);
        Expect.Close([.. Each(p, _ => Math.Log(2)), 0], [.. solver.Coefficients, solver.Intercept], 1e-6);
    }

    [Fact]
    public void CoefficientsThatSumToZeroAreFoundInFewSteps()
    {
        for (int seed = 0; seed < 12; seed++)
        {
            int p = 10 + 5 * seed;
            (double[] features, double[] labels) = ModelData.Classification(40, p, seed, seed % 2 * 0.9, decades: seed % 3, spread: 100);
            using var solver = new LogisticSolver(new LogisticProblem
            {
                Features = MatrixSpan.Dense(40, p, features),
                Labels = labels,
                Lambda = 1e-4,
                A = MatrixSpan.Dense(1, p, Each(p, _ => 1)),
                RowLower = [0],
                RowUpper = [0],
            });
            Assert.InRange(LifeCycle.Resume(solver).Iterations, 1, 5000);
            double[] beta = [.. solver.Coefficients];
            Assert.InRange(Math.Abs(beta.Sum()), 0, 1e-6 * Length(beta));
        }
    }

    [Fact]
    public void ContradictoryRowsAreInfeasibleUntilTheyAreMended()
    {
        (double[] features, double[] labels) = ModelData.Classification(50, 3, seed: 1);
        using LogisticSolver solver = Create(features, labels, 0.01, [1, 1, 0, -2, -2, 0], lower: [1, 1]);
        Assert.Equal(SolveStatus.Infeasible, solver.Solve().Status);
        solver.UpdateRowLimits([1, -2], []);
        LifeCycle.Resume(solver);
        Expect.Close(1, solver.Coefficients[0] + solver.Coefficients[1], 1e-6);
    }

    [Fact]
    public void ItHasTheLifeCycleOfEverySolver()
    {
        (double[] features, double[] labels) = ModelData.Classification(100, 4, seed: 1);
        (double[] other, double[] otherLabels) = ModelData.Classification(100, 4, seed: 2, decades: 1);
        double[] a = [1, 1, 1, 1], raised = [4];
        void Update(LogisticSolver solver)
        {
            solver.UpdateData(other, otherLabels);
            solver.UpdateRowLimits(raised, []);
            solver.UpdateLambda(0.03);
        }

        LifeCycle.Check(
            Create(features, labels, 0.01, a, [1]), Create(features, labels, 0.01, a, [1]), Create(other, otherLabels, 0.03, a, raised),
            Update, solver => [.. solver.Coefficients, solver.Intercept]);
    }

    [Fact]
    public void BadInputIsRefusedAndChangesNothing()
    {
        (double[] features, double[] labels) = ModelData.Classification(40, 2, seed: 1);
        using LogisticSolver solver = Create(features, labels, 0.01);
        double objective = solver.Solve().Objective;
        Expect.Refusal(() => solver.UpdateData(new double[80], [.. labels[1..], 2]), "Labels[39]", "2");
        Expect.Refusal(() => solver.UpdateData(new double[80], new double[40]), "one class");
        Expect.Refusal(() => solver.UpdateData([double.NaN, .. features[1..]], [.. labels.Reverse()]), "[0]", "NaN");
        Expect.Refusal(() => solver.UpdateLambda(-1), "lambda", "-1");
        Expect.Refusal(() => solver.WarmStart([1], 0), "coefficients has 1");
        Expect.Refusal(() => Create(features, labels, 0.01, [1, 1], [0, 0]), "RowLower has 2");
        Expect.Refusal(() => Create([.. features[1..], double.NaN], labels, 0.01), "Features", "[39, 1]", "NaN");
        solver.WarmStart([5, -5], 1);
        Expect.Close(objective, LifeCycle.Resume(solver).Objective, 1e-10);
    }

    private static LogisticSolver Create(double[] features, double[] labels, double lambda, double[]? a = null, double[]? lower = null)
    {
        int p = features.Length / labels.Length;
        return new LogisticSolver(new LogisticProblem
        {
            Features = MatrixSpan.Dense(labels.Length, p, features),
            Labels = labels,
            Lambda = lambda,
            A = a is null ? default : MatrixSpan.Dense(a.Length / p, p, a),
            RowLower = lower,
        });
    }
}
