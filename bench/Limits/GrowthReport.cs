using System.Diagnostics;

namespace MgAdmm.Hpc.Benchmarks;

/// <summary>
/// <c>growth [banded] [lasso] [trend] [image]</c>: how time and memory grow at ten times the size, set-up included. The sizes are timed
/// in turns. Each one's memory comes from a process of its own, as <c>growth NAME --size N</c>.
/// </summary>
internal sealed class GrowthReport : Report
{
    private static readonly (string Name, string Title, int Size, Func<int, Func<Solver>> State)[] Cases =
    [
        ("banded", "Banded QP", 10_000, Banded),
        ("lasso", "Sparse lasso", 50_000, GrowingModels.SparseLasso),
        ("trend", "Trend filtering", 10_000, GrowingModels.Trend),
        ("image", "Total variation", 10_000, GrowingModels.Image),
    ];

    public override string Name => "growth";

    public override int Run(string[] arguments)
    {
        var given = new Arguments(arguments, "--size");
        if (given.Number("--size", 0) is > 0 and double one)
            return Inspect(Cases.First(known => given.Chooses(known.Name)).Name, (int)one);
        PrintHeader("Model", "Variables", "Time", "Steps", "Solver's memory", "Process's peak", "Growth of the time", "Of the solver's memory");
        foreach ((string name, string title, int size, Func<int, Func<Solver>> state) in Cases.Where(known => given.Chooses(known.Name)))
        {
            int[] sizes = [size, 10 * size];
            double[] seconds = Timing.Medians(3, [.. sizes.Select(state).Select(create => (Action)(() => SetUpAndSolve(create)))]);
            double[][] rows = [.. sizes.Select(count => FreshProcess.Ask(Name, name, "--size", $"{count}"))];
            string Both(Func<int, string> cell) => $"{cell(0)}; {cell(1)}";
            PrintRow(
                title, Both(k => $"{sizes[k]:N0}"), Both(k => Figures.Time(seconds[k])), Both(k => $"{rows[k][0]}"), Both(k => $"{rows[k][1] / 1e6:F0} MB"),
                Both(k => $"{rows[k][2] / 1e6:F0} MB"), Figures.Number(seconds[1] / seconds[0]), Figures.Number(rows[1][1] / rows[0][1]));
        }

        return 0;
    }

    private static Func<Solver> Banded(int variables)
    {
        PlainQp qp = RandomQps.Banded(variables);
        return () => qp.Solver(dense: false);
    }

    private static void SetUpAndSolve(Func<Solver> create)
    {
        using Solver solver = create();
        solver.Solve();
    }

    private static int Inspect(string name, int size)
    {
        using Solver solver = Cases.First(known => known.Name == name).State(size)();
        SolveResult result = solver.Solve();
        using var process = Process.GetCurrentProcess();
        long peak = process.PeakWorkingSet64;
        if (result.Status != SolveStatus.Solved || (name == "banded" && !IsAccurate((QpSolver)solver, RandomQps.Banded(size))))
            return 1;
        return FreshProcess.Reply(result.Iterations, solver.Context.Workspace.ReservedBytes, peak);
    }

    private static bool IsAccurate(QpSolver solver, PlainQp qp) => ControlComparison.IsAccurate(qp, [.. solver.X], [.. solver.RowDuals]);
}
