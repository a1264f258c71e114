using System.Runtime.CompilerServices;

namespace MgAdmm.Hpc.Kernels;

/// <summary>The implicit QR iteration with Wilkinson's shift, for a small symmetric tridiagonal matrix of norm about one.</summary>
internal static unsafe class TridiagonalQr
{
    private const int MostSweepsPerValue = 30;
    private const double Roundoff = 1.1102230246251565e-16;

    // Far below the rounding of the reduction, and large enough that the products in a sweep do not underflow.
    private const double Negligible = 1e-40;

    /// <summary>
    /// Leaves the eigenvalues in <paramref name="d"/>, ascending, and the eigenvectors in the columns of
    /// <paramref name="vectors"/>. False if not converged.
    /// </summary>
    [MethodImpl(Jit.Hot)]
    public static bool Diagonalize(Buffer<double> d, Buffer<double> e, DenseView vectors)
    {
        for (int j = 0; j < vectors.Columns; j++)
        {
            vectors.Column(j).Span.Clear();
            vectors[j, j] = 1;
        }

        long sweepsLeft = (long)MostSweepsPerValue * vectors.Columns;
        for (int last = vectors.Columns - 1; last > 0;)
        {
            int first = last;
            while (first > 0 && !(Math.Abs(e[first - 1]) <= Roundoff * (Math.Abs(d[first - 1]) + Math.Abs(d[first])) + Negligible))
                first--;
            if (first > 0)
                e[first - 1] = 0;
            if (first == last)
            {
                last--;
                continue;
            }

            if (--sweepsLeft < 0)
                return false;
            var sweep = new Sweep(d.Start, e.Start, first, last, vectors);
            Simd.Run<Sweep, double>(ref sweep);
        }

        Sort(d.Start, vectors);
        return true;
    }

    /// <summary>(left, right) = (c·left + s·right, c·right − s·left).</summary>
    public static void Rotate(Buffer<double> left, Buffer<double> right, double c, double s) =>
        Simd.For(left.Length, new Rotation(left.Start, right.Start, c, s));

    // Selection moves each column at most once.
    [MethodImpl(Jit.Hot)]
    private static void Sort(double* d, DenseView vectors)
    {
        for (int j = 0; j < vectors.Columns; j++)
        {
            int least = j;
            for (int k = j + 1; k < vectors.Columns; k++)
                least = d[k] < d[least] ? k : least;
            (d[j], d[least]) = (d[least], d[j]);
            for (int i = 0; least != j && i < vectors.Rows; i++)
                (vectors[i, j], vectors[i, least]) = (vectors[i, least], vectors[i, j]);
        }
    }

    private readonly struct Rotation(double* left, double* right, double c, double s) : ILaneMap
    {
        [MethodImpl(Jit.Inline)]
        public void Apply<TV>(nint i)
            where TV : struct, ILanes<TV, double>
        {
            TV p = TV.Load(left + i), q = TV.Load(right + i);
            TV.MultiplyAdd(TV.Of(s), q, TV.Of(c) * p).Store(left + i);
            TV.MultiplyAdd(TV.Of(-s), p, TV.Of(c) * q).Store(right + i);
        }
    }

    /// <summary>Chases the shift's bulge from the first row of an unreduced block to its last.</summary>
    private readonly struct Sweep(double* d, double* e, int first, int last, DenseView vectors) : ILaneKernel<double>
    {
        [MethodImpl(Jit.Hot)]
        public void Run<TV>()
            where TV : struct, ILanes<TV, double>
        {
            double half = (d[last - 1] - d[last]) / 2, squared = e[last - 1] * e[last - 1];
            double shift = d[last] - squared / (half + Math.CopySign(Math.Sqrt(half * half + squared), half));
            double x = d[first] - shift, bulge = e[first];
            for (int k = first; k < last; k++)
            {
                double radius = Math.Sqrt(x * x + bulge * bulge);
                if (radius < 1e-150)
                    radius = double.Hypot(x, bulge);
                (double c, double s) = radius == 0 ? (1, 0) : (x / radius, bulge / radius);
                if (k > first)
                    e[k - 1] = radius;
                double mixed = s * (d[k + 1] - d[k]) + 2 * c * e[k];
                d[k] += s * mixed;
                d[k + 1] -= s * mixed;
                x = e[k] = c * mixed - e[k];
                if (k + 1 < last)
                    (bulge, e[k + 1]) = (s * e[k + 1], c * e[k + 1]);
                Rotate(vectors.Column(k).Start, vectors.Column(k + 1).Start, vectors.Rows, TV.Of(c), TV.Of(s));
            }
        }

        [MethodImpl(Jit.Inline)]
        private static void Rotate<TV>(double* left, double* right, nint rows, TV c, TV s)
            where TV : struct, ILanes<TV, double>
        {
            nint i = 0;
            TV minusS = -s;
            for (; i <= rows - TV.Count; i += TV.Count)
            {
                TV p = TV.Load(left + i), q = TV.Load(right + i);
                TV.MultiplyAdd(s, q, c * p).Store(left + i);
                TV.MultiplyAdd(minusS, p, c * q).Store(right + i);
            }

            if (i < rows)
            {
                TV tail = Masked.First<TV>(rows - i), p = Masked.Load(left + i, tail), q = Masked.Load(right + i, tail);
                Masked.Store(TV.MultiplyAdd(s, q, c * p), left + i, tail);
                Masked.Store(TV.MultiplyAdd(minusS, p, c * q), right + i, tail);
            }
        }
    }
}
