using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics.X86;

namespace MgAdmm.Hpc.Kernels;

/// <summary>Asks early for data that a loop streams from memory. A loop with much other work does not run far enough ahead by itself.</summary>
internal static unsafe class Prefetch
{
    private const int BytesAhead = 1536;

    /// <summary>Data that stays in the cache gains nothing, and the requests cost the loop up to a fifth of its speed.</summary>
    [MethodImpl(Jit.Inline)]
    public static bool Pays(long bytes) => Sse.IsSupported && bytes > 12 << 20;

    /// <summary>Asks for a line that a later loop will need.</summary>
    [MethodImpl(Jit.Inline)]
    public static void Line(void* address)
    {
        if (Sse.IsSupported)
            Sse.Prefetch1(address);
    }

    /// <summary>A request beyond the end of the data is ignored.</summary>
    [MethodImpl(Jit.Inline)]
    public static void Streams(void* a, void* b, void* c, void* d)
    {
        if (!Sse.IsSupported)
            return;
        Sse.Prefetch0((byte*)a + BytesAhead);
        Sse.Prefetch0((byte*)b + BytesAhead);
        Sse.Prefetch0((byte*)c + BytesAhead);
        Sse.Prefetch0((byte*)d + BytesAhead);
    }
}
