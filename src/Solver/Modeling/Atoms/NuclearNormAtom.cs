using MgAdmm.Hpc.Composite;

namespace MgAdmm.Hpc.Modeling;

/// <summary>The sum of the singular values of X.</summary>
internal sealed class NuclearNormAtom(Expression operand) : CurvedAtom(operand, operand.Size)
{
    public override object Variety => this;

    protected override string Name => nameof(Atoms.NormNuclear);

    /// <summary>It is the least half trace of a semidefinite [[U, X], [X', V]].</summary>
    public override void Bound(ModelDraft draft, Affine[] x, Affine t)
    {
        (int rows, int columns) = (Operand.Rows, Operand.Columns);
        Affine[] whole = AffineMatrices.Blocks(NewSymmetric(draft, rows), x, NewSymmetric(draft, columns), rows, columns);
        int order = rows + columns;
        draft.RequireSemidefinite(whole, order);
        draft.RequireAtMost(draft.Sum.Of([.. Enumerable.Range(0, order).Select(i => whole[i * order + i])]), 2 * t);
    }

    internal override Signs Slope(int operand) => Signs.Both;

    internal override object NewHelper() => new FunctionProbe(new NuclearNorm(Operand.Rows, Operand.Columns), Width);

    protected override double Value(ReadOnlySpan<double> x, object? helper) => ((FunctionProbe)helper!).Value(x);

    protected override void AddPart(ModelDraft draft, Affine weight, Affine[] x) =>
        draft.AddPenalty(new NuclearNorm(Operand.Rows, Operand.Columns), weight, x);

    private static Affine[] NewSymmetric(ModelDraft draft, int order) => AffineMatrices.Unpack(draft.NewColumns((int)Packing.Length(order)), order);
}
