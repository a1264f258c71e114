namespace MgAdmm.Hpc.Conic;

/// <summary>The central path of one pair s, z &gt; 0, which a symmetric cone has for each of its eigenvalues.</summary>
internal static class CentralPath
{
    /// <summary>The s with s − z = <paramref name="difference"/> and s·z = <paramref name="product"/>.</summary>
    public static double Slack(double difference, double product)
    {
        double larger = (Math.Abs(difference) + Math.Sqrt(difference * difference + 4 * product)) / 2;
        return difference > 0 ? larger : product / larger;
    }
}
