using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using MgAdmm.Hpc.Maps;

namespace MgAdmm.Hpc.Composite;

/// <summary>A stored matrix: dense if it is given as dense, and sparse otherwise.</summary>
public sealed class MatrixMap : LinearMap
{
    private readonly double[] values;
    private readonly SparsePattern? pattern;

    /// <summary>A copy of <paramref name="matrix"/>.</summary>
    public MatrixMap(MatrixSpan matrix)
        : base(matrix.Rows, matrix.Columns)
    {
        matrix.Validate(nameof(matrix));
        if (matrix.IsDense)
        {
            values = Copy(matrix.Values);
            Entries = new MapEntries(Rows, Columns, values);
        }
        else
        {
            pattern = new SparsePattern(matrix);
            Bytes += pattern.Bytes;
            values = NewArray<double>(pattern.Starts[^1]);
            pattern.Arrange(matrix.Values, values);
            Entries = new MapEntries(Columns, pattern.Starts, pattern.Columns, values);
        }

        RowSpan = Entries.RowSpan();
    }

    /// <inheritdoc/>
    public override int RowSpan { get; }

    /// <inheritdoc/>
    public override long Cost => values.Length;

    internal override MapEntries Entries { get; }

    internal override double EntryCount => values.Length;

    /// <summary>Replaces the values. They come in the order of <see cref="MatrixSpan.Values"/> at construction.</summary>
    public void Update(ReadOnlySpan<double> values)
    {
        Check.Length(values.Length, pattern?.GivenCount ?? this.values.Length, nameof(values), "as many as at construction");
        Check.Finite(values, nameof(values));
        if (pattern is null)
            values.CopyTo(this.values);
        else
            pattern.Arrange(values, this.values);
        MarkChanged();
    }

    /// <inheritdoc/>
    public override void Apply(ReadOnlySpan<double> x, Span<double> y)
    {
        CheckArguments(x, y);
        Entries.Multiply(x, y);
    }

    /// <inheritdoc/>
    public override void ApplyTransposed(ReadOnlySpan<double> y, Span<double> x)
    {
        CheckArguments(x, y);
        Entries.MultiplyTransposed(y, x);
    }

    /// <inheritdoc/>
    public override bool TryCopyRow(int row, Span<double> destination)
    {
        CheckRow(row, destination);
        Entries.CopyRow(row, destination);
        return true;
    }

    /// <inheritdoc/>
    public override int CopySparseRow(int row, Span<int> columns, Span<double> values)
    {
        CheckRow(row, values);
        if (pattern is null)
            return -1;
        Entries.ColumnsOf(row).CopyTo(columns);
        Entries.ValuesOf(row).CopyTo(values);
        return Entries.ColumnsOf(row).Length;
    }

    /// <summary>The mean and the standard deviation (divided by the number of rows) of each column, for standardising.</summary>
    public unsafe void GetColumnStatistics(Span<double> means, Span<double> deviations)
    {
        Check.Length(means.Length, Columns, nameof(means), "one for each column");
        Check.Length(deviations.Length, Columns, nameof(deviations), "one for each column");
        means.Clear();
        deviations.Clear();
        if (pattern is null)
        {
            fixed (double* start = values, mean = means, squares = deviations)
            {
                for (int i = 0; i < Rows; i++)
                    Simd.For(Columns, new RunningMoments(start + (nint)i * Columns, 1.0 / (i + 1), mean, squares));
            }
        }
        else
        {
            pattern.AddColumnMoments(values, means, deviations);
        }

        foreach (ref double deviation in deviations)
            deviation = Math.Sqrt(Math.Max(deviation, 0) / Rows);
    }

    internal override void AddMagnitudes(bool transpose, ReadOnlySpan<double> v, Span<double> sums, SignProbes probes) =>
        Entries.AddMagnitudes(transpose, v, sums);

    /// <inheritdoc/>
    protected internal override void CopyFrom(ModelPart original)
    {
        double[] theirs = ((MatrixMap)original).values;
        if (MemoryMarshal.AsBytes(theirs.AsSpan()).SequenceEqual(MemoryMarshal.AsBytes(values.AsSpan())))
            return;
        theirs.CopyTo(values, 0);
        MarkChanged();
    }

    private protected override void Prepare(SolverContext context) => Entries.Share(context);

    /// <summary>Adds a row to the means and to the sums of squares about them, in one pass that does not cancel.</summary>
    private readonly unsafe struct RunningMoments(double* row, double share, double* means, double* squares) : ILaneMap
    {
        [MethodImpl(Jit.Inline)]
        public void Apply<TV>(nint i)
            where TV : struct, ILanes<TV, double>
        {
            TV change = TV.Load(row + i) - TV.Load(means + i);
            TV.MultiplyAdd(TV.Of(share), change, TV.Load(means + i)).Store(means + i);
            TV.MultiplyAdd(TV.Of(1 - share) * change, change, TV.Load(squares + i)).Store(squares + i);
        }
    }
}
