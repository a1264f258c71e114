using System.Collections.Immutable;

namespace MgAdmm.Hpc.Modeling;

/// <summary>A cell for each distinct subexpression of some formulas, operands first. Nothing here recurses, so any depth will do.</summary>
internal sealed class FormulaGraph
{
    private readonly Dictionary<object, int> indices = new(ReferenceEqualityComparer.Instance);

    public FormulaGraph(IEnumerable<Expression> roots)
    {
        ImmutableArray<Cell>.Builder cells = ImmutableArray.CreateBuilder<Cell>();
        ImmutableArray<Cell>.Builder data = ImmutableArray.CreateBuilder<Cell>();
        Dictionary<Type, Cell> kinds = [];
        Stack<(Expression Node, int Next)> path = new();
        Func<Expression, Cell> cellOf = node => cells[indices[node]];
        foreach (Expression root in roots)
        {
            for (path.Push((root, 0)); path.TryPop(out (Expression Node, int Next) top);)
            {
                if (top.Next == 0 && indices.ContainsKey(top.Node))
                    continue;
                if (top.Next < top.Node.Operands.Length)
                {
                    path.Push((top.Node, top.Next + 1));
                    path.Push((top.Node.Operands[top.Next], 0));
                    continue;
                }

                indices.Add(top.Node, cells.Count);
                var cell = new Cell(top.Node, ImmutableArray.CreateRange(top.Node.Operands, cellOf), cells.Count);
                cells.Add(cell);
                kinds.TryAdd(top.Node.GetType(), cell);
                if (top.Node is { HasVariables: false } and not Constant)
                    data.Add(cell);
            }
        }

        Cells = cells.DrainToImmutable();
        Data = data.DrainToImmutable();
        Kinds = [.. kinds.Values];
    }

    /// <summary>The search for what to compile does not enter an immutable array, so it takes no longer for a long formula.</summary>
    public ImmutableArray<Cell> Cells { get; }

    /// <summary>The parameters, and the formulas of them alone.</summary>
    public ImmutableArray<Cell> Data { get; }

    /// <summary>A cell of each class of expression, for that search to find.</summary>
    public Cell[] Kinds { get; }

    public Cell this[Expression node] => Cells[indices[node]];

    public Cell? Find(Expression node) => indices.TryGetValue(node, out int index) ? Cells[index] : null;

    /// <summary>Numbers the values of some cells one after another.</summary>
    /// <returns>The end of the last.</returns>
    public static int LayOut(IEnumerable<Cell> cells, int start)
    {
        foreach (Cell cell in cells)
        {
            cell.Start = start;
            start = (long)start + cell.Size <= Array.MaxLength ? start + cell.Size : throw Check.Refusal($"The formula has too many entries to hold.");
        }

        return start;
    }
}
