using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;
using System.Runtime.Intrinsics.X86;

namespace MgAdmm.Hpc.Kernels;

/// <summary>Work on one triangle of a matrix, and copies across its diagonal.</summary>
internal static unsafe class Triangles
{
    private const int MirrorWidth = 8;

    /// <summary>Copies the lower triangle over the upper.</summary>
    [MethodImpl(Jit.Hot)]
    public static void MirrorLower(DenseView a)
    {
        for (int first = 0; first < a.Rows; first += MirrorWidth)
        {
            int end = Math.Min(first + MirrorWidth, a.Rows);
            if (first > 0)
                Transpose(a.Block(first, 0, end - first, first), a.Block(0, first, first, end - first));
            for (int j = first + 1; j < end; j++)
            {
                for (int i = first; i < j; i++)
                    a[i, j] = a[j, i];
            }
        }
    }

    /// <summary>lower(target) = (source + source')/2, in strips that keep the transpose in the cache. They must not overlap.</summary>
    public static void MeanWithTranspose(DenseView source, DenseView target)
    {
        for (int first = 0, n = source.Rows; first < n; first += MirrorWidth)
        {
            int width = Math.Min(MirrorWidth, n - first), rows = n - first;
            Transpose(source.Block(first, first, width, rows), target.Block(first, first, rows, width));
            for (int j = first; j < first + width; j++)
            {
                Span<double> mean = target.Column(j).Slice(first, rows);
                Elementwise.Combine(0.5, source.Column(j).Slice(first, rows), 0.5, mean, mean);
            }
        }
    }

    /// <summary>Copies a whole matrix.</summary>
    public static void Copy(DenseView source, DenseView target)
    {
        for (int j = 0; j < source.Columns; j++)
            source.Column(j).Span.CopyTo(target.Column(j));
    }

    /// <summary>The largest magnitude in the lower triangle; NaN if an entry is.</summary>
    public static double MaxAbsLower(DenseView a)
    {
        double largest = 0;
        for (int j = 0; j < a.Columns; j++)
            largest = Math.Max(largest, VectorOps.MaxAbs(a.Column(j).Slice(j, a.Rows - j)));
        return largest;
    }

    /// <summary>target = source'. They must not overlap.</summary>
    [MethodImpl(Jit.Hot)]
    public static void Transpose(DenseView source, DenseView target)
    {
        nint rows = source.Rows, from = source.Stride, to = target.Stride, j = 0;
        for (; j <= source.Columns - 4; j += 4)
        {
            double* s = source.Start + j * from, t = target.Start + j;
            nint i = 0;
            for (; Avx.IsSupported && i <= rows - 4; i += 4, s += 4, t += 4 * to)
                TransposeFourByFour(s, from, t, to);
            for (; i < rows; i++, s++, t += to)
                (t[0], t[1], t[2], t[3]) = (s[0], s[from], s[2 * from], s[3 * from]);
        }

        for (; j < source.Columns; j++)
        {
            for (nint i = 0; i < rows; i++)
                target.Start[i * to + j] = source.Start[j * from + i];
        }
    }

    /// <summary>It needs AVX.</summary>
    [MethodImpl(Jit.Inline)]
    public static (Vector256<double>, Vector256<double>, Vector256<double>, Vector256<double>) RowsOfFourByFour(double* s, nint from)
    {
        var (c0, c1) = (Avx.LoadVector256(s), Avx.LoadVector256(s + from));
        var (c2, c3) = (Avx.LoadVector256(s + 2 * from), Avx.LoadVector256(s + 3 * from));
        var (evenLeft, oddLeft) = (Avx.UnpackLow(c0, c1), Avx.UnpackHigh(c0, c1));
        var (evenRight, oddRight) = (Avx.UnpackLow(c2, c3), Avx.UnpackHigh(c2, c3));
        return (Avx.Permute2x128(evenLeft, evenRight, 0x20), Avx.Permute2x128(oddLeft, oddRight, 0x20),
            Avx.Permute2x128(evenLeft, evenRight, 0x31), Avx.Permute2x128(oddLeft, oddRight, 0x31));
    }

    [MethodImpl(Jit.Inline)]
    private static void TransposeFourByFour(double* s, nint from, double* t, nint to)
    {
        var (r0, r1, r2, r3) = RowsOfFourByFour(s, from);
        r0.Store(t);
        r1.Store(t + to);
        r2.Store(t + 2 * to);
        r3.Store(t + 3 * to);
    }

    /// <summary>log det(L·L') for a Cholesky factor L.</summary>
    public static double LogDet(DenseView factor)
    {
        double sum = 0;
        for (int i = 0; i < factor.Rows; i++)
            sum += Math.Log(factor[i, i]);
        return 2 * sum;
    }
}
