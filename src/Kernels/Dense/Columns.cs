using System.Numerics;
using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;
using System.Runtime.Intrinsics.X86;

namespace MgAdmm.Hpc.Kernels;

/// <summary>Work on chosen columns of a matrix, in either precision. Lengths are whole vectors.</summary>
internal static unsafe class Columns<T, TV>
    where T : unmanaged, IFloatingPointIeee754<T>
    where TV : struct, ILanes<TV, T>
{
    /// <summary>The spare entries that the lists given to <see cref="Combine"/> must have.</summary>
    public const int Overrun = 8;

    [MethodImpl(Jit.Inline)]
    public static int Padded(int length) => (length + TV.Count - 1) & -TV.Count;

    [MethodImpl(Jit.Inline)]
    public static void Clear(T* x, int length)
    {
        for (nint i = 0; i < length; i += TV.Count)
            default(TV).Store(x + i);
    }

    /// <summary>result = Σ weights[a] · column chosen[a]. Eight columns share each load and store of the result.</summary>
    [MethodImpl(Jit.Hot)]
    public static void Combine(T* matrix, nint stride, int length, int* chosen, T* weights, int count, T* result)
    {
        if (count == 0)
            Clear(result, length);
        int* first = chosen;
        for (int a = count; (a & (Overrun - 1)) != 0; a++)
        {
            chosen[a] = chosen[count - 1];
            weights[a] = T.Zero;
        }

        for (int* end = chosen + count; chosen < end; chosen += Overrun, weights += Overrun)
        {
            T* c0 = matrix + chosen[0] * stride, c1 = matrix + chosen[1] * stride, c2 = matrix + chosen[2] * stride;
            T* c3 = matrix + chosen[3] * stride, c4 = matrix + chosen[4] * stride, c5 = matrix + chosen[5] * stride;
            T* c6 = matrix + chosen[6] * stride, c7 = matrix + chosen[7] * stride;
            TV w0 = TV.Of(weights[0]), w1 = TV.Of(weights[1]), w2 = TV.Of(weights[2]), w3 = TV.Of(weights[3]);
            TV w4 = TV.Of(weights[4]), w5 = TV.Of(weights[5]), w6 = TV.Of(weights[6]), w7 = TV.Of(weights[7]);
            for (nint i = 0; i < length; i += TV.Count)
            {
                TV even = TV.MultiplyAdd(w2, TV.Load(c2 + i), w0 * TV.Load(c0 + i));
                TV odd = TV.MultiplyAdd(w3, TV.Load(c3 + i), w1 * TV.Load(c1 + i));
                even = TV.MultiplyAdd(w6, TV.Load(c6 + i), TV.MultiplyAdd(w4, TV.Load(c4 + i), even));
                odd = TV.MultiplyAdd(w7, TV.Load(c7 + i), TV.MultiplyAdd(w5, TV.Load(c5 + i), odd));
                (chosen == first ? even + odd : even + odd + TV.Load(result + i)).Store(result + i);
            }
        }
    }

    /// <summary>y += weight · x.</summary>
    [MethodImpl(Jit.Inline)]
    public static void Add(T weight, T* x, int length, T* y)
    {
        TV factor = TV.Of(weight);
        for (nint i = 0; i < length; i += TV.Count)
            TV.MultiplyAdd(factor, TV.Load(x + i), TV.Load(y + i)).Store(y + i);
    }

    /// <summary>
    /// Grows a copy of a symmetric matrix's chosen rows and columns from order <paramref name="known"/> to <paramref name="count"/>.
    /// </summary>
    [MethodImpl(Jit.Hot)]
    public static void Gather(T* matrix, nint stride, int* chosen, int known, int count, T* block, nint blockStride)
    {
        int padded = Padded(count);
        bool halves = known == 0 && MirrorPays(count);
        for (int a = padded > Padded(known) ? 0 : known; a < count; a++)
            default(TV).Store(block + a * blockStride + padded - TV.Count);
        for (int a = known; a < count; a += 4)
        {
            // Past the end, the last column is simply copied again.
            int a1 = Math.Min(a + 1, count - 1), a2 = Math.Min(a + 2, count - 1), a3 = Math.Min(a + 3, count - 1);
            T* c0 = matrix + chosen[a] * stride, c1 = matrix + chosen[a1] * stride,
                c2 = matrix + chosen[a2] * stride, c3 = matrix + chosen[a3] * stride;
            T* b0 = block + a * blockStride, b1 = block + a1 * blockStride, b2 = block + a2 * blockStride, b3 = block + a3 * blockStride;
            for (nint b = halves ? a & -SingleTranspose.Width : 0; b < count; b++)
            {
                nint row = chosen[b];
                b0[b] = c0[row];
                b1[b] = c1[row];
                b2[b] = c2[row];
                b3[b] = c3[row];
            }
        }

        if (halves)
            Mirror((float*)block, blockStride, count);
        for (int a = known; a < count; a++)
        {
            for (nint b = 0; b < known; b++)
                block[b * blockStride + a] = block[a * blockStride + b];
        }
    }

    /// <summary>Whether <see cref="GatherAscending"/> can run, and beats <see cref="Gather"/>.</summary>
    [MethodImpl(Jit.Inline)]
    public static bool ShufflesPay(int count, int length) =>
        typeof(TV) == typeof(Lanes512<float>) && Avx512F.IsSupported && count * 10 >= length;

    /// <summary>
    /// As <see cref="Gather"/> from nothing, for an ascending choice. Each vector of the block is shuffled together from the
    /// pairs of vectors that its rows span. It may read one vector past a column, and it pads the choice with −1.
    /// </summary>
    [MethodImpl(Jit.Hot)]
    public static void GatherAscending(float* matrix, nint stride, int* chosen, int count, float* block, nint blockStride)
    {
        const int Width = 16;
        for (int a = count; a % Width != 0; a++)
            chosen[a] = -1;
        for (int a = 0; a < count; a += 4)
        {
            int a1 = Math.Min(a + 1, count - 1), a2 = Math.Min(a + 2, count - 1), a3 = Math.Min(a + 3, count - 1);
            float* c0 = matrix + chosen[a] * stride, c1 = matrix + chosen[a1] * stride,
                c2 = matrix + chosen[a2] * stride, c3 = matrix + chosen[a3] * stride;
            for (int b = MirrorPays(count) ? a & -Width : 0; b < count; b += Width)
            {
                Vector512<float> v0 = default, v1 = default, v2 = default, v3 = default;
                nint at = chosen[b] & -Width, last = chosen[Math.Min(b + Width, count) - 1];
                Vector512<int> rows = Vector512.Load(chosen + b) - Vector512.Create((int)at);
                for (; at <= last; at += 2 * Width, rows -= Vector512.Create(2 * Width))
                {
                    v0 = Shuffle(c0 + at, rows, v0);
                    v1 = Shuffle(c1 + at, rows, v1);
                    v2 = Shuffle(c2 + at, rows, v2);
                    v3 = Shuffle(c3 + at, rows, v3);
                }

                v0.Store(block + a * blockStride + b);
                v1.Store(block + a1 * blockStride + b);
                v2.Store(block + a2 * blockStride + b);
                v3.Store(block + a3 * blockStride + b);
            }
        }

        if (MirrorPays(count))
            Mirror(block, blockStride, count);
    }

    /// <summary>destination = factor · source in this precision, then zeros up to a whole vector.</summary>
    [MethodImpl(Jit.Inline)]
    public static void Convert(double factor, double* source, int length, T* destination)
    {
        default(TV).Store(destination + Padded(length) - TV.Count);
        int i = 0, half = Vector<double>.Count;
        for (; i <= length - 2 * half; i += 2 * half)
        {
            Vector<double> low = Vector.Load(source + i) * factor, high = Vector.Load(source + i + half) * factor;
            if (typeof(T) == typeof(float))
            {
                Vector.Narrow(low, high).Store((float*)destination + i);
                continue;
            }

            low.Store((double*)destination + i);
            high.Store((double*)destination + i + half);
        }

        for (; i < length; i++)
            destination[i] = Narrow(factor * source[i]);
    }

    [MethodImpl(Jit.Inline)]
    public static T Narrow(double value) => typeof(T) == typeof(float) ? (T)(object)(float)value : (T)(object)value;

    [MethodImpl(Jit.Inline)]
    public static double Widen(T value) => typeof(T) == typeof(float) ? (float)(object)value : (double)(object)value;

    /// <summary>Whether to gather only the lower triangle. With an ascending choice, that reads half of each column.</summary>
    [MethodImpl(Jit.Inline)]
    private static bool MirrorPays(int count) => typeof(T) == typeof(float) && Avx.IsSupported && count > 2 * SingleTranspose.Width;

    /// <summary>Fills the upper triangle, and some of the seven columns after the last.</summary>
    private static void Mirror(float* block, nint stride, int count)
    {
        const int Width = SingleTranspose.Width;
        for (int first = 0, end = (count + Width - 1) & -Width; first + Width < end; first += Width)
        {
            float* corner = block + first * stride + first;
            SingleTranspose.Strip(corner + Width, corner + Width * stride, stride, end - first - Width);
        }
    }

    /// <summary>Takes pair[rows] in the lanes where rows is not negative.</summary>
    [MethodImpl(Jit.Inline)]
    private static Vector512<float> Shuffle(float* pair, Vector512<int> rows, Vector512<float> others) => Vector512.ConditionalSelect(
        Vector512.GreaterThanOrEqual(rows, Vector512<int>.Zero).AsSingle(),
        Avx512F.PermuteVar16x32x2(Vector512.Load(pair), rows, Vector512.Load(pair + Vector512<float>.Count)),
        others);
}
