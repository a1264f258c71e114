using System.Numerics;
using System.Numerics.Tensors;
using MgAdmm.Hpc.Composite;

namespace MgAdmm.Hpc.Models;

/// <summary>A matrix as it acts on standardised coefficients and the intercept, which comes last: R·[M·C, 0] + 1·offsets'.</summary>
internal sealed class ScaledMatrix : LinearMap
{
    private readonly double[] scaledColumns;
    private readonly double[] scaledRows;

    /// <summary>The argument and the result of the last product with the transpose.</summary>
    private readonly double[] lastArgument, lastProduct;

    /// <summary>For a sparse matrix, the columns with entries in half the rows or more. No other needs an offset. Null if it is dense.</summary>
    private readonly int[]? crowded;

    public ScaledMatrix(MatrixSpan matrix, string name, double[] columnFactors, bool scalesRows)
        : base(matrix.Rows, matrix.Columns + 1)
    {
        try
        {
            Matrix = Include(new MatrixMap(matrix));
        }
        catch (ArgumentException refusal)
        {
            throw new ArgumentException($"{name}: {refusal.Message}", refusal);
        }

        ColumnFactors = columnFactors;
        RowFactors = new double[scalesRows ? Rows : 0];
        Offsets = new double[Columns];
        scaledColumns = new double[matrix.Columns];
        scaledRows = new double[RowFactors.Length];
        lastArgument = new double[Rows];
        lastProduct = new double[Columns];
        crowded = Matrix.Cost > (long)Rows * matrix.Columns / 4 ? null : FindCrowded();
    }

    /// <summary>Whether every column may have an offset.</summary>
    public bool IsDense => crowded is null;

    public MatrixMap Matrix { get; }

    /// <summary>C.</summary>
    public double[] ColumnFactors { get; }

    /// <summary>R, or nothing for the identity.</summary>
    public double[] RowFactors { get; }

    /// <summary>Zero if there are row factors.</summary>
    public double[] Offsets { get; }

    public override int RowSpan => RowFactors.Length > 0 ? Matrix.RowSpan : base.RowSpan;

    public override long Cost => Matrix.Cost + Rows;

    public void FactorsChanged()
    {
        MarkChanged();
        Forget();
    }

    public void Forget() => lastArgument[0] = double.NaN;

    /// <summary>M'y. It spares the pass over M if each entry of y is within this share of the last argument's.</summary>
    public void ApplyTransposedNear(ReadOnlySpan<double> y, Span<double> x, double share)
    {
        int i = 0;
        while (i < y.Length && Math.Abs(y[i] - lastArgument[i]) <= share * Math.Abs(y[i]))
            i++;
        if (i == y.Length)
            lastProduct.CopyTo(x);
        else
            ApplyTransposed(y, x);
    }

    public override void Apply(ReadOnlySpan<double> x, Span<double> y)
    {
        double offset = Offsets[^1] * x[^1];
        for (int j = 0; j < scaledColumns.Length; j++)
        {
            scaledColumns[j] = ColumnFactors[j] * x[j];
            offset += Offsets[j] * x[j];
        }

        Matrix.Apply(scaledColumns, y);
        if (RowFactors.Length > 0)
            TensorPrimitives.Multiply<double>(y, RowFactors, y);
        else
            TensorPrimitives.Add(y, offset, y);
    }

    public override void ApplyTransposed(ReadOnlySpan<double> y, Span<double> x)
    {
        if (RowFactors.Length > 0)
            TensorPrimitives.Multiply(y, RowFactors, scaledRows);
        Matrix.ApplyTransposed(RowFactors.Length > 0 ? scaledRows : y, x[..^1]);
        double sum = 0;
        foreach (double entry in y)
            sum += entry;
        ScaleAndShift(x, sum);
        y.CopyTo(lastArgument);
        x.CopyTo(lastProduct);
    }

    public override bool TryCopyRow(int row, Span<double> destination)
    {
        Matrix.TryCopyRow(row, destination[..^1]);
        ScaleAndShift(destination, 1);
        if (RowFactors.Length > 0)
            TensorPrimitives.Multiply(destination, RowFactors[row], destination);
        return true;
    }

    public override int CopySparseRow(int row, Span<int> columns, Span<double> values)
    {
        if (crowded is null)
            return -1;
        int stored = Matrix.CopySparseRow(row, columns, values[..^1]), count = stored;
        for (int k = 0; k < stored; k++)
            values[k] = values[k] * ColumnFactors[columns[k]] * (RowFactors.Length > 0 ? RowFactors[row] : 1) + Offsets[columns[k]];
        foreach (int j in crowded)
        {
            if (columns[..stored].BinarySearch(j) >= 0)
                continue;
            columns[count] = j;
            values[count++] = Offsets[j];
        }

        return count;
    }

    private int[] FindCrowded()
    {
        int[] counts = new int[Matrix.Columns], columns = new int[Matrix.Columns];
        for (int i = 0; i < Rows; i++)
        {
            foreach (int j in columns.AsSpan(0, Matrix.CopySparseRow(i, columns, scaledColumns)))
                counts[j]++;
        }

        return RowFactors.Length > 0 ? [] : [.. Enumerable.Range(0, counts.Length).Where(j => counts[j] >= Rows / 2), Columns - 1];
    }

    /// <summary>It runs for every row of a Gram matrix, from the first solve on, so it does not wait for the optimising compiler.</summary>
    private void ScaleAndShift(Span<double> x, double shift)
    {
        int j = 0;
        for (; j + Vector<double>.Count < x.Length; j += Vector<double>.Count)
            (new Vector<double>(x[j..]) * new Vector<double>(ColumnFactors, j) + shift * new Vector<double>(Offsets, j)).CopyTo(x[j..]);
        for (; j < ColumnFactors.Length; j++)
            x[j] = x[j] * ColumnFactors[j] + shift * Offsets[j];
        x[^1] = shift * Offsets[^1];
    }
}
