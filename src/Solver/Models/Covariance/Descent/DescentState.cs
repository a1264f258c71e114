namespace MgAdmm.Hpc.Covariance;

/// <summary>The progress of coordinate descent on one component, and the settings of its next sweep that follow from it.</summary>
internal struct DescentState
{
    /// <summary>Sweeps with no new least change, after which the precision in use is taken to be exhausted.</summary>
    private const int SingleStall = 4, DoubleStall = 30;

    /// <summary>
    /// A lasso's squared error, against a column's squared change in the sweep before. Looser costs sweeps, and tighter saves none.
    /// </summary>
    private const double InnerShare = 0.001;

    public bool IsSingle, HasFailed;

    /// <summary>Whether W started from a guess, which may be infeasible or indefinite.</summary>
    public bool IsGuessed;

    /// <summary>Whether this is the last try: in double precision, with tight lassos and no relaxation.</summary>
    public bool IsCareful;

    /// <summary>The multiplications of its last sweep.</summary>
    public long Work;

    /// <summary>Whether the duality gap's bounds are those of the present point.</summary>
    public bool IsMeasured;

    /// <summary>Who sweeps it in this step, or −1.</summary>
    public int Worker;

    /// <inheritdoc cref="Sweep.Tolerance"/>
    public double Tolerance;

    /// <inheritdoc cref="Sweep.Margin"/>
    public double Margin;

    /// <summary>The gap expected at the present point.</summary>
    public double Prediction;

    private double gapPerChange, weightedChange, leastChange;
    private int sweeps, stalled;

    public readonly bool GivesUp => HasFailed || stalled >= DoubleStall;

    /// <inheritdoc cref="Sweep.Relaxation"/>
    public readonly double Relaxation => IsCareful || sweeps == 0 ? 1 : 1.25;

    public static DescentState New(bool isSingle, bool isWarm, double tolerance) => new()
    {
        IsSingle = isSingle,
        IsGuessed = isWarm,
        Tolerance = isWarm ? Math.Max(tolerance, 1e-5) : tolerance,
        Prediction = double.PositiveInfinity,
        gapPerChange = 0.04,
        leastChange = double.PositiveInfinity,
    };

    public void Record(in Sweep sweep, int order)
    {
        sweeps++;
        stalled = sweep.Change < leastChange ? 0 : stalled + 1;
        leastChange = Math.Min(leastChange, sweep.Change);
        weightedChange = sweep.WeightedChange + Tolerance * order;
        Prediction = gapPerChange * weightedChange;
        Margin = 0.2 * Math.Sqrt(sweep.Change) / order;
        Tolerance = Math.Min(Tolerance, InnerShare * sweep.Change / order);
    }

    /// <summary>Takes the true gap at the present point, and with it the ratio for later predictions.</summary>
    public void Calibrate(double gap)
    {
        IsMeasured = true;
        if (sweeps == 0)
        {
            Prediction = gap;
            return;
        }

        Prediction = double.IsFinite(gap) ? gap : double.MaxValue;
        gapPerChange = double.IsFinite(gap) && weightedChange > 0 ? gap / weightedChange : 4 * gapPerChange;
    }

    public readonly bool NeedsDoublePrecision(int order) => stalled >= SingleStall || leastChange < 1e-13 * order * order;

    public void SwitchToDouble() => (IsSingle, stalled, leastChange) = (false, 0, double.PositiveInfinity);
}
