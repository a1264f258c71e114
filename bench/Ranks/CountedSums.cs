using MgAdmm.Hpc.LinearAlgebra;
using MgAdmm.Hpc.Mpi;

namespace MgAdmm.Hpc.Benchmarks;

/// <summary>Counts a solver's sums over the ranks, and their bytes, for each of its parts.</summary>
internal sealed class CountedSums(MpiWorld world) : IRankSum
{
    public static readonly string[] Parts = ["Set-up", "MGADMM", "Newton", "Interior point"];

    private int sums, steps;
    private long bytes;

    /// <summary>The steps, sums and bytes of each part in turn.</summary>
    public double[] Counts { get; } = new double[3 * Parts.Length];

    public int Rank => world.Rank;

    public int Size => world.Size;

    public void Sum(Span<double> values)
    {
        sums++;
        bytes += sizeof(double) * (values.Length + 1L);
        world.Sum(values);
    }

    public QpSolver CreateSolver(in QpProblem problem)
    {
        var options = new SolverOptions
        {
            Progress = at => Charge(at.Method switch { SolveMethods.Mgadmm => 1, SolveMethods.Newton => 2, _ => 3 }, at.Iteration),
        };
        using var counting = new MpiWorld(this);
        QpSolver solver = counting.CreateQpSolver(problem, options);
        Charge(part: 0, iteration: 0);
        return solver;
    }

    private void Charge(int part, int iteration)
    {
        Counts[3 * part] += iteration - steps;
        Counts[3 * part + 1] += sums;
        Counts[3 * part + 2] += bytes;
        (steps, sums, bytes) = (iteration, 0, 0);
    }
}
