using System.Globalization;
using MgAdmm.Hpc.Formats;

namespace MgAdmm.Hpc.Benchmarks;

/// <summary>
/// <c>compare-maros [--only piqp] [--limit 10] [HS21 ...]</c>: the Maros–Mészáros problems. Solved means that the solver says so in
/// time, every row and bound holds within 1e-6, and the objective is within 1e-5 of the published optimum. On each problem, each
/// solver gets the loosest of the same tolerances at which it does that.
/// </summary>
internal sealed class MarosComparison : Report
{
    private const double Shift = 0.01, SecondsEach = 0.05, WarmUpSeconds = 3;

    /// <summary>A longer solve is timed once.</summary>
    private const double LongestRepeated = 0.5;

    private static readonly double[] Tolerances = [1e-4, 1e-5, 1e-6, 1e-7, 1e-8, 1e-9];
    private static readonly (string Solver, string Mode)[] Modes = [(Contender.Us, "sparse"), ("OSQP", ""), ("PIQP", "sparse")];

    public override string Name => "compare-maros";

    public override int Run(string[] arguments)
    {
        var given = new Arguments(arguments, "--only", "--limit");
        if (Contender.DataFolder("maros-meszaros") is not { } folder)
            return 0;
        double limit = given.Number("--limit", 10);
        var optima = File.ReadLines(Path.Combine(folder, "optima.csv")).Skip(1).Select(line => line.Split(','))
            .ToDictionary(cells => cells[0], cells => double.Parse(cells[1], CultureInfo.InvariantCulture));
        if (given.Words.Except(optima.Keys, StringComparer.OrdinalIgnoreCase).FirstOrDefault() is { } unknown)
            throw new UsageException($"There is no problem named {unknown}.");
        Contender[] contenders = [.. Contender.Gather(given, "OSQP", "PIQP").Where(contender => Modes.Contains((contender.Solver, contender.Mode)))];
        (string Name, PlainQp Qp)[] problems =
            [.. optima.Keys.Where(given.Chooses).Select(name => (name, PlainQp.From(QpFile.Read(Path.Combine(folder, $"{name}.qps.gz")).Problem)))];
        WarmUp([.. problems.Select(problem => problem.Qp).OrderBy(qp => qp.A.Values.Length + qp.P.Values.Length).Take(problems.Length / 2 + 1)]);

        PrintHeader(["Problem", .. contenders.Select(contender => contender.Solver)]);
        List<Outcome[]> rows = [];
        foreach ((string name, PlainQp qp) in problems)
        {
            Outcome[] row = Race(contenders, qp, optima[name], limit);
            rows.Add(row);
            PrintRow([name, .. row.Select(outcome => outcome.ToString())]);
            for (int k = 1; k < row.Length; k++)
                Standings.Add($"Maros–Mészáros QPs, {contenders[k].Solver}", name, row[0].Seconds, [(contenders[k].Solver, row[k].Seconds)]);
        }

        Console.WriteLine();
        PrintHeader(["", .. contenders.Select(contender => contender.Solver)]);
        PrintTotal($"Solved in {Figures.Time(limit)}, of {rows.Count}", k => $"{rows.Count(row => row[k].IsSolved)}");
        PrintTotal("Said solved, but missed the rule", k => $"{rows.Count(row => row[k].MissedTheRule)}");
        PrintTotal("Its time over ours where both solve: geometric mean", k => Ratio(rows, k, shift: 0));
        PrintTotal("The same, shifted by 10 ms", k => Ratio(rows, k, Shift));
        return 0;

        void PrintTotal(string title, Func<int, string> cell) => PrintRow([title, .. Enumerable.Range(0, contenders.Length).Select(cell)]);
    }

    private static string Ratio(List<Outcome[]> rows, int peer, double shift)
    {
        Outcome[][] both = [.. rows.Where(row => row[0].IsSolved && row[peer].IsSolved)];
        return peer == 0 || both.Length == 0 ? "" : Figures.Number(Mean(peer) / Mean(0));

        double Mean(int k) => Timing.GeometricMean(both.Select(row => row[k].Seconds + shift)) - shift;
    }

    /// <summary>Gives the JIT time for its last tier.</summary>
    private static void WarmUp(PlainQp[] problems)
    {
        OurEntry[] entries = [.. problems.Select(qp => new OurEntry(qp, dense: false))];
        Timing.Medians(WarmUpSeconds, () => Array.ForEach(entries, entry => entry.Solve(Tolerances[0], LongestRepeated)));
    }

    private static Outcome[] Race(Contender[] contenders, PlainQp qp, double optimum, double limit)
    {
        Entry[] entries = [.. contenders.Select(contender => contender.Enter(qp))];
        Outcome[] outcomes = [.. entries.Select(entry => Search(entry, qp, optimum, limit))];
        int[] quick = [.. Enumerable.Range(0, entries.Length).Where(k => outcomes[k].Seconds < LongestRepeated)];
        Action[] solves = [.. quick.Select(k => (Action)(() => entries[k].Solve(outcomes[k].Tolerance, limit)))];
        foreach ((int k, double seconds) in quick.Zip(quick.Length == 0 ? [] : Timing.Medians(SecondsEach, solves)))
            outcomes[k] = outcomes[k] with { Seconds = seconds };
        Array.ForEach(entries, entry => entry.Dispose());
        return outcomes;
    }

    private static Outcome Search(Entry entry, PlainQp qp, double optimum, double limit)
    {
        entry.Prepare(limit);
        foreach (double tolerance in Tolerances)
        {
            bool claimed = false;
            double seconds = Timing.Once(() => claimed = entry.Solve(tolerance, limit));
            if (!claimed || seconds > limit)
                return new Outcome(double.PositiveInfinity, tolerance, MissedTheRule: false);
            double[] x = entry.Answer.X;
            if (qp.Violation(x) <= 1e-6 && Math.Abs(qp.Objective(x) - optimum) <= 1e-5 * (1 + Math.Abs(optimum)))
                return new Outcome(seconds, tolerance, MissedTheRule: false);
        }

        return new Outcome(double.PositiveInfinity, Tolerances[^1], MissedTheRule: true);
    }

    private readonly record struct Outcome(double Seconds, double Tolerance, bool MissedTheRule)
    {
        public bool IsSolved => double.IsFinite(Seconds);

        public override string ToString() =>
            MissedTheRule ? "missed the rule" : $"{(IsSolved ? Figures.Time(Seconds) : "not solved")} ({Figures.Power(Tolerance)})";
    }
}
