namespace MgAdmm.Hpc.Modeling;

/// <summary>The signs that some numbers may have, beside zero: an expression's values, its slopes, or its second derivatives.</summary>
[Flags]
internal enum Signs
{
    Zero = 0,
    Positive = 1,
    Negative = 2,
    Both = Positive | Negative,
}

/// <summary>The arithmetic of signs. That of a sum is the union.</summary>
internal static class SignRules
{
    public static Signs Of(params ReadOnlySpan<double> values)
    {
        Signs signs = Signs.Zero;
        for (int i = 0; i < values.Length && signs != Signs.Both; i++)
        {
            if (values[i] != 0)
                signs |= values[i] > 0 ? Signs.Positive : Signs.Negative;
        }

        return signs;
    }

    /// <returns>The index of the first value that has no sign, or −1.</returns>
    public static int FirstNaN(ReadOnlySpan<double> values)
    {
        for (int i = 0; i < values.Length; i++)
        {
            if (double.IsNaN(values[i]))
                return i;
        }

        return -1;
    }

    public static Signs Times(this Signs left, Signs right)
    {
        if (left == Signs.Zero || right == Signs.Zero)
            return Signs.Zero;
        if (left == Signs.Both || right == Signs.Both)
            return Signs.Both;
        return left == right ? Signs.Positive : Signs.Negative;
    }

    public static bool IsWithin(this Signs signs, Signs allowed) => (signs & ~allowed) == Signs.Zero;
}
