using MgAdmm.Hpc.Modeling;
using static MgAdmm.Hpc.Modeling.Atoms;

namespace MgAdmm.Hpc.Tests;

public sealed class ParameterTests
{
    private readonly Variable x = new(3, "x");
    private readonly Parameter a = new(2, 3, "A"), b = new(2, "b"), c = new(3, "c"), p = new(3, 3, "P"), lambda = new(name: "lambda"), mix = new(name: "mix");

    public static TheoryData<int> Forms => [.. Enumerable.Range(0, 8)];

    [Theory]
    [MemberData(nameof(Forms))]
    public void AParameterGivesWhatTheConstantWould(int form)
    {
        Parameter[] all = [a, b, c, p, lambda, mix];
        using ModelSolver solver = State(form, all).Build();
        foreach (int seed in Seeds.First(3))
        {
            double[][] values = Draw(seed);
            Expression[] constants = [.. all.Zip(values, (parameter, value) => parameter.Columns > 1 ? Reshape(value, parameter.Rows, 3) : value)];
            using ModelSolver fixedData = State(form, constants).Build();
            SolveResult result = default;
            Expect.NoAllocation(() =>
            {
                for (int i = 0; i < all.Length; i++)
                    solver.Set(all[i], values[i]);
                result = solver.Solve();
            });
            Assert.Equal(SolveStatus.Solved, result.Status);
            Expect.Close(LifeCycle.Resume(fixedData).Objective, result.Objective, 1e-5);
            Expect.Close(fixedData.Value(x), solver.Value(x), 3e-3);
        }
    }

    [Fact]
    public void EachOfManyParametersCanChangeAlone()
    {
        Parameter[] targets = [.. Enumerable.Range(0, 70).Select(_ => new Parameter())];
        var v = new Variable(targets.Length);
        using ModelSolver solver = Model.Minimize(SumSquares(v[1..] - lambda * HStack(targets[1..])) + Square(v[0] - 9)).SubjectTo(mix * (v[0] - targets[0]) <= 0).Build();
        double[] expected = new double[targets.Length];
        Array.ForEach(targets, target => solver.Set(target, 0));
        solver.Set(lambda, 1);
        solver.Set(mix, 2);
        for (int i = 0; i < targets.Length; i++)
        {
            solver.Set(targets[i], expected[i] = 1 + i);
            LifeCycle.Resume(solver);
            Expect.Close(expected, solver.Value(v), 1e-4);
        }
    }

    [Fact]
    public void ABadValueIsRefusedAndChangesNothing()
    {
        Expression objective = QuadForm(x, p) - Dot(Log(c), x) + lambda * Norm1(x) + (1 - mix) / mix * SumSquares(x);
        using ModelSolver solver = Model.Minimize(objective).Build();
        Assert.Contains("P has no value", Assert.Throws<InvalidOperationException>(() => solver.Solve()).Message, StringComparison.Ordinal);
        solver.Set(p, [1, 0, 0, 0, 1, 0, 0, 0, 0]);
        solver.Set(c, [Math.Exp(5), 1, Math.Exp(-3)]);
        solver.Set(mix, 0.5);
        Expect.Refusal(() => solver.Set(lambda, -1), "lambda", "-1");
        Assert.Throws<InvalidOperationException>(() => solver.Solve());
        Assert.Throws<InvalidOperationException>(() => solver.Value(objective).Length);
        solver.Set(lambda, 1);
        double before = LifeCycle.Solve(solver).Objective;
        Expect.Close([1, 0, -1], solver.Value(x), 1e-4);

        Expect.Refusal(() => solver.Set(c, [1, double.NaN, 1]), "Entry 1 of c", "NaN");
        Expect.Refusal(() => solver.Set(c, [1, 1, double.PositiveInfinity]), "Entry 2 of c", "Infinity");
        Expect.Refusal(() => solver.Set(c, [1, 1]), "c has 2 entries");
        Expect.Refusal(() => solver.Set(c, 1), "c has 1 entries");
        Expect.Refusal(() => solver.Set(c, [1, -1, 1]), "Log(c)");
        Expect.Refusal(() => solver.Set(mix, 2), "(1 - mix) / mix", "negative");
        Expect.Refusal(() => solver.Set(mix, 0), "1 / mix");
        Expect.Refusal(() => solver.Set(p, [1, 2, 0, 2, 1, 0, 0, 0, 1]), "P", "semidefinite");
        Expect.Refusal(() => solver.Set(b, [1, 1]), "b is not a parameter");
        Assert.Equal(before, LifeCycle.Solve(solver).Objective);
    }

    [Fact]
    public void LimitsMayCrossAndPartAgain()
    {
        Constraint floor = x >= c, ceiling = x <= lambda, alone = mix >= 0;
        using ModelSolver solver = Model.Minimize(SumSquares(x)).SubjectTo(floor, ceiling, alone).Build();
        solver.Set(c, [1, -1, 2]);
        foreach ((double top, double other, Constraint[] conflict) in new (double, double, Constraint[])[] { (1, 0, [floor, ceiling]), (2, 0, []), (3, -1, [alone]), (3, 1, []) })
        {
            solver.Set(lambda, top);
            solver.Set(mix, other);
            SolveResult result = solver.Solve();
            Assert.Equal(conflict.Length == 0 ? SolveStatus.Solved : SolveStatus.Infeasible, result.Status);
            Expect.Close(conflict.Length == 0 ? 5 : double.PositiveInfinity, result.Objective, 1e-5);
            Assert.Equal(conflict, solver.FindConflict());
        }
    }

    [Fact]
    public void ALimitThatCancelsToRoundingIsZero()
    {
        using ModelSolver solver = Model.Minimize(Sum(x)).SubjectTo(19.1 * (0.007 * x + c) <= 19.1 * c, x[0] + 0.1 + 0.2 <= 0.3, x == 0).Build();
        for (int k = 1; k < 20; k++)
        {
            solver.Set(c, [k / 7.0, k / 11.0, k / 13.0]);
            Assert.Equal(0, LifeCycle.Resume(solver).Objective);
        }
    }

    [Fact]
    public void APoolLendsSolversWithTheValuesTheyWereBuiltWith()
    {
        Constraint budget = Sum(x) == mix;
        Expression gain = Dot(c, x) - SumSquares(x), spread = Max(x) - Min(x);
        Model model = Model.Maximize(gain - lambda * spread).SubjectTo(budget, x >= -mix);
        ModelSolver Build()
        {
            ModelSolver solver = model.Build();
            solver.Set(mix, 1);
            solver.Set(lambda, 0.1);
            return solver;
        }

        double[] Answer(ModelSolver solver)
        {
            double[] gains = [1, 0, -3], answer = new double[3];
            Expect.NoAllocation(() =>
            {
                solver.Set(c, gains);
                answer[0] = solver.Solve().Objective;
                answer[1] = solver.Value(spread)[0];
                answer[2] = solver.Dual(budget)[0];
            });
            return answer;
        }

        using ModelSolver fresh = Build();
        double[] expected = Answer(fresh);
        using var pool = new SolverPool<ModelSolver>(1, Build);
        for (int request = 0; request < 3; request++)
        {
            using SolverLease<ModelSolver> lease = pool.Rent();
            Assert.Equal([0], lease.Solver.Value(spread).ToArray());
            Assert.Throws<InvalidOperationException>(() => lease.Solver.Solve());
            Assert.Equal(expected, Answer(lease.Solver));
            lease.Solver.Set(mix, 5 - 6 * request);
            lease.Solver.Set(lambda, request);
            lease.Solver.Solve();
        }
    }

    private static double[][] Draw(int seed)
    {
        var random = new Random(seed);
        double[] Numbers(int count, double least) => [.. Enumerable.Range(0, count).Select(_ => least + random.NextDouble())];
        double[] root = Numbers(3, -0.5);
        return [Numbers(6, -0.5), Numbers(2, 0), Numbers(3, 0.1), [.. root.SelectMany(u => root.Select(v => u * v))], Numbers(1, 0.1), Numbers(1, 0)];
    }

    /// <summary>Each form is strictly convex, and holds every parameter.</summary>
    private Model State(int form, Expression[] data)
    {
        (Expression a, Expression b, Expression c, Expression p, Expression lambda, Expression mix) = (data[0], data[1], data[2], data[3], data[4], data[5]);
        Expression common = SumSquares(x - c) + Sum(a) + Norm2(b) * Trace(p) + lambda * mix, rolled = x;
        for (int step = 0; step < 30; step++)
            rolled = p * rolled + c;
        return form switch
        {
            0 => Model.Minimize(common + SumSquares(a * x - b) + lambda * (mix * Norm1(x) + (1 - mix) * SumSquares(x))),
            1 => Model.Maximize(Dot(c, x) - lambda * QuadForm(x - c, p) - common).SubjectTo(a * x <= b, -b <= a * x, x <= mix),
            2 => Model.Minimize(common + Dot(c, Abs(x - mix)) + Sum(Huber(a * x + b)) / lambda).SubjectTo(a * (x - c) == b / 10),
            3 => Model.Minimize(common - lambda * Sum(Log(x + c)) + Sum(Logistic(b * a * x))).SubjectTo(Norm2(p * x) <= lambda),
            4 => Model.Minimize(common + QuadForm(x, lambda * Diag(c)) + Sum(Pos(Diag(c) * x - mix))).SubjectTo(lambda * Norm1(x) <= mix),
            5 => Model.Minimize(common + LogSumExp(lambda * a * x) + Sum(Exp(a.T * b - x))).SubjectTo(QuadForm(x, p) <= lambda / 100),
            6 => Model.Minimize(common + SumSquares(rolled)),
            _ => Model.Minimize(common + mix * NormInf(x * p) + lambda * Norm2(x - c / 2)).SubjectTo(Psd(Diag(x) - p), Multiply(c, x) >= mix),
        };
    }
}
