using System.Runtime.CompilerServices;

namespace MgAdmm.Hpc.Kernels;

/// <summary>Products of a matrix and a vector, added to y.</summary>
internal static unsafe class MatrixVector
{
    /// <summary>y += alpha·A·x.</summary>
    [MethodImpl(Jit.Inline)]
    public static void Add(double alpha, DenseView a, double* x, double* y)
    {
        if (Simd.Bits == 512)
            Add<Lanes512<double>>(alpha, a, x, y);
        else if (Simd.Bits == 256)
            Add<Lanes256<double>>(alpha, a, x, y);
        else
            Add<Lanes128<double>>(alpha, a, x, y);
    }

    /// <summary>y += alpha·A'·x.</summary>
    [MethodImpl(Jit.Inline)]
    public static void AddTransposed(double alpha, DenseView a, double* x, double* y)
    {
        if (Simd.Bits == 512)
            AddTransposed<Lanes512<double>>(alpha, a, x, y);
        else if (Simd.Bits == 256)
            AddTransposed<Lanes256<double>>(alpha, a, x, y);
        else
            AddTransposed<Lanes128<double>>(alpha, a, x, y);
    }

    /// <summary>Overwrites each y[i] with row i times x, for rows that start a stride apart.</summary>
    public static void MultiplyRows(ReadOnlySpan<double> rows, int stride, ReadOnlySpan<double> x, Span<double> y)
    {
        y.Clear();
        fixed (double* start = rows, source = x, target = y)
            AddTransposed(1, new DenseView(start, x.Length, y.Length, stride), source, target);
    }

    /// <summary>x += Σ y[i] · row i, for rows that start a stride apart.</summary>
    public static void AddRows(ReadOnlySpan<double> rows, int stride, ReadOnlySpan<double> y, Span<double> x)
    {
        fixed (double* start = rows, source = y, target = x)
            Add(1, new DenseView(start, x.Length, y.Length, stride), source, target);
    }

    /// <summary>y += alpha·A·x, for the symmetric A that has this lower triangle.</summary>
    [MethodImpl(Jit.Inline)]
    public static void AddSymmetric(double alpha, DenseView a, double* x, double* y)
    {
        if (Simd.Bits == 512)
            AddSymmetric<Lanes512<double>>(alpha, a, x, y);
        else if (Simd.Bits == 256)
            AddSymmetric<Lanes256<double>>(alpha, a, x, y);
        else
            AddSymmetric<Lanes128<double>>(alpha, a, x, y);
    }

    [MethodImpl(Jit.Hot)]
    private static void Add<TV>(double alpha, DenseView a, double* x, double* y)
        where TV : struct, ILanes<TV, double>
    {
        int j = 0;
        for (; j <= a.Columns - 4; j += 4)
            FourColumns.AddTo<TV>(a.Column(j).Start, a.Stride, a.Rows, new(alpha * x[j], alpha * x[j + 1], alpha * x[j + 2], alpha * x[j + 3]), y);
        for (; j < a.Columns; j++)
            VectorOps.AddScaled(alpha * x[j], a.Column(j), new Span<double>(y, a.Rows));
    }

    [MethodImpl(Jit.Hot)]
    private static void AddTransposed<TV>(double alpha, DenseView a, double* x, double* y)
        where TV : struct, ILanes<TV, double>
    {
        int j = 0;
        for (; j <= a.Columns - 4; j += 4)
        {
            Four dots = FourColumns.Dot<TV>(a.Column(j).Start, a.Stride, a.Rows, x);
            y[j] += alpha * dots.A;
            y[j + 1] += alpha * dots.B;
            y[j + 2] += alpha * dots.C;
            y[j + 3] += alpha * dots.D;
        }

        for (; j < a.Columns; j++)
            y[j] += alpha * VectorOps.Dot<TV>(a.Column(j).Start, x, a.Rows);
    }

    [MethodImpl(Jit.Hot)]
    private static void AddSymmetric<TV>(double alpha, DenseView a, double* x, double* y)
        where TV : struct, ILanes<TV, double>
    {
        int n = a.Rows, j = 0;
        for (; j <= n - 4; j += 4)
        {
            double* c0 = a.Column(j).Start + j, c1 = c0 + a.Stride, c2 = c1 + a.Stride, c3 = c2 + a.Stride;
            double x0 = x[j], x1 = x[j + 1], x2 = x[j + 2], x3 = x[j + 3];
            var weights = new Four(alpha * x0, alpha * x1, alpha * x2, alpha * x3);
            Four below = FourColumns.AddToAndDot<TV>(c0 + 4, a.Stride, n - j - 4, weights, y + j + 4, x + j + 4);
            y[j] += alpha * (c0[0] * x0 + c0[1] * x1 + c0[2] * x2 + c0[3] * x3 + below.A);
            y[j + 1] += alpha * (c0[1] * x0 + c1[1] * x1 + c1[2] * x2 + c1[3] * x3 + below.B);
            y[j + 2] += alpha * (c0[2] * x0 + c1[2] * x1 + c2[2] * x2 + c2[3] * x3 + below.C);
            y[j + 3] += alpha * (c0[3] * x0 + c1[3] * x1 + c2[3] * x2 + c3[3] * x3 + below.D);
        }

        for (int i = j; i < n; i++)
        {
            double sum = 0;
            for (int k = j; k < n; k++)
                sum += (k < i ? a[i, k] : a[k, i]) * x[k];
            y[i] += alpha * sum;
        }
    }
}
