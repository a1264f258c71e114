namespace MgAdmm.Hpc.LinearAlgebra;

/// <summary>What one solver's arithmetic shares: settings, memory, threads, the dense seam and the stop signal.</summary>
internal class ComputeContext : IDisposable
{
    private WorkerTeam? team;

    public ComputeContext(SolverOptions options, long memoryLimitBytes = long.MaxValue)
    {
        Options = options;
        Workspace = new Workspace(memoryLimitBytes);
        Algebra = new DenseAlgebra(options.Backend, Workspace, Stop, options.Threads, options.Threads > 1 ? StartTeam : null);
    }

    public SolverOptions Options { get; }

    public Workspace Workspace { get; }

    public StopSignal Stop { get; } = new();

    public DenseAlgebra Algebra { get; }

    /// <summary>The other processes of this solve, or null if it is alone.</summary>
    public Ranks? Ranks { get; protected set; }

    /// <summary>The managed id of the thread whose solve is under way, or zero.</summary>
    public int SolvingThread { get; set; }

    public bool IsDisposed { get; private set; }

    /// <summary>The workers, or null with one thread. Ask during set-up, and only for work large enough to share.</summary>
    public WorkerTeam? StartTeam() => Options.Threads > 1 ? team ??= new WorkerTeam(Options.Threads) : null;

    public void Dispose()
    {
        IsDisposed = true;
        team?.Dispose();
        Algebra.Dispose();
        Workspace.Dispose();
    }
}
