using MgAdmm.Hpc.Composite;

namespace MgAdmm.Hpc.Modeling;

/// <summary>
/// Puts the columns that a draft uses into blocks, and turns its entries into maps of those. A variable has a block of its own, which keeps a
/// dense matrix dense and the variable plain, unless it is a small one among many. All other columns share one.
/// </summary>
internal sealed class ColumnLayout
{
    private const int MostOwnBlocks = 8;

    private readonly CompositeProblem problem;
    private readonly Func<DataFeed, double[]> begin;

    // By column.
    private readonly int[] blockOf, placeOf;

    /// <param name="draft">The draft.</param>
    /// <param name="cost">Its costs.</param>
    /// <param name="problem">Receives the blocks.</param>
    /// <param name="begin">Gives a feed's first values, and keeps it if they can change.</param>
    public ColumnLayout(ModelDraft draft, Affine cost, CompositeProblem problem, Func<DataFeed, double[]> begin)
    {
        this.problem = problem;
        this.begin = begin;
        blockOf = new int[draft.Columns];
        placeOf = new int[draft.Columns];
        bool[] isWaiting = UsedColumns(draft, cost);
        (Cell Cell, int First, int Count)[] used =
        [
            .. from variable in draft.Variables
               let count = ((Variable)variable.Cell.Node).Unknowns
               where isWaiting.AsSpan(variable.FirstColumn, count).Contains(true)
               select (variable.Cell, variable.FirstColumn, count),
        ];
        long total = used.Sum(variable => (long)variable.Count);
        foreach ((_, int first, int count) in used)
        {
            bool hasOwnBlock = used.Length <= MostOwnBlocks || (long)count * MostOwnBlocks >= total;
            Array.Fill(isWaiting, !hasOwnBlock, first, count);
            if (hasOwnBlock)
                AddBlock(Enumerable.Range(first, count));
        }

        if (isWaiting.Contains(true))
            AddBlock(Enumerable.Range(0, isWaiting.Length).Where(column => isWaiting[column]));
        Homes = [.. used.Select(variable => new VariableHome(variable.Cell.Index, blockOf[variable.First], placeOf[variable.First], variable.Count))];

        // A problem needs a block, though the model may use no variable.
        if (Blocks.Count > 0)
            return;
        Blocks.Add(problem.AddX(1));
        problem.AddSmooth(new LeastSquares([0]), Blocks[0]);
    }

    public List<Composite.Variable> Blocks { get; } = [];

    /// <summary>A variable that nothing uses has none, and stays zero.</summary>
    public VariableHome[] Homes { get; }

    public int BlockOf(int column) => blockOf[column];

    public int PlaceOf(int column) => placeOf[column];

    /// <summary>The entries without their offsets.</summary>
    public LinearExpression Linear(Affine[] entries)
    {
        int[] counts = new int[Blocks.Count];
        foreach (Affine entry in entries)
        {
            foreach (Monomial term in entry.Linear)
                counts[blockOf[term.Column]]++;
        }

        List<MapTerm>[] byBlock = Array.ConvertAll(counts, count => new List<MapTerm>(count));
        for (int row = 0; row < entries.Length; row++)
        {
            foreach (Monomial term in entries[row].Linear)
                byBlock[blockOf[term.Column]].Add(new MapTerm(row, placeOf[term.Column], term.Slot, term.Factor));
        }

        if (Array.TrueForAll(byBlock, terms => terms.Count == 0))
            byBlock[0].Add(new MapTerm(0, 0, Monomial.One, 0));
        return byBlock.Zip(Blocks).Where(pair => pair.First.Count > 0)
            .Select(pair => Mapped(pair.First, entries.Length, pair.Second))
            .Aggregate((sum, next) => sum + next);
    }

    private static bool[] UsedColumns(ModelDraft draft, Affine cost)
    {
        bool[] isUsed = new bool[draft.Columns];
        IEnumerable<Affine>[] lists = [[cost], draft.Equalities, draft.Inequalities, draft.ConeRows, .. draft.Parts.Select(part => part.Argument)];
        foreach (Affine entry in lists.SelectMany(list => list))
        {
            foreach (Monomial term in entry.Linear)
                isUsed[term.Column] = true;
        }

        return isUsed;
    }

    private void AddBlock(IEnumerable<int> columns)
    {
        int size = 0;
        foreach (int column in columns)
        {
            blockOf[column] = Blocks.Count;
            placeOf[column] = size++;
        }

        Blocks.Add(problem.AddX(size));
    }

    /// <summary>The plainest map that has these terms.</summary>
    private LinearExpression Mapped(List<MapTerm> terms, int rows, Composite.Variable block)
    {
        double factor = terms[0].Factor;
        bool isSelection = terms.Count == rows && factor != 0, isIdentity = rows == block.Size;
        for (int k = 0; isSelection && k < rows; k++)
        {
            isSelection = terms[k].Row == k && terms[k].Slot == Monomial.One && terms[k].Factor == factor;
            isIdentity &= terms[k].Column == k;
        }

        if (isSelection)
            return factor * (isIdentity ? block : new SelectionMap(block.Size, [.. terms.Select(term => term.Column)]) * block);
        bool isDense = 2L * terms.Count > (long)rows * block.Size;
        var feed = new DataFeed(isDense ? rows * block.Size : terms.Count);
        for (int k = 0; k < terms.Count; k++)
            feed.Add(isDense ? terms[k].Row * block.Size + terms[k].Column : k, terms[k].Slot, terms[k].Factor);
        double[] values = begin(feed);
        var map = new MatrixMap(isDense
            ? MatrixSpan.Dense(rows, block.Size, values)
            : MatrixSpan.Triplets(rows, block.Size, [.. terms.Select(term => term.Row)], [.. terms.Select(term => term.Column)], values));
        feed.Receiver = next => map.Update(next);
        if (feed.HasParameters)
            feed.Receiver(values);
        return map * block;
    }

    private readonly record struct MapTerm(int Row, int Column, int Slot, double Factor);
}

/// <summary>Where the unknowns of a variable's cell lie in a block.</summary>
internal readonly record struct VariableHome(int Cell, int Block, int First, int Count);
