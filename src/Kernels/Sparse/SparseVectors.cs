using System.Runtime.CompilerServices;

namespace MgAdmm.Hpc.Kernels;

/// <summary>A sparse vector a, given by indices and values of one length, with a dense one that every index lies within.</summary>
internal static unsafe class SparseVectors
{
    [MethodImpl(Jit.Inline)]
    public static double Dot(ReadOnlySpan<int> indices, ReadOnlySpan<double> values, ReadOnlySpan<double> x)
    {
        fixed (int* index = indices)
        fixed (double* a = values, dense = x)
        {
            double even = 0, odd = 0;
            nint k = 0;
            for (; k < indices.Length - 1; k += 2)
            {
                even += a[k] * dense[index[k]];
                odd += a[k + 1] * dense[index[k + 1]];
            }

            return k < indices.Length ? even + odd + a[k] * dense[index[k]] : even + odd;
        }
    }

    /// <summary>y += alpha·a.</summary>
    [MethodImpl(Jit.Inline)]
    public static void AddScaled(double alpha, ReadOnlySpan<int> indices, ReadOnlySpan<double> values, Span<double> y)
    {
        fixed (int* index = indices)
        fixed (double* a = values, dense = y)
        {
            for (nint k = 0; k < indices.Length; k++)
                dense[index[k]] += alpha * a[k];
        }
    }

    /// <summary>Σ |a|·weights.</summary>
    [MethodImpl(Jit.Inline)]
    public static double L1(ReadOnlySpan<int> indices, ReadOnlySpan<double> values, ReadOnlySpan<double> weights)
    {
        double sum = 0;
        for (int k = 0; k < indices.Length; k++)
            sum += Math.Abs(values[k]) * weights[indices[k]];
        return sum;
    }

    /// <summary>y += alpha·|a|.</summary>
    [MethodImpl(Jit.Inline)]
    public static void AddMagnitudes(double alpha, ReadOnlySpan<int> indices, ReadOnlySpan<double> values, Span<double> y)
    {
        for (int k = 0; k < indices.Length; k++)
            y[indices[k]] += alpha * Math.Abs(values[k]);
    }
}
