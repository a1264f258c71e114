using System.Runtime.CompilerServices;

namespace MgAdmm.Hpc.Covariance;

/// <summary>
/// The data of min ⟨S, X⟩ − log det X + Σ r_ij |X_ij|, whose dual is max log det W with |W − S| ≤ r. The diagonal has no
/// penalty, and an infinite r_ij is a known zero. Column j of r is Factor(j) · Shape(j), so that r = λ·d·d' needs no matrix.
/// </summary>
/// <param name="covariance">S. Zeros pad its columns to the stride, a multiple of <see cref="Padding"/>.</param>
/// <param name="radii">Either r, with the stride of S, or d.</param>
/// <param name="lambda">λ if <paramref name="radii"/> is d, else null.</param>
internal readonly unsafe struct EntrywiseBlock(DenseView covariance, double* radii, double? lambda)
{
    /// <summary>The lanes of the widest vector, in single precision.</summary>
    public const int Padding = 16;

    public readonly DenseView Covariance = covariance;

    public int Order => Covariance.Rows;

    /// <summary>An odd number of cache lines, so that a walk along a row does not keep to a few cache sets.</summary>
    public static int StrideFor(int order) => (order + Padding - 1) & -Padding | Padding;

    [MethodImpl(Jit.Inline)]
    public double Factor(int column) => lambda is { } shared ? shared * radii[column] : 1;

    [MethodImpl(Jit.Inline)]
    public double* Shape(int column) => lambda is null ? radii + (nint)column * Covariance.Stride : radii;

    [MethodImpl(Jit.Inline)]
    public double Radius(int row, int column) => Factor(column) * Shape(column)[row];
}
