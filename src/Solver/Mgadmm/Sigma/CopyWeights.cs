using MgAdmm.Hpc.Maps;

namespace MgAdmm.Hpc.Mgadmm;

/// <summary>
/// Gives each row of a penalty's x − y = 0 the penalty σ·w[j], where √w[j] is the size of x[j]'s column in the data, if those sizes
/// differ widely. The function must be separable, to take a step for each entry. The row then stores z/w, and so its updates stay.
/// </summary>
internal sealed class CopyWeights
{
    /// <summary>Columns within this factor of each other share one σ well enough.</summary>
    private const double WidestSpread = 100;

    private readonly Link own;
    private readonly Link[] data;
    private readonly SignProbes probes;
    private readonly Buffer<double> values, roots, scratch;
    private bool isUsed;

    private CopyWeights(Workspace workspace, Link own, Link[] data)
    {
        this.own = own;
        this.data = data;
        probes = new SignProbes(workspace, data.Max(link => Math.Max(link.Row.Size, own.Row.Size)));
        values = workspace.Reserve<double>(own.Row.Size);
        roots = workspace.Reserve<double>(own.Row.Size);
        scratch = workspace.Reserve<double>(own.Row.Size);
    }

    /// <summary>w, or nothing if the rows share one σ.</summary>
    public Buffer<double> Values => isUsed ? values : default;

    /// <summary>√w, or nothing.</summary>
    public Buffer<double> Roots => isUsed ? roots : default;

    /// <summary>As long as the row, and free between calls.</summary>
    public Buffer<double> Scratch => scratch;

    /// <summary>The weights for a row, or null if it cannot take any.</summary>
    public static CopyWeights? For(Workspace workspace, ConstraintRow row)
    {
        if (row is not { HasMap: false, Links: [var own, { Block: { Variable.IsCopy: true, Function.IsSeparable: true, Links.Length: 1 } }] })
            return null;
        Link[] data = [.. own.Block.Links.Where(link => link is { Map: not null, Row: SmoothTerm { IsLinear: false } })];
        if (data.Length == 0 || own.Block.IsY || own.Block.Metric is ScalarMetric)
            return null;

        // With fewer observations than entries a norm decides as much as the data, and it is even in the user's own units.
        bool isWideUnderANorm = !row.Links[1].Block.Function!.IsSet && data.Sum(link => (long)link.Row.Size) < row.Size;
        return isWideUnderANorm ? null : new CopyWeights(workspace, own, data);
    }

    /// <summary>Reads the columns' sizes, if a map has changed.</summary>
    public void Renew()
    {
        if (!own.IsStale)
            return;
        roots.Span.Clear();
        foreach (Link link in data)
        {
            link.RowScratch.Span.Fill(Math.Abs(link.Factor));
            link.Map!.AddMagnitudes(transpose: true, link.RowScratch, roots, probes);
        }

        double typical = Median.OfMagnitudes(roots);
        isUsed = Norms.Spread(roots) > WidestSpread;
        foreach (ref double size in roots.Span)
            size = size > 0 ? size / typical : 1;
        Elementwise.Multiply(roots, roots, values);
    }
}
