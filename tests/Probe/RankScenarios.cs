using System.Diagnostics;
using MgAdmm.Hpc.Mpi;

namespace MgAdmm.Hpc.Probe;

/// <summary>What one rank does under mpiexec.</summary>
internal static class RankScenarios
{
    public static string Run(string scenario)
    {
        using MpiWorld world = MpiWorld.Start();
        try
        {
            if (scenario == "sums")
                return Sums(world);
            world.Sum([1]);
            bool isOdd = world.Rank == 1;
            if (isOdd && scenario == "die")
                Process.GetCurrentProcess().Kill();
            if (!(isOdd && scenario == "leave"))
                world.Sum(new double[isOdd ? 3 : 2]);
            return "no fault";
        }
        catch (InvalidOperationException fault)
        {
            // Now, since mpiexec may end this rank as soon as it has left.
            Console.WriteLine($"fault: {fault.Message}");
            return "";
        }
    }

    /// <summary>The long vector takes several messages.</summary>
    private static string Sums(MpiWorld world)
    {
        double[] values = [.. Enumerable.Range(0, 150_000).Select(i => (double)i * (world.Rank + 1))], one = [0];
        world.Sum(one);
        long before = GC.GetAllocatedBytesForCurrentThread();
        world.Sum(values);
        long allocated = GC.GetAllocatedBytesForCurrentThread() - before;
        int wrong = values.Where((value, i) => value != i * world.Size * (world.Size + 1) / 2).Count();
        return $"{wrong} wrong, {allocated} bytes";
    }
}
