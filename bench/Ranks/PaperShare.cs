using System.Numerics.Tensors;
using MgAdmm.Hpc.Generators;

namespace MgAdmm.Hpc.Benchmarks;

/// <summary>Some rows of a QP of the kind of <see cref="SimulatedQp"/>. Each row has a seed of its own, so any split gives one problem.</summary>
internal sealed class PaperShare
{
    private readonly SimulatedQp shared;
    private readonly double[] rows, limits;

    public PaperShare(int first, int end, int variables)
    {
        shared = new SimulatedQp(0, variables, soft: false, seed: 1);
        double[] point = new Random(2).Gaussians(variables);
        rows = new double[(long)(end - first) * variables];
        limits = new double[end - first];
        var seeds = new Random(3);
        for (int i = -first; i < limits.Length; i++)
        {
            int seed = seeds.Next();
            if (i < 0)
                continue;
            var random = new Random(seed);
            Span<double> row = rows.AsSpan(i * variables, variables);
            for (int j = 0; j < variables; j++)
                row[j] = random.NextDouble() < 0.2 ? random.NextGaussian() : 0;
            limits[i] = TensorPrimitives.Dot<double>(row, point) + Math.Max(random.NextGaussian(), 0);
        }
    }

    public QpProblem Problem => shared.Problem with { A = MatrixSpan.Dense(limits.Length, shared.Q.Length, rows), RowUpper = limits };

    /// <summary>The bytes a second at which this process reads its rows.</summary>
    public unsafe double ReadRate()
    {
        fixed (double* start = rows)
        {
            var reader = new ReadBandwidth(new Buffer<double>(start, rows.Length), eightStreams: true, prefetch: true);
            return (double)sizeof(double) * rows.Length / Timing.Medians(0.5, () => reader.Run(0, 1))[0];
        }
    }
}
