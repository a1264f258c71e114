using System.Diagnostics;
using MgAdmm.Hpc.Compiling;

namespace MgAdmm.Hpc;

/// <summary>
/// The life cycle of every model: construct once, then solve and update any number of times with no allocation, then
/// dispose. A solve starts from the last answer. One solver serves one thread at a time; separate ones run concurrently.
/// </summary>
public abstract class Solver : IDisposable
{
    private const int InUse = 1;
    private const int Disposed = 2;

    internal static readonly long DefaultMemoryLimit = GC.GetGCMemoryInfo().TotalAvailableMemoryBytes / 4 * 3;

    private readonly SolveTelemetry metrics;
    private readonly string modelName;
    private int state;

    private protected Solver(SolverOptions? options)
    {
        Precompiler.Begin(GetType());
        metrics = SolveTelemetry.Shared;
        modelName = GetType().Name;
        Options = options ?? SolverOptions.Default;
        Options.Validate();
        Context = new SolverContext(Options, Options.MemoryLimitBytes ?? DefaultMemoryLimit);
    }

    /// <summary>The settings given at construction.</summary>
    public SolverOptions Options { get; }

    internal SolverContext Context { get; }

    internal virtual bool CanBePooled => Context.Ranks is null;

    /// <summary>Neither in use nor disposed.</summary>
    internal bool IsIdle => Volatile.Read(ref state) == 0;

    /// <summary>Solves within <see cref="SolverOptions.TimeLimit"/>. Every outcome is a status, not an exception.</summary>
    /// <param name="cancellationToken">Ends the solve with <see cref="SolveStatus.Cancelled"/>.</param>
    /// <exception cref="InvalidOperationException">Another thread is using this solver.</exception>
    public SolveResult Solve(CancellationToken cancellationToken = default) => SolveWithin(Options.FiniteTimeLimit, cancellationToken);

    /// <summary>Solves within a time limit for this call alone.</summary>
    /// <param name="timeLimit">The time allowed. One that is zero or negative has passed already.</param>
    /// <param name="cancellationToken">Ends the solve with <see cref="SolveStatus.Cancelled"/>.</param>
    /// <exception cref="InvalidOperationException">Another thread is using this solver.</exception>
    public SolveResult Solve(TimeSpan timeLimit, CancellationToken cancellationToken) => SolveWithin(SolverOptions.Finite(timeLimit), cancellationToken);

    /// <inheritdoc cref="Solve(TimeSpan, CancellationToken)"/>
    public SolveResult Solve(TimeSpan timeLimit) => Solve(timeLimit, CancellationToken.None);

    /// <summary>
    /// Says in words which methods a solve will try, for people to read. <see cref="SolveResult.Methods"/> tells programs which ran.
    /// </summary>
    public string DescribePlan() => Describe();

    /// <summary>Forgets the last answer, so that the next solve gives the bits that a new solver would on the same data.</summary>
    public void Reset()
    {
        using Use use = BeginUse();
        ResetCore();
    }

    /// <summary>Gives the memory back. During a solve on another thread, that happens when the solve ends.</summary>
    public void Dispose()
    {
        if (Interlocked.Or(ref state, Disposed) == 0)
            Context.Dispose();
        GC.SuppressFinalize(this);
    }

    /// <summary>Takes all the data of <paramref name="original"/>, a solver built the same way that is only read, and resets.</summary>
    internal void RestoreFrom(Solver original)
    {
        using Use use = BeginUse();

        // A disposed solver's memory may serve another by now, and it can be disposed during the copy too.
        ObjectDisposedException.ThrowIf(original.Context.IsDisposed, original);
        CopyDataFrom(original);
        ObjectDisposedException.ThrowIf(original.Context.IsDisposed, original);
        ResetCore();
    }

    /// <summary>Runs the methods through <see cref="SolverContext.Driver"/> and publishes the answer.</summary>
    private protected abstract SolveResult SolveCore();

    /// <summary>Clears the answer and all that earlier solves left behind.</summary>
    private protected abstract void ResetCore();

    /// <summary>Copies everything that an update can change, with no allocation.</summary>
    private protected abstract void CopyDataFrom(Solver original);

    private protected abstract string Describe();

    /// <summary>The last step of every constructor.</summary>
    /// <param name="parts">A hash of the classes of the parts that the user chose, or null if those, its options and its size do not settle what it is made of.</param>
    private protected void CompleteSetUp(int? parts = 0)
    {
        int shape = HashCode.Combine(
            modelName, Context.Workspace.ReservedBytes, (int)Options.Algorithm, (int)Options.StoppingRule, (int)Options.Backend, Options.Threads, parts);
        Precompiler.Finish(this, parts is null ? null : shape);
    }

    /// <summary>Every public member that touches the workspace holds one of these, which also keeps that memory alive.</summary>
    private protected Use BeginUse()
    {
        int before = Interlocked.CompareExchange(ref state, InUse, 0);
        ObjectDisposedException.ThrowIf((before & Disposed) != 0, this);
        return before == 0 ? new Use(this) : throw new InvalidOperationException("This solver is in use. Give each thread a solver of its own.");
    }

    private SolveResult SolveWithin(TimeSpan? timeLimit, CancellationToken cancellationToken)
    {
        using Use use = BeginUse();
        long start = Stopwatch.GetTimestamp();
        (Context.Ranks?.OwnStop ?? Context.Stop).Arm(start, timeLimit, cancellationToken);
        Context.Driver.Begin();
        Context.SolvingThread = Options.Threads > 1 ? Environment.CurrentManagedThreadId : 0;
        SolveResult result;
        try
        {
            result = SolveCore() with { Elapsed = Stopwatch.GetElapsedTime(start) };
        }
        catch
        {
            // A user's callback or function threw in mid-step, so the iterate cannot be trusted.
            ResetCore();
            throw;
        }
        finally
        {
            Context.Stop.Disarm();
            Context.Ranks?.EndSolve();
        }

        if (metrics.HasListener)
            metrics.Record(modelName, result);
        return result;
    }

    private protected readonly ref struct Use(Solver solver)
    {
        public void Dispose()
        {
            solver.Context.SolvingThread = 0;
            if ((Interlocked.And(ref solver.state, ~InUse) & Disposed) != 0)
                solver.Context.Dispose();
        }
    }
}
