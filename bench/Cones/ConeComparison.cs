using System.Globalization;
using MgAdmm.Hpc.Formats;

namespace MgAdmm.Hpc.Benchmarks;

/// <summary>
/// <c>compare-cones [--folder FOLDER] [--only ecos] [--limit 10] [truss1 ...]</c>: the cone files of a folder, beside four peers.
/// Solved means that the solver says so in time, and agrees with the folder's optima.csv where that lists the file (a header, then
/// the file's name, its optimum or status, and the error allowed). A solver that disagrees gets one more try, at a tighter tolerance.
/// </summary>
internal sealed class ConeComparison : Report
{
    public override string Name => "compare-cones";

    public override int Run(string[] arguments)
    {
        var given = new Arguments(arguments, "--folder", "--only", "--limit");
        if ((given.Text("--folder") ?? Contender.DataFolder("cones")) is not { } folder)
            return 0;
        string[] paths = [.. (Directory.Exists(folder) ? Directory.GetFiles(folder) : []).Order(StringComparer.Ordinal)
            .Where(path => InputFile.ExtensionOf(path) is ".cbf" or ".dat-s" && given.Chooses(ProblemName(path)))];
        if (given.Words.Except(paths.Select(ProblemName), StringComparer.OrdinalIgnoreCase).FirstOrDefault() is { } unknown)
            throw new UsageException($"There is no problem named {unknown}.");
        if (paths.Length == 0)
            throw new UsageException($"{folder} holds no .cbf or .dat-s file.");
        double limit = given.Number("--limit", 10);
        Dictionary<string, string[]> optima = ReadOptima(Path.Combine(folder, "optima.csv"));
        DirectoryInfo scratch = Directory.CreateTempSubdirectory("mgadmm");
        try
        {
            List<Tally> tallies = [.. ConePeer.Gather(given, scratch.FullName, "ECOS", "QOCO", "CSDP", "SCS").Select(peer => new Tally(peer))];
            WarmUp(paths);
            PrintHeader(["Problem", .. tallies.Select(tally => tally.Solver)]);
            foreach (string path in paths)
            {
                var file = ConeFile.Read(path);
                string[]? known = optima.GetValueOrDefault(Path.GetFileName(path));
                PrintRow([ProblemName(path), .. tallies.Select(tally => tally.Add(path, file, claim => Agrees(claim, file, known), limit))]);
                (string, double)[] times = [.. tallies.Select(tally => (tally.Solver, tally.Times.GetValueOrDefault(path, double.PositiveInfinity)))];
                Standings.Add(IsSdpa(path) ? "Semidefinite programs" : "Other cone programs", ProblemName(path), times[0].Item2, times[1..]);
            }

            PrintTotals(tallies, limit);
        }
        finally
        {
            scratch.Delete(recursive: true);
        }

        return 0;
    }

    /// <summary>Solves the smallest files until the JIT has had time for its last tier.</summary>
    private static void WarmUp(string[] paths)
    {
        const double Seconds = 3, Limit = 0.1;
        OurConeEntry[] entries = [.. paths.OrderBy(path => new FileInfo(path).Length).Take(20).Select(ConeFile.Read).Select(file => new OurConeEntry(() => file.Problem))];
        double used = 0;
        for (int run = 0; used < Seconds; run++)
            used += Timing.Once(() => entries[run % entries.Length].Solve(entries[0].Tolerances[0], Limit));
    }

    private static string ProblemName(string path) => Path.GetFileName(path).Split('.')[0];

    private static bool IsSdpa(string path) => InputFile.ExtensionOf(path) == ".dat-s";

    private static Dictionary<string, string[]> ReadOptima(string path) =>
        File.Exists(path) ? File.ReadLines(path).Skip(1).Select(line => line.Split(',')).ToDictionary(cells => cells[0]) : [];

    private static bool Agrees(ConeClaim claim, ConeFile file, string[]? known)
    {
        if (known is null)
            return true;
        if (!double.TryParse(known[1], CultureInfo.InvariantCulture, out double optimum))
            return ResultJson.Name(claim.Status) == known[1];
        double objective = file.IsMaximization ? -claim.Objective : claim.Objective;
        return claim.Status == SolveStatus.Solved && Math.Abs(objective - optimum) <= double.Parse(known[2], CultureInfo.InvariantCulture);
    }

    private static void PrintTotals(List<Tally> tallies, double limit)
    {
        Dictionary<string, double> ours = tallies[0].Times;
        Console.WriteLine();
        PrintHeader(["", .. tallies.Select(tally => tally.Solver)]);
        PrintRow(["Solved, of those it takes", .. tallies.Select(tally => $"{tally.Times.Count} of {tally.Taken}")]);
        PrintRow(["Of those, solved by us", .. tallies.Select(tally => $"{tally.Times.Keys.Count(ours.ContainsKey)}")]);
        PrintRow([$"Its time over ours on what it solves, our failure as {Figures.Time(limit)}", .. tallies.Select(tally => Ratio(tally, limit))]);
        PrintRow(["The same on what both solve", .. tallies.Select(tally => Ratio(tally, double.NaN))]);

        string Ratio(Tally tally, double failure) =>
            tally.Times.Select(time => time.Value / ours.GetValueOrDefault(time.Key, failure)).Where(double.IsFinite).ToArray() is [_, ..] ratios
                ? $"{Figures.Number(Timing.GeometricMean(ratios))} (geometric mean of {ratios.Length})"
                : "";
    }

    private sealed class Tally(ConePeer peer)
    {
        public string Solver => peer.Solver;

        /// <summary>The seconds for each file that was solved, or NaN if they were lost in the noise.</summary>
        public Dictionary<string, double> Times { get; } = [];

        public int Taken { get; private set; }

        /// <returns>The table's cell.</returns>
        public string Add(string path, ConeFile file, Predicate<ConeClaim> agrees, double limit)
        {
            if (peer.Enter(() => file.Problem, IsSdpa(path) ? path : null) is not { } entry)
                return "";
            Taken++;
            foreach (double tolerance in entry.Tolerances)
            {
                ConeClaim claim = default;
                double first = Timing.Once(() => claim = entry.Solve(tolerance, limit));
                if (first > limit || claim.Status is not (SolveStatus.Solved or SolveStatus.Infeasible or SolveStatus.Unbounded))
                    return "not solved";
                if (!agrees(claim))
                    continue;
                Times[path] = entry.Seconds(tolerance, limit, first);
                return double.IsNaN(Times[path]) ? "too short to time" : Figures.Time(Times[path]);
            }

            return "missed the optimum";
        }
    }
}
