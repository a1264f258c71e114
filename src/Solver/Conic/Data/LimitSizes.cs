using System.Runtime.CompilerServices;

namespace MgAdmm.Hpc.Conic;

/// <summary>The sizes that a new cost leaves as they are.</summary>
/// <param name="Typical">Of the limits, the ℓ1 centres and the apexes; zero if there are none.</param>
/// <param name="Width">The typical distance between two limits.</param>
/// <param name="Farthest">The largest limit in the user's units, counted outwards.</param>
internal readonly record struct LimitSizes(double Typical, double Width, double Farthest)
{
    public static LimitSizes Of(ScaledQp qp)
    {
        Terms terms = qp.Terms;
        GeometricMean limits = default, widths = default;
        limits.Add(qp.OwnOf(terms.Lower));
        limits.Add(qp.OwnOf(terms.Upper));
        widths.AddDifferences(qp.OwnOf(terms.Upper), qp.OwnOf(terms.Lower));
        if (qp.HasL1 || qp.Cones is not null)
            limits.Add(qp.OwnOf(terms.Centre));
        if (qp.HasSoft)
        {
            limits.Add(terms.SoftLower);
            limits.Add(terms.SoftUpper);
        }

        double farthest = qp.Most(Simd.Max(qp.Length, new OutwardLimits(terms, qp.Scale)));
        return new(qp.Pooled(limits).ValueOr(0), qp.Pooled(widths).ValueOr(double.PositiveInfinity), farthest);
    }

    /// <summary>In the user's units, the larger of a finite upper limit and of minus a finite lower one.</summary>
    private readonly struct OutwardLimits(Terms terms, Buffer<double> scale) : ILaneTerm
    {
        [MethodImpl(Jit.Inline)]
        public TV Term<TV>(nint i)
            where TV : struct, ILanes<TV, double>
        {
            TV upper = terms.Upper.Load<TV>(i), lower = -terms.Lower.Load<TV>(i), infinity = TV.Of(double.PositiveInfinity);
            return TV.Max(upper & TV.Less(upper, infinity), lower & TV.Less(lower, infinity)) / scale.Load<TV>(i);
        }
    }
}
