using MgAdmm.Hpc.Generators;

namespace MgAdmm.Hpc.Benchmarks;

/// <summary>
/// <c>compare-paper [--only osqp,piqp] [--limit 40] [--within 3] [--seed 1] [500x200 ...]</c>: the paper's first problem with γ = 0, to a
/// KKT residual of 1e-5. Every mode's figures go to the error stream. A large size is run by the peers that were within that factor
/// of the fastest on the size before.
/// </summary>
internal sealed class PaperComparison : Report
{
    private const double Accuracy = 1e-5;

    /// <summary>Below this size the order of the peers still changes, so nobody is skipped.</summary>
    private const int LargeSize = 1000 * 1000;

    private static readonly (int Rows, int Variables)[] Sizes = [(500, 200), (500, 500), (1000, 500), (1000, 1000), (2000, 2000)];

    public override string Name => "compare-paper";

    public override int Run(string[] arguments)
    {
        var given = new Arguments(arguments, "--only", "--limit", "--within", "--seed");
        List<Runner> runners = [.. Contender.Gather(given, Contender.Peers).Select(contender => new Runner(contender))];
        List<Standing> standings = [];
        var warmUp = new SimulatedQp(240, 120, soft: false, seed: 2);
        Console.WriteLine("Set-up and solve, with the mode and the loosest tolerance that gave a KKT residual of 1e-5.\n");
        PrintHeader(["m × n", Contender.Us, .. Contender.Peers, "Times as fast"]);

        // The JIT needs this long for its last tier.
        Timing.Medians(2, () => QpSolver.SolveOnce(warmUp.Problem));
        foreach ((int m, int n) in Sizes.Where(size => given.Chooses($"{size.Rows}x{size.Variables}")))
        {
            if (m * n >= LargeSize && standings.Count > 0)
                SkipTheSlow(runners, given.Number("--within", 3) * standings[^1].PeerSeconds);
            Race(runners, PlainQp.From(new SimulatedQp(m, n, soft: false, (int)given.Number("--seed", 1)).Problem), given.Number("--limit", 40));
            standings.Add(Standings.Add(
                "The paper's QP", $"{m} × {n}", Best(Contender.Us)!.Seconds,
                Contender.Peers.Select(peer => (peer, Best(peer)?.Seconds ?? double.NaN))));
            PrintRow([$"{m} × {n}", Cell(Contender.Us), .. Contender.Peers.Select(Cell), Standing.Show(standings[^1].Ratio)]);
        }

        if (standings.Count == 0)
            throw new UsageException($"The sizes are {string.Join(", ", Sizes.Select(size => $"{size.Rows}x{size.Variables}"))}.");
        return standings.All(row => double.IsFinite(row.Seconds)) ? 0 : 1;

        Runner? Best(string solver) => runners.Where(runner => runner.Contender.Solver == solver).MinBy(runner => runner.Seconds);

        string Cell(string solver) => Best(solver) switch
        {
            null => "not run",
            { Skipped: true } => "skipped: slower on the size before",
            { Seconds: double.PositiveInfinity } => "not reached",
            var best => $"{Figures.Time(best.Seconds)} ({$"{best.Contender.Mode} {Figures.Power(best.Tolerance)}".Trim()})",
        };
    }

    /// <summary>By the last size: a peer that was hopeless, and every mode of a peer but its fastest.</summary>
    private static void SkipTheSlow(List<Runner> runners, double mostSeconds)
    {
        foreach (IGrouping<string, Runner> modes in runners.GroupBy(runner => runner.Contender.Solver).Where(modes => modes.Key != Contender.Us))
        {
            Runner best = modes.MinBy(runner => runner.Seconds)!;
            runners.RemoveAll(runner => runner != best && modes.Contains(runner));
            best.Skipped |= best.Seconds > mostSeconds;
        }
    }

    private static void Race(List<Runner> runners, PlainQp qp, double limit)
    {
        runners.ForEach(runner => runner.Seconds = double.PositiveInfinity);
        List<(Runner Runner, Entry Entry)> entries =
            [.. runners.Where(runner => !runner.Skipped).Select(runner => (runner, runner.Contender.Enter(qp)))];
        entries.ForEach(pair => pair.Runner.Search(pair.Entry, qp, limit));

        // The search has timed a long solve well enough. Short ones are repeated, in turns.
        (Runner Runner, Entry Entry)[] quick = [.. entries.Where(pair => pair.Runner.Seconds < 1)];
        double[] medians = quick.Length == 0 ? []
            : Timing.Medians(0.7, [.. quick.Select(pair => (Action)(() => pair.Entry.Solve(pair.Runner.Tolerance, limit)))]);
        for (int k = 0; k < quick.Length; k++)
            quick[k].Runner.Seconds = medians[k];
        foreach ((Runner runner, Entry entry) in entries)
        {
            Console.Error.WriteLine($"  {runner.Contender} at {Figures.Power(runner.Tolerance)}: {Figures.Time(runner.Seconds)}. {entry.Remark}");
            entry.Dispose();
        }
    }

    private sealed class Runner(Contender contender)
    {
        private int digits = 4;

        public Contender Contender => contender;

        public double Tolerance => ToleranceSearch.Tolerance(digits);

        public double Seconds { get; set; } = double.PositiveInfinity;

        public bool Skipped { get; set; }

        public void Search(Entry entry, PlainQp qp, double limit)
        {
            entry.Prepare(limit);
            digits = ToleranceSearch.FewestDigits(digits, tolerance =>
            {
                bool solved = false;
                double seconds = Timing.Once(() => solved = entry.Solve(tolerance, limit));
                if (!solved)
                    return null;
                (double[] x, double[] rowDuals) = entry.Answer;
                bool reached = qp.KktResidual(x, rowDuals) <= Accuracy;
                Seconds = reached ? Math.Min(Seconds, seconds) : Seconds;
                return reached;
            }) ?? digits;
        }
    }
}
