namespace MgAdmm.Hpc.Modeling;

/// <summary>√x.</summary>
internal sealed class SqrtAtom(Expression operand) : CurvedAtom(operand)
{
    internal override Signs Bend => Signs.Negative;

    protected override string Name => nameof(Atoms.Sqrt);

    /// <summary>The root needs a column of its own: t² ≤ x would also keep −t above −√x.</summary>
    public override void Bound(ModelDraft draft, Affine[] x, Affine t)
    {
        Affine root = draft.NewColumn();
        draft.RequireSquaresAtMost([root], x[0]);
        draft.RequireAtMost(-root, t);
    }

    public override void RequireDomain(ModelDraft draft, Affine[] x) => draft.RequireAtMost(0, x[0]);

    protected override double Value(ReadOnlySpan<double> x, object? helper) => Math.Sqrt(NotBelowZero(x[0]));
}
