using System.Numerics;
using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;

namespace MgAdmm.Hpc.Kernels;

/// <summary>The loops that own vector widths and tails. Operator structs supply the arithmetic.</summary>
internal static class Simd
{
    /// <summary>The vector width in use: 512, 256 or 128. Only tests and benchmarks set it.</summary>
    public static int Bits { get; set; } = Vector512.IsHardwareAccelerated ? 512 : Vector256.IsHardwareAccelerated ? 256 : 128;

    [MethodImpl(Jit.Inline)]
    public static void Run<TKernel, T>(scoped ref TKernel kernel)
        where TKernel : struct, ILaneKernel<T>, allows ref struct
        where T : unmanaged, IFloatingPointIeee754<T>
    {
        if (Bits == 512)
            kernel.Run<Lanes512<T>>();
        else if (Bits == 256)
            kernel.Run<Lanes256<T>>();
        else
            kernel.Run<Lanes128<T>>();
    }

    [MethodImpl(Jit.Inline)]
    public static void For<TMap>(int length, in TMap map)
        where TMap : struct, ILaneMap
    {
        if (Bits == 512)
            For<TMap, Lanes512<double>>(length, in map);
        else if (Bits == 256)
            For<TMap, Lanes256<double>>(length, in map);
        else
            For<TMap, Lanes128<double>>(length, in map);
    }

    [MethodImpl(Jit.Inline)]
    public static double Sum<TTerm>(int length, in TTerm term)
        where TTerm : struct, ILaneTerm =>
        Bits == 512 ? Sum<TTerm, Lanes512<double>>(length, in term)
        : Bits == 256 ? Sum<TTerm, Lanes256<double>>(length, in term)
        : Sum<TTerm, Lanes128<double>>(length, in term);

    /// <summary>The largest of zero and the terms; NaN if any term is NaN.</summary>
    [MethodImpl(Jit.Inline)]
    public static double Max<TTerm>(int length, in TTerm term)
        where TTerm : struct, ILaneTerm =>
        Bits == 512 ? Max<TTerm, Lanes512<double>>(length, in term)
        : Bits == 256 ? Max<TTerm, Lanes256<double>>(length, in term)
        : Max<TTerm, Lanes128<double>>(length, in term);

    /// <summary>The first index from <paramref name="first"/> on whose term is at least the bound, or else the length: a multiple of 8.</summary>
    [MethodImpl(Jit.Inline)]
    public static int FirstAtLeast<TTerm>(int first, int length, in TTerm term, double bound)
        where TTerm : struct, ILaneTerm =>
        Bits == 512 ? FirstAtLeast<TTerm, Lanes512<double>>(first, length, in term, bound)
        : Bits == 256 ? FirstAtLeast<TTerm, Lanes256<double>>(first, length, in term, bound)
        : FirstAtLeast<TTerm, Lanes128<double>>(first, length, in term, bound);

    [MethodImpl(Jit.Hot)]
    private static int FirstAtLeast<TTerm, TV>(int first, int length, in TTerm term, double bound)
        where TTerm : struct, ILaneTerm
        where TV : struct, ILanes<TV, double>
    {
        uint wanted = uint.MaxValue << (first & (TV.Count - 1));
        for (int i = first & -TV.Count; i < length; i += TV.Count, wanted = uint.MaxValue)
        {
            if ((TV.LessOrEqual(TV.Of(bound), term.Term<TV>(i)).SignBits() & wanted) is not 0 and uint found)
                return i + BitOperations.TrailingZeroCount(found);
        }

        return length;
    }

    // Each loop copies its operator, so that the fields stay in registers across the stores.
    [MethodImpl(Jit.Hot)]
    private static void For<TMap, TV>(int length, in TMap source)
        where TMap : struct, ILaneMap
        where TV : struct, ILanes<TV, double>
    {
        TMap map = source;
        nint i = 0;
        for (; i <= length - TV.Count; i += TV.Count)
            map.Apply<TV>(i);
        if (i < length)
            ForTail(i, length, in source);
    }

    [MethodImpl(Jit.Hot)]
    private static double Sum<TTerm, TV>(int length, in TTerm source)
        where TTerm : struct, ILaneTerm
        where TV : struct, ILanes<TV, double>
    {
        TTerm term = source;
        TV sums = default;
        nint i = 0;
        for (; i <= length - TV.Count; i += TV.Count)
            sums += term.Term<TV>(i);
        double sum = sums.Sum();
        return i < length ? SumTail(i, length, in source, sum) : sum;
    }

    [MethodImpl(Jit.Hot)]
    private static double Max<TTerm, TV>(int length, in TTerm source)
        where TTerm : struct, ILaneTerm
        where TV : struct, ILanes<TV, double>
    {
        TTerm term = source;
        TV largest = default, ordered = TV.Equal(default, default);
        nint i = 0;
        for (; i <= length - TV.Count; i += TV.Count)
        {
            TV value = term.Term<TV>(i);
            largest = TV.Max(largest, value);
            ordered &= TV.Equal(value, value);
        }

        double result = ordered.SignBits() == (1u << TV.Count) - 1 ? largest.Largest() : double.NaN;
        return i < length ? MaxTail(i, length, in source, result) : result;
    }

    // A tail is a few entries, and would double the time to compile its loop. So the JIT optimises it later, and only if it runs.
    [MethodImpl(MethodImplOptions.NoInlining)]
    private static void ForTail<TMap>(nint i, int length, in TMap map)
        where TMap : struct, ILaneMap
    {
        for (; i < length; i++)
            map.Apply<Lane<double>>(i);
    }

    [MethodImpl(MethodImplOptions.NoInlining)]
    private static double SumTail<TTerm>(nint i, int length, in TTerm term, double sum)
        where TTerm : struct, ILaneTerm
    {
        for (; i < length; i++)
            sum += term.Term<Lane<double>>(i).Sum();
        return sum;
    }

    [MethodImpl(MethodImplOptions.NoInlining)]
    private static double MaxTail<TTerm>(nint i, int length, in TTerm term, double largest)
        where TTerm : struct, ILaneTerm
    {
        for (; i < length; i++)
            largest = Math.Max(largest, term.Term<Lane<double>>(i).Sum());
        return largest;
    }
}
