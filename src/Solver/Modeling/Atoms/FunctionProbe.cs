using MgAdmm.Hpc.Composite;

namespace MgAdmm.Hpc.Modeling;

/// <summary>Reads a part's value at a point.</summary>
internal sealed class FunctionProbe(ModelPart function, int size)
{
    /// <summary>A proximable function tells its value only at its proximal point. A step this short, against the point's size, stays there.</summary>
    public const double ShortStep = 1e-14;

    private readonly double[] scratch = new double[size];

    public double Value(ReadOnlySpan<double> x)
    {
        if (function is SmoothFunction smooth)
            return smooth.Evaluate(x, scratch);
        return ((ProximableFunction)function).Prox(x, ShortStep * Math.Clamp(VectorOps.MaxAbs(x), ShortStep, 1), scratch);
    }
}
