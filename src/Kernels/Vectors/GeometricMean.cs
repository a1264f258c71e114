using System.Numerics;
using System.Runtime.CompilerServices;

namespace MgAdmm.Hpc.Kernels;

/// <summary>
/// The geometric mean of the finite, nonzero magnitudes, to about 6%. A double's bits are nearly linear in its
/// logarithm, so this averages the bits and takes no logarithm.
/// </summary>
internal unsafe struct GeometricMean
{
    private const int DroppedBits = 32;

    private long sum;
    private long count;

    /// <summary>Two numbers that may be added to those of other means, for <see cref="FromTotals"/>.</summary>
    public readonly (double Sum, double Count) Totals => (sum, count);

    public static GeometricMean FromTotals(double sum, double count) => count == 0 ? default : new() { sum = (long)(sum / count), count = 1 };

    [MethodImpl(Jit.Inline)]
    public void Add(double value)
    {
        if (Math.Abs(value) is > 0 and < double.PositiveInfinity)
            (sum, count) = (sum + (BitConverter.DoubleToInt64Bits(Math.Abs(value)) >>> DroppedBits), count + 1);
    }

    /// <summary>Adds values whose number is a multiple of 8.</summary>
    [MethodImpl(Jit.Inline)]
    public void Add(Buffer<double> values) => AddDifferences(values, default);

    /// <summary>As <see cref="Add(Buffer{double})"/>, after taking away <paramref name="subtracted"/> unless that is empty.</summary>
    public void AddDifferences(Buffer<double> values, Buffer<double> subtracted)
    {
        Vector<long> sums = default, counts = default;
        for (int i = 0; i < values.Length; i += Vector<double>.Count)
        {
            Vector<double> size = Vector.Abs(Vector.Load(values.Start + i) - (subtracted.Length == 0 ? default : Vector.Load(subtracted.Start + i)));
            Vector<long> counted = Vector.GreaterThan(size, Vector<double>.Zero) & Vector.LessThan(size, new Vector<double>(double.PositiveInfinity));
            sums += (Vector.AsVectorInt64(size) >>> DroppedBits) & counted;
            counts -= counted;
        }

        sum += Vector.Sum(sums);
        count += Vector.Sum(counts);
    }

    [MethodImpl(Jit.Inline)]
    public readonly double ValueOr(double ifEmpty) => count == 0 ? ifEmpty : BitConverter.Int64BitsToDouble(sum / count << DroppedBits);
}
