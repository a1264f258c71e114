using MgAdmm.Hpc.Modeling;
using static MgAdmm.Hpc.Modeling.Atoms;

namespace MgAdmm.Hpc.Tests;

/// <summary>Models whose optimum and duals have a closed form.</summary>
public sealed class KnownOptimumTests
{
    private const double Accuracy = 1e-4;

    private static readonly double[] Target = [3, -4, 0.5];

    private readonly Variable x = new(3, "x");

    [Fact]
    public void DualsHaveTheirSignsForAMinimumAndAMaximum()
    {
        Constraint upper = x <= 1, lower = -2 * x[1] <= 4, looser = x >= -3, sum = 0.25 == x[2];
        Expression distance = SumSquares(x - Target);
        foreach ((Model model, double objective) in new[] { (Model.Minimize(distance + 1), 9.0625), (Model.Maximize(1 - distance), -7.0625) })
        {
            using ModelSolver solver = Solved(model.SubjectTo(upper, lower).SubjectTo(looser, sum, upper), objective);
            Expect.Close([1, -2, 0.25], solver.Value(x), Accuracy);
            Expect.Close([4, 0, 0], solver.Dual(upper), Accuracy);
            Expect.Close([2], solver.Dual(lower), Accuracy);
            Expect.Close([0, 0, 0], solver.Dual(looser), Accuracy);
            Expect.Close([-0.5], solver.Dual(sum), Accuracy);
        }
    }

    [Fact]
    public void BothSidesOfOneRowKeepTheirOwnDuals()
    {
        Expression rows = new double[,] { { 1, 0, 1 }, { 0, -1, 0 } } * x;
        Constraint above = rows >= new double[] { 5.5, double.NegativeInfinity }, below = rows <= new double[] { double.PositiveInfinity, 1 };
        using ModelSolver solver = Solved(Model.Minimize(SumSquares(x - Target)).SubjectTo(above, below, rows <= 9), 11);
        Expect.Close([2, 0], solver.Dual(above), Accuracy);
        Expect.Close([0, 6], solver.Dual(below), Accuracy);
    }

    [Fact]
    public void ACurvedConstraintsDualIsTheOptimumsSlope()
    {
        double length = Math.Sqrt(25.25), logs = Math.Log(3 * 4 * 0.5);
        double[] sizes = [3, 4, 0.5];
        (Expression Gain, Constraint Limit, double Optimum, double Dual)[] cases =
        [
            (Dot(Target, x), Norm2(x) <= 2, 2 * length, length),
            (Dot(Target, x), 3 * SumSquares(x) <= 12, 2 * length, length / 12),
            (Dot(Target, x), QuadForm(x, Diag(new double[] { 1, 1, 1 })) <= 4, 2 * length, length / 4),
            (Dot(Target, x), 2 >= Norm1(x), 8, 4),
            (Dot(Target, x), NormInf(x) <= 2, 15, 7.5),
            (Dot(Target, x), NormNuclear(Diag(x)) <= 2, 8, 4),
            (Dot(Target, x), Norm2(Diag(x)) <= 2, 15, 7.5),
            (Sum(x), LogSumExp(x) <= 1, 3 - 3 * Math.Log(3), 3),
            (Sum(x), Sum(Huber(x)) <= 9, 6, 0.5),
            (-Sum(x), Sum(Sqrt(x)) >= 6, -12, 4),
            (-Dot(sizes, x), Sum(Log(x)) >= -logs, -3, 1),
            (-Dot(sizes, x), LogDet(Diag(x)) >= -logs, -3, 1),
            (Sum(Entropy(x)), Sum(x) == 1, Math.Log(3), Math.Log(3) - 1),
            (-Sum(x), Min(Sqrt(x)) >= -1, 0, 0),
        ];
        Assert.All(cases, item =>
        {
            using ModelSolver solver = Solved(Model.Maximize(item.Gain).SubjectTo(item.Limit), item.Optimum);
            Expect.Close([item.Dual], solver.Dual(item.Limit), 10 * Accuracy);
        });
    }

    [Theory]
    [InlineData(2, true)]
    [InlineData(2, false)]
    [InlineData(9, true)]
    [InlineData(9, false)]
    public void TheDualOfPsdIsTheSlackMatrix(int order, bool isSymmetric)
    {
        // The least eigenvalue of 2I − ee'/order is 1, for e.
        double[] c = [.. Enumerable.Range(0, order * order).Select(k => (k % (order + 1) == 0 ? 2 : 0) - 1.0 / order)];
        Variable matrix = isSymmetric ? Variable.Symmetric(order) : new Variable(order, order);
        Constraint cone = Psd(matrix), trace = Trace(matrix) == 1;
        using ModelSolver solver = Solved(Model.Minimize(Trace(Reshape(c, order, order) * matrix)).SubjectTo(cone, trace), 1);
        Expect.Close([.. c.Select(_ => 1.0 / order)], solver.Value((matrix + matrix.T) / 2), 10 * Accuracy);
        Expect.Close([.. c.Select((value, k) => value - (k % (order + 1) == 0 ? 1 : 0))], solver.Dual(cone), 10 * Accuracy);
        Expect.Close([-1], solver.Dual(trace), Accuracy);
    }

    [Fact]
    public void MatrixAtomsInTheObjectiveHaveTheirProximalPoints()
    {
        double[,] s = { { 2, 1 }, { 1, 2 } };
        Variable precision = Variable.Symmetric(2), low = new(2, 2);
        using ModelSolver likelihood = Solved(Model.Maximize(LogDet(precision) - Dot(s, precision)), -Math.Log(3) - 2);
        Expect.Close([2.0 / 3, -1.0 / 3, -1.0 / 3, 2.0 / 3], likelihood.Value(precision), Accuracy);
        using ModelSolver shrunk = Solved(Model.Minimize(SumSquares(low - s) + 4 * NormNuclear(low)), 9);
        Expect.Close([0.5, 0.5, 0.5, 0.5], shrunk.Value(low), Accuracy);
    }

    [Fact]
    public void ManyDifferentWeightsOfOneAtomAllCount()
    {
        double[] weights = [.. Enumerable.Range(1, 12).Select(i => (double)i)];
        var v = new Variable(weights.Length);
        using ModelSolver logs = Solved(Model.Maximize(Dot(weights, Log(v)) - Sum(v)), weights.Sum(w => w * Math.Log(w) - w));
        using ModelSolver squares = Solved(Model.Minimize(Dot(weights, Square(v)) - Sum(v)), weights.Sum(w => -0.25 / w));
        using ModelSolver kinks = Solved(Model.Minimize(Dot(weights, Pos(1 - v)) + 3.5 * Norm1(v)), weights.Sum(w => Math.Min(w, 3.5)));
        Expression forms = weights.Select((w, i) => w * QuadForm(v[i] - i % 2, 2) - v[i]).Aggregate((sum, term) => sum + term);
        using ModelSolver centred = Solved(Model.Minimize(forms), weights.Sum(w => -0.125 / w) - 6);
    }

    [Fact]
    public void AUsersFunctionIsATermOfTheObjective()
    {
        var weight = new Parameter();
        Expression kink = Custom(() => new Composite.L1Norm(3), x - 1), bowl = Custom(() => new Composite.LeastSquares(Target), x);
        using ModelSolver solver = Model.Minimize(weight * kink + 2 * bowl).Build();
        solver.Set(weight, 2);
        Expect.Close(12.25, LifeCycle.Solve(solver).Objective, Accuracy);
        Expect.Close([2, -3, 1], solver.Value(x), Accuracy);
        Expect.Close([5], solver.Value(kink), Accuracy);
        Expect.Refusal(() => Model.Minimize(Custom(() => new Composite.L1Norm(2), x)).Build(), "L1Norm", "2", "3");
    }

    [Fact]
    public void ModelsWithLittleInThemAreSolved()
    {
        var unused = new Variable(2);
        Constraint rounded = Sum(new double[] { 0.1, 0.2 }) == 0.3;
        using ModelSolver empty = Solved(Model.Maximize(7).SubjectTo(rounded, 0 * unused <= 1), 7);
        Assert.Equal([0, 0], empty.Value(unused).ToArray());
        Assert.Equal([0], empty.Dual(rounded).ToArray());
        using ModelSolver feasible = Solved(Model.Minimize(0).SubjectTo(Sum(x) == 3, x <= 1), 0);
        Expect.Close([1, 1, 1], feasible.Value(x), Accuracy);
        using ModelSolver partly = Solved(Model.Minimize(Abs(x[0] - 2) + Abs(0 * x[1] - 3)), 3);
        using ModelSolver met = Solved(Model.Minimize(Sum(x)).SubjectTo(x >= 0.1 + 0.2, x <= 0.3), 0.9);
        using ModelSolver domain = Solved(Model.Minimize(SumSquares(x - Target) + 0 * Sum(Log(x))), 16);
        var positive = new Variable(3) { NonNegative = true };
        using ModelSolver signed = Solved(Model.Minimize(SumSquares(positive - Target) + Square(Abs(x[0]) + positive[1])), 16);
        Expect.Refusal(() => { _ = empty.Value(x); }, "x is not part");
        Expect.Refusal(() => { _ = empty.Dual(x >= 0); }, "x >= 0 is not a constraint");
    }

    [Fact]
    public void AnInfeasibleModelNamesItsConflict()
    {
        Constraint idle = x[2] - x[0] <= 100, small = Norm2(x[..2]) <= 1, large = x[0] + x[1] >= 3, cap = x <= 1, budget = Sum(x) == 4;
        Constraint[][] conflicts = [[small, large], [cap, budget], [cap, x[1] >= 2], [(Expression)1 <= 0], [0 * x[0] == 1], [Abs(x[0]) <= -1]];
        Assert.All(conflicts, conflict =>
        {
            using ModelSolver solver = Model.Maximize(-SumSquares(x)).SubjectTo([idle, .. conflict]).Build();
            Assert.Empty(solver.FindConflict());
            SolveResult result = solver.Solve();
            Assert.Equal((SolveStatus.Infeasible, double.NegativeInfinity), (result.Status, result.Objective));
            Assert.Equal(conflict, solver.FindConflict());
        });
    }

    [Fact]
    public void AnUnboundedMaximumIsInfinite()
    {
        using ModelSolver solver = Model.Maximize(x[0] - Abs(x[1])).Build();
        SolveResult result = solver.Solve();
        Assert.Equal((SolveStatus.Unbounded, double.PositiveInfinity), (result.Status, result.Objective));
    }

    [Theory]
    [InlineData(Algorithm.Auto)]
    [InlineData(Algorithm.Mgadmm)]
    public void ALogarithmThatRisesWithoutEndIsNotSolved(Algorithm algorithm)
    {
        var precision = Variable.Symmetric(2);
        Model[] models =
        [
            Model.Maximize(Sum(Log(x))),
            Model.Maximize(Sum(Log(x))).SubjectTo(x[0] + x[1] <= 1),
            Model.Maximize(Sum(Log(x + 1))).SubjectTo(x[0] - x[1] <= 1, x >= 0),
            Model.Maximize(Min(Log(x))),
            Model.Maximize(LogDet(precision) - Sum(precision)),
        ];
        Assert.All(models, model =>
        {
            using ModelSolver solver = model.Build(new SolverOptions { Algorithm = algorithm, MaxIterations = 4000 });
            Assert.NotEqual(SolveStatus.Solved, solver.Solve().Status);
        });
    }

    [Theory]
    [InlineData(Algorithm.Auto)]
    [InlineData(Algorithm.Mgadmm)]
    public void AParameterOf1e20IsNoLimit(Algorithm algorithm)
    {
        var limit = new Parameter();
        foreach (Constraint cap in new[] { x <= limit, 3 * x <= limit, -7 * Sum(x) >= 1 - limit })
        {
            using ModelSolver solver = Model.Maximize(Sum(x)).SubjectTo(cap).Build(new SolverOptions { Algorithm = algorithm, MaxIterations = 20_000 });
            solver.Set(limit, 1e20);
            SolveStatus status = solver.Solve().Status;
            Assert.True(status == SolveStatus.Unbounded || (algorithm, status) is (Algorithm.Mgadmm, SolveStatus.IterationLimit), $"{cap}: {status}");
            solver.Set(limit, 1);
            Assert.Equal(SolveStatus.Solved, solver.Solve().Status);
        }

        Solved(Model.Maximize(Sum(x)).SubjectTo(1e25 * x <= 1e25), 3).Dispose();
    }

    private static ModelSolver Solved(Model model, double optimum)
    {
        ModelSolver solver = model.Build();
        Expect.Close(optimum, LifeCycle.Solve(solver).Objective, Accuracy);
        return solver;
    }
}
