using MgAdmm.Hpc.Composite;

namespace MgAdmm.Hpc.Maps;

/// <summary>left + right.</summary>
internal sealed class SummedMap : LinearMap
{
    private readonly LinearMap left, right;
    private readonly double[] product;

    public SummedMap(LinearMap left, LinearMap right)
        : base((left ?? throw new ArgumentNullException(nameof(left))).Rows, left.Columns)
    {
        this.left = Include(left);
        this.right = Include(right);
        if (left.Rows != right.Rows || left.Columns != right.Columns)
            throw Check.Refusal($"A map of {left.Rows} x {left.Columns} cannot be added to one of {right.Rows} x {right.Columns}.");
        product = NewArray<double>(Math.Max(Rows, Columns));
    }

    public override long Cost => left.Cost + right.Cost;

    public override int RowSpan => IsListable ? Entries.RowSpan() : base.RowSpan;

    internal override double EntryCount => left.EntryCount + right.EntryCount;

    public override void Apply(ReadOnlySpan<double> x, Span<double> y)
    {
        left.Apply(x, y);
        right.Apply(x, product.AsSpan(0, Rows));
        VectorOps.AddScaled(1, product.AsSpan(0, Rows), y);
    }

    public override void ApplyTransposed(ReadOnlySpan<double> y, Span<double> x)
    {
        left.ApplyTransposed(y, x);
        right.ApplyTransposed(y, product.AsSpan(0, Columns));
        VectorOps.AddScaled(1, product.AsSpan(0, Columns), x);
    }

    private protected override void List(MapEntries list)
    {
        for (int i = 0; i < Rows; i++)
        {
            list.AddRow(left.Entries, i);
            list.AddRow(right.Entries, i);
            list.EndRow();
        }
    }
}
