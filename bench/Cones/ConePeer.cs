using System.Runtime.InteropServices;

namespace MgAdmm.Hpc.Benchmarks;

/// <summary>A problem cannot be kept in a field, since it holds spans.</summary>
internal delegate ConeProblem ConeSource();

/// <summary>A solver of cone programs.</summary>
/// <param name="Solver">Its name.</param>
/// <param name="Enter">Gives it a problem, and the SDPA file of that if there is one. Null if it does not take the problem.</param>
internal sealed record ConePeer(string Solver, Func<ConeSource, string?, ConeEntry?> Enter)
{
    /// <summary>We, and those of <paramref name="peers"/> that <c>--only</c> allows and that load. It lists the others as not run.</summary>
    public static List<ConePeer> Gather(Arguments given, string scratch, params string[] peers)
    {
        List<ConePeer> all = [new(Contender.Us, (source, _) => new OurConeEntry(source))];
        foreach (string peer in peers.Intersect(given.Text("--only")?.Split(',') ?? peers, StringComparer.OrdinalIgnoreCase))
        {
            string variable = $"MGADMM_PEER_{peer}", place = Environment.GetEnvironmentVariable(variable) ?? "";
            if (peer == "CSDP" && File.Exists(place))
                all.Add(new(peer, (_, path) => path is null ? null : new Csdp(Path.GetFullPath(place), path, scratch)));
            else if (peer != "CSDP" && place.Length > 0 && NativeLibrary.TryLoad(place, out nint library))
                all.Add(Of(peer, Contender.OnOneThread(library)));
            else
                Console.WriteLine($"{peer} is not run: {variable} does not name it.\n");
        }

        return all;
    }

    private static ConePeer Of(string peer, nint library) => new(peer, (source, _) => peer switch
    {
        "ECOS" => Ecos.Takes(source()) ? new Ecos(library, source()) : null,
        "QOCO" => Qoco.Takes(source()) ? new Qoco(library, source()) : null,
        _ => new ScsCones(library, source()),
    });
}
