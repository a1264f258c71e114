using System.Runtime.CompilerServices;

namespace MgAdmm.Hpc.Mgadmm;

/// <summary>D by its Cholesky factor. Each wide map's Gram matrix is kept, so a new σ costs only the factor.</summary>
internal sealed class DenseMetric : Metric
{
    /// <summary>S, as a share of the diagonal: it grows from the first until a singular D can be factored.</summary>
    private const double FirstRidge = 1e-13, LastRidge = 1e-6;

    private readonly BandedPart band;
    private readonly Link[] wide;
    private readonly DenseView[] grams;
    private readonly DenseView factor;
    private readonly GramMatrix gram;

    public DenseMetric(SolverContext context, Block block, BandedPart band, Link[] wide)
        : base(context, block)
    {
        (this.band, this.wide) = (band, wide);
        DenseView NewSquare() => new(context.Workspace.ReserveUncleared<double>((long)block.Size * block.Size), block.Size, block.Size);
        grams = [.. wide.Select(_ => NewSquare())];
        factor = NewSquare();
        gram = new GramMatrix(context, block.Size);
    }

    public override string Description => "a dense factor";

    public override void Solve(ref Combination sum)
    {
        sum.Flush();
        Context.Algebra.CholeskySolve(factor, Block.Value);
    }

    protected override bool Renew()
    {
        band.Assemble();
        for (int k = 0; k < wide.Length; k++)
        {
            if (wide[k].IsStale && !gram.Compute(wide[k], grams[k]))
                return false;
            wide[k].IsStale = false;
        }

        for (double ridge = FirstRidge; ridge < LastRidge && !Context.Stop.IsRaised; ridge *= 100)
        {
            Assemble(ridge);
            if (Context.Algebra.Cholesky(factor, Context.Stop))
                return true;
        }

        return false;
    }

    [MethodImpl(Jit.Hot)]
    private void Assemble(double ridge)
    {
        int n = Block.Size;
        Mean = 0;
        for (int j = 0; j < n; j++)
        {
            Buffer<double> column = factor.Column(j).Slice(j, n - j);
            var sum = new Combination(column);
            for (int k = 0; k < wide.Length; k++)
                sum.Add(wide[k].Weight, grams[k].Column(j).Slice(j, n - j));
            sum.Flush();
            for (int d = 0; d < band.Sum.Rows && d < column.Length; d++)
                column[d] += band.Sum[d, j];
            Mean += column[0] / n;
            column[0] += column[0] == 0 ? 1 : ridge * column[0];
        }
    }
}
