using MgAdmm.Hpc.Functions;

namespace MgAdmm.Hpc.Composite;

/// <summary>
/// Weight · Σ w[g] · ‖x[g]‖₂ over consecutive groups of entries. For scattered or overlapping groups, apply it to a
/// <see cref="SelectionMap"/> that lists the members of one group after another.
/// </summary>
public sealed class GroupL2Norm : Penalty
{
    private readonly int[] sizes;
    private readonly double[] weights;

    /// <summary>Groups of the given sizes, each with the weight 1 unless <paramref name="weights"/> has one for each.</summary>
    public GroupL2Norm(ReadOnlySpan<int> groupSizes, double weight = 1, ReadOnlySpan<double> weights = default)
        : base(Total(groupSizes), weight)
    {
        sizes = Copy(groupSizes);
        this.weights = NewArray<double>(sizes.Length);
        Array.Fill(this.weights, 1);
        if (!weights.IsEmpty)
            UpdateWeights(weights);
    }

    internal override bool HasPieces => true;

    internal override FunctionShape Shape => sizes.Length == Size ? FunctionShape.Entrywise : FunctionShape.Groups;

    /// <summary>Replaces the weights of the groups.</summary>
    public void UpdateWeights(ReadOnlySpan<double> weights) => Replace(weights, this.weights);

    /// <inheritdoc/>
    public override double Prox(ReadOnlySpan<double> v, double stepSize, Span<double> x)
    {
        CheckArguments(v, stepSize, x);
        if (sizes.Length == Size)
        {
            Shrinkage.L1(v, weights, stepSize * Weight, x);
            return Weight * Norms.L1(x, weights);
        }

        return ProxEach(v, stepSize, default, x);
    }

    internal override double ProxEach(ReadOnlySpan<double> v, double stepSize, ReadOnlySpan<double> divisors, Span<double> x)
    {
        double sum = 0;
        for (int g = 0, start = 0; g < sizes.Length; start += sizes[g++])
        {
            Span<double> group = x.Slice(start, sizes[g]);
            Shrinkage.L2(v.Slice(start, sizes[g]), StepOf(start, stepSize * Weight * weights[g], divisors), group);
            sum += weights[g] * Norms.L2(group);
        }

        return Weight * sum;
    }

    internal override void Pool(Span<double> values)
    {
        for (int g = 0, start = 0; g < sizes.Length; start += sizes[g++])
            base.Pool(values.Slice(start, sizes[g]));
    }

    internal override void Lower(ConicTerm term)
    {
        if (sizes.Length == Size)
            term.Kinks(new PerEntry(weights, Weight), 0);
        else
            term.Lengths(sizes, new PerEntry(weights, Weight));
    }

    /// <inheritdoc/>
    protected internal override void CopyFrom(ModelPart original)
    {
        base.CopyFrom(original);
        ((GroupL2Norm)original).weights.CopyTo(weights, 0);
    }

    private static int Total(ReadOnlySpan<int> groupSizes)
    {
        long total = 0;
        for (int g = 0; g < groupSizes.Length; g++)
            total += groupSizes[g] > 0 ? groupSizes[g] : throw Check.Refusal($"groupSizes[{g}] is {groupSizes[g]}, but it must be positive.");
        return Positive(total, "The sum of groupSizes");
    }
}
