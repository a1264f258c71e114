using System.Diagnostics;
using System.Runtime.CompilerServices;

namespace MgAdmm.Hpc.Kernels;

/// <summary>Norms and other sums over vectors. Each is NaN if an entry is, and zero for no entries.</summary>
internal static unsafe class Norms
{
    public static double L1(ReadOnlySpan<double> x)
    {
        fixed (double* start = x)
            return Simd.Sum(x.Length, new Magnitude(start));
    }

    /// <summary>Σ |weights[i] · x[i]|.</summary>
    public static double L1(ReadOnlySpan<double> x, ReadOnlySpan<double> weights)
    {
        Debug.Assert(weights.Length == x.Length);
        fixed (double* start = x, w = weights)
            return Simd.Sum(x.Length, new WeightedMagnitude(start, w));
    }

    public static double L2(ReadOnlySpan<double> x) => Math.Sqrt(SumOfSquares(x));

    public static double SumOfSquares(ReadOnlySpan<double> x)
    {
        fixed (double* start = x)
            return Simd.Sum(x.Length, new Square(start));
    }

    /// <summary>‖x − y‖².</summary>
    public static double SquaredDistance(ReadOnlySpan<double> x, ReadOnlySpan<double> y)
    {
        Debug.Assert(y.Length == x.Length);
        fixed (double* first = x, second = y)
            return Simd.Sum(x.Length, new SquaredDifference(first, second));
    }

    /// <summary>⟨gradient, to − from⟩.</summary>
    public static double SlopeAlong(ReadOnlySpan<double> gradient, ReadOnlySpan<double> from, ReadOnlySpan<double> to)
    {
        Debug.Assert(from.Length == gradient.Length && to.Length == gradient.Length);
        fixed (double* g = gradient, start = from, end = to)
            return Simd.Sum(gradient.Length, new Slope(g, start, end));
    }

    /// <summary>The largest entry over the least that is positive, where none is negative. With no such entry it is NaN.</summary>
    public static double Spread(ReadOnlySpan<double> x)
    {
        double largest = VectorOps.MaxAbs(x), least = largest;
        foreach (double entry in x)
            least = entry > 0 && entry < least ? entry : least;
        return largest / least;
    }

    public static int CountNonzeros(ReadOnlySpan<double> x)
    {
        fixed (double* start = x)
            return (int)Simd.Sum(x.Length, new OneIfNonzero(start));
    }

    private readonly struct OneIfNonzero(double* x) : ILaneTerm
    {
        [MethodImpl(Jit.Inline)]
        public TV Term<TV>(nint i)
            where TV : struct, ILanes<TV, double> => TV.Less(default, TV.Abs(TV.Load(x + i))) & TV.Of(1);
    }

    private readonly struct Slope(double* gradient, double* from, double* to) : ILaneTerm
    {
        [MethodImpl(Jit.Inline)]
        public TV Term<TV>(nint i)
            where TV : struct, ILanes<TV, double> => TV.Load(gradient + i) * (TV.Load(to + i) - TV.Load(from + i));
    }

    private readonly struct SquaredDifference(double* x, double* y) : ILaneTerm
    {
        [MethodImpl(Jit.Inline)]
        public TV Term<TV>(nint i)
            where TV : struct, ILanes<TV, double>
        {
            TV difference = TV.Load(x + i) - TV.Load(y + i);
            return difference * difference;
        }
    }

    private readonly struct Magnitude(double* x) : ILaneTerm
    {
        [MethodImpl(Jit.Inline)]
        public TV Term<TV>(nint i)
            where TV : struct, ILanes<TV, double> => TV.Abs(TV.Load(x + i));
    }

    private readonly struct WeightedMagnitude(double* x, double* weights) : ILaneTerm
    {
        [MethodImpl(Jit.Inline)]
        public TV Term<TV>(nint i)
            where TV : struct, ILanes<TV, double> => TV.Abs(TV.Load(weights + i) * TV.Load(x + i));
    }

    private readonly struct Square(double* x) : ILaneTerm
    {
        [MethodImpl(Jit.Inline)]
        public TV Term<TV>(nint i)
            where TV : struct, ILanes<TV, double> => TV.Load(x + i) * TV.Load(x + i);
    }
}
