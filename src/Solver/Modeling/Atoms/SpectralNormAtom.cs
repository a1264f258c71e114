using MgAdmm.Hpc.Composite;

namespace MgAdmm.Hpc.Modeling;

/// <summary>The largest singular value of X.</summary>
internal sealed class SpectralNormAtom(Expression operand) : CurvedAtom(operand, operand.Size)
{
    public override object Variety => this;

    protected override string Name => nameof(Atoms.Norm2);

    /// <summary>It is at most t if [[t·I, X], [X', t·I]] is semidefinite.</summary>
    public override void Bound(ModelDraft draft, Affine[] x, Affine t)
    {
        (int rows, int columns) = (Operand.Rows, Operand.Columns);
        draft.RequireSemidefinite(AffineMatrices.Blocks(Diagonal(t, rows), x, Diagonal(t, columns), rows, columns), rows + columns);
    }

    internal override Signs Slope(int operand) => Signs.Both;

    internal override object NewHelper() => new NuclearNorm(Operand.Rows, Operand.Columns);

    protected override double Value(ReadOnlySpan<double> x, object? helper) => ((NuclearNorm)helper!).SpectralNorm(x);

    private static Affine[] Diagonal(Affine t, int order) => [.. Enumerable.Range(0, order * order).Select(k => k % (order + 1) == 0 ? t : 0)];
}
