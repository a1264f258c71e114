using System.Runtime.CompilerServices;

namespace MgAdmm.Hpc.Conic;

/// <summary>A point of a cone of three rows.</summary>
internal readonly record struct Triple(double X, double Y, double Z)
{
    [MethodImpl(Jit.Inline)]
    public static Triple operator +(Triple a, Triple b) => new(a.X + b.X, a.Y + b.Y, a.Z + b.Z);

    [MethodImpl(Jit.Inline)]
    public static Triple operator -(Triple a, Triple b) => new(a.X - b.X, a.Y - b.Y, a.Z - b.Z);

    [MethodImpl(Jit.Inline)]
    public static Triple operator *(double factor, Triple a) => new(factor * a.X, factor * a.Y, factor * a.Z);

    /// <summary>Entry by entry.</summary>
    [MethodImpl(Jit.Inline)]
    public static Triple operator *(Triple a, Triple b) => new(a.X * b.X, a.Y * b.Y, a.Z * b.Z);

    [MethodImpl(Jit.Inline)]
    public static Triple Load(ReadOnlySpan<double> v) => new(v[0], v[1], v[2]);

    [MethodImpl(Jit.Inline)]
    public void Store(Span<double> v) => (v[0], v[1], v[2]) = (X, Y, Z);

    /// <summary>This plus a multiple of a direction, rounded as the vector kernels round it.</summary>
    [MethodImpl(Jit.Inline)]
    public Triple Step(double length, Triple direction) => new(
        double.MultiplyAddEstimate(length, direction.X, X),
        double.MultiplyAddEstimate(length, direction.Y, Y),
        double.MultiplyAddEstimate(length, direction.Z, Z));

    [MethodImpl(Jit.Inline)]
    public double Dot(Triple other) => X * other.X + Y * other.Y + Z * other.Z;

    [MethodImpl(Jit.Inline)]
    public Triple Cross(Triple other) => new(Y * other.Z - Z * other.Y, Z * other.X - X * other.Z, X * other.Y - Y * other.X);

    /// <summary>Unlike a record's equality, it calls no comparer, and a NaN equals nothing.</summary>
    [MethodImpl(Jit.Inline)]
    public bool Is(Triple other) => X == other.X && Y == other.Y && Z == other.Z;
}
