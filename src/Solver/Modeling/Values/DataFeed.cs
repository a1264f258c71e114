using System.Runtime.InteropServices;

namespace MgAdmm.Hpc.Modeling;

/// <summary>Numbers of the lowered problem, each a linear function of the slots, and what to do with them when they change.</summary>
internal sealed class DataFeed(int length)
{
    private readonly double[] constants = new double[length];
    private Share[] shares = [];
    private int count;
    private double[] spare = [];
    private ulong sources;
    private bool isStale = true;

    public double[] Values { get; private set; } = [];

    public bool HasParameters => count > 0;

    /// <summary>Hands the values to a part.</summary>
    public Action<double[]>? Receiver { get; set; }

    /// <summary>The constraint whose right side they are.</summary>
    public Composite.Constraint? RightSideOf { get; set; }

    /// <summary>The entries' offsets, times a factor.</summary>
    public static DataFeed OfOffsets(Affine[] entries, double factor)
    {
        var feed = new DataFeed(entries.Length);
        for (int i = 0; i < entries.Length; i++)
        {
            foreach (Monomial term in entries[i].Offset)
                feed.Add(i, term.Slot, factor * term.Factor);
        }

        return feed;
    }

    public void Add(int index, int slot, double factor)
    {
        if (!double.IsFinite(factor))
            throw Check.Refusal($"The model holds the number {factor}, given or by overflow, but only the limit of an inequality may be infinite.");
        if (slot == Monomial.One)
        {
            constants[index] += factor;
            return;
        }

        if (count == shares.Length)
            Array.Resize(ref shares, 2 * count + 1);
        shares[count++] = new Share(index, slot, factor);
    }

    /// <summary>Computes the first values, and hands them over.</summary>
    public double[] Begin(double[] slots, ulong[] sourcesOfSlots)
    {
        if (HasParameters)
        {
            foreach (Share share in shares.AsSpan(0, count))
                sources |= sourcesOfSlots[share.Slot];
            Values = new double[length];
            spare = new double[length];
            Refresh(slots, sources);
        }
        else
        {
            Values = constants;
        }

        Receiver?.Invoke(Values);
        return Values;
    }

    /// <summary>Makes the next refresh count as a change.</summary>
    public void Expire() => isStale = true;

    /// <summary>Computes the values again, if they depend on one of the <see cref="ParameterValues.Changed"/> parameters.</summary>
    /// <returns>Whether the values changed. A matrix that did not keeps its factors.</returns>
    public bool Refresh(double[] slots, ulong changed)
    {
        if ((sources & changed) == 0)
            return false;
        double[] next = spare;
        constants.AsSpan().CopyTo(next);
        foreach (Share share in shares.AsSpan(0, count))
            next[share.Index] = Monomial.Add(next[share.Index], share.Factor * slots[share.Slot]);
        if (Check.FirstNotFinite(next) >= 0)
            throw new InvalidOperationException("The parameters are so large that the model's data overflows.");
        bool hasChanged = isStale || !MemoryMarshal.AsBytes(next.AsSpan()).SequenceEqual(MemoryMarshal.AsBytes(Values.AsSpan()));
        (Values, spare) = (next, Values);
        isStale = false;
        return hasChanged;
    }

    /// <summary>The sum of the magnitudes of each value's terms.</summary>
    public void Measure(double[] slots, Span<double> sizes)
    {
        for (int i = 0; i < length; i++)
            sizes[i] = Math.Abs(constants[i]);
        foreach (Share share in shares.AsSpan(0, count))
            sizes[share.Index] += Math.Abs(share.Factor * slots[share.Slot]);
    }

    private readonly record struct Share(int Index, int Slot, double Factor);
}
