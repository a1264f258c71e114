using MgAdmm.Hpc.Maps;

namespace MgAdmm.Hpc.Composite;

/// <summary>(Mx)[i] = diagonal[i] · x[i].</summary>
public sealed class DiagonalMap : LinearMap
{
    private readonly double[] diagonal;

    /// <summary>The map with this diagonal.</summary>
    public DiagonalMap(ReadOnlySpan<double> diagonal)
        : base(diagonal.Length, diagonal.Length)
    {
        this.diagonal = NewArray<double>(Rows);
        Update(diagonal);
    }

    /// <inheritdoc/>
    public override int RowSpan => 0;

    /// <inheritdoc/>
    public override long Cost => Rows;

    internal override double EntryCount => Rows;

    internal override int ColumnSpan => 0;

    /// <summary>Replaces the diagonal.</summary>
    public void Update(ReadOnlySpan<double> diagonal)
    {
        Check.Length(diagonal.Length, Rows, nameof(diagonal), "one for each row");
        Check.Finite(diagonal, nameof(diagonal));
        diagonal.CopyTo(this.diagonal);
        MarkChanged();
    }

    /// <inheritdoc/>
    public override void Apply(ReadOnlySpan<double> x, Span<double> y)
    {
        CheckArguments(x, y);
        Elementwise.Multiply(diagonal, x, y);
    }

    /// <inheritdoc/>
    public override void ApplyTransposed(ReadOnlySpan<double> y, Span<double> x) => Apply(y, x);

    internal override void AddMagnitudes(bool transpose, ReadOnlySpan<double> v, Span<double> sums, SignProbes probes)
    {
        for (int i = 0; i < diagonal.Length; i++)
            sums[i] += Math.Abs(diagonal[i]) * v[i];
    }

    /// <inheritdoc/>
    protected internal override void CopyFrom(ModelPart original) => Update(((DiagonalMap)original).diagonal);

    private protected override void List(MapEntries list)
    {
        for (int i = 0; i < Rows; i++)
        {
            list.Add(i, diagonal[i]);
            list.EndRow();
        }
    }
}
