namespace MgAdmm.Hpc.Mgadmm;

/// <summary>D = ω·I, which a proximal map needs. ω is a sum of stored norms, so a new σ costs no products.</summary>
internal sealed class ScalarMetric(SolverContext context, Block block) : Metric(context, block)
{
    private readonly Lanczos? lanczos = block.Links.Any(link => link.Map?.RowSpan > 0) ? new Lanczos(context.Workspace, block.Size) : null;

    /// <summary>
    /// The proximable blocks in each row. They step together from their centres, which is valid with k times the weight for
    /// k of them, since ‖a₁ + … + aₖ‖² ≤ k·Σ‖aᵢ‖².
    /// </summary>
    private readonly int[] sharers = [.. block.Links.Select(link =>
        block.Function is null ? 1 : link.Row.Links.Count(other => other.Block.Function is not null && other.Block.IsY == block.IsY))];

    public override bool IsExact { get; } = block.Variable.ProximalWeight is null
        && block.Links.All(link => link.Map is null) && block.Links.Any(link => link.Row is not SmoothTerm { Function.Lipschitz: 0 });

    public override double StepSize => 1 / Mean;

    public override string Description => IsExact ? "a division" : "a gradient step";

    public override void Solve(ref Combination sum)
    {
    }

    protected override bool Renew()
    {
        double omega = 0;
        for (int i = 0; i < sharers.Length; i++)
        {
            Link link = Block.Links[i];
            if (link.IsStale && link.Map is not null && !double.IsFinite(link.SquaredNorm = SquaredNorm(link)))
                return false;
            link.IsStale = false;
            omega += sharers[i] * link.Weight * link.SquaredNorm;
        }

        // Data can take all the curvature away, and then any proximal term will do.
        Mean = Block.Variable.ProximalWeight ?? (omega == 0 ? 1 : omega);
        return double.IsFinite(Mean);
    }

    private double SquaredNorm(Link link)
    {
        if (link.Map!.RowSpan > 0)
            return lanczos!.UpperBound(link, Context.Stop);
        Scratch.Span.Fill(1);
        link.Apply(Scratch, link.BlockScratch);
        return VectorOps.MaxAbs(link.BlockScratch);
    }
}
