namespace MgAdmm.Hpc.Conic;

/// <summary>
/// Sets aside the limits that are far beyond the rest, as a large number written for "no limit" is. They would spoil every typical
/// size, and draw an interior point half way out to them. An answer that meets them anyway is the answer with them.
/// </summary>
internal sealed class LooseLimits(ScaledQp qp)
{
    /// <summary>A limit is loose if it is this many times the typical one.</summary>
    private const double Far = 1e6;

    /// <summary>In the user's units, a limit is suspect from the first of these on. From the second on, it is never typical.</summary>
    private const double Suspect = 1e6, Huge = 1e9;

    /// <summary>A huge limit is loose if it is this many times the typical one.</summary>
    private const double FarIfHuge = 100;

    /// <summary>A ray's motion below this share of its largest is noise.</summary>
    private const double LeastMotion = 1e-7;

    // The limits that are set aside, and zero for the others.
    private readonly Buffer<double> lowers = qp.NewUncleared(), uppers = qp.NewUncleared();

    public int Count { get; private set; }

    /// <param name="inAnyUnits">Also takes those that are not large as numbers, which is more often a mistake.</param>
    /// <returns>Whether it found any more.</returns>
    public bool SetAside(bool inAnyUnits)
    {
        Terms terms = qp.Terms;
        double least = inAnyUnits ? 0 : Suspect;
        if (!(qp.Limits.Farthest >= least))
            return false;
        if (Count == 0)
        {
            lowers.Span.Clear();
            uppers.Span.Clear();
        }

        int before = Count;
        double typical = TypicalLimit(TypicalLimit(0));
        for (int i = 0; i < qp.Length; i++)
        {
            if (terms.Lower[i] == terms.Upper[i])
                continue;
            if (IsLoose(terms.Upper[i], qp.Scale[i]))
                Exchange(ref terms.Upper[i], ref uppers[i], double.PositiveInfinity);
            if (IsLoose(-terms.Lower[i], qp.Scale[i]))
                Exchange(ref terms.Lower[i], ref lowers[i], double.NegativeInfinity);
        }

        qp.NoteNewVectors();
        return qp.Any(Count > before);

        bool IsLoose(double limit, double scale) =>
            double.IsFinite(limit) && limit > least * scale && limit > (limit >= Huge * scale ? FarIfHuge : Far) * typical;
    }

    /// <summary>Brings back the limits that a stacked point passes.</summary>
    /// <returns>Whether there were any.</returns>
    public bool RestorePassed(Buffer<double> point)
    {
        int before = Count;
        for (int i = 0; i < qp.Length; i++)
            Restore(i, lower: point[i] < lowers[i], upper: point[i] > uppers[i]);
        return HasRestored(before);
    }

    /// <summary>Brings back the limits that a stacked direction leads to.</summary>
    /// <returns>Whether there were any.</returns>
    public bool RestoreAhead(Buffer<double> direction)
    {
        int before = Count;
        double least = LeastMotion * qp.MaxAbs(direction);
        for (int i = 0; i < qp.Length; i++)
            Restore(i, lower: direction[i] < -least, upper: direction[i] > least);
        return HasRestored(before);
    }

    public void RestoreAll()
    {
        for (int i = 0; Count > 0; i++)
            Restore(i, lower: true, upper: true);
        if (qp.Ranks is not null)
            qp.NoteNewVectors();
    }

    /// <summary>The units are of all ranks' limits, so a rank that has restored none must renew them too.</summary>
    private bool HasRestored(int countBefore)
    {
        qp.NoteNewVectors();
        return qp.Any(Count < countBefore);
    }

    private void Exchange(ref double limit, ref double kept, double absent)
    {
        kept = limit;
        limit = absent;
        Count++;
    }

    private void Restore(int i, bool lower, bool upper)
    {
        if (lower)
            Restore(ref qp.Terms.Lower[i], ref lowers[i]);
        if (upper)
            Restore(ref qp.Terms.Upper[i], ref uppers[i]);
    }

    private void Restore(ref double limit, ref double kept)
    {
        if (kept == 0)
            return;
        limit = kept;
        kept = 0;
        Count--;
        qp.NoteNewVectors();
    }

    /// <summary>
    /// The geometric mean of the limits that keep a value from zero, which no one writes for "no limit", and of the others that
    /// are not far beyond <paramref name="estimate"/>. With none of either, all that are not huge count. It is zero if all are.
    /// </summary>
    private double TypicalLimit(double estimate)
    {
        Terms terms = qp.Terms;
        GeometricMean near = default, moderate = default;
        for (int i = qp.FirstOwn; i < qp.Length; i++)
        {
            Add(terms.Upper[i], qp.Scale[i], isOutward: terms.Upper[i] > Math.Max(terms.Lower[i], 0));
            Add(terms.Lower[i], qp.Scale[i], isOutward: terms.Lower[i] < Math.Min(terms.Upper[i], 0));
            near.Add(terms.SoftLower[i] > 0 ? terms.SoftLower[i] : Math.Min(terms.SoftUpper[i], 0));
        }

        return qp.Pooled(near).ValueOr(qp.Pooled(moderate).ValueOr(0));

        void Add(double limit, double scale, bool isOutward)
        {
            if (isOutward && Math.Abs(limit) >= Huge * scale)
                return;
            moderate.Add(limit);
            if (!isOutward || Math.Abs(limit) <= Far * estimate)
                near.Add(limit);
        }
    }
}
