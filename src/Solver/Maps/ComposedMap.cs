using MgAdmm.Hpc.Composite;

namespace MgAdmm.Hpc.Maps;

/// <summary>outer · inner.</summary>
internal sealed class ComposedMap : LinearMap
{
    private readonly LinearMap outer, inner;
    private readonly double[] between;

    public ComposedMap(LinearMap outer, LinearMap inner)
        : base((outer ?? throw new ArgumentNullException(nameof(outer))).Rows, (inner ?? throw new ArgumentNullException(nameof(inner))).Columns)
    {
        if (outer.Columns != inner.Rows)
            throw Check.Refusal($"A map with {outer.Columns} columns cannot follow one with {inner.Rows} rows.");
        this.outer = Include(outer);
        this.inner = Include(inner);
        between = NewArray<double>(inner.Rows);
    }

    public override long Cost => outer.Cost + inner.Cost;

    public override int RowSpan => IsListable ? Entries.RowSpan() : base.RowSpan;

    internal override double EntryCount => outer.EntryCount * Math.Max(1, inner.EntryCount / inner.Rows) + inner.EntryCount;

    public override void Apply(ReadOnlySpan<double> x, Span<double> y)
    {
        inner.Apply(x, between);
        outer.Apply(between, y);
    }

    public override void ApplyTransposed(ReadOnlySpan<double> y, Span<double> x)
    {
        outer.ApplyTransposed(y, between);
        inner.ApplyTransposed(between, x);
    }

    private protected override void List(MapEntries list)
    {
        for (int i = 0; i < Rows; i++)
        {
            ReadOnlySpan<int> columns = outer.Entries.ColumnsOf(i);
            for (int k = 0; k < columns.Length; k++)
                list.AddRow(inner.Entries, columns[k], outer.Entries.ValuesOf(i)[k]);
            list.EndRow();
        }
    }
}
