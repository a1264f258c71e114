using MgAdmm.Hpc.Functions;

namespace MgAdmm.Hpc.Composite;

/// <summary>The set where Σ |x[i]| ≤ Radius.</summary>
public sealed class L1Ball(int size, double radius) : NormBall(size, radius)
{
    internal override FunctionShape Shape => FunctionShape.Quadratic;

    internal override void Lower(ConicTerm term)
    {
        int last = 0;
        for (int i = 0; i < Size; i++)
            term.BoundMagnitude(i, last = term.NewVariable());
        term.Row(double.NegativeInfinity, Radius);
        for (int bound = last - Size + 1; bound <= last; bound++)
            term.Variable(bound);
    }

    private protected override void Project(ReadOnlySpan<double> v, Span<double> x) => Projection.L1Ball(v, Radius, x);
}
