using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;

namespace MgAdmm.Hpc.Kernels;

/// <summary>
/// Hands out zeroed buffers aligned to a cache line, within a limit, and gives them all back at once. The memory
/// is pinned managed memory, so a workspace that is never disposed is collected like any object.
/// </summary>
internal sealed unsafe class Workspace(long limitBytes = long.MaxValue) : IDisposable
{
    private const int Alignment = 64;
    private const long SmallestChunk = 64 << 10;
    private const long LargestSharedChunk = 1 << 20;
    private const long LargeBuffer = 1 << 20;

    private Chunk? chunks;
    private byte* next;
    private long room;

    public long ReservedBytes { get; private set; }

    /// <summary>Called once, when a buffer of 1 MB or more is first reserved.</summary>
    public Action? OnFirstLargeBuffer { get; set; }

    /// <summary>What may still be reserved.</summary>
    public long AvailableBytes => limitBytes - ReservedBytes;

    /// <exception cref="InsufficientMemoryException">The limit, or the size of one buffer, would be passed.</exception>
    public Buffer<T> Reserve<T>(long length)
        where T : unmanaged
    {
        Buffer<T> buffer = ReserveUncleared<T>(length);
        buffer.Span.Clear();
        return buffer;
    }

    /// <summary>For a large buffer that is written before it is read: pages that are never used are never touched.</summary>
    public Buffer<T> ReserveUncleared<T>(long length)
        where T : unmanaged
    {
        if ((ulong)length > (ulong)Array.MaxLength - Alignment)
            throw TooLong(length);
        long bytes = (length * sizeof(T) + Alignment - 1) & -Alignment;
        Charge(bytes);
        if (bytes > room)
            return new((T*)FromNewChunk(bytes), (int)length);
        byte* start = next;
        next += bytes;
        room -= bytes;
        return new((T*)start, (int)length);
    }

    public Buffer<T> Copy<T>(ReadOnlySpan<T> values)
        where T : unmanaged
    {
        Buffer<T> buffer = ReserveUncleared<T>(values.Length);
        values.CopyTo(buffer);
        return buffer;
    }

    /// <summary>
    /// An ordinary array that counts against the limit. Results that users hold spans of live in these, since pooled
    /// memory passes to another solver after Dispose.
    /// </summary>
    public T[] NewArray<T>(long length)
        where T : unmanaged
    {
        if ((ulong)length > (ulong)Array.MaxLength)
            throw TooLong(length);
        Charge(length * sizeof(T));
        return new T[length];
    }

    /// <summary>Builds something that may not fit. If it gives null or passes the limit, all that it reserved is given back.</summary>
    public T? Try<T>(Func<T?> build)
        where T : class
    {
        (Chunk? earlier, long roomBefore, long reserved) = (chunks, room, ReservedBytes);
        byte* nextBefore = next;
        try
        {
            if (build() is { } built)
                return built;
        }
        catch (InsufficientMemoryException)
        {
            // The caller has a smaller way.
        }

        while (chunks != earlier)
        {
            Chunk newest = chunks!;
            (chunks, newest.Next) = (newest.Next, null);
            ChunkPool.Return(newest);
        }

        next = nextBefore;
        (room, ReservedBytes) = (roomBefore, reserved);
        return null;
    }

    public void Dispose()
    {
        ChunkPool.Return(chunks);
        chunks = null;
        room = 0;
    }

    private static InsufficientMemoryException TooLong(long length) =>
        new($"The problem needs an array of {length} elements, and one holds at most {Array.MaxLength - Alignment}.");

    /// <summary>Counts memory against the limit, also memory that is held elsewhere.</summary>
    public void Charge(long bytes)
    {
        if (bytes > AvailableBytes)
            throw OverLimit(bytes);
        ReservedBytes += bytes;
        if (bytes >= LargeBuffer && OnFirstLargeBuffer is { } notify)
        {
            OnFirstLargeBuffer = null;
            notify();
        }
    }

    private InsufficientMemoryException OverLimit(long bytes) =>
        new($"The problem needs at least {ReservedBytes + bytes} bytes, and the memory limit is {limitBytes}.");

    private byte* FromNewChunk(long bytes)
    {
        long shared = Math.Clamp(ReservedBytes, SmallestChunk, LargestSharedChunk);
        Chunk chunk = ChunkPool.Rent(Math.Max(bytes + Alignment, shared));
        chunk.Next = chunks;
        chunks = chunk;
        nint address = (nint)Unsafe.AsPointer(ref MemoryMarshal.GetArrayDataReference(chunk.Words));
        byte* start = (byte*)((address + Alignment - 1) & -Alignment);
        long left = chunk.Bytes - Alignment - bytes;
        if (left > room)
        {
            next = start + bytes;
            room = left;
        }

        return start;
    }
}
