using MgAdmm.Hpc.Composite;
using MgAdmm.Hpc.Parts;
using static MgAdmm.Hpc.Tests.Plain;

namespace MgAdmm.Hpc.Tests;

/// <summary>Linear programs, min c'x with Ax = b and x ≥ 0, around a planted certificate.</summary>
public sealed class VerdictTests
{
    private const int Rows = 4, Size = 9, Seeds = 12;

    [Theory]
    [InlineData(Algorithm.Auto, false)]
    [InlineData(Algorithm.Auto, true)]
    [InlineData(Algorithm.Mgadmm, false)]
    public void AContradictionComesWithItsWeights(Algorithm algorithm, bool isUsersSet)
    {
        int proved = 0;
        for (int seed = 0; seed < Seeds; seed++)
        {
            // The rows add up to positive entries, and their right sides to −1.
            var random = new Random(seed);
            double[] a = random.Vector(Rows * Size), b = random.Vector(Rows), sums = TransposeTimes(a, Each(Rows, _ => 1));
            for (int j = 0; j < Size; j++)
                a[j] += 0.1 + random.NextDouble() - sums[j];
            b[0] -= b.Sum() + 1;
            (SolveStatus status, double[] z, double[] direction) = Solve(a, b, random.Vector(Size), algorithm, isUsersSet);
            Assert.Empty(direction);
            if (status == SolveStatus.IterationLimit)
                continue;
            proved++;
            Assert.Equal(SolveStatus.Infeasible, status);
            Assert.InRange(TransposeTimes(a, z).Min(), -1e-7, double.MaxValue);
            Assert.InRange(-Dot(b, z), 1e-3, double.MaxValue);
        }

        Assert.InRange(proved, algorithm == Algorithm.Auto && !isUsersSet ? Seeds : Seeds - 2, Seeds);
    }

    [Theory]
    [InlineData(Algorithm.Auto)]
    [InlineData(Algorithm.Mgadmm)]
    public void AnUnboundedProblemComesWithItsRay(Algorithm algorithm)
    {
        int proved = 0;
        for (int seed = 0; seed < Seeds; seed++)
        {
            (double[] a, double[] b, double[] c) = Unbounded(seed);
            (SolveStatus status, double[] z, double[] direction) = Solve(a, b, c, algorithm, isUsersSet: false);
            Assert.Empty(z);
            if (status == SolveStatus.IterationLimit)
                continue;
            proved++;
            Assert.Equal(SolveStatus.Unbounded, status);
            Expect.Close(new double[Rows], Times(a, direction), 1e-6);
            Assert.InRange(direction.Min(), -1e-9, 1);
            Assert.InRange(-Dot(c, direction), 1e-3, double.MaxValue);
        }

        Assert.InRange(proved, algorithm == Algorithm.Auto ? Seeds : Seeds - 2, Seeds);
    }

    /// <summary>Nothing tells how a user's function behaves far out. This one turns the ray back at 1e12.</summary>
    [Fact]
    public void NoRayIsTrustedThroughAUsersFunction()
    {
        (double[] a, double[] b, double[] c) = Unbounded(seed: 1);
        Assert.NotEqual(SolveStatus.Unbounded, Solve(a, b, c, Algorithm.Auto, isUsersSet: true).Status);
    }

    /// <summary>The minimum of ‖x‖₁ is zero. Under this σ a proximal map moves the start by less than its rounding.</summary>
    [Fact]
    public void AStepTooShortToMoveProvesNothing()
    {
        var problem = new CompositeProblem();
        Variable x = problem.AddX(Size), copy = problem.AddPenalty(new L1Norm(Size), x);
        using var solver = new CompositeSolver(problem, new SolverOptions { Algorithm = Algorithm.Mgadmm, Sigma = 1e20, MaxIterations = 200 });
        double[] start = new Random(1).Vector(Size);
        solver.WarmStart(x, start);
        solver.WarmStart(copy, start);
        SolveResult result = solver.Solve();
        Assert.True(result.Status != SolveStatus.Solved || result.Objective < 1e-6, $"{result}");
    }

    /// <summary>A row of zeros leaves its multiplier free to run away, and what a vanishing step moves there is no normal.</summary>
    [Theory]
    [InlineData(Algorithm.Auto)]
    [InlineData(Algorithm.Mgadmm)]
    public void ARowOfZerosContradictsNothing(Algorithm algorithm)
    {
        for (int seed = 0; seed < 300; seed++)
        {
            var random = new Random(seed);
            var problem = new CompositeProblem();
            Variable x = problem.AddX(1);
            problem.AddSmooth(new LogisticLoss([1, -1, 1], 1.4), new MatrixMap(MatrixSpan.Dense(3, 1, [0, 0, random.Normal()])) * x);
            if (seed % 3 == 0)
                problem.AddPenalty(new NegativeEntropy(1, 2), new DiagonalMap([0]) * x);
            problem.AddPenalty(new PinballLoss(random.Vector(4), 0.3, 8), new MatrixMap(MatrixSpan.Dense(4, 1, [.. random.Vector(3), 0])) * x);
            using var solver = new CompositeSolver(problem, new SolverOptions { Algorithm = algorithm, MaxIterations = 400, Tolerance = 1e-8 });
            Assert.NotEqual(SolveStatus.Infeasible, solver.Solve().Status);
        }
    }

    /// <summary>A square is never negative, however far the variables that it leaves free may go within their cone.</summary>
    [Fact]
    public void ASquareOfOneVariableIsNeverUnbounded()
    {
        for (int seed = 0; seed < 400; seed++)
        {
            var random = new Random(seed);
            double[] units = Each(7, _ => Math.Pow(10, random.Next(-3, 4)));
            double[] Entries() => Each(21, k => units[k % 7] * random.Normal());
            var problem = new CompositeProblem();
            Variable x = problem.AddX(7);
            var map = new MatrixMap(MatrixSpan.Dense(3, 7, Entries()));
            problem.AddSmooth(new LeastSquares([0]), new SelectionMap(7, [5]) * x + random.Vector(1));
            problem.AddPenalty(new SecondOrderCone(3), map * x + random.Vector(3));
            using var solver = new CompositeSolver(problem, new SolverOptions { MaxIterations = 500 });
            for (int update = 0; update < 5; update++, map.Update(Entries()))
                Assert.NotEqual(SolveStatus.Unbounded, solver.Solve().Status);
        }
    }

    /// <summary>Only zero keeps both x and −x from being negative, and there the barrier is infinite.</summary>
    [Theory]
    [InlineData(Algorithm.Auto)]
    [InlineData(Algorithm.Mgadmm)]
    public void ABarrierWithNoInsideIsNeverSolved(Algorithm algorithm)
    {
        for (int seed = 0; seed < 20; seed++)
        {
            var random = new Random(seed);
            var problem = new CompositeProblem();
            Variable x = problem.AddX(1);
            problem.AddSmooth(new PoissonLoss([1], 2), x);
            problem.AddPenalty(new LogBarrier(2, 40 * random.NextDouble()), new MatrixMap(MatrixSpan.Dense(2, 1, [random.NextDouble(), -random.NextDouble()])) * x);
            using var solver = new CompositeSolver(problem, new SolverOptions { Algorithm = algorithm, MaxIterations = 2000 });
            Assert.NotEqual(SolveStatus.Solved, solver.Solve().Status);
        }
    }

    /// <summary>Two equal columns with unequal costs let the point run off, until its rows' terms dwarf their contradiction.</summary>
    [Fact]
    public void APointThatHasRunOffIsNoAnswer()
    {
        for (int seed = 0; seed < 150; seed++)
        {
            var random = new Random(seed);
            double[] a = Each(12 * 4, k => Math.Pow(30, k % 4 - 2) * random.Normal()), limits = random.Vector(12);
            for (int i = 0; i < 12; i++)
                a[4 * i + 1] = a[4 * i];
            var problem = new CompositeProblem();
            Variable x = problem.AddX(4);
            problem.AddSmooth(new LinearCost(random.Vector(4)), x);
            problem.AddPenalty(new Box(limits, [.. limits.Select(limit => limit + 0.1)]), new MatrixMap(MatrixSpan.Dense(12, 4, a)) * x);
            using var solver = new CompositeSolver(problem, new SolverOptions { Algorithm = Algorithm.Mgadmm, MaxIterations = 1000 });
            Assert.NotEqual(SolveStatus.Solved, solver.Solve().Status);
        }
    }

    /// <summary>The ray is all ones.</summary>
    private static (double[] A, double[] B, double[] C) Unbounded(int seed)
    {
        var random = new Random(seed);
        double[] a = random.Vector(Rows * Size), c = random.Vector(Size), sums = Times(a, Each(Size, _ => 1));
        for (int i = 0; i < Rows; i++)
            a[i * Size] -= sums[i];
        c[0] -= c.Sum() + 1;
        return (a, Times(a, Each(Size, _ => random.NextDouble())), c);
    }

    private static (SolveStatus Status, double[] Weights, double[] Direction) Solve(double[] a, double[] b, double[] c, Algorithm algorithm, bool isUsersSet)
    {
        var problem = new CompositeProblem();
        Variable x = problem.AddX(Size);
        problem.AddPenalty(isUsersSet ? new EntrywiseProx(Size, _ => 0, (v, _) => Math.Clamp(v, 0, 1e12)) : new Box(Size, 0, double.PositiveInfinity), x);
        problem.AddSmooth(new LinearCost(c), x);
        Constraint rows = problem.AddConstraint(new MatrixMap(MatrixSpan.Dense(Rows, Size, a)) * x, b);
        using var solver = new CompositeSolver(problem, new SolverOptions { Algorithm = algorithm, MaxIterations = 20_000 });
        SolveStatus status = default;
        Expect.NoAllocation(() => status = solver.Solve().Status);
        return (status, solver.Certificate(rows).ToArray(), solver.Certificate(x).ToArray());
    }
}
