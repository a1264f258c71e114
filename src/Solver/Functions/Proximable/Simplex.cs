using MgAdmm.Hpc.Functions;

namespace MgAdmm.Hpc.Composite;

/// <summary>The set where x ≥ 0 and Σ x[i] = total.</summary>
public sealed class Simplex(int size, double total = 1) : ProximableFunction(size)
{
    private readonly double total = NotNegative(total, nameof(total));

    internal override bool IsSet => true;

    internal override FunctionShape Shape => FunctionShape.Quadratic;

    /// <inheritdoc/>
    public override double Prox(ReadOnlySpan<double> v, double stepSize, Span<double> x)
    {
        CheckArguments(v, stepSize, x);
        Projection.Simplex(v, total, x);
        return 0;
    }

    internal override void Lower(ConicTerm term)
    {
        term.Limits(0, double.PositiveInfinity);
        term.Row(total, total);
        for (int i = 0; i < Size; i++)
            term.Entry(i);
    }
}
