using MgAdmm.Hpc.Modeling;

namespace MgAdmm.Hpc.Tests;

/// <summary>Solves the rounds of a <see cref="PlantedModel"/> with one solver, and judges each answer by the plain twins.</summary>
internal static class PlantedModelCheck
{
    private const int Rounds = 3;
    private const double Accuracy = 1e-4;

    /// <returns>For each round, its result and what is false in it, or null. To give up is not false.</returns>
    public static IEnumerable<(SolveResult Result, string? Fault)> Run(int seed, int largest, double spread, SolverOptions options)
    {
        var first = new PlantedModel(seed, 0, largest, spread);
        using ModelSolver solver = first.Model.Build(options);
        for (int round = 0; round < (first.Parameters.Count > 0 ? Rounds : 1); round++)
        {
            var planted = new PlantedModel(seed, round, largest, spread);
            foreach (var (held, drawn) in first.Parameters.Zip(planted.Parameters))
                solver.Set(held.Parameter, drawn.Values);
            SolveResult result = solver.Solve();
            bool hasVerdict = result.Status is SolveStatus.Solved or SolveStatus.Infeasible or SolveStatus.Unbounded;
            if (result.Status == SolveStatus.Solved && planted.Status == SolveStatus.Solved)
                yield return (result, FaultOf(planted, result.Objective, solver.Value(first.X).ToArray(), [.. first.Limits.Select(limit => solver.Dual(limit.Constraint).ToArray())]));
            else
                yield return (result, hasVerdict && result.Status != planted.Status ? $"{result.Status}, not {planted.Status}" : null);
        }
    }

    private static string? FaultOf(PlantedModel planted, double objective, double[] x, double[][] duals)
    {
        double optimum = planted.Objective(planted.Point), slack = Accuracy * planted.Size;
        if (!(Math.Abs(objective - optimum) <= slack && Math.Abs(planted.Objective(x) - optimum) <= slack))
            return $"the objective is {objective} and the formula {planted.Objective(x)}, not {optimum}";
        foreach (var (limit, dual) in planted.Limits.Zip(duals))
        {
            double excess = limit.Excess(x).Max(value => limit.IsEquality ? Math.Abs(value) : value);
            if (!(excess <= Accuracy * (1 + x.Sum(Math.Abs))) || (!limit.IsEquality && dual.Min() * limit.Factor < -Accuracy))
                return $"{limit.Constraint} is passed by {excess}, with a dual of {dual.Min()}";
        }

        // With true duals the Lagrangian is nowhere below the optimum.
        for (int k = 0; k < 2 * x.Length; k++)
        {
            double[] y = [.. planted.Point];
            y[k / 2] += k % 2 == 0 ? 0.03 : -0.03;
            double lagrangian = planted.Objective(y) + planted.Limits.Zip(duals, (limit, dual) => limit.Factor * limit.Excess(y).Zip(dual, (e, z) => e * z).Sum()).Sum();
            if (lagrangian < optimum - slack)
                return $"the duals give a Lagrangian of {lagrangian}, below {optimum}";
        }

        return null;
    }
}
