using MgAdmm.Hpc.Composite;

namespace MgAdmm.Hpc.Maps;

/// <summary>left ⊗ right: the right map on each row of a matrix, and then the left one on each column.</summary>
internal sealed class KroneckerMap : LinearMap
{
    private readonly LinearMap left, right;
    private readonly double[] between, column, image;

    public KroneckerMap(LinearMap left, LinearMap right)
        : base(
            Positive((long)(left ?? throw new ArgumentNullException(nameof(left))).Rows * (right ?? throw new ArgumentNullException(nameof(right))).Rows, "The number of rows"),
            Positive((long)left.Columns * right.Columns, "The number of columns"))
    {
        this.left = Include(left);
        this.right = Include(right);
        between = NewArray<double>(Positive((long)left.Columns * right.Rows, "The size of the half-way product"));
        column = NewArray<double>(left.Columns);
        image = NewArray<double>(left.Rows);
    }

    public override long Cost => left.Columns * right.Cost + right.Rows * left.Cost;

    public override int RowSpan => left.RowSpan * right.Columns + right.RowSpan;

    internal override double EntryCount => left.EntryCount * right.EntryCount;

    public override void Apply(ReadOnlySpan<double> x, Span<double> y)
    {
        CheckArguments(x, y);
        int width = right.Rows;
        for (int i = 0; i < left.Columns; i++)
            right.Apply(x.Slice(i * right.Columns, right.Columns), between.AsSpan(i * width, width));
        for (int j = 0; j < width; j++)
        {
            Gather(between, j, column);
            left.Apply(column, image);
            Scatter(image, j, y);
        }
    }

    public override void ApplyTransposed(ReadOnlySpan<double> y, Span<double> x)
    {
        CheckArguments(x, y);
        int width = right.Rows;
        for (int j = 0; j < width; j++)
        {
            Gather(y, j, image);
            left.ApplyTransposed(image, column);
            Scatter(column, j, between);
        }

        for (int i = 0; i < left.Columns; i++)
            right.ApplyTransposed(between.AsSpan(i * width, width), x.Slice(i * right.Columns, right.Columns));
    }

    private protected override void List(MapEntries list)
    {
        for (int i = 0; i < Rows; i++)
        {
            (int leftRow, int rightRow) = Math.DivRem(i, right.Rows);
            ReadOnlySpan<int> columns = left.Entries.ColumnsOf(leftRow);
            for (int k = 0; k < columns.Length; k++)
                list.AddRow(right.Entries, rightRow, left.Entries.ValuesOf(leftRow)[k], columns[k] * right.Columns);
            list.EndRow();
        }
    }

    private void Gather(ReadOnlySpan<double> matrix, int j, Span<double> vector)
    {
        for (int i = 0; i < vector.Length; i++)
            vector[i] = matrix[i * right.Rows + j];
    }

    private void Scatter(ReadOnlySpan<double> vector, int j, Span<double> matrix)
    {
        for (int i = 0; i < vector.Length; i++)
            matrix[i * right.Rows + j] = vector[i];
    }
}
