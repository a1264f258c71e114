using System.Runtime.CompilerServices;

namespace MgAdmm.Hpc.LinearAlgebra;

/// <summary>
/// Finds powers of two that give the rows of A unit length and P + A'A an even diagonal, with P measured against its
/// own typical size so that the objective's unit does not matter. P is semidefinite, so its diagonal bounds all of it.
/// </summary>
internal sealed class Equilibration(KktMatrices kkt)
{
    // Many passes would not settle on a sparse matrix: they drive the scales apart to shrink entries that no matching uses.
    private const int MostPasses = 2;

    // Ratios of a column's squared size to the typical one.
    private const double Settled = 2, FarApart = 100;
    private const double LargestSquare = 1e60;

    private readonly Buffer<double> factors = kkt.NewStacked(), inverses = kkt.NewStacked();
    private readonly Buffer<double> squares = kkt.NewOverVariables(), columnSizes = kkt.NewOverVariables(), curvatures = kkt.NewOverVariables();

    /// <summary>Scales matrices that are in the user's units.</summary>
    /// <returns>The stacked factors by which the variables and the rows were multiplied.</returns>
    public Buffer<double> Apply(bool keepUnits)
    {
        factors.Span.Fill(1);
        if (!keepUnits)
        {
            squares.Span.Fill(1);
            kkt.NoteNewMatrices();
            double spread = MeasureColumns();
            if (spread > FarApart)
            {
                LogBalance.Apply(kkt, squares, curvatures, columnSizes, kkt.VariablesOf(inverses));
                spread = MeasureColumns();
            }

            for (int pass = 0; pass < MostPasses && spread > Settled; pass++)
            {
                EvenColumns();
                if (pass < MostPasses - 1)
                    spread = MeasureColumns();
                else
                    NormaliseRows(withColumns: false);
            }

            for (int j = 0; j < kkt.Variables; j++)
                factors[j] = 1 / squares[j];
            RoundRoots(kkt.VariablesOf(factors), kkt.Variables, ofRows: false);
            RoundRoots(kkt.RowsOf(factors), kkt.Rows, ofRows: true);
            ScaleMatrices();
        }

        kkt.NoteNewMatrices();
        return factors;
    }

    /// <summary>Returns the matrices to the user's units.</summary>
    /// <inheritdoc cref="Apply" path="/returns"/>
    public Buffer<double> Undo(Buffer<double> scale)
    {
        Simd.For(kkt.Length, new Invert(scale, factors));
        ScaleMatrices();
        return factors;
    }

    /// <summary>
    /// Rounds the square roots about their common size. Values that are nearly equal then get the same power of two,
    /// where plain rounding could part them by a factor 2.
    /// </summary>
    private void RoundRoots(Buffer<double> values, int count, bool ofRows)
    {
        values.Span[count..].Clear();
        GeometricMean mean = default;
        mean.Add(values);
        if (ofRows)
            mean = kkt.Pooled(mean);
        Simd.For(values.Length, new RoundRoot(values, Math.Sqrt(mean.ValueOr(1))));
    }

    private void ScaleMatrices()
    {
        Simd.For(kkt.RowOffset, new Invert(factors, inverses));
        if (kkt.VariablesOf(factors).Span.ContainsAnyExcept(1))
            kkt.P.Scale(inverses, inverses);
        kkt.A.Scale(kkt.RowsOf(factors), inverses);
    }

    /// <summary>Leaves each row's squared factor, zero for an empty row, and each column's squared length under those.</summary>
    [MethodImpl(Jit.Hot)]
    private void NormaliseRows(bool withColumns)
    {
        columnSizes.Span.Clear();
        Buffer<double> rowSquares = kkt.RowsOf(factors);
        if (kkt.A.IsDense)
        {
            var kernel = new DenseRows(kkt.A.Dense, squares, rowSquares, withColumns ? columnSizes : default);
            Simd.Run<DenseRows, double>(ref kernel);
            return;
        }

        SparseRows a = kkt.A.Sparse;
        for (int i = 0; i < a.Rows; i++)
            rowSquares[i] = SquaredLength(a, i, squares);
        foreach ((int first, int count) in kkt.TiedRows)
            rowSquares.Slice(first, count).Span.Fill(VectorOps.MaxAbs(rowSquares.Slice(first, count)));
        Buffer<double> sizes = columnSizes;
        for (int i = 0; i < a.Rows; i++)
        {
            double factor = rowSquares[i] = InverseOrZero(rowSquares[i]);
            for (nint k = a.Starts[i], end = a.Starts[i + 1]; k < end; k++)
                sizes[a.Columns[k]] += a.Values[k] * a.Values[k] * factor;
        }
    }

    [MethodImpl(Jit.Inline)]
    private static double SquaredLength(SparseRows a, int row, Buffer<double> weights)
    {
        double even = 0, odd = 0;
        nint k = a.Starts[row], last = a.Starts[row + 1] - 1;
        for (; k < last; k += 2)
        {
            even += a.Values[k] * a.Values[k] * weights[a.Columns[k]];
            odd += a.Values[k + 1] * a.Values[k + 1] * weights[a.Columns[k + 1]];
        }

        return k == last ? even + odd + a.Values[k] * a.Values[k] * weights[a.Columns[k]] : even + odd;
    }

    [MethodImpl(Jit.Inline)]
    private static double InverseOrZero(double value) => value > 1e-300 ? 1 / value : 0;

    /// <summary>Leaves each column's squared size against the typical one, and returns the ratio that is furthest from 1.</summary>
    [MethodImpl(Jit.Hot)]
    private double MeasureColumns()
    {
        NormaliseRows(withColumns: true);
        kkt.Ranks?.Sum(columnSizes);
        int n = kkt.Variables;
        for (int j = 0; j < n; j++)
            (columnSizes[j], curvatures[j]) = (columnSizes[j] * squares[j], kkt.DiagonalOfP[j] > 0 ? kkt.DiagonalOfP[j] * squares[j] : 0);
        double perColumn = 1 / Typical(columnSizes), perCurvature = 1 / Typical(curvatures);
        for (int j = 0; j < n; j++)
            columnSizes[j] = columnSizes[j] * perColumn + curvatures[j] * perCurvature;

        double perSize = 1 / Typical(columnSizes), least = 1, most = 1;
        for (int j = 0; j < n; j++)
        {
            double size = columnSizes[j] = columnSizes[j] is > 0 and < double.PositiveInfinity ? columnSizes[j] * perSize : 1;
            (least, most) = (double.MinNative(least, size), double.MaxNative(most, size));
        }

        return Math.Max(most, 1 / least);
    }

    private void EvenColumns()
    {
        for (int j = 0; j < kkt.Variables; j++)
            squares[j] = Math.Clamp(squares[j] / columnSizes[j], 1 / LargestSquare, LargestSquare);
    }

    [MethodImpl(Jit.Inline)]
    private static double Typical(Buffer<double> values)
    {
        GeometricMean mean = default;
        mean.Add(values);
        return mean.ValueOr(1);
    }

    private readonly struct DenseRows(PaddedRows<double> a, Buffer<double> squares, Buffer<double> rowSquares, Buffer<double> columnSizes) : ILaneKernel<double>
    {
        [MethodImpl(Jit.Hot)]
        public void Run<TV>()
            where TV : struct, ILanes<TV, double>
        {
            // Lengths for a block of rows come first, so that the divisions overlap and the rows are still in the cache.
            for (int first = 0; first < a.Rows; first += 16)
            {
                int end = Math.Min(first + 16, a.Rows);
                for (int i = first; i < end; i += 4)
                    MeasureFour<TV>(i, a.Rows - 1);
                for (int i = first; i < end && columnSizes.Length > 0; i += 4)
                    AddFour<TV>(i, a.Rows - 1);
            }
        }

        /// <summary>The last row stands in for those beyond it, whose results are zero.</summary>
        [MethodImpl(Jit.Inline)]
        private void MeasureFour<TV>(int i, int last)
            where TV : struct, ILanes<TV, double>
        {
            Buffer<double> r0 = a.Row(i), r1 = a.Row(Math.Min(i + 1, last)), r2 = a.Row(Math.Min(i + 2, last)), r3 = a.Row(Math.Min(i + 3, last));
            Buffer<double> weights = squares;
            TV s0 = default, s1 = default, s2 = default, s3 = default;
            for (nint j = 0; j < r0.Length; j += TV.Count)
            {
                TV weight = weights.Load<TV>(j);
                s0 = AddSquare(r0.Load<TV>(j), weight, s0);
                s1 = AddSquare(r1.Load<TV>(j), weight, s1);
                s2 = AddSquare(r2.Load<TV>(j), weight, s2);
                s3 = AddSquare(r3.Load<TV>(j), weight, s3);
            }

            rowSquares[i] = InverseOrZero(s0.Sum());
            rowSquares[i + 1] = i + 1 > last ? 0 : InverseOrZero(s1.Sum());
            rowSquares[i + 2] = i + 2 > last ? 0 : InverseOrZero(s2.Sum());
            rowSquares[i + 3] = i + 3 > last ? 0 : InverseOrZero(s3.Sum());
        }

        [MethodImpl(Jit.Inline)]
        private void AddFour<TV>(int i, int last)
            where TV : struct, ILanes<TV, double>
        {
            Buffer<double> r0 = a.Row(i), r1 = a.Row(Math.Min(i + 1, last)), r2 = a.Row(Math.Min(i + 2, last)), r3 = a.Row(Math.Min(i + 3, last));
            Buffer<double> sums = columnSizes;
            TV w0 = TV.Of(rowSquares[i]), w1 = TV.Of(rowSquares[i + 1]), w2 = TV.Of(rowSquares[i + 2]), w3 = TV.Of(rowSquares[i + 3]);
            for (nint j = 0; j < r0.Length; j += TV.Count)
            {
                TV sum = AddSquare(r1.Load<TV>(j), w1, AddSquare(r0.Load<TV>(j), w0, sums.Load<TV>(j)));
                AddSquare(r3.Load<TV>(j), w3, AddSquare(r2.Load<TV>(j), w2, sum)).Store(sums, j);
            }
        }

        [MethodImpl(Jit.Inline)]
        private static TV AddSquare<TV>(TV value, TV weight, TV sum)
            where TV : struct, ILanes<TV, double> => TV.MultiplyAdd(value * value, weight, sum);
    }

    private readonly struct RoundRoot(Buffer<double> values, double typical) : ILaneMap
    {
        [MethodImpl(Jit.Inline)]
        public void Apply<TV>(nint i)
            where TV : struct, ILanes<TV, double>
        {
            TV value = values.Load<TV>(i);
            TV rounded = PowerOfTwo.Nearest(TV.Sqrt(value) / TV.Of(typical)) * PowerOfTwo.Nearest(TV.Of(typical));
            TV.Select(TV.Less(default, value), rounded, TV.Of(1)).Store(values, i);
        }
    }

    private readonly struct Invert(Buffer<double> values, Buffer<double> destination) : ILaneMap
    {
        [MethodImpl(Jit.Inline)]
        public void Apply<TV>(nint i)
            where TV : struct, ILanes<TV, double> => (TV.Of(1) / values.Load<TV>(i)).Store(destination, i);
    }
}
