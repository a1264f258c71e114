namespace MgAdmm.Hpc.Benchmarks;

/// <summary>What the comparisons of this process have found, for the headlines that it ends with.</summary>
internal static class Standings
{
    public static List<Standing> All { get; } = [];

    /// <param name="group">The cases that share a geometric mean.</param>
    /// <param name="name">The case.</param>
    /// <param name="seconds">Our time, or infinity if we missed the accuracy.</param>
    /// <param name="peers">Each peer's time, or infinity if it did not run or missed the accuracy.</param>
    public static Standing Add(string group, string name, double seconds, IEnumerable<(string Name, double Seconds)> peers)
    {
        (string peer, double best) = peers.Where(p => double.IsFinite(p.Seconds)).DefaultIfEmpty(("none", double.NaN)).MinBy(p => p.Item2);
        All.Add(new Standing(group, name, seconds, peer, best));
        return All[^1];
    }
}

internal sealed record Standing(string Group, string Name, double Seconds, string Peer, double PeerSeconds)
{
    /// <summary>Above 1 where we are faster than the fastest peer, and NaN with no peer.</summary>
    public double Ratio => PeerSeconds / Seconds;

    public static string Show(double ratio) => double.IsNaN(ratio) ? "no peer" : Figures.Number(ratio);
}
