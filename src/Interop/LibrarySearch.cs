namespace MgAdmm.Hpc.Interop;

/// <summary>One search for a BLAS: the user's path, then the bundle, then the system's. It keeps why each place failed.</summary>
internal sealed class LibrarySearch
{
    public const string BackendVariable = "MGADMM_BACKEND";
    public const string PathVariable = "MGADMM_OPENBLAS";

    private const string Bundled = "bundled";

    private readonly List<string> attempts = [];

    public LibrarySearch(string? userPath)
    {
        string? choice = Environment.GetEnvironmentVariable(BackendVariable);
        if (string.Equals(choice, "managed", StringComparison.OrdinalIgnoreCase))
        {
            attempts.Add($"{BackendVariable} is \"managed\", so no library was tried");
            return;
        }

        if (!string.IsNullOrEmpty(choice) && !choice.Equals("auto", StringComparison.OrdinalIgnoreCase))
            attempts.Add($"{BackendVariable} is \"{choice}\", which was ignored: it may be \"managed\" or \"auto\"");
        userPath ??= Environment.GetEnvironmentVariable(PathVariable);
        if (!string.IsNullOrEmpty(userPath) && Try("user", Path.GetFullPath(userPath, AppContext.BaseDirectory), LibraryFile.Load))
            return;
        if (Try(Bundled, LibraryFile.BundleName, _ => LibraryFile.LoadBundle()))
            return;
        foreach (string name in SystemLibraries.Names())
        {
            if (Try("system", name, SystemLibraries.Load))
                return;
        }
    }

    public BlasLibrary? Library { get; private set; }

    /// <summary>Where the library came from: "user", "bundled" or "system".</summary>
    public string? Source { get; private set; }

    /// <summary>A line for each place, in order.</summary>
    public IReadOnlyList<string> Attempts => attempts.AsReadOnly();

    // On Unix the runtime's message is a line of advice and then the system's reason.
    public static string Reason(string message) => message.Split('\n', StringSplitOptions.RemoveEmptyEntries | StringSplitOptions.TrimEntries)[^1];

    private bool Try(string source, string name, Func<string, nint> load)
    {
        try
        {
            if (source == Bundled || OperatingSystem.IsLinux())
                OpenBlasBuffers.RequireRoomToLoad(isBundle: source == Bundled);

            // A refused library stays loaded: it may have started threads, and unloading their code would crash them.
            BlasLibrary library = BlasLibrary.Open(Exports.Of(load(name)));

            // OpenBLAS's destructor unmaps its buffers, also under a thread that is still computing in them.
            AppDomain.CurrentDomain.ProcessExit += (_, _) => library.Gate.Close();
            Library = library;
            Source = source;
            attempts.Add($"{source} {name}: loaded {library.Configuration}");
            return true;
        }
        catch (Exception failure)
            when (failure is DllNotFoundException or BadImageFormatException or NotSupportedException or IOException or UnauthorizedAccessException)
        {
            attempts.Add($"{source} {name}: {Reason(failure.Message)}");
            return false;
        }
    }
}
