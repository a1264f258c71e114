using MgAdmm.Hpc.Tests;

namespace MgAdmm.Hpc.Benchmarks;

/// <summary>A cone program with a linear cost, of the kind that a service solves again and again with other vectors.</summary>
internal sealed record MadeUpCones(double[] Costs, double[] Lower, double[] Upper, PlainMatrix A, double[] RowTargets, RowCone[] Cones, double[] Offset)
{
    public ConeProblem Problem => new()
    {
        Qp = new QpProblem { Q = Costs, Lower = Lower, Upper = Upper, A = A.Span, RowLower = RowTargets, RowUpper = RowTargets },
        Cones = Cones,
        Offset = Offset,
    };

    /// <summary>
    /// The least fuel that lands a rocket in 50 steps, inside a glide slope and with a limit on its thrust. The variables are the position
    /// and the velocity at each time, and then the size and the vector of each thrust.
    /// </summary>
    public static MadeUpCones Landing()
    {
        const int Steps = 50, Thrusts = 6 * (Steps + 1), Variables = Thrusts + 4 * Steps, Ends = 6 * Steps;
        const double Period = 1.2, Gravity = -9.81, MostThrust = 25, Slope = 2.5;
        List<(int, int, double)> entries = [];
        double[] targets = [.. new double[Ends], 2000, 500, 1500, 60, -30, -75, .. new double[6]];
        double[] costs = new double[Variables], upper = Filled(Variables, double.PositiveInfinity);
        int row = targets.Length;
        for (int k = 0; k < Steps; k++)
        {
            for (int i = 6 * k, thrust = Thrusts + 4 * k + 1; i < 6 * k + 3; i++, thrust++)
            {
                entries.AddRange((i, i + 6, 1), (i, i, -1), (i, i + 3, -Period), (i, thrust, -Period * Period / 2));
                entries.AddRange((i + 3, i + 9, 1), (i + 3, i + 3, -1), (i + 3, thrust, -Period));
            }

            targets[6 * k + 2] = Period * Period / 2 * Gravity;
            targets[6 * k + 5] = Period * Gravity;
            costs[Thrusts + 4 * k] = Period;
            upper[Thrusts + 4 * k] = MostThrust;
        }

        for (int j = 0; j < 6; j++)
            entries.AddRange((Ends + j, j, 1), (Ends + 6 + j, Ends + j, 1));
        for (int j = Thrusts; j < Variables; j++)
            entries.Add((row++, j, 1));
        for (int k = 1; k < Steps; k++)
            entries.AddRange((row++, 6 * k + 2, Slope), (row++, 6 * k, 1), (row++, 6 * k + 1, 1));
        RowCone[] cones = [.. Enumerable.Repeat(RowCone.SecondOrder(4), Steps), .. Enumerable.Repeat(RowCone.SecondOrder(3), Steps - 1)];
        return new(costs, Filled(Variables, double.NegativeInfinity), upper, new(row, Variables, entries), targets, cones, new double[row - targets.Length]);
    }

    /// <summary>The greatest return of 500 assets, with no short sale and a limit on the risk of 20 factors and each asset's own.</summary>
    public static MadeUpCones RiskLimit()
    {
        const int Assets = 500, Factors = 20, FirstFactor = 2;
        var random = new Random(10);
        List<(int, int, double)> entries = [];
        for (int j = 0; j < Assets; j++)
        {
            entries.AddRange((0, j, 1), (FirstFactor, j, 0.1 + 0.05 * random.Normal()), (FirstFactor + Factors + j, j, 0.1 + 0.2 * random.NextDouble()));
            entries.AddRange(Enumerable.Range(FirstFactor + 1, Factors - 1).Select(i => (i, j, 0.04 * random.Normal())));
        }

        return new(
            [.. random.Vector(Assets).Select(noise => -0.06 - 0.04 * noise)], new double[Assets], Filled(Assets, double.PositiveInfinity),
            new(FirstFactor + Factors + Assets, Assets, entries), [1], [RowCone.SecondOrder(1 + Factors + Assets)], [0.05, .. new double[Factors + Assets]]);
    }

    /// <summary>Each of the landing's first positions and velocities changes by about this share.</summary>
    public MadeUpCones WithOtherStart(Random random, double share) =>
        this with { RowTargets = [.. RowTargets[..^12], .. Shaken(RowTargets[^12..], random, share)] };

    /// <summary>Each cost changes by about this share.</summary>
    public MadeUpCones WithOtherCosts(Random random, double share) => this with { Costs = Shaken(Costs, random, share) };

    private static double[] Shaken(double[] values, Random random, double share) => [.. values.Select(value => value * (1 + share * random.Normal()))];

    private static double[] Filled(int length, double value) => [.. Enumerable.Repeat(value, length)];
}
