using MgAdmm.Hpc.Functions;

namespace MgAdmm.Hpc.Composite;

/// <summary>Σ costs[i] · x[i].</summary>
public sealed class LinearCost : SmoothFunction
{
    private readonly double[] costs;

    /// <summary>The function with these costs.</summary>
    public LinearCost(ReadOnlySpan<double> costs)
        : base(costs.Length)
    {
        this.costs = NewArray<double>(Size);
        Update(costs);
    }

    /// <inheritdoc/>
    public override double? Lipschitz => 0;

    internal override bool IsLinear => true;

    internal override bool IsSpherical => true;

    internal override FunctionShape Shape => FunctionShape.Entrywise;

    /// <summary>Replaces the costs.</summary>
    public void Update(ReadOnlySpan<double> costs)
    {
        Check.Length(costs.Length, Size, nameof(costs), "the function's size");
        Check.Finite(costs, nameof(costs));
        costs.CopyTo(this.costs);
    }

    /// <inheritdoc/>
    public override double Evaluate(ReadOnlySpan<double> x, Span<double> gradient)
    {
        CheckArguments(x, gradient);
        costs.CopyTo(gradient);
        return VectorOps.Dot(costs, x);
    }

    internal override void Lower(ConicTerm term) => term.Cost(costs);

    /// <inheritdoc/>
    protected internal override void CopyFrom(ModelPart original) => Update(((LinearCost)original).costs);
}
