using static MgAdmm.Hpc.Interop.NativeMatrix;

namespace MgAdmm.Hpc.Interop;

/// <summary>
/// The LAPACK calls, on the lower triangle. They use the Fortran names, which every OpenBLAS with LAPACK exports, while Debian's
/// has no LAPACKE. Each character argument has a hidden length, which follows the others. The data must be finite.
/// </summary>
internal sealed unsafe class Lapack(Exports exports)
{
    private const string Absent = "it has no LAPACK";

    private readonly void* dpotrf = exports.Find("dpotrf_", Absent);
    private readonly void* dpotri = exports.Find("dpotri_", Absent);
    private readonly void* dsyevd = exports.Find("dsyevd_", Absent);
    private readonly void* dsytrd = exports.Find("dsytrd_", Absent);

    public static long SyevdWork(int order) => 1 + 6L * order + 2L * order * order;

    /// <summary>Lets dsytrd use blocks of up to 64 columns.</summary>
    public static long SytrdWork(int order) => 64L * order + 1;

    /// <summary>For dsyevd.</summary>
    public static long IntegerWork(int order) => 3 + 5L * order;

    /// <summary>The Cholesky factor. False if a pivot is not positive; OpenBLAS lets one that is NaN pass.</summary>
    public bool Potrf(NativeMatrix a) => OnTriangle(dpotrf, a);

    /// <summary>The inverse, from the Cholesky factor. False if that is singular.</summary>
    public bool Potri(NativeMatrix factor) => OnTriangle(dpotri, factor);

    /// <summary>The whole eigendecomposition in one call. False if it did not converge.</summary>
    public bool Syevd(NativeMatrix a, Span<double> values, Span<double> work, Span<int> integers)
    {
        int n = a.Order, stride = a.Stride, workLength = work.Length, integerLength = integers.Length, info;
        Require(values.Length >= n && workLength >= SyevdWork(n) && integerLength >= IntegerWork(n));
        byte vectors = (byte)'V', lower = (byte)'L';
        fixed (double* w = values, scratch = work)
        fixed (int* indices = integers)
        {
            ((delegate* unmanaged<byte*, byte*, int*, double*, int*, double*, double*, int*, int*, int*, int*, nuint, nuint, void>)dsyevd)(
                &vectors, &lower, &n, a.Start, &stride, w, scratch, &workLength, indices, &integerLength, &info, 1, 1);
        }

        return Succeeded(info);
    }

    /// <summary>Reduces A to tridiagonal form, and leaves the reflections in it.</summary>
    public void Sytrd(NativeMatrix a, Span<double> diagonal, Span<double> offDiagonal, Span<double> tau, Span<double> work)
    {
        int n = a.Order, stride = a.Stride, workLength = work.Length, info;
        Require(diagonal.Length >= n && offDiagonal.Length >= n - 1 && tau.Length >= n - 1 && workLength >= 1);
        byte lower = (byte)'L';
        fixed (double* d = diagonal, e = offDiagonal, t = tau, scratch = work)
        {
            ((delegate* unmanaged<byte*, int*, double*, int*, double*, double*, double*, double*, int*, int*, nuint, void>)dsytrd)(
                &lower, &n, a.Start, &stride, d, e, t, scratch, &workLength, &info, 1);
        }

        Require(info == 0);
    }

    /// <summary>A negative code names a bad argument, and a positive one a numerical failure.</summary>
    private static bool Succeeded(int info)
    {
        Require(info >= 0);
        return info == 0;
    }

    private static bool OnTriangle(void* routine, NativeMatrix a)
    {
        int n = a.Order, stride = a.Stride, info;
        byte lower = (byte)'L';
        ((delegate* unmanaged<byte*, int*, double*, int*, int*, nuint, void>)routine)(&lower, &n, a.Start, &stride, &info, 1);
        return Succeeded(info);
    }
}
