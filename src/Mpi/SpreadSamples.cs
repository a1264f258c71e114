namespace MgAdmm.Hpc.Mpi;

/// <summary>One rank's samples, and the room for the covariance of all.</summary>
internal readonly ref struct SpreadSamples(ReadOnlySpan<double> samples, int variables, Span<double> destination)
{
    private readonly ReadOnlySpan<double> samples = samples;
    private readonly Span<double> destination = destination;

    /// <returns>The number of samples of all ranks.</returns>
    public unsafe long Covariance(Ranks ranks)
    {
        int own = samples.IsEmpty && variables > 0 ? 0 : SampleCovariance.CountSamples(samples, variables);
        ranks.RequireSameCount(variables, "variables");
        Check.Length(destination.Length, (long)variables * variables, nameof(destination), "one for each pair of variables");
        if (samples.Overlaps(destination))
            throw Check.Refusal($"destination overlaps samples.");
        double count = ranks.Total(own);
        if (count == 0)
            throw Check.Refusal($"No rank has any samples.");

        double[] mean = Mean(ranks, own, count);
        destination.Clear();
        SampleCovariance.AddProducts(samples, mean, 1 / count, destination);
        ranks.Sum(destination);

        // An entry and its mirror image may have been summed in different orders.
        fixed (double* entries = destination)
            Triangles.MirrorLower(new DenseView(entries, variables, variables, variables));
        if (Check.FirstNotFinite(destination) is >= 0 and int k)
            throw Check.Refusal($"The samples of variable {k % variables} are too large: their covariance overflows.");
        return (long)count;
    }

    /// <summary>It is summed about the mean of the first rank that has samples, so that a constant's mean is that constant.</summary>
    private double[] Mean(Ranks ranks, int own, double count)
    {
        double[] mean = new double[variables], origin = new double[variables];
        if (own > 0)
            SampleCovariance.Mean(samples, default, mean);
        if (ranks.CountOthers(Math.Sign(own)).Before == 0)
            mean.CopyTo(origin, 0);
        ranks.Sum(origin);
        for (int j = 0; j < variables; j++)
            mean[j] = (mean[j] - origin[j]) * (own / count);
        ranks.Sum(mean);
        VectorOps.AddScaled(1, origin, mean);
        return mean;
    }
}
