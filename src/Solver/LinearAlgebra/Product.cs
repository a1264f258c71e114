using System.Runtime.CompilerServices;

namespace MgAdmm.Hpc.LinearAlgebra;

/// <summary>C = Alpha·op(A)·op(B) + Beta·C. If it is symmetric, only the lower triangle is wanted.</summary>
internal readonly record struct Product(
    bool TransposeA, bool TransposeB, double Alpha, DenseView A, DenseView B, double Beta, DenseView C, bool IsSymmetric)
{
    public int Depth
    {
        [MethodImpl(Jit.Inline)]
        get => TransposeA ? A.Rows : A.Columns;
    }

    /// <summary>The multiplications of the whole of C, both triangles.</summary>
    public double Size
    {
        [MethodImpl(Jit.Inline)]
        get => (double)C.Rows * C.Columns * Depth;
    }

    /// <summary>The product that gives one block of C.</summary>
    public Product Block(int row, int column, int rows, int columns) => this with
    {
        A = TransposeA ? A.Block(0, row, Depth, rows) : A.Block(row, 0, rows, Depth),
        B = TransposeB ? B.Block(column, 0, columns, Depth) : B.Block(0, column, Depth, columns),
        C = C.Block(row, column, rows, columns),
        IsSymmetric = IsSymmetric && row == column,
    };
}
