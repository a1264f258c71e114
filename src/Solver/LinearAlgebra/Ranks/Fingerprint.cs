using System.Numerics;

namespace MgAdmm.Hpc.LinearAlgebra;

/// <summary>A hash that, unlike <see cref="HashCode"/>, is the same in every process. Both zeros count as one value, and so do all NaNs.</summary>
internal readonly struct Fingerprint(ulong bits)
{
    /// <summary>2⁶⁴ over the golden ratio.</summary>
    private const ulong Multiplier = 0x9E3779B97F4A7C15;
    private const int Rotation = 29, SpareBits = 12;

    /// <summary>A whole number that a double holds exactly.</summary>
    public double Value => bits >> SpareBits;

    public static Fingerprint Of(params ReadOnlySpan<double> values) => default(Fingerprint).And(values);

    public Fingerprint And(params ReadOnlySpan<double> values)
    {
        ulong hash = Mix(bits, (ulong)values.Length);
        foreach (double value in values)
            hash = Mix(hash, value == 0 ? 0 : BitConverter.DoubleToUInt64Bits(double.IsNaN(value) ? double.NaN : value));
        return new(hash);
    }

    public Fingerprint And<T>(ReadOnlySpan<T> values)
        where T : IBinaryInteger<T>
    {
        ulong hash = Mix(bits, (ulong)values.Length);
        foreach (T value in values)
            hash = Mix(hash, ulong.CreateTruncating(value));
        return new(hash);
    }

    private static ulong Mix(ulong hash, ulong value) => BitOperations.RotateLeft((hash ^ value) * Multiplier, Rotation) * Multiplier;
}
