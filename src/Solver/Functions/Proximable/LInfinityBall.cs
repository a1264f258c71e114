using MgAdmm.Hpc.Functions;

namespace MgAdmm.Hpc.Composite;

/// <summary>The set where max |x[i]| ≤ Radius.</summary>
public sealed class LInfinityBall(int size, double radius) : NormBall(size, radius)
{
    internal override bool IsSeparable => true;

    internal override FunctionShape Shape => FunctionShape.Entrywise;

    internal override void Lower(ConicTerm term) => term.Limits(-Radius, Radius);

    private protected override void Project(ReadOnlySpan<double> v, Span<double> x) => Projection.LInfinityBall(v, Radius, x);
}
