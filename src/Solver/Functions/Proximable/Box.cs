using MgAdmm.Hpc.Functions;

namespace MgAdmm.Hpc.Composite;

/// <summary>The set where lower ≤ x ≤ upper, entry by entry. A limit may be infinite.</summary>
public sealed class Box : ProximableFunction
{
    /// <summary>The share of an offset that still counts as size, which leaves room for the rounding that it causes.</summary>
    private const double OffsetShare = 1e-6;

    private readonly double[] lower;
    private readonly double[] upper;

    /// <summary>The same limits on every entry.</summary>
    public Box(int size, double lower, double upper)
        : this(size, [lower], [upper])
    {
    }

    /// <summary>Limits for each entry.</summary>
    public Box(ReadOnlySpan<double> lower, ReadOnlySpan<double> upper)
        : this(lower.Length, lower, upper)
    {
    }

    private Box(int size, ReadOnlySpan<double> lower, ReadOnlySpan<double> upper)
        : base(size)
    {
        this.lower = NewArray<double>(lower.Length);
        this.upper = NewArray<double>(lower.Length);
        Update(lower, upper);
    }

    internal override bool IsSet => true;

    internal override bool IsSeparable => true;

    internal override FunctionShape Shape => FunctionShape.Entrywise;

    /// <summary>Replaces the limits: one of each if it was constructed with the same on every entry.</summary>
    public void Update(ReadOnlySpan<double> lower, ReadOnlySpan<double> upper)
    {
        Check.Length(lower.Length, this.lower.Length, nameof(lower), "a box keeps one pair of limits or one for each entry, as it was built");
        Check.Length(upper.Length, lower.Length, nameof(upper), "one for each lower limit");
        for (int i = 0; i < lower.Length; i++)
        {
            if (!(lower[i] <= upper[i] && lower[i] < double.PositiveInfinity && upper[i] > double.NegativeInfinity))
                throw Check.Refusal($"lower[{i}] is {lower[i]} and upper[{i}] is {upper[i]}, but a finite value must lie between them.");
        }

        lower.CopyTo(this.lower);
        upper.CopyTo(this.upper);
    }

    /// <inheritdoc/>
    public override double Prox(ReadOnlySpan<double> v, double stepSize, Span<double> x)
    {
        CheckArguments(v, stepSize, x);
        if (lower.Length == 1)
            Projection.Box(v, lower[0], upper[0], x);
        else
            Projection.Box(v, lower, upper, x);
        return 0;
    }

    /// <summary>An entry counts from the limit that keeps it off zero.</summary>
    internal override void RemoveOffsets(Span<double> magnitudes)
    {
        for (int i = 0; i < magnitudes.Length; i++)
        {
            int k = lower.Length == 1 ? 0 : i;
            double offset = double.MaxNative(lower[k], -upper[k]);
            if (offset > 0)
                magnitudes[i] = Math.Abs(magnitudes[i] - offset) + OffsetShare * offset;
        }
    }

    internal override void Lower(ConicTerm term) => term.Limits(lower, upper);

    /// <inheritdoc/>
    protected internal override void CopyFrom(ModelPart original) => Update(((Box)original).lower, ((Box)original).upper);
}
