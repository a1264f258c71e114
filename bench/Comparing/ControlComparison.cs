using System.Globalization;
using MgAdmm.Hpc.Formats;

namespace MgAdmm.Hpc.Benchmarks;

/// <summary>
/// <c>compare-control [--only daqp] [--seconds 0.5] [LIPMWALK ...]</c>: the robot control QPs, to a KKT residual of 1e-5 with
/// every limit within 1e-6. Each family runs as its files state it, and tidied for all by <see cref="Formulation.Tidy"/>.
/// </summary>
internal sealed class ControlComparison : Report
{
    private const double Limit = 2;

    private static readonly string[] Families = ["LIPMWALK", "WHLIPBAL", "QUADCMPC"];

    public override string Name => "compare-control";

    public static bool IsAccurate(PlainQp qp, double[] x, double[] rowDuals) => qp.KktResidual(x, rowDuals) <= 1e-5 && qp.Violation(x) <= 1e-6;

    public override int Run(string[] arguments)
    {
        var given = new Arguments(arguments, "--only", "--seconds");
        if (Contender.DataFolder("mpc") is not { } folder)
            return 0;
        List<Contender> contenders = Contender.Gather(given, Contender.Peers);
        Console.WriteLine("Medians over a family. Cold is set-up and solve; a step is Update and Solve from the file before.\n");
        PrintHeader(["Family", "Rows × variables", "Our step", "We, cold", .. Contender.Peers, "Times as fast, cold", "Times as fast, step"]);
        bool allSolved = true;
        foreach (string family in Families.Where(given.Chooses))
        {
            PlainQp[] files = [.. Directory.GetFiles(folder, $"{family}*.npz")
                .OrderBy(path => int.Parse(Path.GetFileNameWithoutExtension(path).AsSpan(family.Length), CultureInfo.InvariantCulture))
                .Select(path => PlainQp.From(QpFile.Read(path).Problem))];
            if (files.Length == 0)
            {
                PrintRow(family, "not run: no files");
                continue;
            }

            allSolved &= Compare(family, files, contenders, given.Number("--seconds", 0.5));
            allSolved &= Compare($"{family}, tidied", [.. files.Select(Formulation.Tidy)], contenders, given.Number("--seconds", 0.5));
        }

        return allSolved ? 0 : 1;
    }

    private static bool Compare(string name, PlainQp[] family, List<Contender> contenders, double seconds)
    {
        List<(string Solver, Lap Lap)> laps = [.. contenders.Select(contender => (contender.Solver, (Lap)new ColdLap(contender, family)))];
        if (family.Length > 1)
            laps.Add(("step", new SteppingLap(family)));
        Lap[] running = [.. laps.Select(pair => pair.Lap).Where(lap => lap.FindTolerance())];

        // The first race is for the JIT's tiers.
        for (int race = 0; race < 2 && running.Length > 0; race++)
        {
            Array.ForEach(running, lap => lap.Forget());
            Timing.Medians(seconds, [.. running.Select(lap => (Action)lap.Run)]);
        }

        (string, double)[] peers = [.. Contender.Peers.Select(peer => (peer, Best(peer)))];
        Standing cold = Standings.Add("Control QPs from cold", name, Best(Contender.Us), peers);
        string step = family.Length > 1 ? Standing.Show(cold.PeerSeconds / Best("step")) : "";
        laps.ForEach(pair => Console.Error.WriteLine($"  {pair.Lap}"));
        string size = $"{family[0].Rows} × {family[0].Variables}";
        PrintRow([name, size, Cell("step"), Cell(Contender.Us), .. Contender.Peers.Select(Cell), Standing.Show(cold.Ratio), step]);
        laps.ForEach(pair => pair.Lap.Dispose());
        return !double.IsInfinity(Best(Contender.Us)) && !double.IsInfinity(Best("step"));

        double Best(string solver) => laps.Where(pair => pair.Solver == solver).Select(pair => pair.Lap.Seconds).DefaultIfEmpty(double.NaN).Min();

        string Cell(string solver) => Best(solver) switch
        {
            double.NaN => "not run",
            double.PositiveInfinity => "not reached",
            var best => Figures.Time(best),
        };
    }

    private sealed class ColdLap(Contender contender, PlainQp[] family) : Lap(family.Length)
    {
        private readonly Entry[] entries = [.. family.Select(contender.Enter)];

        protected override string Label => $"{contender} ({entries[^1].Remark})".Replace(" ()", "", StringComparison.Ordinal);

        public override void Dispose() => Array.ForEach(entries, entry => entry.Dispose());

        protected override bool Solve(int k) => entries[k].Solve(Tolerance, Limit);

        protected override bool IsAccurate(int k) => entries[k].Answer is var (x, rowDuals) && ControlComparison.IsAccurate(family[k], x, rowDuals);
    }
}
