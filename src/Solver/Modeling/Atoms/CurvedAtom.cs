namespace MgAdmm.Hpc.Modeling;

/// <summary>An entry of an atom that only the objective uses, with its weight there and its arguments.</summary>
internal readonly record struct CostEntry(CurvedAtom Atom, Affine Weight, Affine[] Arguments);

/// <summary>
/// A convex or concave function of each run of its operand's entries. Its lowering deals with h, which is the function if that is convex, and
/// its negative otherwise.
/// </summary>
internal abstract class CurvedAtom : Expression
{
    /// <summary>A part has one weight. Entries with more different weights than this are stated by cones instead.</summary>
    private const int MostWeights = 8;

    /// <summary>A function of each entry.</summary>
    protected CurvedAtom(Expression operand)
        : base(operand.Shape, operand) => Width = 1;

    protected CurvedAtom(Expression operand, int width)
        : base(Dimensions.Vector(operand.Size / width), operand) => Width = width;

    /// <summary>The length of a run.</summary>
    public int Width { get; }

    /// <summary>Entries of atoms of one class can share a part if this is equal too.</summary>
    public virtual object? Variety => null;

    internal override Signs Bend => Signs.Positive;

    protected abstract string Name { get; }

    protected Expression Operand => Operands[0];

    /// <summary>States h(x) ≤ t by rows and cones.</summary>
    public abstract void Bound(ModelDraft draft, Affine[] x, Affine t);

    /// <summary>States the domain, for an entry whose value nothing uses.</summary>
    public virtual void RequireDomain(ModelDraft draft, Affine[] x)
    {
    }

    /// <summary>Adds Σ weight · h(arguments) to the objective, over entries of this class and variety.</summary>
    public virtual void Penalise(ModelDraft draft, List<CostEntry> entries)
    {
        IGrouping<Affine, CostEntry>[] groups = [.. entries.GroupBy(entry => entry.Weight)];
        foreach (IGrouping<Affine, CostEntry> group in groups)
        {
            if (groups.Length <= MostWeights)
                AddPart(draft, group.Key, ArgumentsOf(group));
            else
                PenaliseByBounds(draft, group);
        }
    }

    internal sealed override void Evaluate(Cell cell)
    {
        ReadOnlySpan<double> x = cell[0];
        Span<double> values = cell.Values;
        for (int i = 0; i < values.Length; i++)
            values[i] = Value(x.Slice(i * Width, Width), cell.Helper);
    }

    internal sealed override Affine[] Lower(Cell cell, FormulaLowering lowering) => lowering.StandIn(this, lowering.EntriesOf(cell.Operands[0]));

    internal override object[] Pieces() => FormulaText.Call(Name, Operand);

    protected static Affine[] ArgumentsOf(IEnumerable<CostEntry> entries) => [.. entries.SelectMany(entry => entry.Arguments)];

    protected static void PenaliseByBounds(ModelDraft draft, IEnumerable<CostEntry> entries)
    {
        foreach (CostEntry entry in entries)
        {
            Affine t = draft.NewColumn();
            entry.Atom.Bound(draft, entry.Arguments, t);
            draft.AddCost(entry.Weight, t);
            draft.IsObjectiveExact = false;
        }
    }

    /// <summary>For h(c·x) = |c|^degree · h(x): moves different constant weights into the arguments, so that one part serves them all.</summary>
    protected static List<CostEntry> AbsorbWeights(List<CostEntry> entries, int degree)
    {
        if (entries.TrueForAll(entry => entry.Weight.Equals(entries[0].Weight)))
            return entries;
        return entries.ConvertAll(entry => entry.Weight.Number is { } weight
            ? entry with { Weight = 1, Arguments = Array.ConvertAll(entry.Arguments, x => Math.Pow(weight, 1.0 / degree) * x) }
            : entry);
    }

    protected abstract double Value(ReadOnlySpan<double> x, object? helper);

    /// <summary>Adds weight · Σ h over the runs of x. An atom overrides this if there is a part for it.</summary>
    protected virtual void AddPart(ModelDraft draft, Affine weight, Affine[] x) =>
        PenaliseByBounds(draft, x.Chunk(Width).Select(run => new CostEntry(this, weight, run)));

    /// <summary>An answer is feasible only within the tolerance, so it may lie just below zero. Data may not.</summary>
    protected double NotBelowZero(double x) => HasVariables ? Math.Max(x, 0) : x;

    private protected override Signs InferSign(bool isPresumed) => Signs.Positive;
}
