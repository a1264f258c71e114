using System.Runtime.CompilerServices;

namespace MgAdmm.Hpc.Kernels;

/// <summary>Lengths in whole cache lines, which are also whole vectors of any width.</summary>
internal static class CacheLine<T>
    where T : unmanaged
{
    public static int Count
    {
        [MethodImpl(Jit.Inline)]
        get => 64 / Unsafe.SizeOf<T>();
    }

    [MethodImpl(Jit.Inline)]
    public static int Padded(int length) => (length + Count - 1) & -Count;

    /// <summary>An odd number of lines, so that adjacent columns do not compete for the same sets.</summary>
    [MethodImpl(Jit.Inline)]
    public static int Stride(int rows) => Padded(rows) | Count;
}
