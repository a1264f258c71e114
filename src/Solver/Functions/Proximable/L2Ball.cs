using MgAdmm.Hpc.Functions;

namespace MgAdmm.Hpc.Composite;

/// <summary>The set where ‖x‖₂ ≤ Radius.</summary>
public sealed class L2Ball(int size, double radius) : NormBall(size, radius)
{
    internal override FunctionShape Shape => FunctionShape.Conic;

    internal override void Lower(ConicTerm term)
    {
        term.Cone(RowCone.SecondOrder(Size + 1));
        term.ConeRow(Radius);
        term.ConeRows(0, Size);
    }

    private protected override void Project(ReadOnlySpan<double> v, Span<double> x) => Projection.L2Ball(v, Radius, x);
}
