using System.Numerics;
using System.Runtime.CompilerServices;

namespace MgAdmm.Hpc.Covariance;

/// <summary>Dual points W of an <see cref="EntrywiseBlock"/>: where the descent starts, and the feasible one that proves its gap.</summary>
internal static unsafe class DualPoint
{
    /// <summary>The largest t ≤ 1 for which (1 − t)·S + t·I is feasible. It is positive definite if S is semidefinite and t > 0.</summary>
    public static double LargestShrinkage(in EntrywiseBlock block)
    {
        double worst = 1;
        for (int j = 0; j < block.Order; j++)
        {
            var ratio = new Ratio(block.Covariance.Column(j).Start + j + 1, block.Shape(j) + j + 1, block.Factor(j));
            worst = Math.Max(worst, Simd.Max(block.Order - j - 1, ratio));
        }

        return 1 / worst;
    }

    /// <summary>W = share · A off the diagonal and 1 on it, with the columns padded by zeros.</summary>
    public static void Start(DenseView a, double share, double* w)
    {
        for (int j = 0; j < a.Rows; j++, w += a.Stride)
        {
            Fill(share, a.Column(j).Start, a, w);
            w[j] = 1;
        }
    }

    /// <summary>
    /// In single precision, W = share · S + softShare · (S shrunk towards zero by r) off the diagonal. The shrunk matrix is right
    /// on nearly every edge of the answer, but need not be positive definite.
    /// </summary>
    [MethodImpl(Jit.Hot)]
    public static void StartSingle(in EntrywiseBlock block, double share, double softShare, float* w)
    {
        DenseView s = block.Covariance;
        float* single = SingleCovariance(block, w);
        for (int j = 0; j < s.Rows; j++, w += s.Stride, single += s.Stride)
        {
            Fill(1, s.Column(j).Start, s, single);
            Fill(block.Factor(j), block.Shape(j), s, w);
            for (int i = 0; i < s.Stride; i += Vector<float>.Count)
            {
                Vector<float> entry = Vector.Load(single + i), radius = Vector.Load(w + i);
                (entry * (float)share + (entry - Vector.ClampNative(entry, -radius, radius)) * (float)softShare).Store(w + i);
            }

            w[j] = 1;
        }
    }

    /// <summary>A W in single precision leaves half of its block free, which holds S in that precision for the sweeps.</summary>
    [MethodImpl(Jit.Inline)]
    public static float* SingleCovariance(in EntrywiseBlock block, void* w) => (float*)w + (nint)block.Order * block.Covariance.Stride;

    /// <summary>Turns single precision into double in the same memory.</summary>
    public static void Widen(double* w, nint length)
    {
        for (nint i = length - Vector<float>.Count; i >= 0; i -= Vector<float>.Count)
        {
            Vector.Widen(Vector.Load((float*)w + i), out Vector<double> low, out Vector<double> high);
            low.Store(w + i);
            high.Store(w + i + Vector<double>.Count);
        }
    }

    /// <summary>
    /// Clamps W into its box, and puts it on the side that X's sign asks for wherever X is not zero. Then
    /// ⟨W, X⟩ is X's linear term and penalty, and the gap is of second order in W·X − I.
    /// </summary>
    [MethodImpl(Jit.Hot)]
    public static void MakeFeasible(in EntrywiseBlock block, void* w, bool isSingle, PatternMatrix x, DenseView feasible)
    {
        int order = block.Order, stride = block.Covariance.Stride, half = Vector<double>.Count;
        for (int j = 0; j < order; j++)
        {
            double* s = block.Covariance.Column(j).Start, shape = block.Shape(j), result = feasible.Column(j).Start;
            double* source = isSingle ? result : (double*)w + (nint)j * stride;
            double factor = block.Factor(j);
            for (int i = 0; isSingle && i < order; i += 2 * half)
            {
                Vector.Widen(Vector.Load((float*)w + (nint)j * stride + i), out Vector<double> low, out Vector<double> high);
                low.Store(result + i);
                high.Store(result + i + half);
            }

            Simd.For(order, new Clamp(source, s, shape, factor, result));
            new Span<double>(result + order, stride - order).Clear();
            result[j] = s[j];
            foreach (int i in x.Rows(j))
                result[i] = s[i] + Math.CopySign(factor * shape[i], x.Values[i, j]);
        }
    }

    /// <summary>
    /// A lower bound on log det(W·X) for a positive definite X, or −∞. The eigenvalues μ of E = W·X − I are real, their
    /// squares sum to at most e² = ‖E‖², and log(1 + μ) ≥ μ − μ²/(2(1 − e)) if e &lt; 1, which also proves W positive definite.
    /// </summary>
    public static double LogDetOfProductAtLeast(DenseView w, PatternMatrix x, double* scratch, StopSignal stop)
    {
        var product = new Product(w, x, scratch, stop);
        Simd.Run<Product, double>(ref product);
        double norm = Math.Sqrt(product.Squares);
        return norm < 1 ? product.Trace - product.Squares / (2 * (1 - norm)) : double.NegativeInfinity;
    }

    private static void Fill<T>(double factor, double* source, DenseView shape, T* column)
        where T : unmanaged, IFloatingPointIeee754<T>
    {
        new Span<T>(column + shape.Rows, shape.Stride - shape.Rows).Clear();
        Columns<T, Lanes128<T>>.Convert(factor, source, shape.Rows, column);
    }

    private struct Product(DenseView w, PatternMatrix x, double* scratch, StopSignal stop) : ILaneKernel<double>
    {
        public double Trace, Squares;

        [MethodImpl(Jit.Hot)]
        public void Run<TV>()
            where TV : struct, ILanes<TV, double>
        {
            int length = Sweep.VectorLength(x.Order), padded = Columns<double, TV>.Padded(x.Order);
            double* weights = scratch, error = scratch + length;
            int* chosen = (int*)(scratch + 2 * length);
            for (int j = 0; j < x.Order && Squares < 1; j++)
            {
                int count = 1;
                chosen[0] = j;
                weights[0] = x.Values[j, j];
                foreach (int i in x.Rows(j))
                {
                    chosen[count] = i;
                    weights[count++] = x.Values[i, j];
                }

                Columns<double, TV>.Combine(w.Start, w.Stride, padded, chosen, weights, count, error);
                Trace += error[j] -= 1;
                Squares += (j & 63) == 63 && x.Order > 512 && stop.IsRaised ? 1 : Norms.SumOfSquares(new ReadOnlySpan<double>(error, padded));
            }
        }
    }

    private readonly struct Ratio(double* s, double* shape, double factor) : ILaneTerm
    {
        [MethodImpl(Jit.Inline)]
        public TV Term<TV>(nint i)
            where TV : struct, ILanes<TV, double>
        {
            TV size = TV.Abs(TV.Load(s + i));
            return (size / (TV.Of(factor) * TV.Load(shape + i))) & TV.Less(default, size);
        }
    }

    private readonly struct Clamp(double* w, double* s, double* shape, double factor, double* result) : ILaneMap
    {
        [MethodImpl(Jit.Inline)]
        public void Apply<TV>(nint i)
            where TV : struct, ILanes<TV, double>
        {
            TV centre = TV.Load(s + i), radius = TV.Of(factor) * TV.Load(shape + i);
            Projection.Clamp(TV.Load(w + i), centre - radius, centre + radius).Store(result + i);
        }
    }
}
