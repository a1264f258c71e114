namespace MgAdmm.Hpc.LinearAlgebra;

/// <summary>Two runs of <see cref="PencilLanczos"/>. The triangular solves of one cannot be shared, so workers take a run each.</summary>
internal sealed class PencilPair(ComputeContext context, int order) : IParallelJob
{
    private const int SmallestShared = 100;

    private readonly WorkerTeam? team = order >= SmallestShared ? context.StartTeam() : null;
    private readonly (PencilLanczos Lanczos, DenseView A, DenseView Factor, double Least)[] runs =
        [(new(context, order), default, default, 0), (new(context, order), default, default, 0)];

    /// <inheritdoc cref="PencilLanczos.LeastEigenvalue" path="/returns"/>
    public (double First, double Second) LeastEigenvalues(DenseView first, DenseView firstFactor, DenseView second, DenseView secondFactor)
    {
        runs[0] = (runs[0].Lanczos, first, firstFactor, 0);
        runs[1] = (runs[1].Lanczos, second, secondFactor, 0);
        if (team is { IsRunning: false })
            team.Run(this);
        else
            Run(0, 1);
        return (runs[0].Least, runs[1].Least);
    }

    public void Run(int worker, int workers)
    {
        for (int k = worker; k < runs.Length; k += workers)
            runs[k].Least = runs[k].Lanczos.LeastEigenvalue(runs[k].A, runs[k].Factor);
    }
}
