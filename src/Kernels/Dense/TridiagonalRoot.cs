using System.Numerics;
using System.Runtime.CompilerServices;

namespace MgAdmm.Hpc.Kernels;

/// <summary>
/// T + √(T² + I) for a symmetric tridiagonal T, with no eigenvectors. A quadrature of 1/√y = (2/π)·∫ ds/(s² + y) gives
/// √(T² + I) = Σ w·(I − s²·(T² + c²·I)⁻¹) with c² = s² + 1. That inverse is Im (T − i·c·I)⁻¹/c, in which each column is,
/// below the diagonal, a multiple of the next. With s = sc(u), the elliptic function, 10 to 33 equal steps in u leave only rounding.
/// </summary>
internal sealed unsafe class TridiagonalRoot(Workspace workspace, int largestOrder)
{
    /// <summary>The errors are a few roundings of ‖T‖, and the least eigenvalue of the result can be 1/(2‖T‖).</summary>
    public const double LargestNorm = 1000;

    // The quadrature's relative error is 4·exp(−π²/step), so twice the step leaves half the digits.
    private const double LongestStep = 0.255;

    private const double Negligible = 1e-17, RoughlyNegligible = 1e-9;

    private readonly Buffer<Complex> pivots = workspace.Reserve<Complex>(largestOrder);
    private readonly Buffer<double> real = workspace.Reserve<double>(CacheLine<double>.Padded(largestOrder));
    private readonly Buffer<double> imaginary = workspace.Reserve<double>(CacheLine<double>.Padded(largestOrder));

    /// <summary>The entries farther than this from the diagonal are zero.</summary>
    public int Bandwidth { get; private set; }

    /// <summary>Gershgorin's bound on ‖T‖. The entries below the diagonal end with a zero.</summary>
    public static double Norm(Buffer<double> d, Buffer<double> e)
    {
        double norm = Math.Abs(d[0]) + Math.Abs(e[0]);
        for (int i = 1; i < d.Length; i++)
            norm = Math.Max(norm, Math.Abs(e[i - 1]) + Math.Abs(d[i]) + Math.Abs(e[i]));
        return norm;
    }

    /// <summary>Writes factor·(T + √(T² + I)) into the lower triangle. The entries below T's diagonal end with a zero.</summary>
    /// <returns>log det(T + √(T² + I)), or NaN if stopped.</returns>
    public double Compute(Buffer<double> d, Buffer<double> e, double factor, DenseView result, bool isRough, StopSignal? stop)
    {
        double norm = Math.Max(1, Norm(d, e)), complement = 1 / Math.Sqrt(1 + norm * norm), quarterPeriod = QuarterPeriod(complement);
        int nodes = (int)Math.Ceiling(quarterPeriod / (isRough ? 2 * LongestStep : LongestStep));
        double step = quarterPeriod / nodes, weights = 0, logDet = 0, negligible = factor * norm * (isRough ? RoughlyNegligible : Negligible);
        for (int j = 0; j < d.Length; j++)
            result.Column(j).Span.Clear();
        Bandwidth = 1;
        for (int node = 0; node < nodes; node++)
        {
            if (stop is { IsRaised: true })
                return double.NaN;
            double s = EllipticTangent((node + 0.5) * step, complement), c = Math.Sqrt(1 + s * s);
            double weight = 2 / Math.PI * step * c * Math.Sqrt(1 + complement * s * complement * s);
            weights += weight;

            // log(λ + √(λ² + 1)) is the integral of 1/√(λ² + 1), so the same quadrature makes it Σ (w/c)·atan(λ/c).
            logDet += weight / c * Factor(d, e, c);

            // An entry that is dropped could have grown by at most 1 + ‖T‖²/c² in later columns.
            var inverse = new Inverse(this, d, e, c, -factor * weight * s * s / c, negligible / (1 + norm * norm / (c * c)), result);
            Simd.Run<Inverse, double>(ref inverse);
        }

        for (int j = 0; j < d.Length; j++)
        {
            result[j, j] += factor * weights;
            result[j, j] += factor * d[j];
            if (j > 0)
                result[j, j - 1] += factor * e[j - 1];
        }

        return logDet;
    }

    /// <summary>K, from the complementary modulus, by the arithmetic-geometric mean.</summary>
    private static double QuarterPeriod(double complement)
    {
        const double Converged = 1e-9;
        double arithmetic = 1, geometric = complement;
        while (arithmetic - geometric > Converged * geometric)
            (arithmetic, geometric) = ((arithmetic + geometric) / 2, Math.Sqrt(arithmetic * geometric));
        return Math.PI / (arithmetic + geometric);
    }

    /// <summary>sc(u), by Landen's transformation, which squares the complementary modulus until sc is sinh.</summary>
    private static double EllipticTangent(double u, double complement)
    {
        if (complement < Negligible)
            return Math.Sinh(u);
        double root = complement / (1 + Math.Sqrt(1 - complement * complement)), next = root * root;
        double inner = EllipticTangent(u / (1 + next), next);
        return (1 + next) * inner / (1 - next * inner * inner);
    }

    [MethodImpl(Jit.Inline)]
    private static Complex Reciprocal(Complex x) => Complex.Conjugate(x) * (1 / (x.Real * x.Real + x.Imaginary * x.Imaginary));

    /// <summary>The pivots of T − i·c·I from the top. None is smaller than c, so there is no need to exchange rows.</summary>
    /// <returns>Σ atan(λ/c), which is the angle of the determinant, less that for T = 0.</returns>
    [MethodImpl(Jit.Hot)]
    private double Factor(Buffer<double> d, Buffer<double> e, double c)
    {
        Complex carried = 0;
        double angle = 0;
        for (int i = 0; i < d.Length; i++)
        {
            Complex pivot = pivots[i] = new Complex(d[i], -c) - carried;
            carried = e[i] * e[i] * Reciprocal(pivot);
            angle -= Math.Atan(pivot.Real / pivot.Imaginary);
        }

        return angle;
    }

    /// <summary>result += weight·Im (T − i·c·I)⁻¹, from the last column to the first, each as far down as it matters.</summary>
    private readonly struct Inverse(
        TridiagonalRoot root, Buffer<double> d, Buffer<double> e, double c, double weight, double negligible, DenseView result) : ILaneKernel<double>
    {
        [MethodImpl(Jit.Hot)]
        public void Run<TV>()
            where TV : struct, ILanes<TV, double>
        {
            double* re = root.real.Start, im = root.imaginary.Start;
            root.real.Span.Clear();
            root.imaginary.Span.Clear();
            int n = d.Length, end = n, whole = n & -TV.Count, bandwidth = root.Bandwidth;
            TV tail = Masked.First<TV>(n - whole);
            Complex below = 0;
            for (int j = n - 1; j >= 0; j--)
            {
                Complex pivot = root.pivots[j], ratio = -e[j] * Reciprocal(pivot), carried = e[j] * e[j] * below;
                TV along = TV.Of(ratio.Real), across = TV.Of(ratio.Imaginary);
                double* column = result.Column(j).Start;
                for (nint i = (j + 1) & -TV.Count; i < end; i += TV.Count)
                {
                    TV x = TV.Load(re + i), y = TV.Load(im + i), entry = TV.MultiplyAdd(across, x, along * y);
                    (along * x - across * y).Store(re + i);
                    entry.Store(im + i);
                    if (i < whole)
                        (TV.Load(column + i) + entry).Store(column + i);
                    else
                        Masked.Store(Masked.Load(column + i, tail) + entry, column + i, tail);
                }

                Complex diagonal = weight * Reciprocal(pivot - carried);
                below = Reciprocal(new Complex(d[j], -c) - carried);
                re[j] = diagonal.Real;
                im[j] = diagonal.Imaginary;
                column[j] += diagonal.Imaginary;
                bandwidth = Math.Max(bandwidth, end - j);
                for (; end > j + 1 && Math.Abs(re[end - 1]) + Math.Abs(im[end - 1]) < negligible; end--)
                    re[end - 1] = im[end - 1] = 0;
            }

            root.Bandwidth = bandwidth;
        }
    }
}
