using MgAdmm.Hpc.Maps;

namespace MgAdmm.Hpc.Mgadmm;

/// <summary>
/// Equilibration: row i of a constraint takes the penalty σ·w[i], if the sizes that call for it differ widely. With a map, 1/√w[i] is
/// the size of the row. For a copy's x − y = 0, √w[j] is the size of x[j]'s column elsewhere.
/// In a long solve each then follows its own row. While it steps, the constraint stores z/w.
/// </summary>
internal sealed class RowWeighting
{
    /// <summary>Sizes within this factor of each other share one σ well enough.</summary>
    private const double WidestSpread = 100;

    /// <summary>Most solves end before the weights begin to follow the moves, since each change costs a factorization.</summary>
    private const double FirstWait = 200, LaterWait = 40, WaitGrowth = 1.05;

    /// <summary>The largest factor of one change, and of all of them.</summary>
    private const double LargestChange = 8, Range = 1e4;

    /// <summary>Extreme weights magnify rounding, so after each round of changes the steps go on for a while with the natural ones.</summary>
    private const int ChangesPerRound = 32, MostChanges = (4 * ChangesPerRound) - 1;

    private readonly ConstraintRow row;
    private readonly Link[] data;
    private readonly SignProbes probes;
    private readonly Buffer<double> values, roots;

    /// <summary>The block of y whose moves the weights follow, if they do.</summary>
    private readonly Link? slack;

    /// <summary>The weights by sizes alone. The other two hold the point at the last change, and during one the squares of the moves.</summary>
    private readonly Buffer<double> natural, slackMoves, multiplierMoves;
    private double wait, dueAt;
    private int changes;
    private bool isUsed;

    private RowWeighting(Workspace workspace, ConstraintRow row, Link[] data, Link? slack, SignProbes probes)
    {
        this.row = row;
        this.data = data;
        this.slack = slack;
        this.probes = probes;
        natural = workspace.ReserveUncleared<double>(slack is null ? 0 : row.Size);
        slackMoves = workspace.ReserveUncleared<double>(natural.Length);
        multiplierMoves = workspace.ReserveUncleared<double>(natural.Length);
        values = workspace.ReserveUncleared<double>(row.Size);
        roots = workspace.ReserveUncleared<double>(row.Size);
        Scratch = workspace.ReserveUncleared<double>(row.Size);
        row.SeparateAnswer(workspace);
    }

    /// <summary>w, or nothing if the rows share one σ.</summary>
    public Buffer<double> Values => isUsed ? values : default;

    /// <summary>√w, or nothing.</summary>
    public Buffer<double> Roots => isUsed ? roots : default;

    /// <summary>As long as the row, and free between calls.</summary>
    public Buffer<double> Scratch { get; }

    /// <summary>The weights for a constraint, or null if it cannot take any.</summary>
    public static RowWeighting? For(SolverContext context, ConstraintRow row, SignProbes probes)
    {
        Link[] whole = [.. row.Links.Where(link => link is { Map: null, Block.Function.IsSeparable: false })];
        if (row.Size == 1 || whole.Length > 1 || whole.Any(link => link.Block.Links.Length > 1) || row.Links.Any(link => link.Block.Variable.ProximalWeight is not null))
            return null;
        Link[] data = row.HasMap ? [.. row.Links.Where(link => link.Map is not null)] : ColumnsOfCopy(row);
        bool mayAdapt = context.Options.AdaptSigma && row.Links.All(link => link.Block.Metric is { IsLinearised: false } and not IterativeMetric);
        Link? slack = mayAdapt && row.Links.Where(link => link.Block.IsY).ToArray() is [{ Map: null, Block.Function.HasPieces: true } only] ? only : null;
        return data.Length > 0 || slack is not null ? new RowWeighting(context.Workspace, row, data, slack, probes) : null;
    }

    /// <summary>Begins a solve. It reads the sizes if a map has changed, and otherwise keeps what the last solve learnt.</summary>
    public void Restart()
    {
        dueAt = wait = FirstWait;
        changes = 0;
        if (!row.Links[0].IsStale)
            return;
        roots.Span.Clear();
        foreach (Link link in data)
        {
            Buffer<double> ones = row.HasMap ? link.BlockScratch : link.RowScratch;
            ones.Span.Fill(Math.Abs(link.Factor));
            if (!row.HasMap && (link.Row as ConstraintRow)?.Weighting?.Roots is { Length: > 0 } rowRoots)
                Elementwise.Multiply(rowRoots, ones, ones);
            link.Map!.AddMagnitudes(transpose: !row.HasMap, ones, roots, probes);
        }

        double typical = data.Length > 0 ? Median.OfMagnitudes(roots) : 0;
        for (int i = 0; i < row.Size; i++)
            values[i] = roots[i] > 0 ? roots[i] / typical * (roots[i] / typical) : 1;
        Pool(values);
        for (int i = 0; i < row.Size && row.HasMap; i++)
            values[i] = 1 / values[i];
        isUsed = Norms.Spread(values) is > WidestSpread * WidestSpread and < double.PositiveInfinity;
        if (!isUsed)
            values.Span.Fill(1);
        values.Span[..natural.Length].CopyTo(natural);
        NoteNewValues();
    }

    public bool IsDue(int step) => slack is not null && step >= dueAt && changes < MostChanges;

    /// <summary>
    /// Moves each weight half of the way, in logarithms, to the ratio of how far its multiplier and its slack have moved. So a row that
    /// binds gets stiff, and one that does not gets soft. The changes are counted, and the theorem applies from the last one on.
    /// </summary>
    /// <returns>Whether they changed.</returns>
    public bool Adapt(int step)
    {
        if (!IsDue(step))
            return false;
        int inRound = changes++ % ChangesPerRound;
        bool isRest = inRound == ChangesPerRound - 1;
        dueAt = isRest ? 1.5 * step : step + (wait = inRound == 0 ? LaterWait : wait * WaitGrowth);
        row.EndSteps();
        if (isRest)
            natural.Span.CopyTo(values);
        else if (inRound > 0)
            FollowMoves();
        if (inRound > 0)
            NoteNewValues();
        slack!.Block.Value.Span.CopyTo(slackMoves);
        row.Multiplier.Span.CopyTo(multiplierMoves);
        row.BeginSteps();
        return inRound > 0;
    }

    /// <summary>The maps in which a plain copy's block appears: those of the data, or else of the other constraints.</summary>
    private static Link[] ColumnsOfCopy(ConstraintRow row)
    {
        if (row.Links is not [{ Block: { IsY: false, Function: null } own }, { Block: { Variable.IsCopy: true, Function: { } function } }])
            return [];
        Link[] data = [.. own.Links.Where(link => link is { Map: not null, Row: SmoothTerm { IsLinear: false } })];
        if (data.Length == 0)
            data = [.. own.Links.Where(link => link is { Map.RowSpan: > 0, Row: ConstraintRow })];

        // With fewer observations than entries a norm decides as much as the data, and it is even in the user's own units.
        return !function.IsSet && data.Sum(link => (long)link.Row.Size) < row.Size ? [] : data;
    }

    private void FollowMoves()
    {
        for (int i = 0; i < row.Size; i++)
        {
            slackMoves[i] = Math.Pow(slack!.Factor * (slack.Block.Value[i] - slackMoves[i]) * row.Sigma * values[i], 2);
            multiplierMoves[i] = Math.Pow(row.Multiplier[i] - multiplierMoves[i], 2);
        }

        Pool(slackMoves);
        Pool(multiplierMoves);
        for (int i = 0; i < row.Size; i++)
        {
            double change = slackMoves[i] + multiplierMoves[i] > 0 ? Math.Sqrt(Math.Sqrt(multiplierMoves[i] / slackMoves[i])) : 1;
            values[i] = Math.Clamp(Math.Clamp(change, 1 / LargestChange, LargestChange) * values[i], natural[i] / Range, natural[i] * Range);
        }

        isUsed = true;
    }

    private void Pool(Span<double> entries)
    {
        foreach (Link link in row.Links)
            (link.Map is null ? link.Block.Function : null)?.Pool(entries);
    }

    private void NoteNewValues()
    {
        for (int i = 0; i < row.Size && isUsed; i++)
            roots[i] = Math.Sqrt(values[i]);
        foreach (Link link in row.Links)
            link.IsStale = true;
    }
}
