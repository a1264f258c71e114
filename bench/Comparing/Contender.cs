using System.Runtime.InteropServices;

namespace MgAdmm.Hpc.Benchmarks;

/// <summary>A solver in one of its modes. A solver's time is that of its fastest mode.</summary>
internal sealed record Contender(string Solver, string Mode, Func<PlainQp, Entry> Enter)
{
    public const string Us = "MgAdmm.Hpc";

    public static readonly string[] Peers = ["OSQP", "PIQP", "DAQP", "SCS"];

    /// <summary>We, and those of <paramref name="peers"/> that <c>--only</c> allows and that load. It lists the others as not run.</summary>
    public static List<Contender> Gather(Arguments arguments, params string[] peers)
    {
        List<Contender> all = [new(Us, "dense", qp => new OurEntry(qp, dense: true)), new(Us, "sparse", qp => new OurEntry(qp, dense: false))];
        string[] chosen = arguments.Text("--only")?.Split(',') ?? peers;
        foreach (string peer in peers.Intersect(chosen, StringComparer.OrdinalIgnoreCase))
        {
            string variable = $"MGADMM_PEER_{peer}";
            if (Environment.GetEnvironmentVariable(variable) is { Length: > 0 } path && NativeLibrary.TryLoad(path, out nint library))
                all.AddRange(Modes(peer, OnOneThread(library)));
            else
                Console.WriteLine($"{peer} is not run: {variable} does not name a library that loads.\n");
        }

        return all;
    }

    /// <summary>A folder under MGADMM_DATA, or null after saying that it is missing.</summary>
    public static string? DataFolder(string name)
    {
        if (Environment.GetEnvironmentVariable("MGADMM_DATA") is { Length: > 0 } root && Directory.Exists(Path.Combine(root, name)))
            return Path.Combine(root, name);
        Console.WriteLine($"Not run: MGADMM_DATA does not name a folder that holds {name}.");
        return null;
    }

    public override string ToString() => $"{Solver} {Mode}".TrimEnd();

    private static Contender[] Modes(string peer, nint library) => peer switch
    {
        "OSQP" => [new(peer, "", qp => new Osqp(library, qp, polish: false)), new(peer, "polished", qp => new Osqp(library, qp, polish: true))],
        "PIQP" => [new(peer, "dense", qp => new Piqp(library, qp, dense: true)), new(peer, "sparse", qp => new Piqp(library, qp, dense: false))],
        "DAQP" => [new(peer, "", qp => new Daqp(library, qp))],
        _ => [new(peer, "", qp => new Scs(library, qp))],
    };

    /// <summary>A peer may link a threaded OpenBLAS.</summary>
    public static unsafe nint OnOneThread(nint library)
    {
        if (NativeLibrary.TryGetExport(library, "openblas_set_num_threads", out nint setThreads))
            ((delegate* unmanaged<int, void>)setThreads)(1);
        return library;
    }
}
