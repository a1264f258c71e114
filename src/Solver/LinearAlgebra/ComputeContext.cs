namespace MgAdmm.Hpc.LinearAlgebra;

/// <summary>What one solver's arithmetic shares: settings, memory, threads, the dense seam and the stop signal.</summary>
internal class ComputeContext : IDisposable
{
    private readonly ComputeContext? parent;
    private WorkerTeam? team;

    public ComputeContext(SolverOptions options, long memoryLimitBytes = long.MaxValue)
    {
        Options = options;
        Stop = new StopSignal();
        Workspace = new Workspace(memoryLimitBytes);
        Algebra = new DenseAlgebra(options.Backend, Workspace, Stop, options.Threads, options.Threads > 1 ? StartTeam : null);
    }

    /// <summary>Shares all but the memory, of which it may take what the parent has left.</summary>
    protected ComputeContext(ComputeContext parent)
    {
        this.parent = parent;
        Options = parent.Options;
        Stop = parent.Stop;
        Algebra = parent.Algebra;
        Workspace = new Workspace(parent.Workspace.AvailableBytes);
    }

    public SolverOptions Options { get; }

    public Workspace Workspace { get; }

    public StopSignal Stop { get; }

    public DenseAlgebra Algebra { get; }

    /// <summary>The other processes of this solve, or null if it is alone.</summary>
    public Ranks? Ranks { get; protected set; }

    /// <summary>A context whose memory is given back with this one's.</summary>
    protected ComputeContext? Adopted { get; set; }

    public bool IsDisposed { get; private set; }

    /// <summary>The workers, or null with one thread. Ask during set-up, and only for work large enough to share.</summary>
    public WorkerTeam? StartTeam() => Options.Threads > 1 ? team ??= parent?.StartTeam() ?? new WorkerTeam(Options.Threads) : null;

    public void Dispose()
    {
        IsDisposed = true;
        if (parent is null)
        {
            team?.Dispose();
            Algebra.Dispose();
        }

        Adopted?.Dispose();
        Workspace.Dispose();
    }
}
