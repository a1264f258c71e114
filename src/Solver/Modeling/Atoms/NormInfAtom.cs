using MgAdmm.Hpc.Composite;

namespace MgAdmm.Hpc.Modeling;

/// <summary>max |x[i]| over a run.</summary>
internal sealed class NormInfAtom(Expression operand, int width) : CurvedAtom(operand, width)
{
    protected override string Name => nameof(Atoms.NormInf);

    public override void Bound(ModelDraft draft, Affine[] x, Affine t)
    {
        foreach (Affine entry in x)
            draft.RequireWithin(entry, t);
    }

    /// <summary>The part takes one run.</summary>
    public override void Penalise(ModelDraft draft, List<CostEntry> entries)
    {
        if (entries is [var only])
            draft.AddPenalty(new LInfinityNorm(only.Arguments.Length), only.Weight, only.Arguments);
        else
            PenaliseByBounds(draft, entries);
    }

    internal override Signs Slope(int operand) => Operand.Sign;

    protected override double Value(ReadOnlySpan<double> x, object? helper) => VectorOps.MaxAbs(x);
}
