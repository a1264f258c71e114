using MgAdmm.Hpc.Maps;

namespace MgAdmm.Hpc.Mgadmm;

/// <summary>
/// Equilibration: row i of a constraint takes the penalty σ·w[i], if the sizes that call for it differ widely. With a map, 1/√w[i] is
/// the size of the row. For a copy's x − y = 0, √w[j] is the size of x[j]'s column elsewhere. While it steps, the constraint stores z/w.
/// </summary>
internal sealed class RowWeighting
{
    /// <summary>Sizes within this factor of each other share one σ well enough.</summary>
    private const double WidestSpread = 100;

    private readonly ConstraintRow row;
    private readonly Link[] data;
    private readonly SignProbes probes;
    private readonly Buffer<double> values, roots;
    private bool isUsed;

    private RowWeighting(Workspace workspace, ConstraintRow row, Link[] data, SignProbes probes)
    {
        this.row = row;
        this.data = data;
        this.probes = probes;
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
    public static RowWeighting? For(Workspace workspace, ConstraintRow row, SignProbes probes)
    {
        Link[] whole = [.. row.Links.Where(link => link is { Map: null, Block.Function.IsSeparable: false })];
        if (row.Size == 1 || whole.Length > 1 || whole.Any(link => link.Block.Links.Length > 1) || row.Links.Any(link => link.Block.Variable.ProximalWeight is not null))
            return null;
        if (row.HasMap)
            return new RowWeighting(workspace, row, [.. row.Links.Where(link => link.Map is not null)], probes);
        if (row.Links is not [{ Block: { IsY: false, Function: null } own }, { Block: { Variable.IsCopy: true, Function: { } function } }])
            return null;
        Link[] data = [.. own.Links.Where(link => link is { Map: not null, Row: SmoothTerm { IsLinear: false } })];
        if (data.Length == 0)
            data = [.. own.Links.Where(link => link is { Map.RowSpan: > 0, Row: ConstraintRow })];

        // With fewer observations than entries a norm decides as much as the data, and it is even in the user's own units.
        bool isWideUnderANorm = !function.IsSet && data.Sum(link => (long)link.Row.Size) < row.Size;
        return data.Length == 0 || isWideUnderANorm ? null : new RowWeighting(workspace, row, data, probes);
    }

    /// <summary>Reads the sizes, if a map has changed.</summary>
    public void Renew()
    {
        if (!data[0].IsStale)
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

        double typical = Median.OfMagnitudes(roots);
        for (int i = 0; i < row.Size; i++)
            values[i] = roots[i] > 0 ? roots[i] / typical : 1;
        Elementwise.Multiply(values, values, values);
        for (int i = 0; i < row.Size && row.HasMap; i++)
            values[i] = 1 / values[i];
        foreach (Link link in row.Links)
        {
            if (link.Map is null)
                link.Block.Function?.EvenOut(values);
            link.IsStale = true;
        }

        isUsed = Norms.Spread(values) is > WidestSpread * WidestSpread and < double.PositiveInfinity;
        for (int i = 0; i < row.Size && isUsed; i++)
            roots[i] = Math.Sqrt(values[i]);
    }
}
