using System.Diagnostics;
using MgAdmm.Hpc.Formats;

namespace MgAdmm.Hpc.Benchmarks;

/// <summary><c>compare-max-cut [--order 2000] [--limit 60] [--only csdp]</c>: the relaxation for a random graph, to 1e-4, beside CSDP and SCS.</summary>
internal sealed class MaxCutComparison : Report
{
    private const int Degree = 10;
    private const double Tolerance = 1e-4;

    public override string Name => "compare-max-cut";

    public override int Run(string[] arguments)
    {
        var given = new Arguments(arguments, "--order", "--limit", "--only");
        double limit = given.Number("--limit", 60);
        DirectoryInfo scratch = Directory.CreateTempSubdirectory("mgadmm");
        try
        {
            string path = Path.Combine(scratch.FullName, "cut.dat-s");
            File.WriteAllLines(path, Relaxation(Math.Max((int)given.Number("--order", 2000), 2 * Degree)));
            var file = ConeFile.Read(path);
            List<ConePeer> peers = ConePeer.Gather(given, scratch.FullName, "CSDP", "SCS");
            PrintHeader("Solver", "Status", "Objective", "Time", "This process's peak");
            foreach (ConePeer peer in peers)
            {
                ConeEntry entry = peer.Enter(() => file.Problem, path)!;
                ConeClaim claim = default;
                double seconds = Timing.Once(() => claim = entry.Solve(Tolerance, limit));
                using var process = Process.GetCurrentProcess();
                PrintRow(
                    peer.Solver, seconds > limit ? "over the limit" : $"{claim.Status}", $"{claim.Objective:G7}", Figures.Time(seconds),
                    peer.Solver == Contender.Us ? $"{Figures.Number(process.PeakWorkingSet64 / 1e9)} GB" : "");
            }
        }
        finally
        {
            scratch.Delete(recursive: true);
        }

        return 0;
    }

    /// <summary>The least Σ y for which diag(y) less the graph's Laplacian is semidefinite, as an SDPA file.</summary>
    private static IEnumerable<string> Relaxation(int order)
    {
        var random = new Random(1);
        HashSet<(int Low, int High)> edges = [];
        while (edges.Count < order * Degree / 2)
        {
            (int i, int j) = (1 + random.Next(order), 1 + random.Next(order));
            if (i < j)
                edges.Add((i, j));
        }

        return
        [
            $"{order}", "1", $"{order}", string.Join(' ', Enumerable.Repeat(1, order)),
            .. edges.Select(edge => $"0 1 {edge.Low} {edge.High} -1"),
            .. edges.SelectMany(edge => new[] { edge.Low, edge.High }).CountBy(node => node).Select(node => $"0 1 {node.Key} {node.Key} {node.Value}"),
            .. Enumerable.Range(1, order).Select(node => $"{node} 1 {node} {node} 1"),
        ];
    }
}
