using System.Diagnostics;
using System.Globalization;
using System.Runtime.InteropServices;

namespace MgAdmm.Hpc.Probe;

internal static class Scenarios
{
    private static readonly SolverOptions Admm = new() { Algorithm = Algorithm.Mgadmm };

    /// <summary>Solves a problem that is large enough to look for OpenBLAS, and says what was found.</summary>
    public static string Report(string? libraryPath = null)
    {
        NativeBackend.LibraryPath = libraryPath;
        Problems.SolveCovariance(120, Admm with { Tolerance = 1e-3 });
        List<string> lines = [NativeBackend.Description, .. NativeBackend.Attempts];
        try
        {
            NativeBackend.LibraryPath = "too late";
        }
        catch (InvalidOperationException refusal)
        {
            lines.Add(refusal.Message);
        }

        try
        {
            Problems.Qp(2, new SolverOptions { Backend = Backend.OpenBlas }).Dispose();
        }
        catch (InvalidOperationException refusal)
        {
            lines.Add(refusal.Message);
        }

        return string.Join('\n', lines);
    }

    /// <summary>Solves with every dense routine in this library and then with none, and gives the largest difference.</summary>
    public static string Agreement(string libraryPath)
    {
        NativeBackend.LibraryPath = libraryPath;
        static double[] Answers(Backend backend)
        {
            var options = new SolverOptions { Backend = backend, Tolerance = 1e-10 };
            return [.. Problems.SolveQp(120, options), .. Problems.SolveCovariance(30, options with { Algorithm = Algorithm.Mgadmm })];
        }

        double difference = Answers(Backend.OpenBlas).Zip(Answers(Backend.Managed), (native, managed) => Math.Abs(native - managed)).Max();
        return string.Join('\n', [difference.ToString(CultureInfo.InvariantCulture), NativeBackend.Description, .. NativeBackend.Attempts]);
    }

    /// <summary>500 threads start solving together, with every dense routine in OpenBLAS if there is one.</summary>
    public static string Crowd()
    {
        const int Threads = 500, Kinds = 10;
        var options = new SolverOptions { Backend = NativeBackend.IsAvailable ? Backend.OpenBlas : Backend.Managed };
        double[] Solve(int kind) => kind % 2 == 0
            ? Problems.SolveQp(80, options, seed: kind)
            : Problems.SolveCovariance(32, options with { Algorithm = Algorithm.Mgadmm }, seed: kind);

        double[][] serial = [.. Enumerable.Range(0, Kinds).Select(Solve)];
        using var start = new Barrier(Threads);
        int identical = 0;
        List<Thread> crowd = [.. Enumerable.Range(0, Threads).Select(index => new Thread(() =>
        {
            start.SignalAndWait();
            if (MemoryMarshal.AsBytes(Solve(index % Kinds).AsSpan()).SequenceEqual(MemoryMarshal.AsBytes(serial[index % Kinds].AsSpan())))
                Interlocked.Increment(ref identical);
        }))];
        crowd.ForEach(thread => thread.Start());
        crowd.ForEach(thread => thread.Join());
        return $"{identical} identical";
    }

    /// <summary>Loading, compiling, setting up and solving all happen on a 256 KB stack.</summary>
    public static string SmallStack()
    {
        int solved = 0;
        var thread = new Thread(
            () =>
            {
                foreach (Backend backend in Enum.GetValues<Backend>().Where(backend => backend != Backend.OpenBlas || NativeBackend.IsAvailable))
                {
                    Problems.SolveQp(600, new SolverOptions { Backend = backend });
                    Problems.SolveCovariance(150, Admm with { Backend = backend, Tolerance = 1e-3 });
                    Problems.SolveCovariance(150, new SolverOptions { Backend = backend });
                    solved += 3;
                }
            },
            maxStackSize: 256 << 10);
        thread.Start();
        thread.Join();
        return $"{solved} solved";
    }

    /// <summary>When OpenBLAS is loaded, whether it starts threads, and what the first solve that calls it allocates.</summary>
    public static string Footprint()
    {
        Problems.SolveQp(16, new SolverOptions());
        bool afterTiny = IsBundleLoaded();
        int[] threads = ThreadsNamedAsThis();
        using CovarianceSolver solver = Problems.Covariance(320, Admm with { Tolerance = 1e-3 });
        bool afterSetUp = IsBundleLoaded();
        CastCache.Fill();
        long before = GC.GetAllocatedBytesForCurrentThread();
        Problems.Solve(solver);
        long allocated = GC.GetAllocatedBytesForCurrentThread() - before;
        return $"loaded for a tiny problem {afterTiny}, at a large set-up {afterSetUp}, "
            + $"{ThreadsNamedAsThis().Except(threads).Count()} new threads, {allocated} bytes";
    }

    private static bool IsBundleLoaded() => File.ReadAllText("/proc/self/maps").Contains("mgadmm_openblas", StringComparison.Ordinal);

    /// <summary>The runtime names its own threads, while those of a native library keep their creator's name.</summary>
    private static int[] ThreadsNamedAsThis() =>
    [
        .. Process.GetCurrentProcess().Threads.Cast<ProcessThread>().Select(thread => thread.Id)
            .Where(id => File.ReadAllText($"/proc/self/task/{id}/comm") == File.ReadAllText("/proc/self/comm")),
    ];
}
