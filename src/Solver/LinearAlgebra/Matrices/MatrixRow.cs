using System.Runtime.CompilerServices;

namespace MgAdmm.Hpc.LinearAlgebra;

/// <summary>The stored entries of a dense or a sparse row, for set-up work that is the same for both.</summary>
internal readonly struct MatrixRow(Buffer<double> values, Buffer<int> columns)
{
    public readonly int Length = values.Length;

    public Buffer<double> Values => values;

    /// <summary>Empty for a dense row.</summary>
    public Buffer<int> Columns => columns;

    public bool IsZero => Length == 0 || (values[0] == 0 && VectorOps.MaxAbs(values) == 0);

    [MethodImpl(Jit.Inline)]
    public double Value(int k) => values[k];

    [MethodImpl(Jit.Inline)]
    public int Column(int k) => columns.Length == 0 ? k : columns[k];
}
