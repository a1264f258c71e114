namespace MgAdmm.Hpc.Mgadmm;

/// <summary>
/// Adapts one constraint's σ. The method's distance to a solution is about ‖Δz‖²/σ + σ·‖B*Δy‖², which is least at
/// σ = ‖Δz‖/‖B*Δy‖, and the recent moves stand in for those distances. The rule does not depend on units.
/// </summary>
internal sealed class SigmaBalance
{
    private const int Period = 5;

    /// <summary>How far σ may lie from ‖z‖/‖B*y‖, and from its first value. They hold it when z or y does not move.</summary>
    private const double Reach = 1e4, Range = 1e12;

    private readonly ConstraintRow row;
    private readonly Buffer<double> probe;
    private readonly Link[] links;
    private readonly Buffer<double>[] earlierPoints;
    private readonly Buffer<double> earlierMultiplier;
    private SigmaSchedule schedule;
    private double first;
    private double earlierResidual;

    public SigmaBalance(Workspace workspace, ConstraintRow row, Buffer<double> probe)
    {
        (this.row, this.probe) = (row, probe);
        links = [.. row.Links.Where(link => link.Block.IsY || IsLinearised(link))];
        earlierPoints = [.. links.Select(link => workspace.Reserve<double>(Point(link).Length))];
        earlierMultiplier = workspace.Reserve<double>(row.Size);
    }

    public void Reset() => first = 0;

    public void Restart()
    {
        schedule = new SigmaSchedule(Period);
        first = first == 0 ? row.Sigma : first;
        Remember();
        earlierResidual = double.PositiveInfinity;
    }

    public bool IsDue(int step) => schedule.IsDue(step) || row.Weighting?.IsDue(step) == true;

    /// <returns>Whether σ or the rows' weights changed.</returns>
    public bool Adapt(int step)
    {
        if (row.Weighting?.Adapt(step) == true)
        {
            Remember();
            return true;
        }

        if (!schedule.IsDue(step))
            return false;
        double move = 0;
        for (int k = 0; k < links.Length; k++)
            move += SquaredGain(links[k]) * Norms.SquaredDistance(Point(links[k]), earlierPoints[k]);
        double target = WithinReach(Math.Sqrt(Norms.SquaredDistance(row.Weighted(row.Multiplier), earlierMultiplier) / move));
        target = Math.Min(Math.Max(target, first / Range), first * Range);
        Remember();
        double factor = schedule.Factor(step, Math.Sqrt(target / row.Sigma));
        row.Sigma *= factor;
        return factor != 1;
    }

    /// <summary>A linearised block's proximal term grows with σ, so its own move counts, at the map's norm.</summary>
    private static bool IsLinearised(Link link) => link.Map is not null && link.Block.Metric.IsLinearised;

    private static double SquaredGain(Link link) => link.Factor * link.Factor * (IsLinearised(link) ? link.SquaredNorm : 1);

    private static double Gain(Link link) => Math.Sqrt(SquaredGain(link));

    /// <summary>The length that the vector would have if all its entries were typical.</summary>
    private static double TypicalLength(Buffer<double> vector) => Median.OfMagnitudes(vector) * Math.Sqrt(vector.Length);

    private Buffer<double> Point(Link link) => IsLinearised(link) ? link.Block.Metric.Shaped(link.Block.Value) : row.Weighted(link.Image);

    /// <summary>
    /// Holds σ near ‖z‖/‖B*y‖. One huge cost, one wild observation or an offset rules those norms and says nothing of the moves,
    /// so σ may also lie near the ratio for typical entries.
    /// </summary>
    private double WithinReach(double target)
    {
        double size = 0, multiplier = Norms.L2(row.Weighted(row.Multiplier)), residual = Norms.L2(row.Weighted(row.Residual));
        foreach (Link link in row.Links)
            size = Math.Max(size, Math.Max(Math.Abs(link.Factor) * Norms.L2(row.Weighted(link.Image)), link.SizeOfSummands(probe)));

        // A z on its way to zero must not take σ along, or it would never arrive.
        double least = multiplier / size / Reach, most = Math.Max(multiplier / size * Reach, first);
        foreach (Link link in links)
        {
            // A linearised block's image may vanish while the block does not.
            if (target < least)
                least = Math.Min(least, TypicalLength(row.Weighted(row.Multiplier)) / Math.Max(size, Gain(link) * Norms.L2(Point(link))) / Reach);
            if (target > most && link.Block.IsY && Gain(link) * TypicalLength(Point(link)) is > 0 and var typical)
                most = Math.Max(most, multiplier / typical * Reach);

            // While y rests at a penalty's kink and r stays, z needs ‖z‖/(σ·‖r‖) steps to change by its own size.
            if (target > most && link.Block is { IsY: true, Function.IsSet: false } && residual > earlierResidual / 2)
                most = Math.Max(most, Math.Min(multiplier / residual, most * Reach * Reach));
        }

        return Math.Min(Math.Max(target, least), most);
    }

    private void Remember()
    {
        earlierResidual = Norms.L2(row.Weighted(row.Residual));
        row.Weighted(row.Multiplier).Span.CopyTo(earlierMultiplier);
        for (int k = 0; k < links.Length; k++)
            Point(links[k]).Span.CopyTo(earlierPoints[k]);
    }
}
