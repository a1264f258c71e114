using MgAdmm.Hpc.Composite;

namespace MgAdmm.Hpc.Modeling;

/// <summary>log det of the symmetric part of X.</summary>
internal sealed class LogDetAtom(Expression operand, int order) : CurvedAtom(operand, operand.Size)
{
    public override object Variety => this;

    internal override Signs Bend => Signs.Negative;

    protected override string Name => nameof(Atoms.LogDet);

    /// <summary>det X ≥ Π L[i, i] if [[X, L], [L', diag L]] is semidefinite for a lower triangular L, with equality for some L.</summary>
    public override void Bound(ModelDraft draft, Affine[] x, Affine t)
    {
        Affine[] lower = new Affine[order * order], diagonal = new Affine[order * order], logs = draft.NewColumns(order);
        for (int i = 0; i < order; i++)
        {
            draft.NewColumns(i + 1).CopyTo(lower, i * order);
            diagonal[i * order + i] = lower[i * order + i];
            draft.RequireCone(RowCone.Exponential, logs[i], 1, lower[i * order + i]);
        }

        draft.RequireSemidefinite(AffineMatrices.Blocks(x, lower, diagonal, order, order), 2 * order);
        draft.RequireAtMost(-draft.Sum.Of(logs), t);
    }

    public override void RequireDomain(ModelDraft draft, Affine[] x) => draft.RequireSemidefinite(x, order);

    internal override Signs Slope(int operand) => Signs.Both;

    internal override object NewHelper() => new NegativeLogDet(order);

    protected override double Value(ReadOnlySpan<double> x, object? helper) => -((NegativeLogDet)helper!).Value(x);

    protected override void AddPart(ModelDraft draft, Affine weight, Affine[] x) =>
        draft.AddPenalty(new NegativeLogDet(order), weight, AffineMatrices.SymmetricPart(x, order));

    private protected override Signs InferSign(bool isPresumed) => Signs.Both;
}
