namespace MgAdmm.Hpc.Functions;

/// <summary>How far a smooth function lies above a tangent.</summary>
internal static class Tangents
{
    /// <summary>f(u) − f(v) − ⟨∇f(v), u − v⟩. Where that would cancel, it is the trapezoid rule on the gradients.</summary>
    public static double Excess(
        double atV, ReadOnlySpan<double> gradientAtV, ReadOnlySpan<double> v, double atU, ReadOnlySpan<double> gradientAtU, ReadOnlySpan<double> u)
    {
        if (!double.IsFinite(atU))
            return atU;
        double before = Norms.SlopeAlong(gradientAtV, v, u), excess = atU - atV - before;
        return Math.Abs(excess) > 1e-10 * Math.Abs(atU) ? excess : (Norms.SlopeAlong(gradientAtU, v, u) - before) / 2;
    }
}
