using System.Numerics.Tensors;
using MgAdmm.Hpc.Maps;

namespace MgAdmm.Hpc.Mgadmm;

/// <summary>
/// D = ω·I, which a proximal map needs, or a diagonal where the function is separable and the columns differ widely. Each link has a
/// stored majorant of its own, so a new σ costs no products.
/// </summary>
internal sealed class ProximalMetric : Metric, ISymmetricOperator
{
    /// <summary>Columns within this factor of each other share one step well enough.</summary>
    private const double WidestSpread = 10;

    private readonly Lanczos? lanczos;
    private readonly SignProbes? probes;

    /// <summary>
    /// The proximable blocks in each row. They step together from their centres, which is valid with k times the weight for
    /// k of them, since ‖a₁ + … + aₖ‖² ≤ k·Σ‖aᵢ‖².
    /// </summary>
    private readonly int[] sharers;

    /// <summary>For each link with a map, its columns' sizes against a typical one. Those in use have a length.</summary>
    private readonly Buffer<double>[] room, columnSizes;
    private readonly Buffer<double> shape, roots;
    private bool isUneven;
    private int measured;

    /// <param name="context">The solver's.</param>
    /// <param name="block">The block.</param>
    /// <param name="probes">Null keeps to one step for all entries.</param>
    public ProximalMetric(SolverContext context, Block block, SignProbes? probes)
        : base(context, block)
    {
        Workspace workspace = context.Workspace;
        bool mayBeUneven = probes is not null && block.Variable.ProximalWeight is null;
        this.probes = mayBeUneven && block.Function?.IsSeparable != false ? probes : null;
        lanczos = block.Links.Any(link => link.Map?.RowSpan > 0) ? new Lanczos(workspace, block.Size) : null;
        sharers = [.. block.Links.Select(link => block.Function is null ? 1 : link.Row.Links.Count(other => other.Block.Function is not null && other.Block.IsY == block.IsY))];
        room = [.. block.Links.Select(link => workspace.ReserveUncleared<double>(this.probes is null || link.Map is null ? 0 : block.Size))];
        columnSizes = new Buffer<double>[room.Length];
        shape = workspace.ReserveUncleared<double>(mayBeUneven ? block.Size : 0);
        roots = workspace.ReserveUncleared<double>(shape.Length);
        IsLinearised = block.Variable.ProximalWeight is not null || block.Links.Any(link => link.Map is not null);
        IsExact = !IsLinearised && block.Links.Any(link => link.Row is not SmoothTerm { Function.Lipschitz: 0 });
    }

    public override bool IsExact { get; }

    public override bool IsLinearised { get; }

    public override double StepSize => 1 / Mean;

    public override Buffer<double> Shape => isUneven ? shape : default;

    public override string Description => IsExact ? "a division" : "a gradient step";

    public override void Solve(ref Combination sum)
    {
        if (!isUneven)
            return;
        sum.Flush();
        Span<double> step = Block.Function is null ? Block.Value : Block.Target;
        TensorPrimitives.Divide(step, shape.Span, step);
    }

    public override Buffer<double> Shaped(Buffer<double> vector)
    {
        if (isUneven)
            Elementwise.Multiply(roots, vector, Scratch);
        return isUneven ? Scratch : vector;
    }

    public override void Unshape(Buffer<double> vector)
    {
        if (isUneven)
            TensorPrimitives.Divide(vector.Span, roots.Span, vector.Span);
    }

    /// <summary>The link being measured, with its columns divided by their sizes.</summary>
    void ISymmetricOperator.Apply(ReadOnlySpan<double> x, Span<double> y)
    {
        TensorPrimitives.Divide(x, columnSizes[measured].Span, Scratch.Span);
        Block.Links[measured].Apply(Scratch, y);
        TensorPrimitives.Divide(y, columnSizes[measured].Span, y);
    }

    protected override bool Renew()
    {
        double omega = 0;
        isUneven = false;
        for (int i = 0; i < sharers.Length; i++)
        {
            Link link = Block.Links[i];
            if (link.IsStale && link.Map is not null && !double.IsFinite(link.SquaredNorm = SquaredNorm(i)))
                return false;
            link.IsStale = false;
            omega += sharers[i] * link.Weight * link.SquaredNorm;
            isUneven |= link.Weight > 0 && (link.Map is null ? link.RowWeights : columnSizes[i]).Length > 0;
        }

        // Data can take all the curvature away, and then any proximal term will do.
        Mean = Block.Variable.ProximalWeight ?? (omega == 0 ? 1 : omega);
        if (isUneven)
            SumShapes();
        return double.IsFinite(Mean);
    }

    private void SumShapes()
    {
        shape.Span.Clear();
        for (int i = 0; i < sharers.Length; i++)
        {
            Link link = Block.Links[i];
            Buffer<double> weights = link.Map is null ? link.RowWeights : default, sizes = columnSizes[i];
            double share = sharers[i] * link.Weight * link.SquaredNorm / Mean;
            for (int j = 0; j < shape.Length; j++)
                shape[j] += share * (weights.Length > 0 ? weights[j] : sizes.Length > 0 ? sizes[j] * sizes[j] : 1);
        }

        for (int j = 0; j < shape.Length; j++)
            roots[j] = Math.Sqrt(shape[j]);
    }

    private double SquaredNorm(int index)
    {
        Link link = Block.Links[measured = index];
        columnSizes[index] = probes is not null && AreColumnsUneven(link, room[index]) ? room[index] : default;
        ISymmetricOperator scaled = columnSizes[index].Length > 0 ? this : link;
        if (link.Map!.RowSpan > 0)
            return lanczos!.UpperBound(scaled, Context.Stop);
        Scratch.Span.Fill(1);
        scaled.Apply(Scratch, link.BlockScratch);
        return VectorOps.MaxAbs(link.BlockScratch);
    }

    private bool AreColumnsUneven(Link link, Buffer<double> sizes)
    {
        for (int i = 0; i < link.Row.Size; i++)
            link.RowScratch[i] = link.RowWeights.Length > 0 ? Math.Sqrt(link.RowWeights[i]) : 1;
        sizes.Span.Clear();
        link.Map!.AddMagnitudes(transpose: true, link.RowScratch, sizes, probes!);
        double typical = Median.OfMagnitudes(sizes);
        foreach (ref double size in sizes.Span)
            size = size > 0 ? size / typical : 1;
        return Norms.Spread(sizes) is > WidestSpread and < 1e100;
    }
}
