using MgAdmm.Hpc.Functions;

namespace MgAdmm.Hpc.Composite;

/// <summary>The set where ‖x[1..]‖₂ ≤ x[0].</summary>
public sealed class SecondOrderCone(int size) : ProximableFunction(size)
{
    internal override bool IsSet => true;

    internal override FunctionShape Shape => FunctionShape.Conic;

    /// <inheritdoc/>
    public override double Prox(ReadOnlySpan<double> v, double stepSize, Span<double> x)
    {
        CheckArguments(v, stepSize, x);
        double height = v[0], radius = Norms.L2(v[1..]);
        if (radius <= height)
        {
            v.CopyTo(x);
        }
        else if (radius <= -height)
        {
            x.Clear();
        }
        else
        {
            x[0] = (height + radius) / 2;
            Elementwise.Scale(x[0] / radius, v[1..], x[1..]);
        }

        return 0;
    }

    internal override void Lower(ConicTerm term)
    {
        term.Cone(RowCone.SecondOrder(Size));
        term.ConeRows(0, Size);
    }
}
