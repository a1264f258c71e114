namespace MgAdmm.Hpc.Mgadmm;

/// <summary>
/// D = B + U·U' for a band B = R·R' and the few rows U' of the wide maps, if any. With V = R⁻¹·U,
/// D⁻¹ = R⁻ᵀ·(I − V·(I + V'V)⁻¹·V')·R⁻¹.
/// </summary>
internal sealed class BandedMetric : Metric
{
    /// <summary>S, as a share of the diagonal. B must be positive definite alone, and far enough from singular for the formula.</summary>
    private const double Ridge = 1e-12, LowRankRidge = 1e-10;

    private readonly BandedPart band;
    private readonly Link[] wide;
    private readonly DenseView rows;
    private readonly DenseView v;
    private readonly DenseView capacitance;
    private readonly Buffer<double> reduced;

    public BandedMetric(SolverContext context, Block block, BandedPart band, Link[] wide)
        : base(context, block)
    {
        (this.band, this.wide) = (band, wide);
        int n = block.Size, rank = wide.Sum(link => link.Row.Size);
        rows = new DenseView(context.Workspace.ReserveUncleared<double>((long)n * rank), n, rank);
        v = new DenseView(context.Workspace.ReserveUncleared<double>((long)n * rank), n, rank);
        capacitance = new DenseView(context.Workspace.Reserve<double>((long)rank * rank), rank, rank);
        reduced = context.Workspace.Reserve<double>(rank);
    }

    public override string Description => wide.Length > 0 ? "a banded factor with a correction of low rank" : "a banded factor";

    public override void Solve(ref Combination sum)
    {
        sum.Flush();
        BandFactor.Forward(band.Sum, Block.Value);
        if (wide.Length > 0)
        {
            Context.Algebra.Gemv(transpose: true, 1, v, Block.Value, 0, reduced);
            Context.Algebra.CholeskySolve(capacitance, reduced);
            Context.Algebra.Gemv(transpose: false, -1, v, reduced, 1, Block.Value);
        }

        BandFactor.Backward(band.Sum, Block.Value);
    }

    protected override bool Renew()
    {
        band.Assemble();
        if (!WeighRows())
            return false;
        DenseView b = band.Sum;
        Mean = 0;
        for (int j = 0; j < Block.Size; j++)
        {
            double diagonal = b[0, j] + Scratch[j];
            b[0, j] += diagonal == 0 ? 1 : Ridge * b[0, j] + LowRankRidge * Scratch[j];
            Mean += diagonal / Block.Size;
        }

        if (!BandFactor.Decompose(b))
            return false;
        if (wide.Length == 0)
            return true;
        for (int k = 0; k < v.Columns; k++)
            BandFactor.Forward(b, v.Column(k));
        for (int first = 0; first < v.Rows; first += GramMatrix.ChunkRows)
        {
            if (Context.Stop.IsRaised)
                return false;
            Context.Algebra.Syrk(transpose: true, 1, v.Block(first, 0, Math.Min(GramMatrix.ChunkRows, v.Rows - first), v.Columns),
                first == 0 ? 0 : 1, capacitance);
        }

        for (int k = 0; k < v.Columns; k++)
            capacitance[k, k]++;
        return Context.Algebra.Cholesky(capacitance, Context.Stop);
    }

    /// <summary>Puts U in V, and the diagonal of U·U' in the scratch.</summary>
    private bool WeighRows()
    {
        Scratch.Span.Clear();
        int k = 0;
        foreach (Link link in wide)
        {
            for (int i = 0; i < link.Row.Size; i++, k++)
            {
                if (Context.Stop.IsRaised)
                    return false;
                if (link.IsStale)
                    GramMatrix.ReadRow(link, i, rows.Column(k));
                Elementwise.Scale(Math.Sqrt(link.Weight), rows.Column(k), v.Column(k));
                Elementwise.Multiply(v.Column(k), v.Column(k), link.BlockScratch);
                VectorOps.AddScaled(1, link.BlockScratch, Scratch);
            }

            link.IsStale = false;
        }

        return true;
    }
}
