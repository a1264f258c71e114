using System.Runtime.CompilerServices;

namespace MgAdmm.Hpc.Benchmarks;

/// <summary>Multiply-adds on registers alone, in enough chains to hide their latency: the most that a core can do.</summary>
internal sealed class ArithmeticPeak : IParallelJob
{
    private const int Chains = 12, Rounds = 500_000;

    private readonly double[] sums = new double[2];

    /// <summary>The floating-point operations of all the workers together.</summary>
    public static double Operations => 2.0 * Chains * Rounds * (Simd.Bits / 64);

    public void Run(int worker, int workers)
    {
        var spinner = new Spinner(Rounds / workers, 1.0 / (worker + 2));
        Simd.Run<Spinner, double>(ref spinner);
        sums[worker] = spinner.Sum;
    }

    private struct Spinner(int rounds, double factor) : ILaneKernel<double>
    {
        public double Sum { get; private set; }

        [MethodImpl(Jit.Hot | MethodImplOptions.NoInlining)]
        public void Run<TV>()
            where TV : struct, ILanes<TV, double>
        {
            TV x = TV.Of(factor), a = x, b = a + x, c = b + x, d = c + x, e = d + x, f = e + x;
            TV g = f + x, h = g + x, i = h + x, j = i + x, k = j + x, l = k + x;
            for (int left = rounds; left > 0; left--)
            {
                (a, b, c) = (TV.MultiplyAdd(a, x, x), TV.MultiplyAdd(b, x, x), TV.MultiplyAdd(c, x, x));
                (d, e, f) = (TV.MultiplyAdd(d, x, x), TV.MultiplyAdd(e, x, x), TV.MultiplyAdd(f, x, x));
                (g, h, i) = (TV.MultiplyAdd(g, x, x), TV.MultiplyAdd(h, x, x), TV.MultiplyAdd(i, x, x));
                (j, k, l) = (TV.MultiplyAdd(j, x, x), TV.MultiplyAdd(k, x, x), TV.MultiplyAdd(l, x, x));
            }

            Sum = (a + b + c + d + e + f + g + h + i + j + k + l).Sum();
        }
    }
}
