using MgAdmm.Hpc.Generators;

namespace MgAdmm.Hpc.Tests.Conic;

public class IllConditionedTests
{
    [Theory]
    [InlineData(1.5, 35)]
    [InlineData(1.2, 80)]
    public void SolvesAnUnstablePlantThatIsPastRecovery(double growth, int steps)
    {
        // x⁺ = growth·x + u from x = 10, with |u| ≤ 1. The best that u can do is −1 throughout.
        var qp = new TestQp(2 * steps, steps);
        double state = 10, optimum = 0;
        qp.RowLower[0] = qp.RowUpper[0] = growth * state;
        for (int t = 0; t < steps; t++)
        {
            int x = t, u = steps + t;
            qp.P[x * (qp.N + 1)] = qp.P[u * (qp.N + 1)] = 2;
            (qp.A[t * qp.N + x], qp.A[t * qp.N + u], qp.Lower[u], qp.Upper[u]) = (1, -1, -1, 1);
            if (t > 0)
                (qp.A[t * qp.N + x - 1], qp.RowLower[t], qp.RowUpper[t]) = (-growth, 0, 0);
            state = growth * state - 1;
            optimum += state * state + 1;
        }

        SolveResult result = QpSolver.SolveOnce(qp.Problem).Result;
        Assert.Equal(SolveStatus.Solved, result.Status);
        Expect.Close(optimum, result.Objective, 1e-5);
    }

    [Theory]
    [InlineData(1e4, true)]
    [InlineData(1e6, true)]
    [InlineData(3e6, true)]
    [InlineData(7e6, true)]
    [InlineData(1e7, true)]
    [InlineData(2e7, true)]
    [InlineData(1e8, false)]
    public void ACollinearRegressionGetsItsLeastSquares(double condition, bool mustSolve)
    {
        // The columns are a and a + b/condition for orthogonal a and b, and the target is a + b + c for a third such vector.
        double[] a = [1, 1, 1, 1], b = [1, -1, 1, -1], c = [0.5, 0.5, -0.5, -0.5];
        var qp = new TestQp(6, 4);
        for (int i = 0; i < 4; i++)
        {
            (qp.A[i * 6], qp.A[i * 6 + 1], qp.A[i * 6 + 2 + i], qp.P[(2 + i) * 7]) = (a[i], a[i] + b[i] / condition, -1, 1);
            qp.RowLower[i] = qp.RowUpper[i] = a[i] + b[i] + c[i];
        }

        SolveResult result = QpSolver.SolveOnce(qp.Problem).Result;
        Assert.Contains(result.Status, (SolveStatus[])[SolveStatus.Solved, mustSolve ? SolveStatus.Solved : SolveStatus.NumericalError]);
        if (result.Status == SolveStatus.Solved)
            Expect.Close(0.5, result.Objective, 1e-5);
    }

    /// <summary>Powers of numbers near 1, rounded as in a file. The residuals are variables of their own.</summary>
    [Fact]
    public void NearlyEveryPolynomialFitOverAShortRangeIsSolved()
    {
        const int Seeds = 60;
        int solved = 0;
        for (int seed = 0; seed < Seeds; seed++)
        {
            var random = new Random(seed);
            int m = random.Next(10, 60), n = random.Next(4, 8);
            double[] points = Plain.Each(m, _ => 0.75 + random.NextDouble() / 4), targets = Plain.Each(m, _ => 3 + 0.1 * random.Normal());
            double[][] columns = [.. Enumerable.Range(0, n).Select(j => Plain.Each(m, i => Math.Round(Math.Pow(points[i], j), 6))), targets];
            var qp = new TestQp(n + m, m);
            for (int i = 0; i < m; i++)
            {
                for (int j = 0; j < n; j++)
                    qp.A[i * (n + m) + j] = columns[j][i];
                qp.A[i * (n + m) + n + i] = -1;
                qp.P[(n + i) * (n + m + 1)] = 1;
                qp.RowLower[i] = qp.RowUpper[i] = targets[i];
            }

            // Gram–Schmidt leaves of the targets their least residuals.
            for (int j = 0; j < n; j++)
            {
                for (int k = j + 1; k <= n; k++)
                {
                    double share = Plain.Dot(columns[j], columns[k]) / Plain.Dot(columns[j], columns[j]);
                    columns[k] = Plain.Each(m, i => columns[k][i] - share * columns[j][i]);
                }
            }

            SolveResult result = QpSolver.SolveOnce(qp.Problem).Result;
            if (result.Status == SolveStatus.NumericalError)
                continue;
            solved++;
            Assert.Equal(1, result.Objective / (Plain.Dot(columns[n], columns[n]) / 2), 1e-4);
        }

        Assert.InRange(solved, Seeds - 2, Seeds);
    }

    [Theory]
    [InlineData(30, Algorithm.Auto)]
    [InlineData(40, Algorithm.Auto)]
    [InlineData(46, Algorithm.Auto)]
    [InlineData(46, Algorithm.Mgadmm)]
    public void AFlatValleyIsFollowedToItsEndOrGivenUp(int bits, Algorithm algorithm)
    {
        // With s = x0 + x1 this is s²/2 − s + ε·x1²/2 − √ε·x1/16, all exact in binary.
        double epsilon = Math.ScaleB(1, -bits);
        var problem = new QpProblem { P = MatrixSpan.Dense(2, 2, [1, 1, 1, 1 + epsilon]), Q = [-1, -1 - Math.Sqrt(epsilon) / 16] };
        SolveResult result = QpSolver.SolveOnce(problem, new() { Algorithm = algorithm, MaxIterations = 2000 }).Result;
        Assert.Contains(result.Status, (SolveStatus[])[SolveStatus.Solved, SolveStatus.NumericalError, SolveStatus.IterationLimit]);
        if (result.Status == SolveStatus.Solved || bits == 30)
            Expect.Close(-0.5 - 1.0 / 512, result.Objective, 1e-5);
    }

    [Theory]
    [InlineData(false)]
    [InlineData(true)]
    public void ACovarianceThatRoundingLeftIndefiniteIsShifted(bool withCash)
    {
        TestQp qp = Portfolio(withCash);
        SolveResult exact = QpSolver.SolveOnce(qp.Problem).Result;
        for (int k = 0; k < qp.P.Length; k++)
            qp.P[k] = withCash ? qp.P[k] - (k == 0 ? 1e-10 : 0) : Math.Round(qp.P[k], 8);
        QpSolution rounded = QpSolver.SolveOnce(qp.Problem);
        Assert.Equal((SolveStatus.Solved, 0), (rounded.Result.Status, exact.DiagonalShift));
        Assert.InRange(rounded.Result.DiagonalShift, 1e-10, 2e-7);
        Assert.InRange(rounded.Result.Objective / exact.Objective, 0.999, 1.001);
        Expect.Close(1, qp.Objective(rounded.X) / rounded.Result.Objective, 1e-9);
    }

    [Theory]
    [InlineData(1e-6)]
    [InlineData(1)]
    [InlineData(1e6)]
    public void ATrulyIndefinitePIsRefusedInAnyUnits(double unit)
    {
        TestQp qp = Portfolio(withCash: true);
        double[] columns = [unit, .. TestQp.Filled(qp.N - 1, 1)];
        qp.P[0] = -1e-5;
        Expect.Refusal(() => QpSolver.SolveOnce(qp.InUnits(columns, [1], 1).Problem), "convex");
        Expect.Refusal(() => QpSolver.SolveOnce(new() { P = MatrixSpan.Dense(2, 2, [1, 0, 0, -unit * 1e-6]), Q = [1, 1] }), "convex");
        (qp.P[0], qp.P[1], qp.P[qp.N]) = (1e-4, 3e-4, 3e-4);
        Expect.Refusal(() => QpSolver.SolveOnce(qp.InUnits(columns, [1], unit).Problem), "convex");
    }

    /// <summary>Twenty assets and ten days of returns, which makes the covariance singular.</summary>
    private static TestQp Portfolio(bool withCash)
    {
        const int Assets = 20, Days = 10;
        var random = new Random(1);
        var qp = new TestQp(Assets, 1);
        for (int day = 0; day < Days; day++)
        {
            double market = random.NextGaussian();
            double[] returns = [.. random.Gaussians(Assets).Select((own, j) => withCash && j == 0 ? 0 : 0.01 * (market + own))];
            for (int k = 0; k < qp.P.Length; k++)
                qp.P[k] += returns[k / Assets] * returns[k % Assets] / Days;
        }

        for (int j = 0; j < Assets; j++)
            (qp.Q[j], qp.A[j], qp.Lower[j], qp.Upper[j]) = (-4e-4 * random.NextDouble(), 1, 0, 0.2);
        qp.RowLower[0] = qp.RowUpper[0] = 1;
        return qp;
    }
}
