using MgAdmm.Hpc.Generators;
using MgAdmm.Hpc.LinearAlgebra;
using MgAdmm.Hpc.Mpi;
using MgAdmm.Hpc.Tests.Conic;

namespace MgAdmm.Hpc.Tests.Mpi;

/// <summary>A failure here that says "out of step" or "different points" means that some sum or decision over rows bypasses the ranks.</summary>
public class SpreadQpTests
{
    [Theory]
    [InlineData(false, null, 0, 80)]
    [InlineData(false, null, 6, 40)]
    [InlineData(true, null, 3, 12)]
    [InlineData(false, 140, 0, 4)]
    public void FindsThePlantedOptimum(bool sparse, int? variables, int decades, int seeds) => Assert.All(Enumerable.Range(0, seeds), seed =>
    {
        var planted = new PlantedQp(seed, sparse, variables: variables);
        double[] columns = planted.Units(planted.Qp.N, decades), rows = planted.Units(planted.Qp.M, decades);
        Outcome outcome = Solve(planted.Qp.InUnits(columns, rows, 1), seed);
        double[] x = [.. outcome.X.Zip(columns, (value, unit) => value / unit)], y = [.. outcome.RowDuals.Zip(rows, (value, unit) => value * unit)];
        Assert.Equal(SolveStatus.Solved, outcome.Result.Status);
        Expect.Close(planted.Qp.Objective(planted.Optimum), outcome.Result.Objective, 1e-5);
        Assert.InRange(planted.Qp.KktResidual(x, y), 0, 1e-3);
    });

    [Theory]
    [InlineData(false, 60)]
    [InlineData(true, 6)]
    public void ProvesThePlantedContradiction(bool sparse, int seeds) => Assert.All(Enumerable.Range(0, seeds), seed =>
    {
        TestQp qp = new PlantedQp(seed, sparse, SolveStatus.Infeasible).Qp;
        (SolveResult result, _, _, double[] y) = Solve(qp, seed);
        Assert.Equal((SolveStatus.Infeasible, 1), (result.Status, y.Max(Math.Abs)));
        double most = y.Select((weight, i) => weight == 0 ? 0 : weight * (weight > 0 ? qp.RowUpper[i] : qp.RowLower[i])).Sum();
        double least = qp.Aty(y).Select((g, j) => g * (g > 0 ? Math.Max(qp.Lower[j], -1e4) : Math.Min(qp.Upper[j], 1e4))).Sum();
        Assert.True(most < least, $"{most} is not below {least}.");
    });

    [Theory]
    [InlineData(false, 60)]
    [InlineData(true, 6)]
    public void ProvesThePlantedRay(bool sparse, int seeds) => Assert.All(Enumerable.Range(0, seeds), seed =>
    {
        var planted = new PlantedQp(seed, sparse, SolveStatus.Unbounded);
        TestQp qp = planted.Qp;
        (SolveResult result, _, _, double[] ray) = Solve(qp, seed);
        Assert.Equal(SolveStatus.Unbounded, result.Status);
        double[] far = [.. planted.Optimum.Zip(ray, (x, d) => x + 1e4 * d)];
        Assert.True(qp.Objective(far) < qp.Objective(planted.Optimum));
        Assert.All(qp.Ax(far).Index(), row => Assert.InRange(row.Item, qp.RowLower[row.Index] - 1e-2, qp.RowUpper[row.Index] + 1e-2));
    });

    [Theory]
    [InlineData(Algorithm.Mgadmm, StoppingRule.Certified)]
    [InlineData(Algorithm.Mgadmm, StoppingRule.Paper)]
    [InlineData(Algorithm.Baseline, StoppingRule.Paper)]
    public void AdmmTakesTheStepsOfOneProcess(Algorithm algorithm, StoppingRule rule)
    {
        TestQp qp = PaperQp(60, 30);
        var options = new SolverOptions { Algorithm = algorithm, StoppingRule = rule, MaxIterations = 150, Tolerance = 1e-14 };
        QpSolution alone = QpSolver.SolveOnce(qp.Problem, options);
        Outcome spread = Solve(qp, seed: 2, options);
        Assert.Equal(alone.Result.Iterations, spread.Result.Iterations);
        Expect.Close([.. alone.X, alone.Result.Objective], [.. spread.X, spread.Result.Objective], 1e-8);
        Expect.Close([alone.Result.PrimalResidual, alone.Result.DualResidual], [spread.Result.PrimalResidual, spread.Result.DualResidual], 1e-7);
    }

    [Fact]
    public void ALargeNumberOnOneRankBindsWhenItMust()
    {
        var qp = new TestQp(2, 3);
        double[] rows = [0, 1, 1, 1, 1, 0];
        rows.CopyTo(qp.A, 0);
        (qp.Q[0], qp.Q[1]) = (-1, -2);
        (qp.RowUpper[0], qp.RowUpper[1], qp.RowUpper[2]) = (1, 1e15, 1e10);
        Outcome[] outcomes = ThreadRanks.Run(3, world => Solve(world, Share(qp, world.Rank..(world.Rank + 1)), null));
        Assert.All(outcomes, outcome => Expect.Close(-1e10 - 2, outcome.Result.Objective, 1e-6));
    }

    [Theory]
    [InlineData(SolveStatus.Cancelled)]
    [InlineData(SolveStatus.TimeLimit)]
    public void OneRankStopsAllAtTheSamePoint(SolveStatus expected) => Assert.All(Enumerable.Range(0, 3), stopAt =>
    {
        TestQp qp = PaperQp(150, 130);
        var results = ThreadRanks.Run(3, world =>
        {
            using var source = new CancellationTokenSource();
            bool isOdd = world.Rank == stopAt;
            var options = new SolverOptions { Progress = _ => source.Cancel() };
            using QpSolver solver = world.CreateQpSolver(Share(qp, RowsOf(world, qp.M, seed: 1)).Problem, options);
            SolveResult stopped = expected == SolveStatus.Cancelled
                ? solver.Solve(isOdd ? source.Token : default)
                : solver.Solve(isOdd ? TimeSpan.Zero : Timeout.InfiniteTimeSpan);
            return (Stopped: stopped with { Elapsed = default }, Next: solver.Solve().Status);
        });
        Assert.Equal((expected, SolveStatus.Solved), (results[0].Stopped.Status, results[0].Next));
        Assert.Single(results.Distinct());
    });

    [Theory]
    [InlineData("P", "Ranks 0 and 2 differ in P")]
    [InlineData("q", "Ranks 0 and 2 differ in q")]
    [InlineData("bound", "differ in the bounds")]
    [InlineData("l1", "differ in the l1 term")]
    [InlineData("size", "Rank 0 has 30 variables and rank 2 has 5")]
    [InlineData("row", "On rank 2: A[0, 1] is NaN")]
    [InlineData("tolerance", "differ in the options")]
    [InlineData("threads", "On rank 2: Threads is 0")]
    [InlineData("memory", "On rank 2: The problem needs")]
    public void OneRanksFaultIsRefusedOnAll(string fault, string words) => ThreadRanks.Run(3, world =>
    {
        string own = world.Rank == 2 ? fault : "";
        TestQp qp = own == "size" ? new TestQp(5, 0) : PaperQp(20, 30);
        Action? spoil = own switch
        {
            "P" => () => qp.P[0]++,
            "q" => () => qp.Q[3] = Math.BitIncrement(qp.Q[3]),
            "bound" => () => qp.Upper[1] = 5,
            "l1" => () => qp.L1[0] = 0,
            "row" => () => qp.A[1] = double.NaN,
            _ => null,
        };
        spoil?.Invoke();
        SolverOptions options = own switch
        {
            "tolerance" => new() { Tolerance = 1e-3 },
            "threads" => new() { Threads = 0 },
            "memory" => new() { MemoryLimitBytes = 1000 },
            _ => new(),
        };
        Exception refusal = Assert.ThrowsAny<SystemException>(() => world.CreateQpSolver(qp.Problem, options with { Backend = Backend.Managed }));
        Assert.Contains(words, refusal.Message, StringComparison.Ordinal);
        Assert.Equal(fault == "memory", refusal is InsufficientMemoryException);
        Assert.Equal(SolveStatus.Solved, Solve(world, PaperQp(20, 30), null).Result.Status);
        return 0;
    });

    [Fact]
    public void UpdatesOnOneRankReachTheAnswerWithNoAllocation()
    {
        TestQp qp = PaperQp(150, 130), changed = PaperQp(150, 130);
        for (int i = 100; i < qp.M; i++)
            changed.RowUpper[i] += 1;
        double[][] answers = ThreadRanks.Run(2, world =>
        {
            Range rows = world.Rank == 0 ? ..100 : 100..;
            using QpSolver solver = world.CreateQpSolver(Share(qp, rows).Problem, new SolverOptions { Tolerance = 1e-9 });
            double[] before = qp.RowUpper[rows], after = changed.RowUpper[rows];
            Expect.NoAllocation(() =>
            {
                solver.Reset();
                solver.UpdateRowLimits([], before);
                solver.Solve();
                if (world.Rank == 1)
                    solver.UpdateRowLimits([], after);
                solver.Solve();
            });
            double[] x = solver.X.ToArray();
            if (world.Rank == 1)
                solver.UpdateQ(new double[qp.N]);
            Expect.Refusal(() => solver.Solve(), "differ in q");
            Assert.Throws<NotSupportedException>(() => solver.UpdateMatrices([], []));
            return x;
        });
        Expect.Close(QpSolver.SolveOnce(changed.Problem, new SolverOptions { Tolerance = 1e-9 }).X, answers[0], 1e-6);
    }

    [Fact]
    public void AnExactSumKeepsWhatCancellingRanksWouldLose() => ThreadRanks.Run(3, world =>
    {
        double[] terms = [1e17, 3, -1e17];
        var sums = new ExactSum[1];
        sums[0].Add(terms[world.Rank]);
        sums[0].Add(0.25);
        new Ranks(new Through(world)).SumExactly(sums, new double[2]);
        Assert.Equal(3.75, sums[0].Value);
        return 0;
    });

    /// <summary>Uneven shares, of which many are empty.</summary>
    internal static Range RowsOf(MpiWorld world, int rows, int seed)
    {
        var random = new Random(seed);
        int[] cuts = [0, .. Enumerable.Range(1, world.Size - 1).Select(_ => Math.Clamp(random.Next(-rows / 4, rows + rows / 4), 0, rows)).Order(), rows];
        return cuts[world.Rank]..cuts[world.Rank + 1];
    }

    private static TestQp PaperQp(int m, int n)
    {
        var source = new SimulatedQp(m, n, soft: true, seed: 1);
        var qp = new TestQp(n, m);
        Copy([source.P, source.Q, source.H, source.C], [qp.P, qp.Q, qp.A, qp.RowUpper]);
        Copy([source.L1Weights, source.SoftLower, source.SoftWeights], [qp.L1, qp.SoftLower, qp.SoftWeights]);
        return qp;
    }

    private static TestQp Share(TestQp qp, Range rows)
    {
        (int first, int count) = rows.GetOffsetAndLength(qp.M);
        var own = new TestQp(qp.N, count) { ZerosAreFixed = qp.ZerosAreFixed };
        Copy([qp.P, qp.Q, qp.Lower, qp.Upper, qp.L1, qp.Centre], [own.P, own.Q, own.Lower, own.Upper, own.L1, own.Centre]);
        Copy([qp.A[(first * qp.N)..((first + count) * qp.N)], qp.RowLower[rows], qp.RowUpper[rows]], [own.A, own.RowLower, own.RowUpper]);
        Copy([qp.SoftLower[rows], qp.SoftUpper[rows], qp.SoftWeights[rows]], [own.SoftLower, own.SoftUpper, own.SoftWeights]);
        return own;
    }

    private static void Copy(double[][] sources, double[][] destinations)
    {
        foreach ((double[] source, double[] destination) in sources.Zip(destinations))
            source.CopyTo(destination, 0);
    }

    /// <summary>Solves on one to four ranks, checks that they agree to the bit, and joins their rows.</summary>
    private static Outcome Solve(TestQp qp, int seed, SolverOptions? options = null)
    {
        Outcome[] all = ThreadRanks.Run(1 + seed % 4, world => Solve(world, Share(qp, RowsOf(world, qp.M, seed)), options));
        Assert.All(all, outcome => Assert.Equal(all[0].Result, outcome.Result));
        Assert.All(all, outcome => Assert.Equal(all[0].X, outcome.X));
        double[] certificate = all[0].Result.Status == SolveStatus.Infeasible ? [.. all.SelectMany(own => own.Certificate)] : all[0].Certificate;
        return all[0] with { RowDuals = [.. all.SelectMany(own => own.RowDuals)], Certificate = certificate };
    }

    private static Outcome Solve(MpiWorld world, TestQp own, SolverOptions? options)
    {
        using QpSolver solver = world.CreateQpSolver(own.Problem, options);
        return new(solver.Solve() with { Elapsed = default }, solver.X.ToArray(), solver.RowDuals.ToArray(), solver.Certificate.ToArray());
    }

    private sealed record Outcome(SolveResult Result, double[] X, double[] RowDuals, double[] Certificate);

    private sealed class Through(MpiWorld world) : IRankSum
    {
        public int Rank => world.Rank;

        public int Size => world.Size;

        public void Sum(Span<double> values) => world.Sum(values);
    }
}
