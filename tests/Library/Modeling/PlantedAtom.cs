using MgAdmm.Hpc.Modeling;
using static MgAdmm.Hpc.Modeling.Atoms;

namespace MgAdmm.Hpc.Tests;

/// <summary>A convex function of a vector, with plain twins for its value and for a subgradient.</summary>
internal sealed record PlantedAtom(Func<Expression, Expression> State, Func<double[], double> Value, Func<double[], double[]> Slope)
{
    public static PlantedAtom[] All { get; } =
    [
        Each(u => Norm1(u), Math.Abs, v => v == 0 ? 0.3 : Math.Sign(v)),
        Each(u => Sum(Pos(u)), v => Math.Max(v, 0), v => v == 0 ? 0.6 : v > 0 ? 1 : 0),
        Each(u => SumSquares(u), v => v * v, v => 2 * v),
        Each(u => Sum(Huber(u, 0.5)), v => Math.Abs(v) <= 0.5 ? v * v : Math.Abs(v) - 0.25, v => Math.Clamp(2 * v, -1, 1)),
        Each(u => SumSquares(Pos(u)), v => Math.Max(v, 0) * Math.Max(v, 0), v => 2 * Math.Max(v, 0)),
        new(u => Max(u), u => u.Max(), u => [.. u.Select(v => v == u.Max() ? 1.0 / u.Count(v.Equals) : 0)]),
        new(u => NormInf(u), u => u.Max(Math.Abs), u => [.. u.Select((v, i) => i == Array.FindIndex(u, w => Math.Abs(w) == u.Max(Math.Abs)) ? Math.Sign(v) : 0.0)]),
        new(u => QuadForm(u, Ones(u.Size)), u => u.Sum() * u.Sum(), u => [.. u.Select(_ => 2 * u.Sum())]),
        new(u => Norm2(u), Length, u => [.. u.Select(v => v == 0 ? 0 : v / Length(u))]),
        Each(u => Sum(Exp(u)), Math.Exp, Math.Exp),
        Each(u => Sum(Logistic(u)), v => Math.Log(1 + Math.Exp(v)), v => 1 / (1 + Math.Exp(-v))),
        new(u => LogSumExp(u), u => Math.Log(u.Sum(Math.Exp)), u => [.. u.Select(v => Math.Exp(v) / u.Sum(Math.Exp))]),
        Each(u => -Sum(Log(u)), v => -Math.Log(v), v => -1 / v) with { IsOfPositives = true },
        Each(u => -Sum(Entropy(u)), v => v * Math.Log(v), v => 1 + Math.Log(v)) with { IsOfPositives = true },
        Each(u => -Sum(Sqrt(u)), v => -Math.Sqrt(v), v => -0.5 / Math.Sqrt(v)) with { IsOfPositives = true },
        Each(u => NormNuclear(Diag(u)), Math.Abs, v => Math.Sign(v)),
        Each(u => -LogDet(Diag(u)), v => -Math.Log(v), v => -1 / v) with { IsOfPositives = true },
    ];

    public bool IsOfPositives { get; private init; }

    private static PlantedAtom Each(Func<Expression, Expression> state, Func<double, double> value, Func<double, double> slope) =>
        new(state, u => u.Sum(value), u => [.. u.Select(slope)]);

    private static double Length(double[] u) => Math.Sqrt(u.Sum(v => v * v));

    private static double[] Ones(int order) => [.. Enumerable.Repeat(1.0, order * order)];
}
