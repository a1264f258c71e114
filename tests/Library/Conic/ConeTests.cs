using MgAdmm.Hpc.Conic;
using MgAdmm.Hpc.Hosting;
using MgAdmm.Hpc.Tests.Truth;
using static MgAdmm.Hpc.Tests.Plain;

namespace MgAdmm.Hpc.Tests.Conic;

public class ConeTests
{
    private static CancellationToken Token => TestContext.Current.CancellationToken;

    [Fact]
    public void APointAlongTheNormalProjectsToTheBoundary() => Assert.All(Enumerable.Range(0, 1000), seed =>
    {
        var random = new Random(seed);
        (RowCone cone, double[] slack, double[] normal, double[] inside) = PlantedCones.BoundaryPair(random, seed % PlantedCones.Kinds);
        var context = new SolverContext(new SolverOptions());
        using var owner = context.Workspace;
        double distance = Math.Exp(3 * random.Normal());
        ConeRows rows = new QpModel(Free(cone.Size), context, [cone]).Qp.Cones!.Members[0];
        double[] point = Each(cone.Size, i => slack[i] + distance * normal[i]);
        double size = Length(point);
        Assert.Equal(0, rows.Violation(inside, dual: false));
        Assert.True(Length(normal) == 0 || rows.Violation(point, dual: false) > 0);
        rows.Project(point);
        Assert.InRange(Length(Minus(point, slack)), 0, 1e-10 * size);
    });

    [Theory]
    [InlineData(Algorithm.Auto)]
    [InlineData(Algorithm.Mgadmm)]
    [InlineData(Algorithm.Baseline)]
    public void TheNearestPointOfABallHasItsClosedForm(Algorithm algorithm)
    {
        QpSolution solution = ConeSolver.SolveOnce(Ball([-3, -4], [1, 0, 0]), new() { Algorithm = algorithm, Tolerance = 1e-9 }, Token);
        Assert.Equal(SolveStatus.Solved, solution.Result.Status);
        Expect.Close([0.6, 0.8], solution.X, 1e-5);
        Expect.Close([-4, 2.4, 3.2], solution.RowDuals, 1e-4);
        Expect.Close(-4.5, solution.Result.Objective, 1e-8);
    }

    [Fact]
    public void UpdatesGiveTheAnswerOfAFreshSolverAndAPoolGivesItBack()
    {
        using var pool = new SolverPool<ConeSolver>(1, () => new ConeSolver(Ball([-3, -4], [1, 0, 0])));
        QpSolution fresh = ConeSolver.SolveOnce(Ball([5, -12], [2, 0, 0]), null, Token);
        using (SolverLease<ConeSolver> lease = pool.Rent(Token))
        {
            lease.Solver.UpdateQ([5, -12]);
            lease.Solver.UpdateOffset([2, 0, 0]);
            Expect.Refusal(() => lease.Solver.UpdateOffset([1, double.NaN, 0]), "Offset[1]");
            LifeCycle.Solve(lease.Solver);
            Assert.Equal(fresh.X, lease.Solver.X.ToArray());
            Expect.Close([-10.0 / 13, 24.0 / 13], fresh.X, 1e-3);
            Assert.Equal(0, LifeCycle.Resume(lease.Solver).Iterations);
            lease.Solver.UpdateMatrices([], [0, 0, 4, 0, 0, 4]);
            LifeCycle.Resume(lease.Solver);
            Expect.Close([-2.5 / 13, 6.0 / 13], lease.Solver.X, 1e-3);
        }

        using SolverLease<ConeSolver> again = pool.Rent(Token);
        Expect.Close(-4.5, LifeCycle.Resume(again.Solver).Objective, 1e-5);
    }

    [Theory]
    [InlineData(Algorithm.Auto)]
    [InlineData(Algorithm.Mgadmm)]
    public void NoKindOfConeAllocatesInASolve(Algorithm algorithm) => Assert.All(Enumerable.Range(0, 12), seed =>
    {
        var planted = new PlantedQp(seed, sparse: false, variables: 12);
        var cones = new PlantedCones(planted, seed);
        using var solver = new ConeSolver(cones.Problem(new RestatedQp(planted, default, seed)), new() { Algorithm = algorithm, MaxIterations = 300 });
        Assert.Equal(SolveStatus.TimeLimit, solver.Solve(TimeSpan.Zero).Status);
        double[] otherCost = [.. planted.Qp.Q.Select(cost => 1.01 * cost)];
        Expect.NoAllocation(() =>
        {
            solver.Reset();
            solver.Solve(Token);
            solver.UpdateQ(otherCost);
            solver.Solve(Token);
        });
    });

    [Fact]
    public void AutoFitsEveryMemoryLimitThatMgadmmFits() => Assert.All(Enumerable.Range(0, 12), seed =>
    {
        var planted = new PlantedQp(seed, sparse: seed % 4 == 0);
        var cones = new PlantedCones(planted, seed);
        var restated = new RestatedQp(planted, default, seed);
        SolveMethods used = SolveMethods.None;
        for (long limit = 20_000; !used.HasFlag(SolveMethods.InteriorPoint); limit += limit / 20)
        {
            if (used == SolveMethods.None && Record.Exception(() => FirstStep(Algorithm.Mgadmm, limit)) is InsufficientMemoryException)
                continue;
            used |= FirstStep(Algorithm.Auto, limit);
        }

        SolveMethods FirstStep(Algorithm algorithm, long limit) =>
            ConeSolver.SolveOnce(cones.Problem(restated), new() { Algorithm = algorithm, MemoryLimitBytes = limit, MaxIterations = 1 }, Token).Result.Methods;
    });

    /// <summary>No one σ suits a matrix whose rows are in units a thousand apart: X = D·[1, t; t, 1]·D, with the least t.</summary>
    [Fact]
    public void MgadmmFindsASigmaForEachRowOfAMatrix()
    {
        var problem = new ConeProblem
        {
            Qp = new QpProblem { Q = [1], A = MatrixSpan.Dense(3, 1, [0, Math.Sqrt(2), 0]) },
            Cones = [RowCone.Semidefinite(2)],
            Offset = [1e-3, 0, 1e3],
        };
        var options = new SolverOptions { Algorithm = Algorithm.Mgadmm, MaxIterations = 500 };
        Assert.Equal(SolveStatus.IterationLimit, ConeSolver.SolveOnce(problem, options with { AdaptSigma = false }, Token).Result.Status);
        SolveResult adapted = ConeSolver.SolveOnce(problem, options, Token).Result;
        Assert.Equal(SolveStatus.Solved, adapted.Status);
        Expect.Close(-1, adapted.Objective, 1e-4);
    }

    [Fact]
    public void ASplitPairIsInsideItsConesAndOnTheCentralPath() => Assert.All(Enumerable.Range(0, 500), seed =>
    {
        var random = new Random(seed);
        (RowCone cone, double[] slack, double[] normal, _) = PlantedCones.BoundaryPair(random, seed % PlantedCones.Kinds);
        var context = new SolverContext(new SolverOptions());
        using var owner = context.Workspace;
        ConeRows rows = new QpModel(Free(cone.Size), context, [cone]).Qp.Cones!.Members[0];
        double mu = Math.Pow(10, -6 * random.NextDouble());
        double[] s = Each(cone.Size, i => slack[i] + normal[i]), z = new double[cone.Size];
        rows.Split(s, z, mu);
        Assert.Equal(0, rows.Violation(s, dual: false));
        Assert.Equal(0, rows.Violation(z, dual: true));
        Assert.Equal(rows.Degree, Dot(s, z) / mu, 1e-4);
    });

    /// <summary>The largest eigenvalue of the cycle's adjacency matrix is 2. Its order takes the Schur complement's dense path too.</summary>
    [Theory]
    [InlineData(Algorithm.Auto)]
    [InlineData(Algorithm.Mgadmm)]
    public void TheLeastShiftThatMakesACycleSemidefiniteIsTwo(Algorithm algorithm)
    {
        const int order = 40;
        (int I, int J)[] places = [.. Enumerable.Range(0, order * order).Select(k => (I: k % order, J: k / order)).Where(at => at.I >= at.J)];
        QpSolution solution = ConeSolver.SolveOnce(
            new ConeProblem
            {
                Qp = new QpProblem { Q = [1], A = MatrixSpan.Dense(places.Length, 1, [.. places.Select(at => at.I == at.J ? 1.0 : 0)], true) },
                Cones = [RowCone.Semidefinite(order)],
                Offset = places.Select(at => at.I - at.J is 1 or order - 1 ? -Math.Sqrt(2) : 0).ToArray(),
            },
            new() { Algorithm = algorithm },
            Token);
        Assert.Equal(SolveStatus.Solved, solution.Result.Status);
        Expect.Close(2, solution.X[0], 1e-5);
    }

    [Theory]
    [InlineData(Algorithm.Auto)]
    [InlineData(Algorithm.Mgadmm)]
    public void CertificatesHold(Algorithm algorithm)
    {
        var options = new SolverOptions { Algorithm = algorithm };
        ConeProblem ball = Ball([0, 0], [1, 0, 0]);
        QpSolution apart = ConeSolver.SolveOnce(ball with { Qp = ball.Qp with { Lower = [0.8, 0.8] } }, options, Token);
        double[] y = apart.Certificate;
        Assert.Equal(SolveStatus.Infeasible, apart.Result.Status);
        Assert.True(-y[0] >= Length(y[1..]) && y[1] >= 0 && y[2] >= 0 && 0.8 * (y[1] + y[2]) > -y[0]);

        var wedge = new ConeProblem { Qp = Free(2) with { Q = [1, -2] }, Cones = [RowCone.SecondOrder(2)], Offset = [1, 3] };
        QpSolution ray = ConeSolver.SolveOnce(wedge, options, Token);
        Assert.Equal(SolveStatus.Unbounded, ray.Result.Status);
        Assert.True(ray.Certificate[0] >= Math.Abs(ray.Certificate[1]) - 1e-9 && ray.Certificate[0] < 2 * ray.Certificate[1]);
    }

    /// <summary>Matrices with no trace cannot lift one whose trace is negative.</summary>
    [Fact]
    public void AMatrixThatCannotBeSemidefiniteIsProvedSoInAFewSteps() => Assert.All(Enumerable.Range(0, 10), seed =>
    {
        const int order = 12, n = 8, size = order * (order + 1) / 2;
        var random = new Random(seed);
        int[] diagonal = [.. Enumerable.Range(0, order).Select(j => j * order - j * (j - 1) / 2)];
        double[] a = random.Vector(size * n), offset = random.Vector(size);
        for (int j = 0; j < n; j++)
            a[j] -= diagonal.Sum(k => a[k * n + j]);
        offset[0] -= diagonal.Sum(k => offset[k]) + order;
        QpSolution solution = ConeSolver.SolveOnce(
            new() { Qp = new QpProblem { Q = random.Vector(n), A = MatrixSpan.Dense(size, n, a) }, Cones = [RowCone.Semidefinite(order)], Offset = offset },
            null,
            Token);
        Assert.Equal(SolveStatus.Infeasible, solution.Result.Status);
        Assert.True(Dot(solution.Certificate, offset) > 0);
        Assert.InRange(solution.Result.Iterations, 1, 20);
    });

    /// <summary>The least of cost·y − x with x² ≤ y is −1/(4·cost), far out along what is nearly a ray.</summary>
    [Theory]
    [InlineData(Algorithm.Auto)]
    [InlineData(Algorithm.Mgadmm)]
    public void AParabolaIsNoRay(Algorithm algorithm) => Assert.All(Enumerable.Range(1, 14), decades =>
    {
        double cost = Math.Pow(10, -decades);
        var problem = new ConeProblem
        {
            Qp = new QpProblem { Q = [-1, cost], A = MatrixSpan.Dense(3, 2, [0, 1, 0, 0, 1, 0]) },
            Cones = [RowCone.RotatedSecondOrder(3)],
            Offset = [0, 0.5, 0],
        };
        SolveResult result = ConeSolver.SolveOnce(problem, new() { Algorithm = algorithm, MaxIterations = 5000 }, Token).Result;
        if (result.Status == SolveStatus.Solved || decades == 1)
            Expect.Close(-0.25 / cost, result.Objective, 1e-4);
        else
            Assert.Contains(result.Status, (SolveStatus[])[SolveStatus.NumericalError, SolveStatus.IterationLimit]);
    });

    public static TheoryData<RowCone, double[], double[], double[], double> Traps => new()
    {
        // Multipliers along the identity cancel when they are moved into the cone.
        { RowCone.RotatedSecondOrder(3), [-1], [0, 0, 0], [1, 1, 0], double.NegativeInfinity },

        // The steps of a variable that has converged underflow.
        { RowCone.Power(0.5), [3, -6, -6], [1, -2, 0, 0, 0, -2, 0, 0, 0], [1, 0, 0], -3 },

        // With no cost and no interior, the multipliers need not vanish.
        { RowCone.RotatedSecondOrder(3), [0], [0, 0, 0], [3, 6, 6], 0 },

        // A tolerance on the small factor would double it, or take it off zero.
        { RowCone.RotatedSecondOrder(3), [-1], [0, 0, 1], [1e-6, 1e6, 0], -Math.Sqrt(2) },
        { RowCone.Power(0.001), [-1], [0, 0, 1], [0, 3, 0], 0 },

        // The optimum is at an apex away from the origin.
        { RowCone.SecondOrder(3), [2], [1, 0, 0], [0.02, 0, 0], -0.04 },
    };

    [Theory]
    [MemberData(nameof(Traps), DisableDiscoveryEnumeration = true)]
    public void NoDegenerateConeGetsAFalseStatus(RowCone cone, double[] q, double[] a, double[] offset, double optimum)
    {
        var problem = new ConeProblem { Qp = new QpProblem { Q = q, A = MatrixSpan.Dense(3, q.Length, a) }, Cones = [cone], Offset = offset };
        foreach ((Algorithm algorithm, double tolerance) in new[] { (Algorithm.Auto, 1e-6), (Algorithm.Auto, 1e-3), (Algorithm.Mgadmm, 1e-6) })
        {
            SolveResult result = ConeSolver.SolveOnce(problem, new() { Algorithm = algorithm, Tolerance = tolerance, MaxIterations = 3000 }, Token).Result;
            if (result.Status is not (SolveStatus.NumericalError or SolveStatus.IterationLimit) || q[0] is 0 or 2)
                Assert.Equal(optimum, result.Objective, 30 * tolerance);
        }
    }

    [Fact]
    public void BadConesAreRefused()
    {
        Expect.Refusal(() => RowCone.Power(1), "exponent is 1");
        Expect.Refusal(() => RowCone.RotatedSecondOrder(1), "size is 1");
        Expect.Refusal(() => ConeSolver.SolveOnce(new() { Qp = Free(2), Cones = [RowCone.Exponential] }), "3 rows", "A has 2");
        Expect.Refusal(() => ConeSolver.SolveOnce(new() { Qp = Free(2), Cones = [default] }), "Cones[0]");
        Expect.Refusal(() => ConeSolver.SolveOnce(Ball([0, 0], [1, 0])), "Offset");
        Expect.Refusal(() => ConeSolver.SolveOnce(new() { Qp = Free(3) with { RowUpper = [1, 1, 1] }, Cones = [RowCone.Exponential] }), "no cone");
        Expect.Refusal(() => ConeSolver.SolveOnce(Ball([0, 0], [1, 0, 0]), new() { StoppingRule = StoppingRule.Paper }), "Paper");
    }

    /// <summary>No cost, and each variable for a row.</summary>
    private static QpProblem Free(int n) => new() { Q = new double[n], A = MatrixSpan.Dense(n, n, Each(n * n, k => k % (n + 1) == 0 ? 1 : 0)) };

    /// <summary>‖x‖²/2 + q'x, with ‖x‖ at most the first offset.</summary>
    private static ConeProblem Ball(double[] q, double[] offset) => new()
    {
        Qp = new QpProblem { P = Free(2).A, Q = q, A = MatrixSpan.Dense(3, 2, [0, 0, 1, 0, 0, 1]) },
        Cones = new[] { RowCone.SecondOrder(3) },
        Offset = offset,
    };
}
