using System.Diagnostics;
using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;

namespace MgAdmm.Hpc.Kernels;

/// <summary>Memory that never moves, valid while its <see cref="Workspace"/> is. Debug builds check the indices.</summary>
[method: MethodImpl(Jit.Inline)]
internal readonly unsafe struct Buffer<T>(T* start, int length)
    where T : unmanaged
{
    public readonly T* Start = start;
    public readonly int Length = length;

    public Span<T> Span
    {
        [MethodImpl(Jit.Inline)]
        get => new(Start, Length);
    }

    public ref T this[nint index]
    {
        [MethodImpl(Jit.Inline)]
        get
        {
            Debug.Assert((nuint)index < (nuint)Length);
            return ref Start[index];
        }
    }

    [MethodImpl(Jit.Inline)]
    public static implicit operator Span<T>(Buffer<T> buffer) => buffer.Span;

    [MethodImpl(Jit.Inline)]
    public static implicit operator ReadOnlySpan<T>(Buffer<T> buffer) => buffer.Span;

    /// <summary>The buffer behind a span of a workspace's memory, which a job can keep in a field for its workers.</summary>
    public static Buffer<T> InWorkspace(ReadOnlySpan<T> span) => new((T*)Unsafe.AsPointer(ref MemoryMarshal.GetReference(span)), span.Length);

    [MethodImpl(Jit.Inline)]
    public Buffer<T> Slice(int offset, int count)
    {
        Debug.Assert(offset >= 0 && count >= 0 && count <= Length - offset);
        return new(Start + offset, count);
    }
}
