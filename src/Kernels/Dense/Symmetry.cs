using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;
using System.Runtime.Intrinsics.X86;

namespace MgAdmm.Hpc.Kernels;

/// <summary>Compares and averages the two triangles of a square matrix, in strips that keep both in the cache.</summary>
internal static unsafe class Symmetry
{
    private const int Strip = 8;

    /// <summary>Copies the mean of a matrix and its transpose, unless an entry departs from its mirror image.</summary>
    /// <returns>Such an entry: one that differs by more than the tolerance, against itself and the root of its two diagonal entries.</returns>
    public static (int Row, int Column)? CopyMean(ReadOnlySpan<double> matrix, double tolerance, Buffer<double> scratch, Buffer<double> destination)
    {
        int order = scratch.Length;
        fixed (double* start = matrix)
        {
            bool exact = IsExact(matrix, order);
            for (int i = 0; !exact && i < order; i++)
                scratch[i] = Math.Sqrt(Math.Abs(matrix[i * order + i]));
            if (!exact && FindDeparture(start, order, scratch.Start, tolerance) is { } departure)
                return departure;
            matrix.CopyTo(destination);
            if (!exact)
                Average(destination.Start, order);
            return null;
        }
    }

    /// <summary>Whether the matrix is finite and equals its transpose. Either fault leaves a difference that is not zero.</summary>
    public static bool IsExact(ReadOnlySpan<double> matrix, int order) => IsExact(matrix, order, order);

    /// <summary>The same for rows that are <paramref name="stride"/> apart.</summary>
    public static bool IsExact(ReadOnlySpan<double> matrix, int order, int stride)
    {
        fixed (double* a = matrix)
        {
            int whole = Avx.IsSupported ? order & -Strip : 0;
            for (int first = 0; first < whole; first += Strip)
            {
                if (!IsStripExact(a, stride, first))
                    return false;
            }

            for (nint i = whole; i < order; i++)
            {
                for (nint j = 0; j <= i; j++)
                {
                    if (a[i * stride + j] - a[j * stride + i] != 0)
                        return false;
                }
            }
        }

        return true;
    }

    /// <summary>An entry with |a_ij − a_ji| > tolerance · (|a_ij| + sizes_i · sizes_j), if there is one.</summary>
    public static (int Row, int Column)? FindDeparture(double* a, int order, double* sizes, double tolerance)
    {
        for (int first = 0; first < order; first += Strip)
        {
            int end = Math.Min(first + Strip, order);
            for (int j = 0; j < end; j++)
            {
                for (int i = first; i < end; i++)
                {
                    double value = a[(nint)j * order + i];
                    if (Math.Abs(value - a[(nint)i * order + j]) > tolerance * (Math.Abs(value) + sizes[i] * sizes[j]))
                        return (j, i);
                }
            }
        }

        return null;
    }

    public static void Average(double* a, int order)
    {
        for (int first = 0; first < order; first += Strip)
        {
            int end = Math.Min(first + Strip, order);
            for (int j = 0; j < end; j++)
            {
                for (int i = Math.Max(first, j + 1); i < end; i++)
                    a[(nint)j * order + i] = a[(nint)i * order + j] = 0.5 * a[(nint)j * order + i] + 0.5 * a[(nint)i * order + j];
            }
        }
    }

    [MethodImpl(Jit.Hot)]
    private static bool IsStripExact(double* a, nint n, nint first)
    {
        Vector256<double> differences = default;
        for (nint j = 0; j < first + Strip; j += 4)
        {
            // The mirror images lie a column apart, which the processor does not foresee. These are for a later strip.
            for (nint k = j; k < j + 4; k++)
                Prefetch.Line(a + k * n + first + 2 * Strip);
            for (nint i = first; i < first + Strip; i += 4)
            {
                double* mirrored = a + j * n + i;
                var (r0, r1, r2, r3) = Triangles.RowsOfFourByFour(a + i * n + j, n);
                differences |= (r0 - Vector256.Load(mirrored)) | (r1 - Vector256.Load(mirrored + n))
                    | (r2 - Vector256.Load(mirrored + 2 * n)) | (r3 - Vector256.Load(mirrored + 3 * n));
            }
        }

        return differences == Vector256<double>.Zero;
    }
}
