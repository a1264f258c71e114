using MgAdmm.Hpc.Maps;

namespace MgAdmm.Hpc.Composite;

/// <summary>A multiple of the identity. A variable alone, or times a number, needs no map unless that number is to change.</summary>
public sealed class IdentityMap(int size) : LinearMap(size, size)
{
    /// <summary>The multiple, which is 1 at first.</summary>
    public double Scale
    {
        get;
        set
        {
            Check.Finite(value, nameof(Scale));
            field = value;
            MarkChanged();
        }
    } = 1;

    /// <inheritdoc/>
    public override int RowSpan => 0;

    /// <inheritdoc/>
    public override long Cost => Rows;

    internal override double EntryCount => Rows;

    internal override int ColumnSpan => 0;

    /// <inheritdoc/>
    public override void Apply(ReadOnlySpan<double> x, Span<double> y)
    {
        CheckArguments(x, y);
        Elementwise.Scale(Scale, x, y);
    }

    /// <inheritdoc/>
    public override void ApplyTransposed(ReadOnlySpan<double> y, Span<double> x) => Apply(y, x);

    internal override void AddMagnitudes(bool transpose, ReadOnlySpan<double> v, Span<double> sums, SignProbes probes) =>
        VectorOps.AddScaled(Math.Abs(Scale), v, sums);

    /// <inheritdoc/>
    protected internal override void CopyFrom(ModelPart original) => Scale = ((IdentityMap)original).Scale;

    private protected override void List(MapEntries list)
    {
        for (int i = 0; i < Rows; i++)
        {
            list.Add(i, Scale);
            list.EndRow();
        }
    }
}
