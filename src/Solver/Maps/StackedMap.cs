using MgAdmm.Hpc.Maps;

namespace MgAdmm.Hpc.Composite;

/// <summary>Maps of the same x, one above another. To put maps side by side, give each a variable and add the expressions.</summary>
public sealed class StackedMap : LinearMap
{
    private readonly LinearMap[] maps;
    private readonly double[] product;

    /// <summary>The stack of <paramref name="maps"/>, which all have the same number of columns.</summary>
    public StackedMap(params ReadOnlySpan<LinearMap> maps)
        : base(TotalRows(maps), maps[0].Columns)
    {
        this.maps = [.. maps.ToArray().Select(Include)];
        (RowSpan, Cost) = (this.maps.Max(map => map.RowSpan), this.maps.Sum(map => map.Cost));
        product = NewArray<double>(Columns);
    }

    /// <inheritdoc/>
    public override int RowSpan { get; }

    /// <inheritdoc/>
    public override long Cost { get; }

    internal override double EntryCount => maps.Sum(map => map.EntryCount);

    /// <inheritdoc/>
    public override void Apply(ReadOnlySpan<double> x, Span<double> y)
    {
        CheckArguments(x, y);
        foreach (LinearMap map in maps)
        {
            map.Apply(x, y[..map.Rows]);
            y = y[map.Rows..];
        }
    }

    /// <inheritdoc/>
    public override void ApplyTransposed(ReadOnlySpan<double> y, Span<double> x)
    {
        CheckArguments(x, y);
        x.Clear();
        foreach (LinearMap map in maps)
        {
            map.ApplyTransposed(y[..map.Rows], product);
            VectorOps.AddScaled(1, product, x);
            y = y[map.Rows..];
        }
    }

    internal override void AddMagnitudes(bool transpose, ReadOnlySpan<double> v, Span<double> sums, SignProbes probes)
    {
        int first = 0;
        foreach (LinearMap map in maps)
        {
            if (transpose)
                map.AddMagnitudes(transpose, v.Slice(first, map.Rows), sums, probes);
            else
                map.AddMagnitudes(transpose, v, sums.Slice(first, map.Rows), probes);
            first += map.Rows;
        }
    }

    private protected override void List(MapEntries list)
    {
        foreach (LinearMap map in maps)
        {
            for (int i = 0; i < map.Rows; i++)
            {
                list.AddRow(map.Entries, i);
                list.EndRow();
            }
        }
    }

    private static int TotalRows(ReadOnlySpan<LinearMap> maps)
    {
        long rows = 0;
        for (int i = 0; i < maps.Length; i++)
        {
            ArgumentNullException.ThrowIfNull(maps[i], nameof(maps));
            if (maps[i].Columns != maps[0].Columns)
                throw Check.Refusal($"maps[{i}] has {maps[i].Columns} columns, but maps[0] has {maps[0].Columns}.");
            rows += maps[i].Rows;
        }

        return Positive(rows, "The number of rows");
    }
}
