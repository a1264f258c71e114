namespace MgAdmm.Hpc.Modeling;

/// <summary>The values of one solver's expressions with variables, computed when they are asked for.</summary>
internal sealed class FormulaValues
{
    private readonly FormulaGraph graph;
    private readonly ParameterValues parameters;

    // By the index of a cell: when it was last computed, and the way back and on from it in a walk.
    private readonly long[] computedAt;
    private readonly int[] callers, cursors;
    private long version = 1;

    public FormulaValues(FormulaGraph graph, ParameterValues parameters, Workspace workspace)
    {
        this.graph = graph;
        this.parameters = parameters;
        IEnumerable<Cell> cells = graph.Cells.Where(cell => cell.Node.HasVariables);
        double[] values = workspace.NewArray<double>(FormulaGraph.LayOut(cells, 0));
        foreach (Cell cell in cells)
            cell.Place(values, cell.Start);
        computedAt = new long[graph.Cells.Length];
        callers = new int[computedAt.Length];
        cursors = new int[computedAt.Length];

        // A part reserves its memory at its first use.
        foreach (Cell cell in graph.Cells.Where(cell => cell is { Helper: not null, Node: CurvedAtom }))
            cell.Node.Evaluate(cell);
    }

    /// <summary>Call this when a variable or a parameter has changed.</summary>
    public void Expire() => version++;

    public ReadOnlySpan<double> Of(Expression expression) => graph.Find(expression) is { } cell ? Of(cell) : OfOutsider(expression);

    public ReadOnlySpan<double> Of(Cell root)
    {
        parameters.Require(root);
        if (!IsStale(root))
            return root.Values;
        cursors[root.Index] = 0;
        for (Cell cell = root; IsStale(root);)
        {
            if (cursors[cell.Index] == cell.Operands.Length)
            {
                cell.Node.Evaluate(cell);
                computedAt[cell.Index] = version;
                cell = graph.Cells[callers[cell.Index]];
                continue;
            }

            Cell operand = cell.Operands[cursors[cell.Index]++];
            parameters.Require(operand);
            if (!IsStale(operand))
                continue;
            callers[operand.Index] = cell.Index;
            cursors[operand.Index] = 0;
            cell = operand;
        }

        return root.Values;
    }

    private bool IsStale(Cell cell) => cell.Node.HasVariables && !cell.Operands.IsEmpty && computedAt[cell.Index] != version;

    /// <summary>An expression that the model does not hold is computed in memory of its own.</summary>
    private ReadOnlySpan<double> OfOutsider(Expression expression)
    {
        var outside = new FormulaGraph([expression]);
        foreach (Cell cell in outside.Cells.Where(cell => cell.Node is not Constant))
        {
            cell.Place(new double[cell.Size], 0);
            if (graph.Find(cell.Node) is { } held)
                Of(held).CopyTo(cell.Values);
            else if (cell.Operands.IsEmpty)
                throw Check.Refusal($"{cell.Node} is not part of this solver's model.");
            else
                cell.Node.Evaluate(cell);
        }

        return outside[expression].Values;
    }
}
