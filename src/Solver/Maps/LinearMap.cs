using MgAdmm.Hpc.Maps;

namespace MgAdmm.Hpc.Composite;

/// <summary>
/// A matrix M, known by its products. Derive from it to supply your own, and try it with <see cref="PartChecker"/>. Only the
/// two products are required; the other members let the solver read its entries, which opens faster methods.
/// </summary>
/// <param name="rows">The length of Mx.</param>
/// <param name="columns">The length of x.</param>
public abstract class LinearMap(int rows, int columns) : ModelPart
{
    /// <summary>So many entries are always worth listing, and otherwise so many for each multiplication of a product.</summary>
    private const long FewEntries = 100_000, EntriesPerCost = 8;

    private MapEntries? entries;
    private RowReader? reader;
    private long version, listedVersion;

    /// <summary>The length of Mx.</summary>
    public int Rows { get; } = Positive(rows, nameof(rows));

    /// <summary>The length of x.</summary>
    public int Columns { get; } = Positive(columns, nameof(columns));

    /// <summary>The most columns by which two entries of one row lie apart, which is the bandwidth of M'M.</summary>
    public virtual int RowSpan => Columns - 1;

    /// <summary>About how many multiplications one product takes.</summary>
    public virtual long Cost => (long)Rows * Columns;

    /// <summary>The <see cref="RowSpan"/> of the transpose.</summary>
    internal virtual int ColumnSpan => Rows - 1;

    /// <summary>The work of listing the <see cref="Entries"/>, which is at least their number. Ask during set-up.</summary>
    internal virtual double EntryCount => (reader ??= new RowReader(this)).EntryCount;

    /// <summary>Whether it is a dense map of the library's that a listing would only copy row by row. Ask after <see cref="IsListable"/>.</summary>
    internal bool HasDenseRows => IsBuiltIn && reader is { IsSparse: false, HasRows: true };

    internal bool IsListable => EntryCount <= Math.Min(Math.Max(FewEntries, EntriesPerCost * Cost), int.MaxValue / 4);

    /// <summary>The entries of a listable map, as of the last <see cref="CatchUp"/>. The first use belongs to the set-up.</summary>
    internal virtual MapEntries Entries
    {
        get
        {
            if (entries is not null)
                return entries;
            listedVersion = CatchUp();
            long count = (long)Math.Min(EntryCount, (double)Rows * Columns);
            entries = reader is { IsSparse: false } ? new MapEntries(Rows, Columns, new double[count]) : new MapEntries(Rows, Columns, count);
            List(entries);
            return entries;
        }
    }

    /// <summary>The map applied to a variable, for use in a term or a constraint.</summary>
    public static LinearExpression operator *(LinearMap map, Variable variable) => new(map, variable);

    /// <summary>The map that applies <paramref name="inner"/> and then <paramref name="outer"/>.</summary>
    public static LinearMap operator *(LinearMap outer, LinearMap inner) => new ComposedMap(outer, inner);

    /// <summary>The sum of two maps of one shape.</summary>
    public static LinearMap operator +(LinearMap left, LinearMap right) => new SummedMap(left, right);

    /// <summary>The Kronecker product. It takes a matrix X, stored row after row, to left · X · right'.</summary>
    public static LinearMap Kronecker(LinearMap left, LinearMap right) => new KroneckerMap(left, right);

    /// <summary>
    /// For each pixel of an image, stored row after row, two entries: the difference to the pixel on its right, and to the one below.
    /// At the edge they are zero.
    /// </summary>
    public static LinearMap ImageGradient(int height, int width) => new ImageGradientMap(height, width);

    /// <summary>Overwrites <paramref name="y"/> with Mx. The two do not overlap.</summary>
    public abstract void Apply(ReadOnlySpan<double> x, Span<double> y);

    /// <summary>Overwrites <paramref name="x"/> with M'y. The two do not overlap.</summary>
    public abstract void ApplyTransposed(ReadOnlySpan<double> y, Span<double> x);

    /// <summary>Writes one row in full, if that is much cheaper than a product.</summary>
    /// <returns>Whether it did. The answer must not depend on the row.</returns>
    public virtual bool TryCopyRow(int row, Span<double> destination) => false;

    /// <summary>For a sparse map: writes the entries of one row that can differ from zero. Their columns must never change.</summary>
    /// <param name="row">The row.</param>
    /// <param name="columns">Receives their columns. It has room for a full row.</param>
    /// <param name="values">Receives their values. It has room for a full row.</param>
    /// <returns>How many there are, or −1 for every row if the map does not tell.</returns>
    public virtual int CopySparseRow(int row, Span<int> columns, Span<double> values) => -1;

    /// <summary>Lists the entries again if the values have changed, here or in a map within.</summary>
    /// <returns>A number that grows with every such change.</returns>
    internal long CatchUp()
    {
        long total = version;
        foreach (ModelPart part in Included)
            total += (part as LinearMap)?.CatchUp() ?? 0;
        if (entries is not null && total != listedVersion)
        {
            entries.Restart();
            List(entries);
            listedVersion = total;
        }

        return total;
    }

    /// <summary>Has the next <see cref="CatchUp"/> list the user's maps within this one again.</summary>
    internal void Distrust()
    {
        version += IsBuiltIn ? 0 : 1;
        foreach (ModelPart part in Included)
            (part as LinearMap)?.Distrust();
    }

    /// <summary>sums += |M|·v, or |M'|·v, for a v that is not negative.</summary>
    internal virtual void AddMagnitudes(bool transpose, ReadOnlySpan<double> v, Span<double> sums, SignProbes probes) =>
        probes.AddMagnitudes(this, transpose, v, sums);

    /// <summary>Call this after changing the map's values, so that the next solve renews its factors and norms.</summary>
    protected void MarkChanged() => version++;

    /// <summary>Adds each row in turn. Which entries it adds must not depend on their values.</summary>
    private protected virtual void List(MapEntries list) => reader!.List(list);

    private protected void CheckArguments(ReadOnlySpan<double> x, ReadOnlySpan<double> y)
    {
        Check.Length(x.Length, Columns, nameof(x), "one for each column");
        Check.Length(y.Length, Rows, nameof(y), "one for each row");
    }

    private protected void CheckRow(int row, Span<double> destination)
    {
        Check.Length(destination.Length, Columns, nameof(destination), "one for each column");
        if ((uint)row >= (uint)Rows)
            throw Check.Refusal($"row is {row}, but there are {Rows} rows, counted from 0.");
    }
}
