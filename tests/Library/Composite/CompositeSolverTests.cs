using MgAdmm.Hpc.Composite;
using MgAdmm.Hpc.Tests.Models;
using static MgAdmm.Hpc.Tests.Plain;

namespace MgAdmm.Hpc.Tests;

public sealed class CompositeSolverTests
{
    /// <summary>A tall design gives a dense factor, a wide one a band with a low-rank term, and too little memory neither.</summary>
    [Theory]
    [InlineData(120, 40, Algorithm.Auto, true, null)]
    [InlineData(20, 90, Algorithm.Auto, true, null)]
    [InlineData(120, 40, Algorithm.Auto, false, null)]
    [InlineData(120, 40, Algorithm.Mgadmm, true, null)]
    [InlineData(20, 90, Algorithm.Mgadmm, true, null)]
    [InlineData(120, 40, Algorithm.Mgadmm, true, 150_000L)]
    [InlineData(120, 40, Algorithm.Baseline, true, null)]
    [InlineData(120, 40, Algorithm.Baseline, false, null)]
    [InlineData(120, 40, Algorithm.Auto, true, 150_000L)]
    public void EveryKindOfMetricSolvesTheLasso(int n, int p, Algorithm algorithm, bool isSplit, long? memory)
    {
        (double[] a, double[] b) = ModelData.Stretches(n, p, seed: n, correlation: 0.5);
        var problem = new CompositeProblem();
        Variable x = isSplit ? problem.AddX(p) : problem.AddX(new L1Norm(p, 5));
        problem.AddSmooth(new LeastSquares(b), new MatrixMap(MatrixSpan.Dense(n, p, a)) * x);
        Variable sparse = isSplit ? problem.AddPenalty(new L1Norm(p, 5), x) : x;
        using var solver =
            new CompositeSolver(problem, new SolverOptions { Algorithm = algorithm, Tolerance = 1e-9, MemoryLimitBytes = memory });
        SolveResult result = LifeCycle.Solve(solver);
        double[] beta = solver.Value(sparse).ToArray(), residual = Minus(Times(a, beta), b), gradient = TransposeTimes(a, residual);
        Assert.InRange(Each(p, j => SubgradientDistance(beta[j], gradient[j], 5)).Max(), 0, 1e-5);
        Expect.Close(Dot(residual, residual) / 2 + 5 * beta.Sum(Math.Abs), result.Objective, 1e-8);
        if (algorithm != Algorithm.Auto)
            Assert.Equal(algorithm == Algorithm.Baseline ? SolveMethods.Baseline : SolveMethods.Mgadmm, result.Methods);
    }

    [Theory]
    [InlineData(false, false, Algorithm.Auto)]
    [InlineData(true, false, Algorithm.Auto)]
    [InlineData(true, false, Algorithm.Mgadmm)]
    [InlineData(true, true, Algorithm.Auto)]
    public void AUsersFunctionNeedsNoLipschitzConstant(bool isSplit, bool givesCurvature, Algorithm algorithm)
    {
        var random = new Random(3);
        double[] a = random.Vector(100 * 12), counts = Each(100, _ => random.Next(200));
        var problem = new CompositeProblem();
        Variable x = isSplit ? problem.AddX(12) : problem.AddX(new L1Norm(12, 300));
        problem.AddSmooth(new Poisson(counts, givesCurvature), new MatrixMap(MatrixSpan.Dense(100, 12, a)) * x);
        Variable sparse = isSplit ? problem.AddPenalty(new L1Norm(12, 300), x) : x;
        using var solver = new CompositeSolver(problem, new SolverOptions { Algorithm = algorithm, Tolerance = 1e-8 });
        Assert.Equal(algorithm == Algorithm.Auto, LifeCycle.Solve(solver).Methods.HasFlag(SolveMethods.Newton));
        double[] beta = solver.Value(sparse).ToArray(), gradient = TransposeTimes(a, Minus([.. Times(a, beta).Select(Math.Exp)], counts));
        Assert.InRange(Each(12, j => SubgradientDistance(beta[j], gradient[j], 300)).Max(), 0, 300e-6);
    }

    [Theory]
    [InlineData(1e-6, true)]
    [InlineData(1e6, true)]
    [InlineData(1e-6, false)]
    [InlineData(1e6, false)]
    public void AMapWithNoMatrixWorksInAnyUnits(double unit, bool isSplit)
    {
        // The running sum is invertible, so the constraint alone fixes x.
        double[] expected = Each(30, i => i % 7 == 0 ? unit * (i - 10) : 0), sums = Each(30, i => expected[..(i + 1)].Sum());
        var problem = new CompositeProblem();
        Variable x = isSplit ? problem.AddX(30) : problem.AddX(new L1Norm(30));
        if (isSplit)
            problem.AddPenalty(new L1Norm(30), x);
        problem.AddConstraint(new RunningSum(30) * x, sums);
        using var solver = new CompositeSolver(problem);
        LifeCycle.Solve(solver);
        Assert.InRange(Length(Minus(solver.Value(x).ToArray(), expected)), 0, 1e-4 * Length(expected));
    }

    [Fact]
    public void AQuadraticOnTheSimplexHasItsClosedFormAndMultiplier()
    {
        double[] p = ModelData.HiddenFactors(6, 200, 1, seed: 2), weights = Times(Inverse(p), Each(6, _ => 1));
        var problem = new CompositeProblem();
        Variable x = problem.AddX(6);
        problem.AddSmooth(new QuadraticForm(MatrixSpan.Dense(6, 6, p)), x);
        Constraint budget = problem.AddConstraint(new MatrixMap(MatrixSpan.Dense(1, 6, Each(6, _ => 1))) * x, [1]);
        using var solver = new CompositeSolver(problem);
        solver.UpdateRightSide(budget, [2]);
        LifeCycle.Solve(solver);
        Expect.Close(Each(6, j => 2 * weights[j] / weights.Sum()), solver.Value(x), 1e-5);
        Expect.Close([-2 / weights.Sum()], solver.Multiplier(budget), 1e-5);
    }

    [Fact]
    public void SeveralProximableBlocksMayShareASide()
    {
        // The cheapest of the three norms takes what the box cannot.
        double[] c = new Random(1).Vector(20);
        var problem = new CompositeProblem();
        Variable boxed = problem.AddX(new Box(20, -0.5, 0.5)), cheap = problem.AddX(new L1Norm(20, 1));
        Variable dear = problem.AddX(new L1Norm(20, 2));
        problem.AddConstraint(boxed + cheap - dear + 2 * problem.AddY(new L1Norm(20, 3)), c);
        using var solver = new CompositeSolver(problem);
        LifeCycle.Solve(solver);
        Expect.Close(Each(20, i => Soft(c[i], 0.5)), solver.Value(cheap), 1e-5);
    }

    [Fact]
    public void SetUpsThatBreakTheTheoremAreRefusedWithTheReason()
    {
        static void Refused(Action<CompositeProblem, Variable> state, params string[] words) => Expect.Refusal(() =>
        {
            var problem = new CompositeProblem();
            state(problem, problem.AddX(3));
            new CompositeSolver(problem).Dispose();
        }, words);

        Refused((problem, x) => problem.AddSmooth(new LinearCost([1, 2, 3]), problem.AddX(3)), "Variable 0", "no term");
        Refused((problem, x) => problem.AddSmooth(new EntrywiseSmooth(3, t => -t * t, t => -2 * t), x), "convex");
        Refused((problem, x) => problem.AddSmooth(new EntrywiseSmooth(3, t => t * t, t => 2 * t, lipschitz: 1), x), "Lipschitz of 1",
            "majorant");
        Refused((problem, x) => problem.AddConstraint(new RunningSum(3) { WrongTranspose = true } * x), "RunningSum", "transpose");
        Refused((problem, x) => problem.AddConstraint(x, [1, 2]), "rightSide has 2");
        Refused((problem, x) => problem.AddPenalty(new L1Norm(3), new DifferenceMap(3) * x), "takes 3", "has 2");
        Refused((problem, x) => problem.AddConstraint(x + new CompositeProblem().AddX(3)), "another problem");
        Expect.Refusal(() => _ = new CompositeSolver(new CompositeProblem(), new SolverOptions { Rho = 2 }), "Rho", "(0, 2)");
    }

    [Theory]
    [InlineData("value", false)]
    [InlineData("slope", false)]
    [InlineData("prox", false)]
    [InlineData("slope", true)]
    [InlineData("prox", true)]
    public void AFaultInAUsersFunctionEndsTheSolveAndLeavesTheSolverUsable(string place, bool throws)
    {
        int callsLeft = int.MaxValue;
        double Guard(string here, double value) => here != place || --callsLeft > 0
            ? value
            : throws ? throw new FormatException() : double.NaN;
        var problem = new CompositeProblem();
        Variable x = problem.AddX(8);
        problem.AddSmooth(
            new EntrywiseSmooth(8, t => Guard("value", Math.Cosh(t - 2)), t => Guard("slope", Math.Sinh(t - 2))), new RunningSum(8) * x);
        problem.AddPenalty(new EntrywiseProx(8, Math.Abs, (v, step) => Guard("prox", Soft(v, step))), x);
        using var solver = new CompositeSolver(problem);
        SolveResult first = solver.Solve();
        double[] answer = solver.Value(x).ToArray();
        foreach (int calls in (int[])[1, 30, 60])
        {
            solver.Reset();
            callsLeft = calls;
            if (throws)
                Assert.Throws<FormatException>(() => solver.Solve());
            else
                Assert.Equal(SolveStatus.NumericalError, solver.Solve().Status);
            Assert.All(solver.Value(x).ToArray(), entry => Assert.True(double.IsFinite(entry)));
            callsLeft = int.MaxValue;
            SolveResult again = solver.Solve();
            Assert.Equal((SolveStatus.Solved, first.Iterations), (again.Status, again.Iterations));
            Assert.Equal(answer, solver.Value(x));
        }
    }

    [Theory]
    [InlineData(true)]
    [InlineData(false)]
    public void ASolveCancelledAnywhereCanGoOn(bool isSplit)
    {
        double[] target = new Random(1).Vector(25), answer = [];
        for (int calls = 0; calls < 36; calls += 2)
        {
            using var cancellation = new CancellationTokenSource();
            int callsLeft = int.MaxValue;
            void CountDown()
            {
                if (--callsLeft == 0)
                    cancellation.Cancel();
            }

            var map = new RunningSum(25) { OnProduct = CountDown };
            var problem = new CompositeProblem();
            Variable x = isSplit ? problem.AddX(25) : problem.AddX(new L1Norm(25, 0));
            problem.AddSmooth(new HuberLoss(target, 1), map * x);
            problem.AddSmooth(new LeastSquares(target, 10), x);
            Variable matrix = problem.AddPenalty(new PsdCone(5), x);
            using var solver = new CompositeSolver(problem, new SolverOptions { Algorithm = Algorithm.Mgadmm });
            callsLeft = calls;
            Assert.Equal(calls == 0 ? SolveStatus.Solved : SolveStatus.Cancelled, solver.Solve(cancellation.Token).Status);
            LifeCycle.Resume(solver);
            answer = calls == 0 ? [.. solver.Value(matrix)] : answer;
            Expect.Close(answer, solver.Value(matrix), 1e-4);
        }
    }

    [Fact]
    public void ChangedPartsAreSolvedAnewAndAPoolRestoresThem()
    {
        (double[] a, double[] b) = ModelData.Stretches(30, 10, seed: 1);
        (double[] otherA, double[] otherB) = ModelData.Stretches(30, 10, seed: 2);
        (CompositeSolver Solver, Func<double[]> Answer, Action Update) Create(double[] matrix, double[] targets, double weight)
        {
            var problem = new CompositeProblem();
            (Variable x, var map, var loss, var norm) =
                (problem.AddX(10), new MatrixMap(MatrixSpan.Dense(30, 10, matrix)), new HuberLoss(targets, 1), new L1Norm(10, weight));
            problem.AddSmooth(loss, map * x);
            problem.AddPenalty(norm, x);
            var solver = new CompositeSolver(problem);
            void Update()
            {
                map.Update(otherA);
                loss.Update(otherB);
                norm.Weight = 3;
            }

            return (solver, () => solver.Value(x).ToArray(), Update);
        }

        var (original, updated, fresh) = (Create(a, b, 1), Create(a, b, 1), Create(otherA, otherB, 3));
        LifeCycle.Check(original.Solver, updated.Solver, fresh.Solver, _ => updated.Update(),
            solver => new[] { original, updated, fresh }.Single(one => one.Solver == solver).Answer());
    }

    [Fact]
    public void APartServesOneSolverAtATimeAndAWarmStartCarriesTheAnswerOver()
    {
        var problem = new CompositeProblem();
        var cone = new PsdCone(2);
        Variable x = problem.AddX(4), y = problem.AddY(cone);
        problem.AddSmooth(new LeastSquares([1, 2, 2, 1]), x);
        Constraint equal = problem.AddConstraint(x - y);
        var first = new CompositeSolver(problem, new SolverOptions { Tolerance = 1e-10 });
        Expect.Refusal(() => _ = new CompositeSolver(problem), "already serves");
        Assert.InRange(first.Solve().Iterations, 2, 100);
        first.Dispose();
        double[] projection = new double[4];
        cone.Prox([1, 2, 2, 1], 1, projection);
        Expect.Close(projection, first.Value(y), 1e-9);

        using var second = new CompositeSolver(problem);
        second.WarmStart(y, first.Value(y));
        second.WarmStart(equal, first.Multiplier(equal));
        Assert.InRange(LifeCycle.Resume(second).Iterations, 0, 1);
        Expect.Refusal(() => second.WarmStart(y, [1, 2, 3, double.NaN]), "value[3]");
        Expect.Refusal(() => second.Value(new CompositeProblem().AddX(4)), "not part");
    }
}
