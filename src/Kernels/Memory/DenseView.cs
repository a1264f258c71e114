using System.Diagnostics;
using System.Runtime.CompilerServices;

namespace MgAdmm.Hpc.Kernels;

/// <summary>A column-major matrix in memory that never moves. A row-major matrix is viewed as its transpose.</summary>
[method: MethodImpl(Jit.Inline)]
internal readonly unsafe struct DenseView(double* start, int rows, int columns, int stride)
{
    public readonly double* Start = start;
    public readonly int Rows = rows;
    public readonly int Columns = columns;

    /// <summary>The distance between columns: LAPACK's leading dimension.</summary>
    public readonly int Stride = stride;

    [MethodImpl(Jit.Inline)]
    public DenseView(Buffer<double> values, int rows, int columns, int? stride = null)
        : this(values.Start, rows, columns, stride ?? rows) => Debug.Assert((long)rows * columns <= values.Length);

    /// <summary>All the entries of a matrix whose columns follow each other with no gap.</summary>
    public Buffer<double> Entries => new(Start, Rows * Columns);

    /// <summary>Some columns with the gaps after them, in a matrix that has room for the last gap too.</summary>
    public Buffer<double> Storage(int firstColumn, int count) => new(Start + (nint)firstColumn * Stride, count * Stride);

    public ref double this[int row, int column]
    {
        [MethodImpl(Jit.Inline)]
        get
        {
            Debug.Assert((uint)row < (uint)Rows && (uint)column < (uint)Columns);
            return ref Start[(nint)column * Stride + row];
        }
    }

    [MethodImpl(Jit.Inline)]
    public Buffer<double> Column(int column)
    {
        Debug.Assert((uint)column < (uint)Columns);
        return new(Start + (nint)column * Stride, Rows);
    }

    [MethodImpl(Jit.Inline)]
    public DenseView Block(int row, int column, int rowCount, int columnCount)
    {
        Debug.Assert(row + rowCount <= Rows && column + columnCount <= Columns);
        return new(Start + (nint)column * Stride + row, rowCount, columnCount, Stride);
    }
}
