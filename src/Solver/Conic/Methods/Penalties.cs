namespace MgAdmm.Hpc.Conic;

/// <summary>
/// MGADMM's σ for each variable and row. Now and then each moves towards the ratio of how far its multiplier and its value have moved,
/// so a limit that binds gets stiff and one that does not gets soft. The waits grow geometrically and the changes are counted, so the
/// convergence theorem applies from the last one on.
/// </summary>
internal sealed class Penalties(ScaledQp qp, KktSystem system)
{
    /// <summary>A value with no term needs no penalty. Against the natural one, this only keeps the factor definite.</summary>
    public const double FreeShare = 1e-6;

    /// <summary>An equality always binds, so it starts stiffer.</summary>
    private const double EqualityFactor = 1e3;

    /// <summary>The largest factor of one change, and of all of them against the natural penalty.</summary>
    private const double LargestChange = 8, Range = 1e5;
    private const double FirstWait = 15, WaitGrowth = 1.05;
    private const int MostChanges = 150;

    // Each holds the point at the last change, and during a change the square of the move since then.
    private readonly Buffer<double> slackMoves = qp.NewUncleared(), dualMoves = qp.NewUncleared();
    private double wait, dueAt;
    private int changes;

    public Buffer<double> Values { get; } = qp.NewUncleared();

    public Buffer<double> Roots { get; } = qp.NewUncleared();

    public void Start(double sigma, Buffer<double> slack, Buffer<double> z)
    {
        for (int i = 0; i < qp.Length; i++)
            Values[i] = IsFree(i) ? FreeShare * qp.Units.Penalty : qp.Terms.Lower[i] == qp.Terms.Upper[i] ? EqualityFactor * sigma : sigma;
        qp.Cones?.Of(Values).Span.Fill(sigma);

        // A change costs a factorization, which should not take longer than the steps between two.
        dueAt = wait = FirstWait + system.SolvesPerFactor;
        changes = 0;
        Settle(slack, z);
    }

    public bool IsDue(int step) => step >= dueAt && changes < MostChanges;

    /// <summary>Changes the penalties. It spoils the two scratch vectors, which are stacked.</summary>
    public void Adapt(Buffer<double> slack, Buffer<double> z, Buffer<double> scratch, Buffer<double> otherScratch)
    {
        changes++;
        dueAt += wait *= WaitGrowth;
        for (int i = 0; i < qp.Length; i++)
        {
            slackMoves[i] = Square((slack[i] - slackMoves[i]) * Roots[i]);
            dualMoves[i] = Square((z[i] - dualMoves[i]) / Roots[i]);
        }

        if (qp.Cones is { } cones)
            PoolMoves(cones, slack, z, slackSizes: scratch, dualSizes: otherScratch);
        double natural = qp.Units.Penalty;
        for (int i = 0; i < qp.RowOffset + qp.Rows; i++)
        {
            if (!(slackMoves[i] + dualMoves[i] > 0) || (i < qp.RowOffset + qp.PlainRows && IsFree(i)))
                continue;

            // Half of the way, in logarithms.
            double change = Math.Clamp(Math.Sqrt(Math.Sqrt(dualMoves[i] / slackMoves[i])), 1 / LargestChange, LargestChange);
            Values[i] = Math.Clamp(change * Values[i], natural / Range, natural * Range);
        }

        foreach (ConeRows cone in qp.Cones?.Members ?? [])
            cone.SpreadPenalties(cone.Of(qp.Cones!.Of(Values)));
        Settle(slack, z);
    }

    private static double Square(double value) => value * value;

    /// <summary>On a curved boundary both moves go on, and their ratio is unsteady. So each is averaged with the size of its point.</summary>
    private void PoolMoves(ConeSet cones, Buffer<double> slack, Buffer<double> z, Buffer<double> slackSizes, Buffer<double> dualSizes)
    {
        int first = qp.RowOffset + qp.PlainRows, end = first + cones.Rows;
        for (int i = first; i < end; i++)
            (slackSizes[i], dualSizes[i]) = (Square((slack[i] - qp.Terms.Centre[i]) * Roots[i]), Square(z[i] / Roots[i]));
        foreach (Buffer<double> squares in (ReadOnlySpan<Buffer<double>>)[slackMoves, dualMoves, slackSizes, dualSizes])
        {
            foreach (ConeRows cone in cones.Members)
                cone.PoolSquares(cone.Of(cones.Of(squares)));
        }

        for (int i = first; i < end; i++)
            (slackMoves[i], dualMoves[i]) = (Math.Sqrt(slackMoves[i] * slackSizes[i]), Math.Sqrt(dualMoves[i] * dualSizes[i]));
    }

    private void Settle(Buffer<double> slack, Buffer<double> z)
    {
        slack.Span.CopyTo(slackMoves);
        z.Span.CopyTo(dualMoves);
        for (int i = 0; i < qp.Length; i++)
            Roots[i] = Math.Sqrt(Values[i]);
    }

    private bool IsFree(int i)
    {
        Terms terms = qp.Terms;
        return double.IsInfinity(terms.Lower[i]) && double.IsInfinity(terms.Upper[i]) && terms.L1[i] == 0 && terms.SoftWeight[i] == 0;
    }
}
