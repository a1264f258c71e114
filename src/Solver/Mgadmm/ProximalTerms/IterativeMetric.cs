namespace MgAdmm.Hpc.Mgadmm;

/// <summary>
/// D by conjugate gradients from the block's last value, where no factor fits. The k-th solve leaves at most a share of its first
/// residual, and at most a constant over k^1.2. Those errors are summable, as the inexact method's theorem asks.
/// </summary>
internal sealed class IterativeMetric(SolverContext context, Block block) : Metric(context, block), ISymmetricOperator
{
    private const double Share = 0.1, Decay = 1.2, Ridge = 1e-12;

    private readonly ConjugateGradients gradients = new(context.Workspace, block.Size);
    private readonly Buffer<double> last = context.Workspace.ReserveUncleared<double>(block.Size), product = context.Workspace.ReserveUncleared<double>(block.Size);
    private double largestResidual;
    private int solves;

    public override string Description => "conjugate gradients";

    public override void Restart()
    {
        Block.Value.Span.CopyTo(last);
        largestResidual = solves = 0;
    }

    public override void Solve(ref Combination sum)
    {
        sum.Flush();
        Buffer<double> guess = last, step = Block.Value;
        VectorOps.AddScaled(-1, Block.Centre, guess);
        Apply(guess, Scratch);
        Elementwise.Combine(1, step, -1, Scratch, gradients.Residual);
        double residual = Norms.L2(gradients.Residual);
        largestResidual = solves++ < 10 ? Math.Max(largestResidual, residual) : largestResidual;
        double share = Math.Min(Share, largestResidual / Math.Pow(solves, Decay) / residual);
        gradients.Solve(this, Ridge * Mean, share * share, step, Context.Stop);
        VectorOps.AddScaled(1, guess, step);
        Elementwise.Combine(1, step, 1, Block.Centre, last);
    }

    public void Apply(ReadOnlySpan<double> x, Span<double> y)
    {
        y.Clear();
        foreach (Link link in Block.Links)
        {
            if (link.Weight == 0)
                continue;
            link.Apply(x, product);
            VectorOps.AddScaled(link.Weight, product, y);
        }
    }

    protected override bool Renew()
    {
        foreach (Link link in Block.Links)
            link.IsStale = false;
        new Noise(seed: 6).Fill(gradients.Residual);
        Apply(gradients.Residual, Scratch);
        Mean = VectorOps.Dot(gradients.Residual, Scratch) / Norms.SumOfSquares(gradients.Residual);
        return double.IsFinite(Mean);
    }
}
