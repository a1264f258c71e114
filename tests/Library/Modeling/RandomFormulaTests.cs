using MgAdmm.Hpc.Modeling;
using static MgAdmm.Hpc.Modeling.Atoms;

namespace MgAdmm.Hpc.Tests;

public sealed class RandomFormulaTests
{
    private const double Accuracy = 1e-4;

    [Fact]
    public void WhatIsAcceptedIsConvexAndItsLoweredOptimumIsTheFormulasValue()
    {
        int accepted = 0, refused = 0;
        List<string> faults = [], unsolved = [];
        foreach (int seed in Seeds.First(400))
        {
            var random = new Random(seed);
            var x = new Variable(RandomFormula.Size, "x");
            var t = new Variable(name: "t");
            Dictionary<Parameter, double[]> values = [];
            RandomFormula formula = RandomFormula.Scalar(x, random, values);
            double sign = formula.Expression.IsConvex ? 1 : -1;
            Func<double[], double> f = point => sign * formula.Twin(point)[0];
            Constraint[] box = [x >= -1, x <= 1];
            Constraint epigraph = sign * formula.Expression <= t;
            using ModelSolver? direct = TryBuild((sign > 0 ? Model.Minimize(formula.Expression) : Model.Maximize(formula.Expression)).SubjectTo(box), values);
            if (direct is null)
            {
                refused++;
                continue;
            }

            accepted++;
            using ModelSolver nested = TryBuild(Model.Minimize(t).SubjectTo([epigraph, .. box]), values)!;
            double[][] points = [.. Enumerable.Range(0, 200).Select(_ => Draw(random)).Where(point => double.IsFinite(f(point)))];
            SolveResult first = direct.Solve(), second = nested.Solve();
            string label = $"Seed {seed}, {formula.Expression}";
            if (!points.Zip(points.Skip(1)).All(pair => f(Between(pair.First, pair.Second, 0.5)) <= (f(pair.First) + f(pair.Second)) / 2 + 1e-9))
                faults.Add($"{label}: not convex");
            if (first.Status != SolveStatus.Solved || second.Status != SolveStatus.Solved)
            {
                bool hasVerdict = new[] { first.Status, second.Status }.Any(status => status is SolveStatus.Infeasible or SolveStatus.Unbounded);
                (hasVerdict ? faults : unsolved).Add($"{label}: {first.Status}, {second.Status}");
                continue;
            }

            // The answer may lie on the edge of a domain, where a root magnifies the tolerance.
            double[] answer = Between(direct.Value(x).ToArray(), new double[RandomFormula.Size], 1e-5);
            double optimum = sign * first.Objective, slack = Accuracy * (1 + Math.Abs(optimum));
            double rootSlack = label.Contains(nameof(Sqrt), StringComparison.Ordinal) ? 100 * slack : slack;
            if (!(Math.Abs(f(answer) - optimum) <= 3 * rootSlack && Math.Abs(sign * direct.Value(formula.Expression)[0] - optimum) <= slack))
                faults.Add($"{label}: the objective is {optimum}, but the formula {f(answer)}");
            if (!(Math.Abs(second.Objective - optimum) <= rootSlack && Math.Abs(nested.Dual(epigraph)[0] - 1) <= Accuracy))
                faults.Add($"{label}: {optimum}, but {second.Objective} with the dual {nested.Dual(epigraph)[0]} when nested");
            if (points.SelectMany(point => new[] { point, Between(answer, point, 0.03) }).Any(point => f(point) < optimum - rootSlack))
                faults.Add($"{label}: {optimum} is not the least");
        }

        Assert.True(faults.Count == 0, string.Join('\n', faults));
        Assert.True(unsolved.Count <= accepted / 100, string.Join('\n', unsolved));
        Assert.InRange(accepted, refused / 2, 4 * refused);
    }

    /// <summary>Null if the rules refuse the model, or a value of a parameter.</summary>
    private static ModelSolver? TryBuild(Model model, Dictionary<Parameter, double[]> values)
    {
        ModelSolver? solver = null;
        try
        {
            solver = model.Build(new SolverOptions { MaxIterations = 20_000 });
            foreach ((Parameter parameter, double[] numbers) in values)
                solver.Set(parameter, numbers);
            return solver;
        }
        catch (ArgumentException refusal) when (refusal.Message.Contains("not provably", StringComparison.Ordinal) || refusal.Message.Contains("its sign", StringComparison.Ordinal))
        {
            solver?.Dispose();
            return null;
        }
    }

    private static double[] Draw(Random random) => [.. Enumerable.Range(0, RandomFormula.Size).Select(_ => 2 * random.NextDouble() - 1)];

    private static double[] Between(double[] from, double[] to, double share) => [.. from.Zip(to, (a, b) => a + share * (b - a))];
}
