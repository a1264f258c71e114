namespace MgAdmm.Hpc.LinearAlgebra;

/// <summary>Shares a matrix product among a solver's threads. Each has its own part of C, chosen by the sizes alone, so results repeat.</summary>
internal sealed class SharedProducts(DenseAlgebra algebra, WorkerTeam team) : IParallelJob
{
    // About 50 µs of work, which is what waking a sleeping worker can take.
    public const double SmallestPart = 1e6;

    private Product product;
    private int parts;

    /// <summary>False if the product is too small to share, or if it is itself part of a shared job.</summary>
    public bool TryRun(in Product next)
    {
        int useful = (int)Math.Min(team.Size, next.Size / (next.IsSymmetric ? 2 * SmallestPart : SmallestPart));
        if (useful < 2 || team.IsRunning)
            return false;
        (product, parts) = (next, useful);
        team.Run(this);
        return true;
    }

    void IParallelJob.Run(int worker, int workers)
    {
        if (worker >= parts)
            return;
        (int rows, int columns) = (product.C.Rows, product.C.Columns);
        int first = Boundary(worker), end = Boundary(worker + 1), count = end - first;
        if (!product.IsSymmetric)
        {
            algebra.MultiplyAlone(rows > columns ? product.Block(first, 0, count, columns) : product.Block(0, first, rows, count));
        }
        else if (count > 0)
        {
            algebra.MultiplyAlone(product.Block(first, first, count, count));
            algebra.MultiplyAlone(product.Block(end, first, rows - end, count));
        }
    }

    /// <summary>Cuts the longer side into equal parts, or a triangle into strips of equal area, at whole cache lines.</summary>
    private int Boundary(int part)
    {
        int length = Math.Max(product.C.Rows, product.C.Columns);
        double share = (double)part / parts;
        return part == parts ? length : (int)(length * (product.IsSymmetric ? 1 - Math.Sqrt(1 - share) : share)) & -8;
    }
}
