using System.Runtime.CompilerServices;

namespace MgAdmm.Hpc.Conic;

/// <summary>
/// The separable part of the problem, on the stacked values v = (x; Ax). Each value has the convex function
/// δ[Lower, Upper](v) + L1·|v − Centre| + SoftWeight·dist(v, [SoftLower, SoftUpper])²/2.
/// Only variables have ℓ1 weights and only rows have soft limits. The padding has no limits and no weights.
/// </summary>
internal readonly struct Terms(Buffer<double> storage, int length)
{
    public const int Vectors = 7;

    public readonly Buffer<double> Lower = storage.Slice(0, length);
    public readonly Buffer<double> SoftLower = storage.Slice(length, length);
    public readonly Buffer<double> Upper = storage.Slice(2 * length, length);
    public readonly Buffer<double> SoftUpper = storage.Slice(3 * length, length);
    public readonly Buffer<double> Centre = storage.Slice(4 * length, length);
    public readonly Buffer<double> L1 = storage.Slice(5 * length, length);
    public readonly Buffer<double> SoftWeight = storage.Slice(6 * length, length);

    [MethodImpl(Jit.Inline)]
    public TV Clamp<TV>(nint i, TV v)
        where TV : struct, ILanes<TV, double> => Projection.Clamp(v, Lower.Load<TV>(i), Upper.Load<TV>(i));

    [MethodImpl(Jit.Inline)]
    public TV IsEquality<TV>(nint i)
        where TV : struct, ILanes<TV, double> => TV.Equal(Lower.Load<TV>(i), Upper.Load<TV>(i));

    /// <summary>Whether a value's whole term is SoftWeight·(v − SoftLower)²/2, as for a row of least squares.</summary>
    [MethodImpl(Jit.Inline)]
    public TV IsSquare<TV>(nint i)
        where TV : struct, ILanes<TV, double> => TV.Equal(SoftLower.Load<TV>(i), SoftUpper.Load<TV>(i)) & TV.Less(default, SoftWeight.Load<TV>(i))
            & TV.Equal(Lower.Load<TV>(i), TV.Of(double.NegativeInfinity)) & TV.Equal(Upper.Load<TV>(i), TV.Of(double.PositiveInfinity));

    [MethodImpl(Jit.Inline)]
    public bool IsSquare(nint i) => IsSquare<Lane<double>>(i).SignBits() != 0;

    /// <summary>The signed distance beyond the soft limits.</summary>
    [MethodImpl(Jit.Inline)]
    public TV Excess<TV>(nint i, TV v)
        where TV : struct, ILanes<TV, double> => v - Projection.Clamp(v, SoftLower.Load<TV>(i), SoftUpper.Load<TV>(i));

    [MethodImpl(Jit.Inline)]
    public double SoftGradient(nint i, double v) => SoftWeight[i] * Excess(i, Lane<double>.Of(v)).Sum();

    /// <summary>The proximal map of step · the ℓ1 term. It gives exactly the centre on the flat part.</summary>
    [MethodImpl(Jit.Inline)]
    public TV Shrink<TV>(nint i, TV v, TV step)
        where TV : struct, ILanes<TV, double>
    {
        TV centre = Centre.Load<TV>(i), threshold = step * L1.Load<TV>(i), offset = v - centre;
        return TV.Select(TV.LessOrEqual(TV.Abs(offset), threshold), centre, v - Projection.Clamp(offset, -threshold, threshold));
    }

    /// <summary>The subdifferential of a variable's term at a point within its bounds.</summary>
    [MethodImpl(Jit.Inline)]
    public (TV Least, TV Most) Subgradients<TV>(nint j, TV x)
        where TV : struct, ILanes<TV, double>
    {
        TV centre = Centre.Load<TV>(j), weight = L1.Load<TV>(j), infinity = TV.Of(double.PositiveInfinity);
        return (TV.Select(TV.LessOrEqual(x, Lower.Load<TV>(j)), -infinity, TV.Select(TV.Less(centre, x), weight, -weight)),
            TV.Select(TV.LessOrEqual(Upper.Load<TV>(j), x), infinity, TV.Select(TV.Less(x, centre), -weight, weight)));
    }

    /// <summary>How far a variable must go, up or down, to where its term has this subgradient. Infinite if it nowhere has.</summary>
    [MethodImpl(Jit.Inline)]
    public TV DistanceToKink<TV>(nint j, TV x, TV subgradient, TV isUp)
        where TV : struct, ILanes<TV, double>
    {
        TV bound = TV.Select(isUp, Upper.Load<TV>(j), Lower.Load<TV>(j));
        return TV.Abs(TV.Select(TV.LessOrEqual(TV.Abs(subgradient), L1.Load<TV>(j)), Clamp(j, Centre.Load<TV>(j)), bound) - x);
    }

    /// <summary>A multiplier without the part that would push against a limit that is not there.</summary>
    [MethodImpl(Jit.Inline)]
    public TV Admissible<TV>(nint i, TV y)
        where TV : struct, ILanes<TV, double> => y & TV.Less(TV.Abs(PushedLimit(i, y)), TV.Of(double.PositiveInfinity));

    /// <summary>The upper limit for a positive multiplier, and the lower one otherwise.</summary>
    [MethodImpl(Jit.Inline)]
    public TV PushedLimit<TV>(nint i, TV y)
        where TV : struct, ILanes<TV, double> => TV.Select(TV.Less(default, y), Upper.Load<TV>(i), Lower.Load<TV>(i));
}
