namespace MgAdmm.Hpc.Mgadmm;

/// <summary>A diagonal D. S is 1 for an entry that nothing bends, and zero for the rest.</summary>
internal sealed class DiagonalMetric(SolverContext context, Block block, BandedPart band) : Metric(context, block)
{
    private readonly Buffer<double> inverse = band.Sum.Entries;

    public override string Description => "a division";

    public override void Solve(ref Combination sum)
    {
        sum.Flush();
        Elementwise.Multiply(inverse, Block.Value, Block.Value);
    }

    protected override bool Renew()
    {
        band.Assemble();
        Mean = Math.Max(Norms.L1(inverse) / inverse.Length, double.Epsilon);
        foreach (ref double entry in inverse.Span)
            entry = entry > 0 ? 1 / entry : 1;
        return double.IsFinite(Mean);
    }
}
