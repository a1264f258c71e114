using System.Runtime.CompilerServices;

namespace MgAdmm.Hpc.Conic;

/// <summary>
/// The separable terms as the Newton method sees them: limits and ℓ1 terms smoothed by multipliers and a penalty σ, soft
/// limits as they are. Each value's slope is then piecewise linear and increasing, so a line search can be exact.
/// </summary>
internal sealed class AugmentedLagrangian(ScaledQp qp)
{
    private readonly ScaledQp qp = qp;
    private readonly Buffer<double> pieces = qp.NewUncleared();
    private bool isPrediction;

    public double Sigma { get; set; }

    public Buffer<double> Multipliers { get; } = qp.NewStacked();

    /// <summary>Each term's slope at the point last linearised.</summary>
    public Buffer<double> Slopes { get; } = qp.NewStacked();

    public Buffer<double> Curvatures { get; } = qp.NewStacked();

    /// <param name="values">The stacked point.</param>
    /// <param name="predict">
    /// Takes each row that has a multiplier on the piece where it is active, wherever its value is now. With a large σ a small
    /// error in x would otherwise hide half of the active set, and many short steps would have to find it again.
    /// </param>
    public void Linearise(Buffer<double> values, bool predict)
    {
        isPrediction = predict;
        Simd.For(qp.Length, new Linearisation(new Smoothed(this), values, Slopes, Curvatures, pieces));
    }

    /// <summary>
    /// Minimises along a direction from the point last linearised, by Newton's method on the derivative inside a bracket.
    /// It lands on the minimum as soon as it is on the right piece.
    /// </summary>
    /// <param name="values">The stacked point.</param>
    /// <param name="direction">The stacked direction.</param>
    /// <param name="slope">The whole derivative at the point.</param>
    /// <param name="smoothCurvature">The second derivative of all but these terms.</param>
    /// <param name="crossed">Whether the step takes any value on to another piece.</param>
    public double Search(Buffer<double> values, Buffer<double> direction, double slope, double smoothCurvature, out bool crossed)
    {
        const int MostTrials = 60;
        var along = new CurvatureAlong(qp.OwnOf(Curvatures), qp.OwnOf(direction));
        double curvature = smoothCurvature + qp.Total(Simd.Sum(qp.Length - qp.FirstOwn, along));
        double step = -slope / curvature, low = 0, high = double.PositiveInfinity, lowSlope = slope, highSlope = 0;
        var bend = new Bend(this, values, direction);
        crossed = false;
        for (int trial = 0; trial < MostTrials; trial++)
        {
            bend.MeasureAt(step);
            double derivative = slope + step * curvature + bend.Slope;
            crossed |= bend.Crossed;
            if (!crossed || !(Math.Abs(derivative) > -1e-6 * slope))
                break;
            if (trial == 0 && isPrediction && derivative > 0)
            {
                // A predicted direction need not descend.
                Bend atStart = bend;
                atStart.MeasureAt(0);
                if ((lowSlope += atStart.Slope) >= 0)
                    return 0;
            }

            (low, lowSlope, high, highSlope) = derivative < 0 ? (step, derivative, high, highSlope) : (low, lowSlope, step, derivative);
            double next = step - derivative / (smoothCurvature + bend.Curvature);
            if (!(next > low && next < high))
                next = trial % 2 == 0 ? low - lowSlope * (high - low) / (highSlope - lowSlope) : (low + high) / 2;
            if (!(Math.Abs(next - step) > 1e-13 * step))
                break;
            step = next;
        }

        return step;
    }

    /// <summary>
    /// Takes new multipliers from the point last linearised, moved along a direction that changes no piece. Moving them
    /// by the linear model keeps the rounding of the values, magnified by σ, out of them.
    /// </summary>
    /// <param name="values">The stacked point that was linearised.</param>
    /// <param name="direction">The stacked direction.</param>
    /// <param name="step">The distance along it.</param>
    /// <param name="point">Receives the moved point, with pinned values exactly at their limits and centres.</param>
    /// <returns>The largest change of a multiplier.</returns>
    public double UpdateMultipliers(Buffer<double> values, Buffer<double> direction, double step, Buffer<double> point) =>
        qp.Most(Simd.Max(qp.Length, new MultiplierUpdate(new Smoothed(this), values, direction, step, Multipliers, point)));

    private readonly struct Smoothed(AugmentedLagrangian owner)
    {
        public readonly Terms Terms = owner.qp.Terms;
        public readonly double Sigma = owner.Sigma;
        private readonly double inverseSigma = 1 / owner.Sigma;
        public readonly Buffer<double> Multipliers = owner.Multipliers;
        private readonly int firstPredicted = owner.isPrediction ? owner.qp.RowOffset : owner.qp.Length;
        private readonly bool hasL1 = owner.qp.HasL1, hasSoft = owner.qp.HasSoft;

        /// <summary>The value at which a term is linearised.</summary>
        [MethodImpl(Jit.Inline)]
        public TV Predicted<TV>(nint i, TV value)
            where TV : struct, ILanes<TV, double>
        {
            if (i < firstPredicted)
                return value;
            TV y = Terms.Admissible(i, Multipliers.Load<TV>(i));
            return TV.Select(TV.Equal(y, default), value, Terms.PushedLimit(i, y));
        }

        /// <summary>The limits and the ℓ1 term: the proximal point, the multiplier, where it is pinned, and a number for the piece.</summary>
        [MethodImpl(Jit.Inline)]
        public TV Nonsmooth<TV>(nint i, TV value, out TV nearest, out TV pinned, out TV piece)
            where TV : struct, ILanes<TV, double>
        {
            TV shifted = TV.MultiplyAdd(Multipliers.Load<TV>(i), TV.Of(inverseSigma), value);
            TV free = hasL1 ? Terms.Shrink(i, shifted, TV.Of(inverseSigma)) : shifted;
            nearest = Terms.Clamp(i, free);
            TV equality = Terms.IsEquality<TV>(i);
            pinned = equality | TV.Less(default, TV.Abs(free - nearest));
            piece = Sign(free - nearest);
            TV multiplier = TV.MultiplyAdd(TV.Of(Sigma), value - nearest, Multipliers.Load<TV>(i)), unpinned = default;
            if (hasL1)
            {
                TV weight = Terms.L1.Load<TV>(i), side = TV.Less(default, weight) & Sign(free - Terms.Centre.Load<TV>(i));
                piece = TV.Select(pinned, piece, TV.Of(3) * side);
                pinned |= TV.Less(default, weight) & TV.Equal(side, default);
                unpinned = side * weight;
            }

            piece = TV.Select(equality, default, piece);
            return TV.Select(pinned, multiplier, unpinned);
        }

        [MethodImpl(Jit.Inline)]
        public TV Slope<TV>(nint i, TV value, out TV curvature, out TV piece)
            where TV : struct, ILanes<TV, double>
        {
            TV slope = Nonsmooth(i, value, out _, out TV pinned, out piece);
            curvature = pinned & TV.Of(Sigma);
            if (!hasSoft)
                return slope;
            TV excess = Terms.Excess(i, value), weight = TV.Less(default, TV.Abs(excess)) & Terms.SoftWeight.Load<TV>(i);
            curvature += weight;
            piece += TV.Of(9) * Sign(weight * excess);
            return TV.MultiplyAdd(weight, excess, slope);
        }

        [MethodImpl(Jit.Inline)]
        private static TV Sign<TV>(TV value)
            where TV : struct, ILanes<TV, double> => (TV.Less(default, value) & TV.Of(1)) | (TV.Less(value, default) & TV.Of(-1));
    }

    private readonly struct Linearisation(Smoothed terms, Buffer<double> values, Buffer<double> slopes, Buffer<double> curvatures, Buffer<double> pieces) : ILaneMap
    {
        [MethodImpl(Jit.Inline)]
        public void Apply<TV>(nint i)
            where TV : struct, ILanes<TV, double>
        {
            TV value = values.Load<TV>(i), at = terms.Predicted(i, value);
            TV slope = terms.Slope(i, at, out TV curvature, out TV piece);
            TV.MultiplyAdd(curvature, value - at, slope).Store(slopes, i);
            curvature.Store(curvatures, i);
            piece.Store(pieces, i);
        }
    }

    private readonly struct CurvatureAlong(Buffer<double> curvatures, Buffer<double> direction) : ILaneTerm
    {
        [MethodImpl(Jit.Inline)]
        public TV Term<TV>(nint i)
            where TV : struct, ILanes<TV, double> => curvatures.Load<TV>(i) * direction.Load<TV>(i) * direction.Load<TV>(i);
    }

    /// <summary>How far the derivative at a step departs from the linear model. Only values that changed piece count, so it has no noise.</summary>
    private struct Bend(AugmentedLagrangian owner, Buffer<double> values, Buffer<double> direction) : ILaneKernel<double>
    {
        public double Slope, Curvature;
        public bool Crossed;
        private double distance;

        public void MeasureAt(double step)
        {
            distance = step;
            Simd.Run<Bend, double>(ref this);
            if (owner.qp.Ranks is not { } ranks)
                return;
            ReadOnlySpan<double> all = ranks.Combine([Slope, Curvature, Crossed ? 1 : 0], []);
            (Slope, Curvature, Crossed) = (all[0], all[1], all[2] > 0);
        }

        [MethodImpl(Jit.Hot)]
        public void Run<TV>()
            where TV : struct, ILanes<TV, double>
        {
            var terms = new Smoothed(owner);
            Buffer<double> slopes = owner.Slopes, curvatures = owner.Curvatures, pieces = owner.pieces;
            TV step = TV.Of(distance), bend = default, curvatureSum = default, crossed = default;
            for (nint i = owner.qp.FirstOwn, length = owner.qp.Length; i < length; i += TV.Count)
            {
                TV d = direction.Load<TV>(i), slope = terms.Slope(i, TV.MultiplyAdd(step, d, values.Load<TV>(i)), out TV curvature, out TV piece);
                TV changed = TV.Less(default, TV.Abs(piece - pieces.Load<TV>(i)));
                bend += changed & (d * (slope - TV.MultiplyAdd(step * d, curvatures.Load<TV>(i), slopes.Load<TV>(i))));
                curvatureSum = TV.MultiplyAdd(curvature * d, d, curvatureSum);
                crossed |= changed;
            }

            (Slope, Curvature, Crossed) = (bend.Sum(), curvatureSum.Sum(), crossed.SignBits() != 0);
        }
    }

    private readonly struct MultiplierUpdate(Smoothed terms, Buffer<double> values, Buffer<double> direction, double step, Buffer<double> multipliers, Buffer<double> point)
        : ILaneTerm
    {
        [MethodImpl(Jit.Inline)]
        public TV Term<TV>(nint i)
            where TV : struct, ILanes<TV, double>
        {
            TV value = values.Load<TV>(i), at = terms.Predicted(i, value);
            TV move = TV.Of(step) * direction.Load<TV>(i), before = multipliers.Load<TV>(i);
            TV multiplier = terms.Nonsmooth(i, at, out TV nearest, out TV pinned, out _) + (pinned & (TV.Of(terms.Sigma) * (value - at + move)));
            multiplier.Store(multipliers, i);
            TV.Select(pinned, nearest, value + move).Store(point, i);
            return TV.Abs(multiplier - before);
        }
    }
}
