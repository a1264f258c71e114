using System.Runtime.CompilerServices;

namespace MgAdmm.Hpc.Conic;

/// <summary>
/// The test behind <see cref="SolveStatus.Solved"/>. It takes x and the rows' multipliers alone, trusts nothing else that
/// a method has computed, and holds each row and each variable to its own size. Plain products decide unless their
/// rounding could, and then <see cref="ExactProducts"/> do.
/// </summary>
internal sealed class OptimalityTest(ScaledQp qp, Workspace workspace, double tolerance)
{
    /// <summary>A limit or a term that may be an offset counts as a size only up to this many floors.</summary>
    public const double MostFloors = 10;

    /// <summary>The least curvature that double precision can tell from none, as a share of the natural penalty.</summary>
    private const double LeastCurvature = 1e-16;

    private readonly ScaledQp qp = qp;
    private readonly Buffer<double> rowPulls = qp.NewOverVariables();
    private readonly ExactProducts exact = new(qp, workspace);
    private readonly double tolerance = tolerance;
    private PointSizes sizes;

    /// <summary>How the rounding of the products enters the residuals.</summary>
    private enum Rounding
    {
        Against,
        InFavour,
        Exact,
    }

    /// <summary>Stacked. A method writes x, and <see cref="Measure"/> clamps it to its bounds and adds Ax.</summary>
    public Buffer<double> Point { get; } = qp.NewStacked();

    /// <summary>Stacked. A method writes the rows' multipliers, and <see cref="Measure"/> adds the variables' best ones.</summary>
    public Buffer<double> Duals { get; } = qp.NewStacked();

    public Buffer<double> Px { get; } = qp.NewOverVariables();

    /// <summary>Px + q + A'·(the multipliers and the soft penalty's gradient).</summary>
    public Buffer<double> Gradient { get; } = qp.NewOverVariables();

    /// <summary>Of the point last measured.</summary>
    public ref readonly PointSizes Sizes => ref sizes;

    /// <summary>Of the point last measured.</summary>
    public ConeResiduals OfCones { get; private set; }

    /// <summary>Whether plain products could not decide on the point last measured.</summary>
    public bool WasInDoubt { get; private set; }

    /// <param name="proximalPull">
    /// The length of the gradient that a method's proximal term left in its last step. That part of the residual is not shrinking
    /// by itself, so it may be the slope of a long, flat valley. Infinity suspects all of the residual.
    /// </param>
    public Assessment Measure(double proximalPull = 0)
    {
        Simd.For(qp.RowOffset, new ClampToBounds(qp.Terms, Point));
        Simd.For(qp.Cones is null ? qp.Length - qp.RowOffset : qp.PlainRows, new DropInadmissible(qp.Terms, Duals, qp.RowOffset));
        qp.Cones?.Admit(Duals);
        qp.MultiplyP(Point, Px);
        rowPulls.Span.Clear();
        qp.A.Pass(Point, new TotalMultipliers(qp, Point, Duals), rowPulls);
        Simd.For(qp.RowOffset, new SumOfTerms(Px, qp.Q, rowPulls, Gradient));
        sizes = PointSizes.Of(qp, Point, Duals, Px, rowPulls, tolerance);
        OfCones = qp.Cones?.Measure(Point, Duals, sizes) ?? default;

        Assessment worst = Assess(Rounding.Against, proximalPull);
        WasInDoubt = worst.Error > tolerance && Assess(Rounding.InFavour, proximalPull).Error <= tolerance && !HasDiverged();
        if (!WasInDoubt)
            return worst;
        exact.Compute(Point, Duals, sizes, Gradient);
        return Assess(Rounding.Exact, proximalPull);
    }

    /// <summary>
    /// Whether x has left the data behind, and both Px and the multipliers the objective's slope. Such multipliers can cancel the slope
    /// of a ray with the rows' rounding alone, so rounding then excuses nothing.
    /// </summary>
    private bool HasDiverged()
    {
        const double BeyondData = 1e4, BeyondSlope = 1e9;
        return sizes.Largest > BeyondData * qp.Units.Primal && qp.MaxAbs(qp.RowsOf(Duals)) > BeyondSlope * sizes.LargestNet
            && sizes.LargestPull > BeyondData * sizes.LargestNet;
    }

    private Assessment Assess(Rounding rounding, double proximalPull)
    {
        var residuals = new Residuals(this, rounding);
        Simd.Run<Residuals, double>(ref residuals);
        double objective = rounding == Rounding.Exact ? exact.Objective : sizes.Objective + qp.Constant;

        // A constant, or the distance of a far ℓ1 centre from the origin, adds to the objective and says nothing of its scale.
        double varying = Math.MinMagnitude(sizes.Objective, sizes.Objective - sizes.CentreCost);
        double size = Math.Abs(Math.MinMagnitude(varying, objective)) + Math.Min(1, sizes.PrimalFloor * sizes.DualFloor);

        // Along a valley of curvature c, a slope s is worth s²/2c.
        double slope = Math.Min(proximalPull, residuals.DualLength);
        double valley = slope / (2 * LeastCurvature * qp.Units.Penalty) * slope;

        // The maxima may lose a NaN, but a value that is not finite anywhere reaches one of the sums.
        bool isFinite = double.IsFinite(objective + sizes.Dual + sizes.DualRounding + residuals.Weighted);
        double gap = isFinite ? Accuracy.Relative(Math.Max(residuals.Weighted + OfCones.Slackness, valley), size) : double.NaN;
        if (qp.Cones is not null)
            gap = Math.Max(gap, Accuracy.Relative(residuals.Slackness + OfCones.Slackness, OfCones.SlacknessSize));
        return new Assessment(objective, Math.Max(residuals.Primal, OfCones.Primal), residuals.Dual, gap);
    }

    private struct Residuals(OptimalityTest owner, Rounding rounding) : ILaneKernel<double>
    {
        public double Primal, Dual;

        /// <summary>Σ |x|·|r| + Σ |y|·miss, which bounds the duality gap.</summary>
        public double Weighted;

        /// <summary>The part of that which comes from multipliers of limits that the point is not on.</summary>
        public double Slackness;

        /// <summary>The length of the part of r that rounding cannot explain.</summary>
        public double DualLength;

        /// <summary>Σ |y·Ax|, whose rounding x'r has too.</summary>
        private double rowTerms;

        [MethodImpl(Jit.Hot)]
        public void Run<TV>()
            where TV : struct, ILanes<TV, double>
        {
            OfRows<TV>();
            if (owner.qp.Ranks is { } ranks)
                PoolRows(ranks);
            OfVariables<TV>();
        }

        private void PoolRows(Ranks ranks)
        {
            ReadOnlySpan<double> all = ranks.Combine([Weighted, rowTerms], [Primal]);
            Weighted = Slackness = all[0];
            rowTerms = all[1];
            Primal = all[2];
        }

        /// <summary>A row's floor is 1 in the user's units, which is its scale here, or the point's own floor if that is less.</summary>
        [MethodImpl(Jit.Hot)]
        private void OfRows<TV>()
            where TV : struct, ILanes<TV, double>
        {
            ScaledQp qp = owner.qp;
            Terms terms = qp.Terms;
            Buffer<double> point = owner.Point, duals = owner.Duals, scale = qp.Scale;
            TV allowance = TV.Of(rounding == Rounding.InFavour ? owner.sizes.PrimalRounding : -owner.sizes.PrimalRounding);
            TV tail = default, worst = default, weighted = default, work = default;
            bool hasCones = qp.Cones is not null;
            for (nint i = qp.RowOffset; i < qp.RowOffset + qp.PlainRows; i += TV.Count)
            {
                if (rounding == Rounding.Exact)
                    (allowance, tail) = (owner.exact.Allowances.Load<TV>(i), owner.exact.Tails.Load<TV>(i));
                TV value = point.Load<TV>(i), y = duals.Load<TV>(i);
                if (hasCones)
                    y = terms.Admissible(i, y);
                TV isSlack = TV.Equal(y, default);
                TV target = TV.Select(isSlack, terms.Clamp(i, value), terms.PushedLimit(i, y));
                TV outside = TV.Max(terms.Lower.Load<TV>(i) - value - tail, value - terms.Upper.Load<TV>(i) + tail);
                TV distance = TV.Select(isSlack, outside, TV.Abs(value - target + tail)), miss = TV.Max(distance - allowance, default);
                TV floor = TV.Min(scale.Load<TV>(i), TV.Of(owner.sizes.PrimalFloor));
                worst = TV.Max(worst, (hasCones ? outside - allowance : miss) / Size(TV.Abs(target), withoutOffset: default, floor));

                // What the rounding of a row is worth at its multiplier is an error of the objective like any other.
                weighted += TV.Abs(y) * (rounding == Rounding.Exact ? TV.Max(distance, default) : miss);
                work += TV.Abs(y * value);
            }

            Primal = worst.Largest();
            Weighted = Slackness = weighted.Sum();
            rowTerms = work.Sum();
        }

        /// <summary>Each variable takes the subgradient that cancels most of the gradient.</summary>
        [MethodImpl(Jit.Hot)]
        private void OfVariables<TV>()
            where TV : struct, ILanes<TV, double>
        {
            ScaledQp qp = owner.qp;
            Terms terms = qp.Terms;
            Buffer<double> point = owner.Point, duals = owner.Duals, gradient = owner.Gradient, px = owner.Px, rowPulls = owner.rowPulls;
            TV allowance = TV.Of(rounding == Rounding.InFavour ? owner.sizes.DualRounding : -owner.sizes.DualRounding);
            TV worst = default, weighted = default, squares = default, drift = default, driftTerms = default, driftSize = default;
            TV charges = default;
            for (nint j = 0; j < qp.RowOffset; j += TV.Count)
            {
                if (rounding == Rounding.Exact)
                    allowance = owner.exact.Allowances.Load<TV>(j);
                TV x = point.Load<TV>(j), g = gradient.Load<TV>(j);
                (TV least, TV most) = terms.Subgradients(j, x);
                TV multiplier = Projection.Clamp(-g, least, most);
                TV outside = TV.Max(least + g, -g - most), residual = TV.Max(outside - allowance, default);

                // An offset in x shows in Px and in q, but not in their sum.
                TV pull = px.Load<TV>(j), cost = qp.Q.Load<TV>(j), others = TV.Max(TV.Abs(rowPulls.Load<TV>(j)), terms.L1.Load<TV>(j));
                TV largest = TV.Max(TV.Max(TV.Abs(pull), TV.Abs(cost)), others), net = TV.Max(TV.Abs(pull + cost), others);
                TV floor = TV.Min(TV.Of(1) / qp.Scale.Load<TV>(j), TV.Of(owner.sizes.DualFloor));
                TV size = Size(largest, net, floor);
                if (qp.Cones is not null)
                {
                    // The multiplier of a bound or an ℓ1 centre that x has not reached costs its size times the distance.
                    TV room = terms.DistanceToKink(j, x, -g, TV.Less(multiplier, -g));
                    TV isCharged = TV.Less(TV.Of(owner.tolerance) * size, residual) & TV.Less(room, TV.Of(double.PositiveInfinity));
                    charges += isCharged & (residual * room);
                    multiplier = TV.Select(isCharged, -g, multiplier);
                    residual = TV.Select(isCharged, default, residual);
                }

                multiplier.Store(duals, j);
                worst = TV.Max(worst, residual / size);
                weighted += TV.Abs(x) * residual;
                TV certain = TV.Max(default, outside - TV.Abs(allowance));
                squares += certain * certain;
                drift += x * (g + multiplier);
                driftTerms += TV.Abs(x) * largest;

                // A variable whose multiplier takes up all of its gradient adds nothing to the drift, so its size excuses none.
                driftSize += TV.LessOrEqual(default, outside) & (TV.Abs(x) * size);
            }

            // The allowances can hide a slope along which x has gone far. In x'r that slope stays, and the rounding of x cancels.
            double sureDrift = 0;
            if (rounding == Rounding.Exact)
                sureDrift = Math.Max(0, Math.Abs(drift.Sum()) - ExactProducts.MostRounding * (driftTerms.Sum() + rowTerms));
            Dual = sureDrift > 0 ? Math.Max(worst.Largest(), sureDrift / driftSize.Sum()) : worst.Largest();
            Weighted += Math.Max(weighted.Sum(), sureDrift);
            if (qp.Cones is not null)
                (Weighted, Slackness) = (Weighted + charges.Sum(), Slackness + charges.Sum());
            DualLength = Math.Sqrt(squares.Sum());
        }

        /// <summary>A magnitude, as far as a size that no offset changes bears it out, plus the floor.</summary>
        [MethodImpl(Jit.Inline)]
        private static TV Size<TV>(TV magnitude, TV withoutOffset, TV floor)
            where TV : struct, ILanes<TV, double> => floor + TV.Min(magnitude, TV.MultiplyAdd(TV.Of(MostFloors), floor, withoutOffset));
    }

    private readonly struct SumOfTerms(Buffer<double> px, Buffer<double> q, Buffer<double> rowPulls, Buffer<double> gradient) : ILaneMap
    {
        [MethodImpl(Jit.Inline)]
        public void Apply<TV>(nint j)
            where TV : struct, ILanes<TV, double> => (px.Load<TV>(j) + q.Load<TV>(j) + rowPulls.Load<TV>(j)).Store(gradient, j);
    }

    private readonly struct TotalMultipliers(ScaledQp qp, Buffer<double> point, Buffer<double> duals) : IRowRule
    {
        private readonly Terms terms = qp.Terms;
        private readonly int offset = qp.RowOffset;
        private readonly bool hasSoft = qp.HasSoft;

        [MethodImpl(Jit.Inline)]
        public double Weight(int row, double product)
        {
            point[offset + row] = product;
            return hasSoft ? duals[offset + row] + terms.SoftGradient(offset + row, product) : duals[offset + row];
        }
    }

    private readonly struct ClampToBounds(Terms terms, Buffer<double> x) : ILaneMap
    {
        [MethodImpl(Jit.Inline)]
        public void Apply<TV>(nint j)
            where TV : struct, ILanes<TV, double> => terms.Clamp(j, x.Load<TV>(j)).Store(x, j);
    }

    private readonly struct DropInadmissible(Terms terms, Buffer<double> duals, int offset) : ILaneMap
    {
        [MethodImpl(Jit.Inline)]
        public void Apply<TV>(nint i)
            where TV : struct, ILanes<TV, double> => terms.Admissible(offset + i, duals.Load<TV>(offset + i)).Store(duals, offset + i);
    }
}
