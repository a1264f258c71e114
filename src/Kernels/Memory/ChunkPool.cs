using System.Numerics;

namespace MgAdmm.Hpc.Kernels;

/// <summary>A pinned array, linked into a workspace's list or the pool's.</summary>
internal sealed class Chunk(long bytes)
{
    public long[] Words { get; } = GC.AllocateUninitializedArray<long>((int)Math.Min(bytes / sizeof(long), Array.MaxLength), pinned: true);

    public long Bytes => Words.LongLength * sizeof(long);

    public Chunk? Next { get; set; }
}

/// <summary>Keeps the chunks of disposed workspaces, since fresh pages cost more to touch than a small problem to solve.</summary>
internal static class ChunkPool
{
    private const long MostRetainedBytes = 256L << 20;
    private const int ClassesPerDoubling = 8;

    private static readonly Lock Gate = new();
    private static readonly Chunk?[] Free = new Chunk?[64 * ClassesPerDoubling];
    private static long retainedBytes;

    public static Chunk Rent(long bytes)
    {
        long step = (1L << BitOperations.Log2((ulong)bytes)) / ClassesPerDoubling;
        long rounded = (bytes + step - 1) & -step;
        lock (Gate)
        {
            ref Chunk? first = ref Free[SizeClass(rounded)];
            if (first is { } chunk && chunk.Bytes >= bytes)
            {
                first = chunk.Next;
                retainedBytes -= chunk.Bytes;
                return chunk;
            }
        }

        return new Chunk(rounded);
    }

    public static void Return(Chunk? list)
    {
        lock (Gate)
        {
            while (list is { } chunk)
            {
                list = chunk.Next;
                if (chunk.Bytes > MostRetainedBytes)
                    continue;

                // Start again, so that sizes no longer asked for do not hold the pool for good.
                if (retainedBytes + chunk.Bytes > MostRetainedBytes)
                    Empty();
                ref Chunk? first = ref Free[SizeClass(chunk.Bytes)];
                chunk.Next = first;
                first = chunk;
                retainedBytes += chunk.Bytes;
            }
        }
    }

    public static void Empty()
    {
        lock (Gate)
        {
            Array.Clear(Free);
            retainedBytes = 0;
        }
    }

    private static int SizeClass(long bytes)
    {
        int doubling = BitOperations.Log2((ulong)bytes);
        return (doubling - 1) * ClassesPerDoubling + (int)(bytes * ClassesPerDoubling >> doubling);
    }
}
