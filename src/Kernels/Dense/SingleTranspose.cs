using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;
using System.Runtime.Intrinsics.X86;

namespace MgAdmm.Hpc.Kernels;

/// <summary>Transposes strips of eight columns in single precision.</summary>
internal static unsafe class SingleTranspose
{
    public const int Width = 8;

    /// <summary>Copies eight columns into eight rows of a matrix with the same stride. A block that they share must be symmetric.</summary>
    [MethodImpl(Jit.Hot)]
    public static void Strip(float* columns, float* rows, nint stride, nint length)
    {
        nint i = 0;
        for (; Avx.IsSupported && i <= length - Width; i += Width)
        {
            FourRows(columns + i, rows + i * stride, stride);
            FourRows(columns + i + 4, rows + (i + 4) * stride, stride);
        }

        for (; i < length; i++)
        {
            for (nint j = 0; j < Width; j++)
                rows[i * stride + j] = columns[j * stride + i];
        }
    }

    [MethodImpl(Jit.Inline)]
    private static void FourRows(float* source, float* target, nint stride)
    {
        Vector256<float> c0 = Pair(source, stride), c1 = Pair(source + stride, stride);
        Vector256<float> c2 = Pair(source + 2 * stride, stride), c3 = Pair(source + 3 * stride, stride);
        Vector256<double> lowLeft = Avx.UnpackLow(c0, c1).AsDouble(), highLeft = Avx.UnpackHigh(c0, c1).AsDouble();
        Vector256<double> lowRight = Avx.UnpackLow(c2, c3).AsDouble(), highRight = Avx.UnpackHigh(c2, c3).AsDouble();
        Avx.UnpackLow(lowLeft, lowRight).AsSingle().Store(target);
        Avx.UnpackHigh(lowLeft, lowRight).AsSingle().Store(target + stride);
        Avx.UnpackLow(highLeft, highRight).AsSingle().Store(target + 2 * stride);
        Avx.UnpackHigh(highLeft, highRight).AsSingle().Store(target + 3 * stride);
    }

    /// <summary>Four entries of a column, and those of the fourth column after it.</summary>
    [MethodImpl(Jit.Inline)]
    private static Vector256<float> Pair(float* source, nint stride) => Vector256.Create(Vector128.Load(source), Vector128.Load(source + 4 * stride));
}
