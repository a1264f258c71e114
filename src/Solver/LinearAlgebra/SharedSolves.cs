namespace MgAdmm.Hpc.LinearAlgebra;

/// <summary>Shares B·L⁻ᵀ or B·L⁻¹ among a solver's threads, by the rows of B.</summary>
internal sealed class SharedSolves(DenseAlgebra algebra, WorkerTeam team) : IParallelJob
{
    private DenseView factor, b;
    private bool isTransposed;

    /// <summary>False if the solve is too small to share, or if it is itself part of a shared job.</summary>
    public bool TryRun(DenseView factor, DenseView b, bool isTransposed)
    {
        if ((double)b.Rows * b.Columns * b.Columns < 2 * SharedProducts.SmallestPart || team.IsRunning)
            return false;
        this.factor = factor;
        this.b = b;
        this.isTransposed = isTransposed;
        team.Run(this);
        return true;
    }

    void IParallelJob.Run(int worker, int workers)
    {
        int first = Boundary(worker, workers);
        DenseView rows = b.Block(first, 0, Boundary(worker + 1, workers) - first, b.Columns);
        if (isTransposed)
            algebra.SolveRightTransposed(factor, rows);
        else
            algebra.SolveRight(factor, rows);
    }

    private int Boundary(int part, int parts) => part == parts ? b.Rows : (int)((long)b.Rows * part / parts) & -8;
}
