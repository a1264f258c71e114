namespace MgAdmm.Hpc.Cluster;

/// <summary>One rank's rows of a made-up table. A real program would read them from that rank's own file.</summary>
internal sealed class Share
{
    public const int Columns = 6;

    private readonly double[] features;

    public Share(int first, int end)
    {
        double[] truth = [2, -1.5, 1, 0, 0, 0];
        features = new double[(end - first) * Columns];
        Targets = new double[end - first];
        Labels = new double[end - first];

        // Every rank draws the same stream and skips the rows before its own, so the table does not depend on the number of ranks.
        var random = new Random(1);
        for (int i = -first; i < Targets.Length; i++)
        {
            double[] row = [.. truth.Select(_ => 2 * random.NextDouble() - 1)];
            double prediction = row.Zip(truth, (feature, weight) => feature * weight).Sum(), noise = random.NextDouble();
            if (i < 0)
                continue;
            row.CopyTo(features, i * Columns);
            Targets[i] = prediction + 0.8 * (noise - 0.5);
            Labels[i] = noise < 1 / (1 + Math.Exp(-prediction)) ? 1 : 0;
        }
    }

    public MatrixSpan Features => MatrixSpan.Dense(Targets.Length, Columns, features);

    public double[] Targets { get; }

    public double[] Labels { get; }
}
