using System.Runtime.InteropServices;
using MgAdmm.Hpc.Interop;

namespace MgAdmm.Hpc.Mpi;

/// <summary>Finds the MPI library that goes with the launcher. With another one, each process would take itself for the only rank.</summary>
internal static partial class MpiSearch
{
    private const string PathVariable = "MGADMM_MPI";
    private const string OpenMpiSize = "OMPI_COMM_WORLD_SIZE", MpichSize = "PMI_SIZE", SlurmSize = "SLURM_STEP_NUM_TASKS";

    // Debian's name for MPICH, and then the ABI's own, which Intel MPI has too.
    private static readonly string[] Mpich = ["libmpich.so.12", "libmpi.so.12"];
    private static readonly string[] OpenMpi = ["libmpi.so.40"];

    /// <summary>The number of processes that the launcher says it has started, or 1.</summary>
    public static int Launched => int.TryParse(Variable(OpenMpiSize) ?? Variable(MpichSize) ?? Variable(SlurmSize), out int size) ? size : 1;

    public static string Remedy => $"Set {PathVariable} to the full path of the library that goes with your mpiexec.";

    /// <exception cref="InvalidOperationException">None could be loaded.</exception>
    public static MpiLibrary Load()
    {
        // Once loaded, UCX would take the signals by which .NET learns of a null reference or a division by zero.
        if (OperatingSystem.IsLinux())
            _ = SetVariable("UCX_ERROR_SIGNALS", "", overwrite: 0);
        List<string> attempts = [];
        string? path = Variable(PathVariable);
        foreach (string name in path is null ? Names() : [Path.GetFullPath(path, AppContext.BaseDirectory)])
        {
            try
            {
                return new MpiLibrary(Exports.Of(path is null ? SystemLibraries.Load(name) : LibraryFile.Load(name)));
            }
            catch (Exception failure)
                when (failure is DllNotFoundException or BadImageFormatException or NotSupportedException or IOException or UnauthorizedAccessException)
            {
                attempts.Add($"{name}: {LibrarySearch.Reason(failure.Message)}");
            }
        }

        string tried = attempts.Count == 0 ? "only on Linux is it searched for" : string.Join("; ", attempts);
        throw new InvalidOperationException($"No MPI library could be loaded ({tried}). Install MPICH or Open MPI. {Remedy}");
    }

    private static string[] Names()
    {
        if (!OperatingSystem.IsLinux())
            return [];
        if (Variable(OpenMpiSize) is not null)
            return OpenMpi;
        if (Variable(MpichSize) is not null)
            return Mpich;
        return Variable("PMIX_RANK") is null ? [.. Mpich, .. OpenMpi] : [.. OpenMpi, .. Mpich];
    }

    private static string? Variable(string name) => Environment.GetEnvironmentVariable(name) is { Length: > 0 } value ? value : null;

    // Native code does not see what Environment.SetEnvironmentVariable sets.
    [LibraryImport("libc", EntryPoint = "setenv", StringMarshalling = StringMarshalling.Utf8)]
    private static partial int SetVariable(string name, string value, int overwrite);
}
