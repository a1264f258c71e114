namespace MgAdmm.Hpc;

/// <summary>The checks at the door. Each refusal names the argument, the index and the value.</summary>
internal static class Check
{
    public static ArgumentException Refusal(FormattableString message) => new(FormattableString.Invariant(message));

    public static void Length(int length, long expected, string name, string reason)
    {
        if (length != expected)
            throw Refusal($"{name} has {length} entries, but {expected} are needed: {reason}.");
    }

    public static void Finite(double value, string name)
    {
        if (!double.IsFinite(value))
            throw Refusal($"{name} is {value}, but it must be finite.");
    }

    public static void NonNegative(double value, string name)
    {
        if (!(value >= 0 && double.IsFinite(value)))
            throw Refusal($"{name} is {value}, but it must be finite and not negative.");
    }

    public static void Finite(ReadOnlySpan<double> values, string name)
    {
        if (FirstNotFinite(values) is >= 0 and int i)
            throw Refusal($"{name}[{i}] is {values[i]}, but it must be finite.");
    }

    public static void NonNegative(ReadOnlySpan<double> values, string name)
    {
        for (int i = 0; i < values.Length; i++)
        {
            if (!(values[i] >= 0 && double.IsFinite(values[i])))
                throw Refusal($"{name}[{i}] is {values[i]}, but it must be finite and not negative.");
        }
    }

    /// <returns>The index, or −1 if all are finite.</returns>
    public static int FirstNotFinite(ReadOnlySpan<double> values)
    {
        // Of the sums over a vector this is the fastest. If it only overflows, the search finds nothing.
        if (double.IsFinite(VectorOps.Dot(values, values)))
            return -1;
        for (int i = 0; i < values.Length; i++)
        {
            if (!double.IsFinite(values[i]))
                return i;
        }

        return -1;
    }
}
