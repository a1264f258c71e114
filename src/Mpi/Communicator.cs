using System.Diagnostics;
using System.Runtime.CompilerServices;
using System.Text;

namespace MgAdmm.Hpc.Mpi;

/// <summary>
/// Sums over a private copy of MPI_COMM_WORLD. A rank that leaves tells the next one how many sums it has completed. If that one waits
/// for a later sum, it throws and leaves in turn, so nobody waits for ever. When a rank dies, mpiexec ends the others.
/// </summary>
internal sealed unsafe class Communicator : IRankSum, IDisposable
{
    private const int LongestPart = 1 << 16;

    /// <summary>A rank spins for so long, and then sleeps between looks, in case the rank that it waits for needs its processor.</summary>
    private static readonly TimeSpan LongestSpin = TimeSpan.FromMilliseconds(2);

    /// <summary>MPI may write to a buffer after its sum has been abandoned, so these last as long as the process.</summary>
    private static readonly double[] Sent = GC.AllocateArray<double>(LongestPart + 1, pinned: true);
    private static readonly double[] Received = GC.AllocateArray<double>(LongestPart + 1, pinned: true);
    private static readonly double[] SumsOfPrevious = GC.AllocateArray<double>(1, pinned: true);
    private static int started;

    private readonly MpiLibrary mpi;
    private readonly bool ownsMpi;
    private readonly nint handle;
    private nint farewell;
    private double sums;
    private int callers;
    private string? fault;
    private bool previousHasLeft, isDisposed;

    public Communicator(MpiLibrary mpi)
    {
        this.mpi = mpi;
        int isInitialised, isFinalised, rank, size;
        Require(mpi.Finalized(&isFinalised));
        if (isFinalised != 0 || Interlocked.Exchange(ref started, 1) != 0)
            throw new InvalidOperationException("MPI can be started only once in a process.");
        Require(mpi.Initialized(&isInitialised));
        ownsMpi = isInitialised == 0;
        int threadLevel;
        if (ownsMpi)
            Require(mpi.InitThread(null, null, MpiLibrary.Serialized, &threadLevel));
        nint copy = 0, request = 0;
        Require(mpi.CommDup(mpi.World, &copy));
        handle = copy;
        Require(mpi.CommSetErrhandler(handle, mpi.ErrorsReturn));
        Require(mpi.CommRank(handle, &rank));
        Require(mpi.CommSize(handle, &size));
        (Rank, Size) = (rank, size);
        if (size == 1 && MpiSearch.Launched > 1)
            throw new InvalidOperationException($"{MpiSearch.Launched} ranks were started, but the MPI library sees only this one. {MpiSearch.Remedy}");
        Require(mpi.Irecv(Start(SumsOfPrevious), 1, mpi.Double, Previous, 0, handle, &request));
        farewell = request;
    }

    public int Rank { get; }

    public int Size { get; }

    private int Previous => (Rank + Size - 1) % Size;

    public void Sum(Span<double> values)
    {
        ObjectDisposedException.ThrowIf(isDisposed, typeof(MpiWorld));
        if (Interlocked.Exchange(ref callers, 1) != 0)
            throw new InvalidOperationException("Another thread is summing over the ranks, so the order of the sums would be left to chance.");
        try
        {
            for (int done = 0; done < values.Length; done += LongestPart)
                SumPart(values.Slice(done, Math.Min(LongestPart, values.Length - done)), remaining: values.Length - done);
        }
        finally
        {
            Volatile.Write(ref callers, 0);
        }
    }

    /// <summary>After a fault MPI is not finalised, since that could wait for ever. mpiexec then ends the job when this process ends.</summary>
    public void Dispose()
    {
        if (isDisposed)
            return;
        isDisposed = true;
        double completed = sums;
        if (mpi.Send(&completed, 1, mpi.Double, (Rank + 1) % Size, 0, handle) != 0 || fault is not null)
            return;
        for (long since = Stopwatch.GetTimestamp(); !HasPreviousLeft();)
            Pause(since);
        nint copy = handle;
        _ = mpi.CommFree(&copy);
        if (ownsMpi)
            _ = mpi.Finish();
    }

    private static void* Start(double[] pinned) => Unsafe.AsPointer(ref pinned[0]);

    private static void Pause(long since)
    {
        if (Stopwatch.GetElapsedTime(since) < LongestSpin)
            Thread.Yield();
        else
            Thread.Sleep(1);
    }

    /// <summary>The number of values that remain goes first, which shows whether all ranks are at the same sum.</summary>
    private void SumPart(Span<double> values, int remaining)
    {
        if (fault is not null)
            throw new InvalidOperationException(fault);
        Sent[0] = remaining;
        values.CopyTo(Sent.AsSpan(1));
        nint request = 0;
        Require(mpi.Iallreduce(Start(Sent), Start(Received), values.Length + 1, mpi.Double, mpi.Sum, handle, &request));
        for (long since = Stopwatch.GetTimestamp(); !IsComplete(ref request);)
        {
            if (HasPreviousLeft() && SumsOfPrevious[0] <= sums)
                throw Fault($"Rank {Previous} has left while rank {Rank} was waiting for it.");
            Pause(since);
        }

        if (Received[0] != (double)remaining * Size)
            throw Fault("The ranks are out of step: they have passed different numbers of values to one sum.");
        sums++;
        Received.AsSpan(1, values.Length).CopyTo(values);
    }

    private bool HasPreviousLeft() => previousHasLeft = previousHasLeft || IsComplete(ref farewell);

    private bool IsComplete(ref nint request)
    {
        int isComplete;
        byte* status = stackalloc byte[MpiLibrary.StatusBytes];
        fixed (nint* pinned = &request)
            Require(mpi.Test(pinned, &isComplete, status));
        return isComplete != 0;
    }

    private void Require(int code)
    {
        if (code != 0)
            throw Fault($"MPI has failed on rank {Rank}: {Describe(code)}");
    }

    private string Describe(int code)
    {
        int length = 0;
        byte* text = stackalloc byte[MpiLibrary.ErrorBytes];
        _ = mpi.ErrorString(code, text, &length);
        return Encoding.UTF8.GetString(text, length).ReplaceLineEndings(" ");
    }

    private InvalidOperationException Fault(string message) => new(fault = message);
}
