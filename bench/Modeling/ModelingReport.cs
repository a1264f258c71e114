using MgAdmm.Hpc.Modeling;
using static MgAdmm.Hpc.Modeling.Atoms;

namespace MgAdmm.Hpc.Benchmarks;

/// <summary>
/// <c>modeling [loop] [build] [statements]</c>: what a formula costs beside the lower levels. It fails if an answer is not solved or differs from the
/// hand statement's.
/// </summary>
internal sealed class ModelingReport : Report
{
    private const int Rows = 32, Variables = 16, Steps = 256;

    public override string Name => "modeling";

    public override int Run(string[] arguments)
    {
        var chosen = new Arguments(arguments);
        bool isRight = !chosen.Chooses("loop") || PrintLoop();
        if (chosen.Chooses("build"))
            PrintBuild();
        isRight &= !chosen.Chooses("statements") || PrintStatements();
        return isRight ? 0 : 1;
    }

    private static bool PrintLoop()
    {
        PrintHeader($"A cycle of a QP of {Rows} rows × {Variables} variables changes", "QpSolver", "ModelSolver", "Difference");
        bool isRight = PrintCycle("The cost", movesLimits: false) & PrintCycle("The cost and the rows' limits", movesLimits: true);
        Console.WriteLine();
        return isRight;
    }

    private static bool PrintCycle(string name, bool movesLimits)
    {
        PlainQp qp = RandomQps.Dense(Rows, Variables);
        double[][] costs = RandomQps.Drift(qp, Steps);
        double[][] limits = [.. costs.Select(cost => qp.RowUpper.Select((limit, i) => limit + (movesLimits ? 0.02 * cost[i % Variables] : 0)).ToArray())];
        var x = new Variable(Variables);
        Parameter q = new(Variables), upper = new(Rows);
        Expression rows = MatrixSpan.Dense(Rows, Variables, qp.A.ToDense()) * x;
        using QpSolver direct = qp.Solver(dense: true);
        using ModelSolver formula = Model.Minimize(QuadForm(x, qp.P.ToDense()) / 2 + Dot(q, x))
            .SubjectTo(rows >= qp.RowLower, rows <= upper, x >= qp.Lower, x <= qp.Upper).Build();
        formula.Set(upper, qp.RowUpper);
        SolveResult[] expected = new SolveResult[Steps], results = new SolveResult[Steps];
        void Direct()
        {
            for (int k = 0; k < Steps; k++)
            {
                direct.UpdateQ(costs[k]);
                if (movesLimits)
                    direct.UpdateRowLimits(qp.RowLower, limits[k]);
                expected[k] = direct.Solve();
            }
        }

        void Formula()
        {
            for (int k = 0; k < Steps; k++)
            {
                formula.Set(q, costs[k]);
                if (movesLimits)
                    formula.Set(upper, limits[k]);
                results[k] = formula.Solve();
            }
        }

        // The first round gives the JIT's later tiers their time.
        Timing.Medians(1, Direct, Formula);
        double[] seconds = [.. Timing.Medians(1, Direct, Formula).Select(total => total / Steps)];
        PrintRow(name, Figures.Time(seconds[0]), Figures.Time(seconds[1]), Figures.Time(seconds[1] - seconds[0]));
        return expected.Zip(results).All(pair => Agree(pair.First, pair.Second));
    }

    private static void PrintBuild()
    {
        PrintHeader("Scalar constraints, written in a loop", "Writing", "Build", "Both, against the first row");
        double first = 0;
        foreach (int count in (int[])[10_000, 100_000])
        {
            Model model = Chain(count);
            Action[] stages = [() => Chain(count), () => model.Build().Dispose()];
            Timing.Medians(1, stages);
            double[] seconds = Timing.Medians(2, stages);
            first = first > 0 ? first : seconds.Sum();
            PrintRow($"{count:N0}", Figures.Time(seconds[0]), Figures.Time(seconds[1]), $"{seconds.Sum() / first:F1}");
        }

        Console.WriteLine();
    }

    private static Model Chain(int count)
    {
        var x = new Variable(count + 1);
        return Model.Minimize(SumSquares(x - 1)).SubjectTo(Enumerable.Range(0, count).Select(i => x[i] + 2 * x[i + 1] <= i % 7));
    }

    private static bool PrintStatements()
    {
        PrintHeader("Model", "By hand", "Its set-up", "Its solve", "Build", "Solve", "Against the solve by hand", "Against its set-up and solve");
        bool isRight = true;
        foreach (Restatement statement in Restatement.All())
        {
            Func<Solver>[] ways = [statement.ByHand, () => statement.Formula.Build()];
            var results = new SolveResult[ways.Length];
            List<double>[] setUps = [[], []], solves = [[], []];
            string level = "";
            void Run(int way)
            {
                Solver? solver = null;
                setUps[way].Add(Timing.Once(() => solver = ways[way]()));
                solves[way].Add(Timing.Once(() => results[way] = solver!.Solve()));
                level = way == 0 ? solver!.GetType().Name : level;
                solver!.Dispose();
            }

            Timing.Medians(1, () => Run(0), () => Run(1));
            double[] seconds = [.. new[] { setUps[0], solves[0], setUps[1], solves[1] }.Select(Timing.Median)];
            PrintRow([statement.Name, level, .. seconds.Select(Figures.Time), $"{seconds[3] / seconds[1]:F2}", $"{seconds[3] / (seconds[0] + seconds[1]):F2}"]);
            isRight &= Agree(results[0], results[1]);
        }

        return isRight;
    }

    private static bool Agree(SolveResult expected, SolveResult result)
    {
        bool agree = (expected.Status, result.Status) is (SolveStatus.Solved, SolveStatus.Solved)
            && Math.Abs(expected.Objective - result.Objective) <= 1e-5 * Math.Abs(expected.Objective);
        if (!agree)
            Console.Error.WriteLine($"By hand: {expected.Status}, {expected.Objective}. The formula: {result.Status}, {result.Objective}.");
        return agree;
    }
}
