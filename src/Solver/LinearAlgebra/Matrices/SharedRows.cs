namespace MgAdmm.Hpc.LinearAlgebra;

/// <summary>
/// Splits a matrix's rows among the workers. Each adds into a sum of its own, and those are added in a fixed order,
/// so the result does not depend on who finishes first.
/// </summary>
internal sealed unsafe class SharedRows : IParallelJob
{
    private readonly RowMatrix matrix;
    private readonly WorkerTeam team;
    private readonly DenseView partialSums;
    private delegate*<SharedRows, int, int, double*, int, void> work;
    private double* input, total;
    private void* rule;

    private SharedRows(RowMatrix matrix, WorkerTeam team, Workspace workspace)
    {
        (this.matrix, this.team) = (matrix, team);
        int stride = PaddedRows<double>.Pad(matrix.Columns);
        partialSums = new DenseView(workspace.Reserve<double>((long)stride * team.Size), stride, team.Size);
    }

    /// <summary>Null unless there are threads and the matrix costs as much as a large enough dense one.</summary>
    public static SharedRows? IfWorthwhile(RowMatrix matrix, long costInDenseEntries, ComputeContext context) =>
        costInDenseEntries >= SharedRuns.LeastCost && context.StartTeam() is { } team ? new(matrix, team, context.Workspace) : null;

    public void Pass<TRule>(double* x, TRule rowRule, double* sum)
        where TRule : unmanaged, IRowRule
    {
        rule = &rowRule;
        Share(&PassRange<TRule>, x, sum);
    }

    public void AddRows(double* weights, double* sum) => Share(&AddRange, weights, sum);

    void IParallelJob.Run(int worker, int workers)
    {
        double* sum = total;
        if (worker > 0 && sum != null)
        {
            partialSums.Column(worker).Span.Clear();
            sum = partialSums.Column(worker).Start;
        }

        work(this, Boundary(worker, workers), Boundary(worker + 1, workers), sum, worker);
    }

    private static void PassRange<TRule>(SharedRows job, int first, int end, double* sum, int worker)
        where TRule : unmanaged, IRowRule => job.matrix.Pass(first, end, job.input, *(TRule*)job.rule, sum);

    private static void AddRange(SharedRows job, int first, int end, double* sum, int worker) =>
        job.matrix.AddRows(first, end, job.input, sum, worker);

    // Whole cache lines of the per-row results, so that two workers never write to one.
    private int Boundary(int worker, int workers) => worker == workers ? matrix.Rows : (int)((long)matrix.Rows * worker / workers) & -8;

    private void Share(delegate*<SharedRows, int, int, double*, int, void> range, double* vector, double* sum)
    {
        work = range;
        input = vector;
        total = sum;
        team.Run(this);
        for (int worker = 1; worker < team.Size && sum != null; worker++)
            VectorOps.AddScaled(1, partialSums.Column(worker), new Span<double>(sum, partialSums.Rows));
    }
}
