using MgAdmm.Hpc.Maps;

namespace MgAdmm.Hpc.Composite;

/// <summary>(Mx)[i] = x[indices[i]]. An index may come more than once.</summary>
public sealed class SelectionMap : LinearMap
{
    private readonly int[] indices;

    /// <summary>Picks these entries from a vector of length <paramref name="size"/>.</summary>
    public SelectionMap(int size, ReadOnlySpan<int> indices)
        : base(indices.Length, size)
    {
        if (indices.IndexOfAnyExceptInRange(0, size - 1) is >= 0 and int i)
            throw Check.Refusal($"indices[{i}] is {indices[i]}, but there are {size} entries, counted from 0.");
        this.indices = Copy(indices);
    }

    /// <inheritdoc/>
    public override int RowSpan => 0;

    /// <inheritdoc/>
    public override long Cost => Rows;

    internal override double EntryCount => Rows;

    internal ReadOnlySpan<int> Indices => indices;

    internal override int ColumnSpan => indices.Distinct().Count() == Rows ? 0 : Rows - 1;

    /// <inheritdoc/>
    public override void Apply(ReadOnlySpan<double> x, Span<double> y)
    {
        CheckArguments(x, y);
        for (int i = 0; i < indices.Length; i++)
            y[i] = x[indices[i]];
    }

    /// <inheritdoc/>
    public override void ApplyTransposed(ReadOnlySpan<double> y, Span<double> x)
    {
        CheckArguments(x, y);
        x.Clear();
        for (int i = 0; i < indices.Length; i++)
            x[indices[i]] += y[i];
    }

    internal override void AddMagnitudes(bool transpose, ReadOnlySpan<double> v, Span<double> sums, SignProbes probes)
    {
        for (int i = 0; i < indices.Length; i++)
        {
            if (transpose)
                sums[indices[i]] += v[i];
            else
                sums[i] += v[indices[i]];
        }
    }

    private protected override void List(MapEntries list)
    {
        for (int i = 0; i < Rows; i++)
        {
            list.Add(indices[i], 1);
            list.EndRow();
        }
    }
}
