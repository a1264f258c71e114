namespace MgAdmm.Hpc.Modeling;

/// <summary>Turns each expression of a model into affine entries, operands first, and writes the objective and the constraints into a draft.</summary>
internal sealed class FormulaLowering
{
    /// <summary>
    /// Each level of nested sums and products copies the entries below it. After this many levels the long ones get columns of their own, or a
    /// running total would take quadratic time and memory.
    /// </summary>
    private const int DeepestCopying = 64;
    private const int LongestCopied = 16;

    private readonly FormulaGraph graph;
    private readonly SlotTable slots;
    private readonly StandIns standIns;

    // By the index of a cell.
    private readonly Affine[]?[] entries;
    private readonly int[] uses, usesBySums, depths;

    private FormulaLowering(FormulaGraph graph, SlotTable slots)
    {
        this.graph = graph;
        this.slots = slots;
        Draft = new ModelDraft(slots);
        standIns = new StandIns(Draft);
        entries = new Affine[]?[graph.Cells.Length];
        uses = new int[entries.Length];
        usesBySums = new int[entries.Length];
        depths = new int[entries.Length];
    }

    public ModelDraft Draft { get; }

    public AffineSum Sum => Draft.Sum;

    public static IEnumerable<Expression> RootsOf(Model model, Constraint[] constraints)
    {
        yield return model.Objective;
        foreach (Constraint constraint in constraints)
        {
            yield return constraint.Left;
            yield return constraint.Right;
        }
    }

    public static ModelDraft Lower(Model model, Constraint[] constraints, FormulaGraph graph, SlotTable slots, DualValues duals)
    {
        var lowering = new FormulaLowering(graph, slots);
        lowering.CountUses(RootsOf(model, constraints));
        foreach (Cell cell in graph.Cells)
        {
            if (cell.Node.HasVariables)
                lowering.Lower(cell);
        }

        foreach (Constraint constraint in constraints)
            lowering.Require(constraint, duals.StartOf(constraint));
        Affine objective = lowering.EntriesOf(graph[model.Objective])[0];
        lowering.standIns.Resolve(model.IsMaximum ? -objective : objective);
        return lowering.Draft;
    }

    public Affine[] EntriesOf(Cell cell) => entries[cell.Index] ??= DataEntries(cell);

    /// <summary>The entries of a product's argument. Those whose products of parameters would multiply from level to level get columns.</summary>
    public Affine[] ArgumentOf(Cell product)
    {
        Affine[] argument = EntriesOf(product.Operands[0]);
        if (((DataProduct)product.Node).Factor is Constant)
            return argument;
        bool isMixing = product.Node is MatrixTimes { Shape.IsScalar: false };
        return Array.ConvertAll(argument, entry => WouldMultiply(entry, isMixing) ? Name(entry) : entry);
    }

    /// <summary>Whether it is a sum whose one use is in another.</summary>
    public bool IsInsideSum(Cell cell) => cell.Node is WeightedSum { HasVariables: true } && uses[cell.Index] == 1 && usesBySums[cell.Index] == 1;

    public Affine[] StandIn(CurvedAtom atom, Affine[] arguments) => standIns.Add(atom, arguments);

    private static Affine[] DataEntries(Cell cell)
    {
        var data = new Affine[cell.Size];
        for (int k = 0; k < data.Length; k++)
            data[k] = cell.Node is Constant ? cell.Values[k] : new Affine(new Monomial(Monomial.Offset, cell.Start + k, 1));
        return data;
    }

    private void CountUses(IEnumerable<Expression> roots)
    {
        foreach (Expression root in roots)
            uses[graph[root].Index]++;
        foreach (Cell cell in graph.Cells)
        {
            foreach (Cell operand in cell.Operands)
            {
                uses[operand.Index]++;
                usesBySums[operand.Index] += cell.Node is WeightedSum ? 1 : 0;
            }
        }
    }

    private void Lower(Cell cell)
    {
        ref int depth = ref depths[cell.Index];
        foreach (Cell operand in cell.Operands)
            depth = Math.Max(depth, depths[operand.Index]);
        if (IsInsideSum(cell))
            return;
        Affine[] lowered = cell.Node.Lower(cell, this);
        if (cell.Node is WeightedSum or DataProduct or RowTotals && ++depth >= DeepestCopying)
        {
            lowered = Array.ConvertAll(lowered, entry => entry.Terms.Length > LongestCopied ? Name(entry) : entry);
            depth = 0;
        }

        entries[cell.Index] = lowered;
    }

    private bool WouldMultiply(Affine entry, bool isMixing)
    {
        int count = 0;
        bool hasProduct = false;
        foreach (Monomial term in entry.Terms)
        {
            count += term.Slot == Monomial.One ? 0 : 1;
            hasProduct |= slots.IsProduct(term.Slot);
        }

        return count > 1 && (isMixing || hasProduct);
    }

    /// <summary>A new column that equals the entry.</summary>
    private Affine Name(Affine entry)
    {
        Affine column = Draft.NewColumn();
        Draft.RequireZero(entry - column);
        Draft.IsObjectiveExact = false;
        return column;
    }

    private void Require(Constraint constraint, int firstDual)
    {
        Affine[] left = EntriesOf(graph[constraint.Left]), right = EntriesOf(graph[constraint.Right]);
        if (constraint.Relation == Relation.Semidefinite)
        {
            Draft.RequireSemidefinite([.. left.Select((entry, k) => entry - new Affine(Monomial.Mark(firstDual + k)))], constraint.Left.Rows);
            return;
        }

        if (constraint.Relation == Relation.AtLeast)
            (left, right) = (right, left);
        for (int k = 0; k < left.Length; k++)
        {
            Sum.Add(Monomial.Mark(firstDual + k));
            if (!AreEqualNumbers(left[k], right[k]))
            {
                Sum.Add(1, left[k]);
                Sum.Add(-1, right[k]);
            }

            Affine excess = Sum.Take();
            if (constraint.Relation == Relation.Equal)
                Draft.RequireZero(excess);
            else if (excess.Offset is not [{ Slot: Monomial.One, Factor: double.NegativeInfinity }, ..])
                Draft.Inequalities.Add(excess);
        }
    }

    private static bool AreEqualNumbers(Affine left, Affine right) =>
        left.Number is { } a && right.Number is { } b && double.IsFinite(a) && Math.Abs(a - b) <= MergedLimits.Rounding * Math.Abs(a);
}
