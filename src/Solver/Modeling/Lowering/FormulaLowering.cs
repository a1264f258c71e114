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
    private int lowered;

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

    /// <summary>What every <see cref="WeightedSum"/> uses in turn.</summary>
    public (List<(Affine[], double)> Terms, Stack<(Cell, double)> Pending) SumScratch { get; } = ([], []);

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
        Affine objective = lowering.LowerRoot(model.Objective)[0];
        foreach (Constraint constraint in constraints)
            lowering.Require(constraint, duals.StartOf(constraint));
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

    /// <summary>Lowers the cells that this root is the first to reach, and lets go of those that nothing else will read.</summary>
    private Affine[] LowerRoot(Expression expression)
    {
        Cell root = graph[expression];
        int first = lowered;
        for (; lowered <= root.Index; lowered++)
        {
            if (graph.Cells[lowered].Node.HasVariables)
                Lower(graph.Cells[lowered]);
        }

        Affine[] result = EntriesOf(root);
        for (int i = first; i < lowered; i++)
        {
            if (uses[i] == 1)
                entries[i] = null;
        }

        return result;
    }

    private void Lower(Cell cell)
    {
        ref int depth = ref depths[cell.Index];
        foreach (Cell operand in cell.Operands)
            depth = Math.Max(depth, depths[operand.Index]);
        if (IsInsideSum(cell))
            return;
        Affine[] result = cell.Node.Lower(cell, this);
        if (cell.Node is WeightedSum or DataProduct or RowTotals && ++depth >= DeepestCopying)
        {
            result = Array.ConvertAll(result, entry => entry.Terms.Length > LongestCopied ? Name(entry) : entry);
            depth = 0;
        }

        entries[cell.Index] = result;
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
        Affine[] left = LowerRoot(constraint.Left), right = LowerRoot(constraint.Right);
        if (constraint.Relation == Relation.Semidefinite)
        {
            Draft.RequireSemidefinite(LessMarks(left, firstDual), constraint.Left.Rows);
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

    private static Affine[] LessMarks(Affine[] entries, int firstDual) => [.. entries.Select((entry, k) => entry - new Affine(Monomial.Mark(firstDual + k)))];

    private static bool AreEqualNumbers(Affine left, Affine right) =>
        left.Number is { } a && right.Number is { } b && double.IsFinite(a) && Math.Abs(a - b) <= MergedLimits.Rounding * Math.Abs(a);
}
