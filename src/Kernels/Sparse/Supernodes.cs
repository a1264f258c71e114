using System.Runtime.CompilerServices;

namespace MgAdmm.Hpc.Kernels;

/// <summary>Consecutive columns of a factor that share their rows, stored column by column.</summary>
internal struct Supernode
{
    public int FirstColumn;
    public int Width;

    /// <summary>The number of rows, of which the first <see cref="Own"/> lie in the diagonal block.</summary>
    public int Height;
    public int FirstRow;
    public int FirstValue;

    /// <summary>The width of a panel. A bundle is many panels of this width side by side, which have no entries in each other's rows.</summary>
    public int Own;

    /// <summary>The supernode of the first row below the diagonal block. A root is its own parent.</summary>
    public int Parent;
    public bool IsBundle;
}

/// <summary>What a supernode takes from an earlier one, whose rows from <paramref name="First"/> on begin with so many of its columns.</summary>
internal readonly record struct SupernodeUpdate(int Source, int First, int Reach);

/// <summary>The pattern of a sparse triangular factor, in supernodes.</summary>
internal sealed class Supernodes
{
    /// <summary>Bounds the scratch of an update and the time between polls of the deadline.</summary>
    public const int Widest = 128;

    private readonly Buffer<int> updateStarts;
    private readonly Buffer<SupernodeUpdate> updates;

    private Supernodes(Graph graph, EliminationTree tree, ColumnGroups groups, FactorSize size, Workspace workspace, Workspace scratch)
    {
        Nodes = workspace.Copy<Supernode>(groups.Nodes);
        Thin = groups.Thin;
        Values = (int)size.Values;
        Tallest = size.Tallest;
        Operations = size.Operations;
        Position = workspace.Copy<int>(tree.Position);
        OfColumn = workspace.ReserveUncleared<int>(graph.Order);
        Rows = workspace.ReserveUncleared<int>(size.Rows);
        LayOut(tree);
        ListRows(graph, tree, scratch);
        updateStarts = workspace.Reserve<int>(Nodes.Length - Thin + 2);
        VisitUpdates(updateStarts.Slice(2, Nodes.Length - Thin));
        for (int k = 2; k < updateStarts.Length; k++)
            updateStarts[k] += updateStarts[k - 1];
        updates = workspace.ReserveUncleared<SupernodeUpdate>(updateStarts[updateStarts.Length - 1]);
        VisitUpdates(updateStarts.Slice(1, Nodes.Length - Thin));
    }

    public Buffer<Supernode> Nodes { get; }

    /// <summary>How many of the first supernodes are <see cref="ThinColumns"/>.</summary>
    public int Thin { get; }

    /// <summary>The ascending rows of each supernode, one list after another.</summary>
    public Buffer<int> Rows { get; }

    /// <summary>The column of each node of the graph.</summary>
    public Buffer<int> Position { get; }

    public Buffer<int> OfColumn { get; }

    public int Values { get; }

    public int Tallest { get; }

    /// <summary>About how many floating-point operations a factorization takes.</summary>
    public double Operations { get; }

    /// <returns>
    /// Null if the pattern, the values and the scratch of a factorization would take more than <paramref name="mostBytes"/>, or
    /// its arithmetic more than <paramref name="mostOperations"/>.
    /// </returns>
    public static Supernodes? Analyse(Graph graph, Workspace workspace, Workspace scratch, long mostBytes, double mostOperations = double.PositiveInfinity)
    {
        var limits = new FactorLimits(Math.Min(mostBytes / sizeof(double), Array.MaxLength / 2), mostOperations);
        Buffer<int> order = scratch.ReserveUncleared<int>(graph.Order);
        if (!FillOrder.TryFind(graph, order, scratch, limits))
            return null;
        var tree = new EliminationTree(graph, order, scratch);
        var groups = new ColumnGroups(tree, scratch);
        var size = new FactorSize(groups, graph.Order);
        bool fits = size.Bytes <= mostBytes && Math.Max(size.Values, size.ThinProducts) <= limits.Values && size.Operations <= mostOperations;
        return fits ? new Supernodes(graph, tree, groups, size, workspace, scratch) : null;
    }

    /// <summary>The updates of a supernode that is not thin, from those that are not, in the order of their sources.</summary>
    [MethodImpl(Jit.Inline)]
    public Span<SupernodeUpdate> UpdatesOf(int s) => updates.Slice(updateStarts[s - Thin], updateStarts[s - Thin + 1] - updateStarts[s - Thin]);

    /// <summary>Where the entry that joins two nodes of the graph, or a node with itself, lies among the factor's values.</summary>
    [MethodImpl(Jit.Inline)]
    public int Slot(int first, int second)
    {
        int row = Math.Max(Position[first], Position[second]), column = Math.Min(Position[first], Position[second]);
        ref Supernode node = ref Nodes[OfColumn[column]];
        return node.FirstValue + (column - node.FirstColumn) * node.Height + PlaceOfRow(node, row);
    }

    /// <summary>The slots that join one node with others. Those in its own column often follow one another.</summary>
    [MethodImpl(Jit.Hot)]
    public void FindSlots(int node, Buffer<int> others, Buffer<int> slots)
    {
        Buffer<int> position = Position;
        int column = position[node];
        ref Supernode own = ref Nodes[OfColumn[column]];
        Buffer<int> rows = Rows.Slice(own.FirstRow, own.Height);
        int top = own.FirstValue + (column - own.FirstColumn) * own.Height;
        for (int k = 0, next = own.Own; k < others.Length; k++)
        {
            int row = position[others[k]];
            if (row < column)
            {
                slots[k] = Slot(node, others[k]);
                continue;
            }

            next = next < rows.Length && rows[next] == row ? next : PlaceOfRow(own, row);
            slots[k] = top + next++;
        }
    }

    /// <summary>How far down its columns a supernode stores a row that it has.</summary>
    [MethodImpl(Jit.Inline)]
    public int PlaceOfRow(in Supernode node, int row)
    {
        int place = row - node.FirstColumn;
        if (place < node.Width)
            return node.IsBundle ? place % node.Own : place;

        // Rows ascend, so this is the highest that it can be, and it is there if the rows from it on have no gap.
        Buffer<int> rows = Rows.Slice(node.FirstRow, node.Height);
        place = Math.Max(node.Own, rows.Length - 1 - (rows[rows.Length - 1] - row));
        if (rows[place] == row)
            return place;
        for (int count = rows.Length - place; count > 1; count -= count >> 1)
            place += (count >> 1) & ((rows[place + (count >> 1)] - row - 1) >> 31);
        return place;
    }

    private void LayOut(EliminationTree tree)
    {
        Buffer<Supernode> nodes = Nodes;
        Buffer<int> ofColumn = OfColumn;
        int rows = Rows.Length, values = Values;
        for (int s = nodes.Length - 1; s >= 0; s--)
        {
            ref Supernode node = ref nodes[s];
            node.FirstRow = rows -= node.Height;
            node.FirstValue = values -= node.Height * node.Width;
            for (int k = 0; k < node.Width; k++)
                ofColumn[node.FirstColumn + k] = s;
            int above = tree.Parent[node.FirstColumn + node.Width - 1];
            node.Parent = above == EliminationTree.Root ? s : ofColumn[above];
        }
    }

    /// <summary>Row i lies in each supernode on the paths from its entries up to column i. Taking rows in order sorts the lists.</summary>
    private void ListRows(Graph graph, EliminationTree tree, Workspace scratch)
    {
        Buffer<Supernode> nodes = Nodes;
        Buffer<int> rows = Rows, position = Position, ofColumn = OfColumn;
        Buffer<int> filled = scratch.ReserveUncleared<int>(nodes.Length), lastRow = scratch.ReserveUncleared<int>(nodes.Length);
        for (int row = 0; row < graph.Order; row++)
        {
            int own = ofColumn[row], place = row - nodes[own].FirstColumn;
            lastRow[own] = row;
            if (place < nodes[own].Own)
            {
                rows[nodes[own].FirstRow + place] = row;
                filled[own] = nodes[own].FirstRow + place + 1;
            }

            foreach (int neighbour in graph.Of(tree.Order[row]))
            {
                if (position[neighbour] > row)
                    continue;
                for (int s = ofColumn[position[neighbour]]; lastRow[s] != row; s = nodes[s].Parent)
                    lastRow[s] = rows[filled[s]++] = row;
            }
        }

        foreach (ref Supernode node in nodes.Span[Thin..])
        {
            if (node.IsBundle)
                rows.Slice(nodes[node.Parent].FirstRow, node.Height - node.Own).Span.CopyTo(rows.Span[(node.FirstRow + node.Own)..]);
        }
    }

    /// <summary>Advances each target's cursor, and writes the update there unless this is only the count.</summary>
    private void VisitUpdates(Buffer<int> cursors)
    {
        for (int s = Thin; s < Nodes.Length; s++)
        {
            Buffer<int> rows = Rows.Slice(Nodes[s].FirstRow, Nodes[s].Height);
            for (int first = Nodes[s].Own, end = first; first < rows.Length; first = end)
            {
                int target = OfColumn[rows[first]], endColumn = Nodes[target].FirstColumn + Nodes[target].Width;
                while (end < rows.Length && rows[end] < endColumn)
                    end++;
                int at = cursors[target - Thin]++;
                if (updates.Length > 0)
                    updates[at] = new SupernodeUpdate(s, first, end - first);
            }
        }
    }
}
