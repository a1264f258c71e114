using MgAdmm.Hpc.Mpi;

namespace MgAdmm.Hpc.Cli;

/// <summary>Runs a command on every rank, so that all end with one exit status and a refusal is printed once.</summary>
internal static class MpiSession
{
    public static int Run(Terminal terminal, Func<MpiWorld, int> command)
    {
        MpiWorld? world = null;
        try
        {
            world = MpiWorld.Start();
            return command(world);
        }
        catch (Exception error) when (error is UsageException or ArgumentException or InvalidOperationException)
        {
            // All ranks share a refusal, but a fault of MPI may be known to one alone. It is printed before mpiexec can end this rank.
            if (error is InvalidOperationException || world!.Rank == 0)
                terminal.Error.WriteLine($"mgadmm: {error.Message}");
            return ExitStatus.Refused;
        }
        finally
        {
            world?.Dispose();
        }
    }

    /// <summary>Does a rank's own work with files. If that is refused on one rank, it is on all.</summary>
    public static T WithFiles<T>(this MpiWorld world, Func<T> work) => world.Together(() =>
    {
        try
        {
            return work();
        }
        catch (Exception error) when (CommandLine.IsRefusal(error))
        {
            throw new ArgumentException(CommandLine.Wording(error), error);
        }
    });

    public static bool Any(this MpiWorld world, bool own)
    {
        Span<double> count = [own ? 1 : 0];
        world.Sum(count);
        return count[0] > 0;
    }
}
