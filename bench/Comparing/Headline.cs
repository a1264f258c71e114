using System.Text.Json;

namespace MgAdmm.Hpc.Benchmarks;

/// <summary>One row of the README's table: the peers' time over ours, on the cases that both solve.</summary>
/// <param name="Problems">The set of problems.</param>
/// <param name="Against">The peers that were the fastest on some case.</param>
/// <param name="Cases">How many ratios there are.</param>
/// <param name="Ratio">Their geometric mean.</param>
/// <param name="Least">The smallest of them.</param>
/// <param name="Most">The largest.</param>
/// <param name="Lost">How many are below 1.</param>
/// <param name="Unsolved">The cases that a peer solved and we did not, which have no ratio.</param>
internal sealed record Headline(string Problems, string Against, int Cases, double Ratio, double Least, double Most, int Lost, int Unsolved)
{
    private static readonly JsonSerializerOptions Format = new(JsonSerializerDefaults.Web) { WriteIndented = true, RespectRequiredConstructorParameters = true };

    public static string FilePath => Repository.PathOf("artifacts", "compare", "headlines.json");

    public static List<Headline> Read() =>
        File.Exists(FilePath) ? JsonSerializer.Deserialize<List<Headline>>(File.ReadAllText(FilePath), Format) ?? [] : [];

    /// <summary>Prints the headlines of this run, and puts them in the file in place of earlier ones for the same problems.</summary>
    public static void Publish(IEnumerable<Standing> standings)
    {
        Headline[] fresh = [.. standings.Where(row => double.IsFinite(row.PeerSeconds)).GroupBy(row => row.Group).Select(Of).OfType<Headline>()];
        if (fresh.Length == 0)
            return;
        Console.WriteLine("\n| Problems | Against | Both solve | Times as fast | Least | Most | Lost | Only the peer solves |\n|---|---|---|---|---|---|---|---|");
        foreach (Headline row in fresh)
        {
            string ratios = string.Join(" | ", new[] { row.Ratio, row.Least, row.Most }.Select(Figures.Number));
            Console.WriteLine($"| {row.Problems} | {row.Against} | {row.Cases} | {ratios} | {row.Lost} | {row.Unsolved} |");
        }

        IEnumerable<Headline> all = Read().Concat(fresh).GroupBy(row => row.Problems).Select(versions => versions.Last());
        Directory.CreateDirectory(Path.GetDirectoryName(FilePath)!);
        File.WriteAllText(FilePath, JsonSerializer.Serialize(all, Format));
    }

    private static Headline? Of(IGrouping<string, Standing> group)
    {
        double[] ratios = [.. group.Where(row => double.IsFinite(row.Seconds)).Select(row => row.Ratio)];
        string peers = string.Join(" or ", group.Select(row => row.Peer).Distinct().Order(StringComparer.Ordinal));
        return ratios.Length == 0 ? null : new(
            group.Key, peers, ratios.Length, Timing.GeometricMean(ratios), ratios.Min(), ratios.Max(), ratios.Count(ratio => ratio < 1), group.Count() - ratios.Length);
    }
}
