using MgAdmm.Hpc.Composite;
using MgAdmm.Hpc.Parts;

namespace MgAdmm.Hpc.Modeling;

/// <summary>Makes a draft a <see cref="CompositeProblem"/> of few large parts, with the feeds that keep its data up to date.</summary>
internal sealed class PartAssembly
{
    private readonly double[] slots;
    private readonly ulong[] sources;
    private readonly DualValues duals;

    public PartAssembly(ModelDraft draft, ParameterValues parameters, DualValues duals)
    {
        slots = parameters.Slots;
        sources = parameters.SourcesOfSlots();
        this.duals = duals;
        IsObjectiveExact = draft.IsObjectiveExact;
        Affine cost = draft.Cost.Take();
        Layout = new ColumnLayout(draft, cost, Problem, Begin);
        Limits = AddInequalities(draft.Inequalities);
        if (draft.Equalities.Count > 0)
            Tie([.. draft.Equalities], null);
        if (draft.Cones.Count > 0)
            AddPart(new ConeProduct([.. draft.Cones]), [.. draft.ConeRows]);
        foreach (DataFeed feed in draft.Feeds)
            Begin(feed);
        foreach ((ModelPart function, Affine[] argument) in draft.Parts)
            AddPart(function, argument);
        AddCosts(cost);
        ObjectiveOffset = DataFeed.OfOffsets([cost], 1);
        Begin(ObjectiveOffset);
    }

    public CompositeProblem Problem { get; } = new();

    public ColumnLayout Layout { get; }

    public MergedLimits Limits { get; }

    /// <summary>The feeds that have parameters.</summary>
    public List<DataFeed> Feeds { get; } = [];

    /// <summary>What the minimised objective has beyond the problem's.</summary>
    public DataFeed ObjectiveOffset { get; }

    /// <inheritdoc cref="ModelDraft.IsObjectiveExact"/>
    public bool IsObjectiveExact { get; private set; }

    private double[] Begin(DataFeed feed)
    {
        if (feed.HasParameters)
            Feeds.Add(feed);
        return feed.Begin(slots, sources);
    }

    /// <summary>The rows are those of each block that has bounds, then the distinct linear functions, and then the empty ones.</summary>
    private MergedLimits AddInequalities(List<Affine> inequalities)
    {
        Composite.Variable[] bounded =
        [
            .. inequalities.Where(IsBound).Select(row => Layout.BlockOf(row.Linear[0].Column)).Distinct().Select(block => Layout.Blocks[block]),
        ];
        int[] firstRows = [.. Layout.Blocks.Select(block => bounded.TakeWhile(other => other != block).Sum(other => other.Size))];
        int firstFunction = bounded.Sum(block => block.Size);
        int[] rows = new int[inequalities.Count];
        double[] scales = new double[rows.Length];
        OrderedDictionary<Affine, int> functions = new(inequalities.Count(row => !IsBound(row)));
        for (int k = 0; k < rows.Length; k++)
        {
            ReadOnlySpan<Monomial> linear = inequalities[k].Linear;
            if (IsBound(inequalities[k]))
            {
                scales[k] = linear[0].Factor;
                rows[k] = firstRows[Layout.BlockOf(linear[0].Column)] + Layout.PlaceOf(linear[0].Column);
            }
            else if (!linear.IsEmpty)
            {
                scales[k] = double.CopySign(1, linear[0].Factor);
                functions.TryAdd(Affine.Of(scales[k], linear), k, out int index);
                rows[k] = firstFunction + index;
            }
        }

        int firstEmpty = firstFunction + functions.Count, end = firstEmpty;
        for (int k = 0; k < rows.Length; k++)
        {
            if (inequalities[k].Linear.IsEmpty)
            {
                scales[k] = 1;
                rows[k] = end++;
            }

            duals.AddMarks(inequalities[k], rows[k], k);
        }

        var limits = new MergedLimits(inequalities, rows, scales, firstEmpty, end);
        foreach (LinearExpression limited in functions.Count > 0 ? [.. bounded, Layout.Linear([.. functions.Keys])] : (LinearExpression[])[.. bounded])
            duals.AddRows(Problem.AddPenalty(limits.NextBox(limited.Size), limited).Definition, limited.Size);
        duals.AddRows(null, end - firstEmpty);
        limits.Begin(slots, sources);
        return limits;
    }

    private static bool IsBound(Affine inequality) => inequality.Linear is [{ Slot: Monomial.One, Factor: var factor }] && double.IsFinite(factor);

    private void AddPart(ModelPart function, Affine[] argument)
    {
        bool isPlain = Array.TrueForAll(argument, entry => !entry.HasOffset);
        if (function is SmoothFunction smooth)
        {
            Problem.AddSmooth(smooth, isPlain ? Layout.Linear(argument) : Tie(argument, Problem.AddY(argument.Length))!);
            IsObjectiveExact &= isPlain;
            return;
        }

        var proximable = (ProximableFunction)function;
        if (isPlain)
            Mark(argument, Problem.AddPenalty(proximable, Layout.Linear(argument)).Definition!);
        else
            Tie(argument, Problem.AddY(proximable));
        IsObjectiveExact &= isPlain || proximable.IsSet;
    }

    /// <summary>Equates the entries with a block, or with zero.</summary>
    private Composite.Variable? Tie(Affine[] entries, Composite.Variable? block)
    {
        var rightSide = DataFeed.OfOffsets(entries, -1);
        LinearExpression left = Layout.Linear(entries);
        rightSide.RightSideOf = Problem.AddConstraint(block is null ? left : left - block, Begin(rightSide));
        Mark(entries, rightSide.RightSideOf);
        return block;
    }

    private void Mark(Affine[] entries, Composite.Constraint tie)
    {
        if (Array.TrueForAll(entries, entry => entry.Marks.IsEmpty))
            return;
        for (int i = 0; i < entries.Length; i++)
            duals.AddMarks(entries[i], duals.Rows + i);
        duals.AddRows(tie, entries.Length);
    }

    private void AddCosts(Affine cost)
    {
        var feeds = new DataFeed?[Layout.Blocks.Count];
        foreach (Monomial term in cost.Linear)
        {
            int block = Layout.BlockOf(term.Column);
            (feeds[block] ??= new DataFeed(Layout.Blocks[block].Size)).Add(Layout.PlaceOf(term.Column), term.Slot, term.Factor);
        }

        foreach ((DataFeed? feed, Composite.Variable block) in feeds.Zip(Layout.Blocks))
        {
            if (feed is null)
                continue;
            var costs = new LinearCost(new double[block.Size]);
            feed.Receiver = values => costs.Update(values);
            Begin(feed);
            Problem.AddSmooth(costs, block);
        }
    }
}
