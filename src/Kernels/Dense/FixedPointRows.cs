using System.Numerics;
using System.Runtime.CompilerServices;

namespace MgAdmm.Hpc.Kernels;

/// <summary>
/// A dense matrix, or its transpose, with each entry rounded to 16 bits of the largest in its original row. A sum of rows is bound by
/// the bytes that it reads, and these are a quarter of the doubles'. A word holds entry k of a row above entry k + half: converted as
/// it is, it gives the first, whose rounding allows for the bits below it, and shifted it gives the second.
/// </summary>
internal sealed unsafe class FixedPointRows
{
    private const int Group = 8, Strip = 16, Shift = 16, HalfStep = 1 << (Shift - 1);

    /// <summary>The word for the largest entry of a row, with room for the rounding.</summary>
    private const double Full = int.MaxValue - (2 << Shift);

    private readonly int rows, columns, half;
    private readonly bool isTransposed;
    private readonly Buffer<int> words, strip;

    // The largest magnitude in each original row, and a sum for each worker.
    private readonly Buffer<double> sizes;
    private readonly Buffer<float> sums;
    private double largestSize;

    /// <summary>The rows and columns are those of the copy.</summary>
    public FixedPointRows(Workspace workspace, int rows, int columns, bool isTransposed, int workers)
    {
        this.rows = rows;
        this.columns = columns;
        this.isTransposed = isTransposed;
        half = Half(columns);
        words = workspace.ReserveUncleared<int>((long)rows * half);
        strip = workspace.ReserveUncleared<int>(isTransposed ? Strip * (2L * Half(rows) + Strip) : 0);
        sizes = workspace.ReserveUncleared<double>(isTransposed ? columns : rows);
        sums = workspace.ReserveUncleared<float>(2L * half * workers);
    }

    public int Words => words.Length;

    /// <summary>At least what the constructor reserves, for either orientation.</summary>
    public static long Bytes(int rows, int columns, int workers) =>
        sizeof(int) * ((rows + 2L * workers + 4) * Half(columns) + (Strip + 2L) * (2 * Half(rows) + Strip)) + 256;

    public void RoundFrom(PaddedRows<double> source)
    {
        if (isTransposed)
            RoundColumns(source);
        for (int i = 0; i < rows && !isTransposed; i++)
        {
            Buffer<double> row = source.Row(i);
            double factor = Measure(source, i);
            Pack(row, factor, row.Slice(Math.Min(half, row.Length), Math.Max(row.Length - half, 0)), factor, words.Slice(i * half, half));
        }

        largestSize = VectorOps.MaxAbs(sizes);
    }

    /// <summary>sum += Σ weights[i] · a_i over a range of rows. A row of weight zero is not read.</summary>
    [MethodImpl(Jit.Hot)]
    public void AddRows(int first, int end, double* weights, double* sum, int worker)
    {
        // In this unit no weight exceeds 1, so single precision has the range for data of any size.
        double unit = VectorOps.MaxAbs(new ReadOnlySpan<double>(weights + first, end - first)) * (isTransposed ? 1 : largestSize);
        if (unit == 0)
            return;
        Buffer<float> total = sums.Slice(2 * half * worker, 2 * half);
        total.Span.Clear();
        int** starts = stackalloc int*[Group];
        float* factors = stackalloc float[Group];
        double perUnit = 1 / unit;
        int waiting = 0;
        for (int i = first; i < end; i++)
        {
            starts[waiting] = words.Start + (nint)i * half;
            factors[waiting] = (float)(weights[i] * (isTransposed ? perUnit : sizes[i] * perUnit));
            if ((waiting += BitConverter.DoubleToInt64Bits(weights[i]) << 1 != 0 ? 1 : 0) < Group)
                continue;
            AddGroup(starts, factors, half, total.Start);
            waiting = 0;
        }

        for (int k = waiting; k < Group; k++)
        {
            starts[k] = starts[0];
            factors[k] = 0;
        }

        if (waiting > 0)
            AddGroup(starts, factors, half, total.Start);
        AddWidened(total.Start, unit / Full, sum);
    }

    private static int Half(int columns) => PaddedRows<float>.Pad((columns + 1) / 2);

    /// <summary>Eight rows share each load and store of the sum.</summary>
    [MethodImpl(Jit.Hot | MethodImplOptions.NoInlining)]
    private static void AddGroup(int** starts, float* factors, nint half, float* sum)
    {
        int* r0 = starts[0], r1 = starts[1], r2 = starts[2], r3 = starts[3], r4 = starts[4], r5 = starts[5], r6 = starts[6], r7 = starts[7];
        Vector<float> w0 = new(factors[0]), w1 = new(factors[1]), w2 = new(factors[2]), w3 = new(factors[3]);
        Vector<float> w4 = new(factors[4]), w5 = new(factors[5]), w6 = new(factors[6]), w7 = new(factors[7]);
        float* later = sum + half;
        for (nint k = 0; k < half; k += Vector<int>.Count)
        {
            // Two pairs of sums halve the chain of dependent additions.
            Vector<int> word = Vector.Load(r0 + k);
            Vector<float> high = Vector.Load(sum + k), otherHigh = Vector.ConvertToSingle(word) * w0;
            Vector<float> low = Vector.Load(later + k), otherLow = Vector.ConvertToSingle(word << Shift) * w0;
            Add(Vector.Load(r1 + k), w1, ref high, ref low);
            Add(Vector.Load(r2 + k), w2, ref otherHigh, ref otherLow);
            Add(Vector.Load(r3 + k), w3, ref high, ref low);
            Add(Vector.Load(r4 + k), w4, ref otherHigh, ref otherLow);
            Add(Vector.Load(r5 + k), w5, ref high, ref low);
            Add(Vector.Load(r6 + k), w6, ref otherHigh, ref otherLow);
            Add(Vector.Load(r7 + k), w7, ref high, ref low);
            (high + otherHigh).Store(sum + k);
            (low + otherLow).Store(later + k);
        }
    }

    [MethodImpl(Jit.Inline)]
    private static void Add(Vector<int> word, Vector<float> weight, ref Vector<float> high, ref Vector<float> low)
    {
        high = Vector.MultiplyAddEstimate(Vector.ConvertToSingle(word), weight, high);
        low = Vector.MultiplyAddEstimate(Vector.ConvertToSingle(word << Shift), weight, low);
    }

    /// <summary>Entries beyond the end of either source count as zeros.</summary>
    [MethodImpl(Jit.Hot)]
    private static void Pack(Buffer<double> high, double highFactor, Buffer<double> low, double lowFactor, Buffer<int> destination)
    {
        for (int k = 0; k < destination.Length; k += Vector<int>.Count)
        {
            Vector<int> below = (Whole(low, k, lowFactor) + new Vector<int>(HalfStep)) >>> Shift;
            Vector<int> above = (Whole(high, k, highFactor) - below + new Vector<int>(HalfStep)) & new Vector<int>(-1 << Shift);
            (above | below).Store(destination.Start + k);
        }
    }

    [MethodImpl(Jit.Inline)]
    private static Vector<int> Whole(Buffer<double> source, int k, double factor)
    {
        int next = k + Vector<double>.Count;
        Vector<double> first = k < source.Length ? Vector.Load(source.Start + k) : default;
        Vector<double> second = next < source.Length ? Vector.Load(source.Start + next) : default;
        return Vector.ConvertToInt32Native(Vector.Narrow(first * factor, second * factor));
    }

    /// <returns>The factor that takes a row's entries to words.</returns>
    private double Measure(PaddedRows<double> source, int row) =>
        (sizes[row] = VectorOps.MaxAbs(source.Row(row))) > 1e-290 ? Full / sizes[row] : 0;

    /// <summary>Pairs row k of the source with row k + half, and turns a strip of such pairs into whole cache lines.</summary>
    [MethodImpl(Jit.Hot)]
    private void RoundColumns(PaddedRows<double> source)
    {
        int stride = strip.Length / Strip;
        for (int first = 0; first < half; first += Strip)
        {
            for (int k = first; k < first + Strip; k++)
            {
                bool hasHigh = k < columns, hasLow = k + half < columns;
                Pack(
                    hasHigh ? source.Row(k) : default, hasHigh ? Measure(source, k) : 0,
                    hasLow ? source.Row(k + half) : default, hasLow ? Measure(source, k + half) : 0, strip.Slice((k - first) * stride, stride));
            }

            for (nint j = 0; j < rows; j++)
            {
                int* from = strip.Start + j, to = words.Start + j * half + first;
                for (nint k = 0; k < Strip; k += 4, from += 4 * stride)
                    (to[k], to[k + 1], to[k + 2], to[k + 3]) = (from[0], from[stride], from[2 * stride], from[3 * stride]);
            }
        }
    }

    [MethodImpl(Jit.Hot)]
    private void AddWidened(float* total, double factor, double* sum)
    {
        int j = 0, count = Vector<double>.Count;
        for (; j <= columns - 2 * count; j += 2 * count)
        {
            Vector.Widen(Vector.Load(total + j), out Vector<double> first, out Vector<double> second);
            if (isTransposed)
                (first, second) = (first * Vector.Load(sizes.Start + j), second * Vector.Load(sizes.Start + j + count));
            (Vector.Load(sum + j) + first * factor).Store(sum + j);
            (Vector.Load(sum + j + count) + second * factor).Store(sum + j + count);
        }

        for (; j < columns; j++)
            sum[j] += total[j] * (isTransposed ? sizes[j] : 1) * factor;
    }
}
