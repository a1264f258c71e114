namespace MgAdmm.Hpc.Modeling;

/// <summary>Factor · the number in a slot of the data · a column of the lowered problem.</summary>
/// <param name="Column">
/// A column, <see cref="Offset"/>, or below that a mark. A mark stands for a perturbation of one entry of a constraint, and is zero. It is
/// carried along to whatever rows the entry becomes, where the Lagrangian's slope by it is the entry's dual.
/// </param>
/// <param name="Slot">The slot.</param>
/// <param name="Factor">The constant factor.</param>
internal readonly record struct Monomial(int Column, int Slot, double Factor) : IComparable<Monomial>
{
    public const int Offset = -1;

    /// <summary>The slot that holds 1.</summary>
    public const int One = 0;

    private const double Cancelled = 1e-15;

    /// <summary>The dual that a mark stands for.</summary>
    public int Dual => Offset - 1 - Column;

    public static Monomial Mark(int dual) => new(Offset - 1 - dual, One, 1);

    /// <summary>a + b, or zero if only their rounding is left, which as a limit or a coefficient would be held to its own tiny size.</summary>
    public static double Add(double a, double b) => Math.Abs(a + b) < Cancelled * Math.Abs(b) ? 0 : a + b;

    public int CompareTo(Monomial other) => Column != other.Column ? Column.CompareTo(other.Column) : Slot.CompareTo(other.Slot);
}

/// <summary>A sum of unlike monomials in ascending order: one entry of a lowered expression. It is immutable, and zero by default.</summary>
internal readonly struct Affine(params Monomial[] terms) : IEquatable<Affine>
{
    public ReadOnlySpan<Monomial> Terms => terms;

    public ReadOnlySpan<Monomial> Marks => Terms[..CountBelow(Monomial.Offset)];

    public ReadOnlySpan<Monomial> Offset => Terms[CountBelow(Monomial.Offset)..CountBelow(0)];

    public ReadOnlySpan<Monomial> Linear => Terms[CountBelow(0)..];

    public bool HasOffset => !Offset.IsEmpty;

    /// <summary>Its value, if it has neither columns nor parameters.</summary>
    public double? Number => Terms[Marks.Length..] switch
    {
        [] => 0,
        [{ Column: Monomial.Offset, Slot: Monomial.One } only] => only.Factor,
        _ => null,
    };

    public static implicit operator Affine(double value) => value == 0 ? default : new(new Monomial(Monomial.Offset, Monomial.One, value));

    public static Affine operator +(Affine left, Affine right) => Merge(left.Terms, 1, right.Terms);

    public static Affine operator -(Affine left, Affine right) => Merge(left.Terms, -1, right.Terms);

    public static Affine operator -(Affine operand) => -1 * operand;

    public static Affine operator *(double factor, Affine operand) => Of(factor, operand.Terms);

    public static Affine operator /(Affine operand, double divisor) =>
        new(Array.ConvertAll(operand.Terms.ToArray(), term => term with { Factor = term.Factor / divisor }));

    public static Affine Of(double factor, ReadOnlySpan<Monomial> terms) => Merge([], factor, terms);

    public bool Equals(Affine other) => Terms.SequenceEqual(other.Terms);

    public override bool Equals(object? obj) => obj is Affine other && Equals(other);

    public override int GetHashCode()
    {
        var hash = default(HashCode);
        foreach (Monomial term in Terms)
            hash.Add(term);
        return hash.ToHashCode();
    }

    /// <summary>left + factor · right.</summary>
    private static Affine Merge(ReadOnlySpan<Monomial> left, double factor, ReadOnlySpan<Monomial> right)
    {
        var merged = new Monomial[left.Length + right.Length];
        int count = 0;
        for (int i = 0, j = 0; i + j < merged.Length;)
        {
            bool takesLeft = j == right.Length || (i < left.Length && left[i].CompareTo(right[j]) <= 0);
            bool takesRight = i == left.Length || (j < right.Length && left[i].CompareTo(right[j]) >= 0);
            Monomial term = takesLeft ? left[i++] : right[j] with { Factor = 0 };
            if (takesRight)
                term = term with { Factor = Monomial.Add(term.Factor, factor * right[j++].Factor) };
            if (term.Factor != 0)
                merged[count++] = term;
        }

        return new(count == merged.Length ? merged : merged[..count]);
    }

    private int CountBelow(int column)
    {
        int count = 0;
        while (count < Terms.Length && Terms[count].Column < column)
            count++;
        return count;
    }
}
