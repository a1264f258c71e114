using MgAdmm.Hpc.Generators;

namespace MgAdmm.Hpc.Tests.Conic;

/// <summary>Kinds of sparse problem that have a cheap way to their answer, judged by their own KKT conditions.</summary>
public class SparseMethodTests
{
    [Theory]
    [InlineData(1e-3, false)]
    [InlineData(1, false)]
    [InlineData(1e3, false)]
    [InlineData(1, true)]
    public void RowsOfLeastSquaresNeedNoBarrier(double weight, bool isLimited)
    {
        const int N = 120;
        var random = new Random(1);
        var qp = new TestQp(N, 2 * N) { ZerosAreFixed = true };
        for (int i = 0; i < qp.M; i++)
        {
            qp.A[i * N + random.Next(N)] = random.NextDouble();
            qp.A[i * N + i % N] = 2;
            qp.SoftLower[i] = qp.SoftUpper[i] = random.NextDouble();
            qp.SoftWeights[i] = weight * (1 + i % 3);
            qp.RowUpper[i] = isLimited && i % 5 == 0 ? 0.3 : double.PositiveInfinity;
        }

        qp.RowLower[1] = qp.RowUpper[1] = 2;
        QpSolution solution = QpSolver.SolveOnce(qp.Problem);
        Assert.Equal((SolveStatus.Solved, SolveMethods.InteriorPoint), (solution.Result.Status, solution.Result.Methods));
        Assert.InRange(qp.KktResidual(solution.X, solution.RowDuals), 0, 1e-5 * Math.Max(1, weight));
        Assert.InRange(solution.Result.Iterations, 1, isLimited ? 15 : 3);
    }

    /// <summary>Trend filtering, whose multipliers are as large as λ.</summary>
    [Theory]
    [InlineData(1e2)]
    [InlineData(1e4)]
    [InlineData(1e5)]
    public void ALongChainWithLargeMultipliersTakesFewSteps(double lambda)
    {
        const int N = 8000, M = N - 2;
        double[] b = [.. new Random(3).Gaussians(N).Select((noise, j) => noise + 10 * Math.Sin(20.0 * j / N))];
        int[] diagonal = [.. Enumerable.Range(0, N)];
        QpSolution solution = QpSolver.SolveOnce(new QpProblem
        {
            P = MatrixSpan.Triplets(N + M, N + M, diagonal, diagonal, TestQp.Filled(N, 1)),
            Q = [.. b.Select(value => -value), .. new double[M]],
            Constant = TestQp.Dot(b, b) / 2,
            A = MatrixSpan.SparseRows(
                M, N + M, [.. Enumerable.Range(0, M + 1).Select(i => 4 * i)], [.. diagonal[..M].SelectMany(i => new[] { i, i + 1, i + 2, N + i })],
                diagonal[..M].SelectMany(_ => new double[] { 1, -2, 1, -1 }).ToArray()),
            RowLower = new double[M],
            RowUpper = new double[M],
            L1Weights = [.. new double[N], .. TestQp.Filled(M, lambda)],
        });
        Assert.Equal(SolveStatus.Solved, solution.Result.Status);
        Assert.InRange(solution.Result.Iterations, 1, 35);

        // Any |y| ≤ λ bounds the optimum from below by b'·D'y − ‖D'y‖²/2.
        double[] y = [0, 0, .. solution.RowDuals.Select(value => Math.Clamp(value, -lambda, lambda)), 0, 0];
        double[] pull = [.. diagonal.Select(j => y[j] - 2 * y[j + 1] + y[j + 2])];
        Expect.Close(TestQp.Dot(b, pull) - TestQp.Dot(pull, pull) / 2, solution.Result.Objective, 1e-5);
    }

    /// <summary>Springs between random pairs fill the factor, but the problem is well conditioned.</summary>
    [Fact]
    public void MgadmmGoesBeforeAFactorThatCostsThousandsOfItsSteps()
    {
        const int N = 9000;
        var random = new Random(2);
        List<(int I, int J, double Value)> p = [.. Enumerable.Range(0, N).Select(j => (j, j, 1.0))];
        for (int k = 0; k < 5 * N; k++)
        {
            int i = random.Next(N), j = random.Next(N);
            p.AddRange([(i, i, 1), (j, j, 1), (i, j, -1), (j, i, -1)]);
        }

        double[] q = random.Gaussians(N);
        QpSolution solution = QpSolver.SolveOnce(new QpProblem
        {
            P = MatrixSpan.Triplets(N, N, [.. p.Select(e => e.I)], [.. p.Select(e => e.J)], p.Select(e => e.Value).ToArray()),
            Q = q,
            Lower = new double[N],
        });
        Assert.Equal((SolveStatus.Solved, SolveMethods.Mgadmm), (solution.Result.Status, solution.Result.Methods));
        double[] gradient = [.. q];
        p.ForEach(e => gradient[e.I] += e.Value * solution.X[e.J]);
        Assert.InRange(gradient.Zip(solution.X, Math.Min).Max(Math.Abs), 0, 1e-6);
    }

    /// <summary>A chain of springs is just semidefinite, and is not once their diagonal is 1% short.</summary>
    [Fact]
    public void ADiagonalThatFallsShortOfDominatingIsTested()
    {
        Assert.Equal(SolveStatus.Solved, QpSolver.SolveOnce(Chain(1).Problem).Result.Status);
        Assert.Throws<ArgumentException>(() => new QpSolver(Chain(0.99).Problem));

        static TestQp Chain(double diagonal)
        {
            const int N = 120;
            var qp = new TestQp(N, 0) { ZerosAreFixed = true };
            for (int j = 1; j < N; j++)
            {
                double stiffness = 1 + j % 7;
                qp.P[j * N + j - 1] = qp.P[(j - 1) * N + j] = -stiffness;
                qp.P[j * N + j] += diagonal * stiffness;
                qp.P[(j - 1) * N + j - 1] += diagonal * stiffness;
            }

            return qp;
        }
    }
}
