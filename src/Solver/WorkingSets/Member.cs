using System.Runtime.CompilerServices;

namespace MgAdmm.Hpc.WorkingSets;

/// <summary>A variable of a working set with its own terms. The members of a group follow each other.</summary>
internal struct Member
{
    /// <summary>Stands in for the curvature of a variable that has none.</summary>
    private const double LeastCurvature = 1e-150;

    public double Cost, Bend, L1, Centre, Lower, Upper;

    /// <summary>The weight of its group's length, or zero.</summary>
    public double GroupWeight;

    /// <summary>The magnitudes of the loss's terms in its gradient, as last summed.</summary>
    public double DataSize;

    /// <summary>Its value at the start of this solve, and how far the solve before moved it.</summary>
    public double Start, LastMove;

    public int Column;

    /// <summary>The members of the group that begins here: 1 for a variable in none.</summary>
    public int Length;

    /// <summary>The magnitudes of the terms in its gradient that do not depend on the point.</summary>
    public readonly double OwnSize => L1 + GroupWeight + Math.Abs(Cost);

    public readonly bool IsInGroup => Length > 1 || GroupWeight > 0;

    public readonly bool CanRest => Lower == 0 || Upper == 0 || (L1 > 0 && Centre == 0 && Lower < 0 && Upper > 0);

    /// <summary>How far minus a slope lies beyond the subgradients of the kink and the bounds at x. It is negative within them.</summary>
    [MethodImpl(Jit.Inline)]
    public readonly double Excess(double x, double slope) => double.MaxNative(Least(x) + slope, -slope - Most(x));

    /// <summary>The subgradient of the kink and the bounds at x that cancels most of a slope.</summary>
    [MethodImpl(Jit.Inline)]
    public readonly double Subgradient(double x, double slope) => double.MinNative(double.MaxNative(-slope, Least(x)), Most(x));

    [MethodImpl(Jit.Inline)]
    public readonly double Residual(double x, double slope) => slope + Subgradient(x, slope);

    /// <summary>The t that minimises the kink, the bounds and slope·(t − x) + curvature·(t − x)²/2.</summary>
    [MethodImpl(Jit.Inline)]
    public readonly double Step(double x, double slope, double curvature)
    {
        curvature = double.MaxNative(curvature, LeastCurvature);
        double pull = curvature * (x - Centre) - slope;
        double free = pull > L1 ? x - (slope + L1) / curvature : pull < -L1 ? x - (slope - L1) / curvature : Centre;
        return double.MinNative(double.MaxNative(free, Lower), Upper);
    }

    /// <summary>The ends of the interval about x on which its terms are smooth. At a kink or a bound, x is one of them.</summary>
    [MethodImpl(Jit.Inline)]
    public readonly (double Low, double High) Piece(double x) =>
        (L1 > 0 && x >= Centre ? double.MaxNative(Lower, Centre) : Lower, L1 > 0 && x <= Centre ? double.MinNative(Upper, Centre) : Upper);

    public readonly double Value(double x) => x * (Cost + Bend * x / 2) + L1 * Math.Abs(x - Centre);

    /// <summary>Value(to) − Value(from), in a form that does not cancel.</summary>
    public readonly double Change(double from, double to) =>
        (to - from) * (Cost + Bend * (from + to) / 2) + L1 * (Math.Abs(to - Centre) - Math.Abs(from - Centre));

    [MethodImpl(Jit.Inline)]
    private readonly double Least(double x) => x <= Lower ? double.NegativeInfinity : x > Centre ? L1 : -L1;

    [MethodImpl(Jit.Inline)]
    private readonly double Most(double x) => x >= Upper ? double.PositiveInfinity : x < Centre ? -L1 : L1;
}
