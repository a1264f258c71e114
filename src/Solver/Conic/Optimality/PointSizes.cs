using System.Runtime.CompilerServices;

namespace MgAdmm.Hpc.Conic;

/// <summary>The typical sizes of a point on trial, and its objective, from plain products.</summary>
internal struct PointSizes
{
    /// <summary>An answer at the origin has no size of its own, so this share of the data's sizes stands in.</summary>
    private const double LeastShare = 1e-6;

    /// <summary>
    /// Values can lie far from the origin and close to their limits. A floor follows that down to this share of them,
    /// and no further than the tolerance can be met in double precision.
    /// </summary>
    private const double LeastShareOfOffset = 1e-7, LeastError = 10 * Accuracy.Rounding;

    /// <summary>How far a floor may exceed the sizes that no offset changes, and those of the data, which no wild entry does.</summary>
    private const double OverSpread = 10, OverData = 1e3;

    /// <summary>The objective without its constant, and the value of its ℓ1 terms at the origin.</summary>
    public double Objective, CentreCost;

    /// <summary>The root mean squares of x and of the gradient's terms, kept off zero.</summary>
    public double Primal, Dual;

    /// <summary>The sizes of a row, and of an entry of the gradient, whose own terms vanish.</summary>
    public double PrimalFloor, DualFloor;

    /// <summary>At least the rounding of any row's value, and of any entry of the gradient.</summary>
    public double PrimalRounding, DualRounding;

    /// <summary>The largest magnitudes in x, in Px and in Px + q.</summary>
    public double Largest, LargestPull, LargestNet;

    /// <param name="qp">The problem.</param>
    /// <param name="point">x and Ax.</param>
    /// <param name="duals">The rows' multipliers.</param>
    /// <param name="px">Px.</param>
    /// <param name="rowPulls">A' times the multipliers and the soft penalty's gradient.</param>
    /// <param name="tolerance">The accuracy asked for.</param>
    public static PointSizes Of(
        ScaledQp qp, Buffer<double> point, Buffer<double> duals, Buffer<double> px, Buffer<double> rowPulls, double tolerance)
    {
        var sums = new Sums(qp, point, duals, px, rowPulls);
        Simd.Run<Sums, double>(ref sums);
        if (qp.Ranks is { } ranks)
            sums.Pool(ranks);
        if (qp.Cones is { } cones)
        {
            sums.Distances += Norms.SquaredDistance(cones.Of(point), cones.Apex);
            sums.Limited += cones.Rows;
        }

        ref readonly Units units = ref qp.Units;
        double perVariable = 1.0 / qp.Variables;
        double primal = Math.Max(Math.Sqrt(sums.Values * perVariable), LeastShare * units.Primal);
        double spread = Math.Min(Math.Sqrt(sums.Distances / Math.Max(sums.Limited, 1)), units.Width);
        double leastDual = (units.HasObjective ? LeastShare : 1) * units.Penalty * primal;
        double dual = Math.Max(Math.Sqrt(sums.Terms * perVariable), leastDual);
        double net = Math.Sqrt(sums.NetTerms * perVariable);
        double leastShare = Math.Clamp(LeastError / tolerance, LeastShareOfOffset, 1);

        // The rows of A have about unit length, so its columns are at most √m long.
        double primalRounding = ExactProducts.MostRounding * Math.Sqrt(sums.Values);
        double gradientTerms = units.Curvature * Math.Sqrt(qp.Variables * sums.Values) + Math.Sqrt(qp.AllRows * sums.Multipliers);
        return new PointSizes
        {
            Objective = sums.Objective + sums.SoftCost,
            CentreCost = qp.HasL1 ? Norms.L1(qp.VariablesOf(qp.Terms.Centre), qp.VariablesOf(qp.Terms.L1)) : 0,
            Primal = primal,
            Dual = dual,
            PrimalFloor = Floor(primal, spread, units.Primal, leastShare),
            DualFloor = Math.Max(Floor(dual, net, units.Dual, leastShare), Math.Min(leastDual, OverData * units.Dual)),
            PrimalRounding = primalRounding,
            DualRounding = ExactProducts.MostRounding * (gradientTerms + dual),
            Largest = sums.Largest,
            LargestPull = sums.LargestPull,
            LargestNet = sums.LargestNet,
        };
    }

    [MethodImpl(Jit.Inline)]
    private static double Floor(double typical, double withoutOffset, double ofData, double leastShare) =>
        Math.Min(Math.Clamp(OverSpread * withoutOffset, leastShare * typical, typical), OverData * ofData);

    /// <summary>Sums of squares, but for the objective, the largest magnitudes and the count of the values that have a limit.</summary>
    private struct Sums(ScaledQp qp, Buffer<double> point, Buffer<double> duals, Buffer<double> px, Buffer<double> rowPulls) : ILaneKernel<double>
    {
        public double Objective, SoftCost, Values, Largest, LargestPull, LargestNet, Terms, NetTerms, Multipliers, Distances, Limited;

        [MethodImpl(Jit.Hot)]
        public void Run<TV>()
            where TV : struct, ILanes<TV, double>
        {
            OfVariables<TV>();
            OfRows<TV>();
            OfLimits<TV>();
        }

        /// <summary>Adds the other ranks' rows, and makes sure that they are judged at the same x.</summary>
        public void Pool(Ranks ranks)
        {
            double ofX = Fingerprint.Of(qp.VariablesOf(point)).And(qp.VariablesOf(px)).Value;
            ReadOnlySpan<double> all = ranks.Combine([SoftCost, Multipliers, Distances, Limited], [ofX, -ofX]);
            (SoftCost, Multipliers, Distances, Limited) = (all[0], all[1], all[2], all[3]);
            Ranks.RequireInStep(all[4..]);
        }

        [MethodImpl(Jit.Hot)]
        private void OfVariables<TV>()
            where TV : struct, ILanes<TV, double>
        {
            Terms terms = qp.Terms;
            TV objective = default, values = default, termSquares = default, netSquares = default;
            TV largest = default, largestPull = default, largestNet = default;
            for (nint j = 0; j < qp.RowOffset; j += TV.Count)
            {
                TV x = point.Load<TV>(j), pull = px.Load<TV>(j), cost = qp.Q.Load<TV>(j), rows = rowPulls.Load<TV>(j), weight = terms.L1.Load<TV>(j);
                objective += x * TV.MultiplyAdd(TV.Of(0.5), pull, cost) + weight * TV.Abs(x - terms.Centre.Load<TV>(j));
                values += x * x;
                largest = TV.Max(largest, TV.Abs(x));
                largestPull = TV.Max(largestPull, TV.Abs(pull));
                largestNet = TV.Max(largestNet, TV.Abs(pull + cost));

                // What a bound takes up of a cost is left out: a huge cost on a variable that is not used says nothing of the others.
                (TV least, TV most) = terms.Subgradients(j, x);
                if (qp.Cones is not null)
                {
                    // No variable is exactly on its bound then.
                    least = TV.Min(least, terms.Subgradients(j, TV.Max(terms.Lower.Load<TV>(j), TV.Of(double.MinValue))).Least);
                    most = TV.Max(most, terms.Subgradients(j, TV.Min(terms.Upper.Load<TV>(j), TV.Of(double.MaxValue))).Most);
                }

                TV left = cost + Projection.Clamp(-(pull + cost + rows), least, most);
                TV isFree = TV.Equal(least, most), others = TV.Max(TV.Abs(rows), isFree & weight);
                TV term = TV.Max(TV.Max(TV.Abs(pull), TV.Abs(left)), others), net = TV.Max(TV.Min(TV.Abs(pull + cost), term), others);
                termSquares += term * term;
                netSquares += net * net;
            }

            Objective = objective.Sum();
            Values = values.Sum();
            Largest = largest.Largest();
            LargestPull = largestPull.Largest();
            LargestNet = largestNet.Largest();
            Terms = termSquares.Sum();
            NetTerms = netSquares.Sum();
        }

        [MethodImpl(Jit.Hot)]
        private void OfRows<TV>()
            where TV : struct, ILanes<TV, double>
        {
            Terms terms = qp.Terms;
            TV softCosts = default, multipliers = default;
            for (nint i = qp.RowOffset; i < qp.Length; i += TV.Count)
            {
                TV y = TV.Abs(duals.Load<TV>(i));
                if (qp.HasSoft)
                {
                    TV value = point.Load<TV>(i), excess = terms.Excess(i, value), weight = terms.SoftWeight.Load<TV>(i);
                    softCosts += weight * excess * excess;
                    y += weight * (TV.Abs(value) + TV.Abs(excess));
                }

                multipliers += y * y;
            }

            SoftCost = softCosts.Sum() / 2;
            Multipliers = multipliers.Sum();
        }

        /// <summary>Each value's distance from the farthest of its limits and centres, which no offset changes.</summary>
        [MethodImpl(Jit.Hot)]
        private void OfLimits<TV>()
            where TV : struct, ILanes<TV, double>
        {
            Terms terms = qp.Terms;
            TV squares = default, limited = default;
            for (nint i = qp.FirstOwn; i < qp.Length; i += TV.Count)
            {
                TV value = point.Load<TV>(i), distance = TV.Max(Finite(value - terms.Lower.Load<TV>(i)), Finite(terms.Upper.Load<TV>(i) - value));
                if (qp.HasL1)
                    distance = TV.Max(distance, TV.Less(default, terms.L1.Load<TV>(i)) & TV.Abs(value - terms.Centre.Load<TV>(i)));
                if (qp.HasSoft)
                    distance = TV.Max(distance, TV.Abs(terms.Excess(i, value)));
                distance = TV.Select(terms.IsEquality<TV>(i), default, TV.Max(default, distance));
                squares += distance * distance;
                limited += TV.Less(default, distance) & TV.Of(1);
            }

            Distances = squares.Sum();
            Limited = limited.Sum();
        }

        [MethodImpl(Jit.Inline)]
        private static TV Finite<TV>(TV value)
            where TV : struct, ILanes<TV, double> => value & TV.Less(value, TV.Of(double.PositiveInfinity));
    }
}
