using MgAdmm.Hpc.Maps;

namespace MgAdmm.Hpc.Composite;

/// <summary>(Mx)[i] = x[i + lag] − x[i]. On an image stored row after row, a lag of its width gives the vertical differences.</summary>
/// <param name="size">The length of x.</param>
/// <param name="lag">The distance between the two entries, less than <paramref name="size"/>.</param>
public sealed class DifferenceMap(int size, int lag = 1) : LinearMap(Positive((long)size - Positive(lag, nameof(lag)), "size − lag"), size)
{
    /// <inheritdoc/>
    public override int RowSpan => lag;

    /// <inheritdoc/>
    public override long Cost => 2L * Rows;

    internal override double EntryCount => Cost;

    internal override int ColumnSpan => lag;

    /// <inheritdoc/>
    public override void Apply(ReadOnlySpan<double> x, Span<double> y)
    {
        CheckArguments(x, y);
        Elementwise.Combine(1, x[lag..], -1, x[..Rows], y);
    }

    /// <inheritdoc/>
    public override void ApplyTransposed(ReadOnlySpan<double> y, Span<double> x)
    {
        CheckArguments(x, y);
        x[..lag].Clear();
        y.CopyTo(x[lag..]);
        VectorOps.AddScaled(-1, y, x[..Rows]);
    }

    internal override void AddMagnitudes(bool transpose, ReadOnlySpan<double> v, Span<double> sums, SignProbes probes)
    {
        VectorOps.AddScaled(1, v[..Rows], sums[..Rows]);
        if (transpose)
            VectorOps.AddScaled(1, v, sums[lag..]);
        else
            VectorOps.AddScaled(1, v[lag..], sums);
    }

    private protected override void List(MapEntries list)
    {
        for (int i = 0; i < Rows; i++)
        {
            list.Add(i, -1);
            list.Add(i + lag, 1);
            list.EndRow();
        }
    }
}
