using MgAdmm.Hpc.Maps;

namespace MgAdmm.Hpc.Composite;

/// <summary>M' for a map M. The transpose of a <see cref="SelectionMap"/> places a short vector in a long one.</summary>
public sealed class TransposedMap : LinearMap
{
    private readonly LinearMap map;

    /// <summary>The transpose of <paramref name="map"/>.</summary>
    public TransposedMap(LinearMap map)
        : base((map ?? throw new ArgumentNullException(nameof(map))).Columns, map.Rows) =>
        (this.map, RowSpan) = (Include(map), Math.Min(map.ColumnSpan, Columns - 1));

    /// <inheritdoc/>
    public override int RowSpan { get; }

    /// <inheritdoc/>
    public override long Cost => map.Cost;

    internal override double EntryCount => map.EntryCount;

    /// <inheritdoc/>
    public override void Apply(ReadOnlySpan<double> x, Span<double> y) => map.ApplyTransposed(x, y);

    /// <inheritdoc/>
    public override void ApplyTransposed(ReadOnlySpan<double> y, Span<double> x) => map.Apply(y, x);

    internal override void AddMagnitudes(bool transpose, ReadOnlySpan<double> v, Span<double> sums, SignProbes probes) =>
        map.AddMagnitudes(!transpose, v, sums, probes);

    private protected override void List(MapEntries list) => list.Transpose(map.Entries);
}
