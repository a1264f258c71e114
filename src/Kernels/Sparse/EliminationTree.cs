using System.Runtime.CompilerServices;

namespace MgAdmm.Hpc.Kernels;

/// <summary>
/// The elimination tree of a graph under a fill-reducing order, numbered in postorder, with the size of each column of
/// the factor. A column's parent is the first row below its diagonal.
/// </summary>
internal sealed class EliminationTree
{
    public const int Root = -1;

    private readonly Graph graph;

    public EliminationTree(Graph graph, Buffer<int> order, Workspace scratch)
    {
        this.graph = graph;
        int n = graph.Order;
        Order = order;
        (Position, Parent, Counts) = (Ints(), Ints(), Ints());
        FindParents(Ints());
        Buffer<int> firstDescendant = Ints();
        RenumberInPostorder(firstDescendant, Ints(), Ints());
        CountColumns(firstDescendant, Ints(), Ints());

        Buffer<int> Ints() => scratch.Reserve<int>(n);
    }

    /// <summary>The node of each column.</summary>
    public Buffer<int> Order { get; }

    /// <summary>The column of each node.</summary>
    public Buffer<int> Position { get; }

    public Buffer<int> Parent { get; }

    /// <summary>The entries of each column, the diagonal included.</summary>
    public Buffer<int> Counts { get; }

    /// <summary>Gives the columns new numbers that keep children before parents, which changes no fill. The counts stay behind.</summary>
    [MethodImpl(Jit.Hot)]
    public void Renumber(Buffer<int> renumbered, Buffer<int> scratch)
    {
        for (int column = 0; column < Order.Length; column++)
        {
            Position[Order[column]] = renumbered[column];
            scratch[renumbered[column]] = Parent[column] == Root ? Root : renumbered[Parent[column]];
        }

        scratch.Span.CopyTo(Parent);
        for (int node = 0; node < Order.Length; node++)
            Order[Position[node]] = node;
    }

    private void FindParents(Buffer<int> ancestor)
    {
        Buffer<int> order = Order, position = Position, parent = Parent;
        for (int column = 0; column < order.Length; column++)
            position[order[column]] = column;
        for (int row = 0; row < order.Length; row++)
        {
            // A column with no ancestor yet is its own.
            parent[row] = Root;
            ancestor[row] = row;
            foreach (int neighbour in graph.Of(order[row]))
            {
                for (int column = position[neighbour], above; column < row; column = above)
                {
                    if ((above = ancestor[column]) == row)
                        break;
                    ancestor[column] = row;
                    if (above != column)
                        continue;
                    parent[column] = row;
                    break;
                }
            }
        }
    }

    /// <summary>Gives each subtree a range of columns. The child eliminated last stays next to its parent, which widens supernodes.</summary>
    private void RenumberInPostorder(Buffer<int> firstDescendant, Buffer<int> size, Buffer<int> renumbered)
    {
        int n = Order.Length;
        for (int column = 0; column < n; column++)
        {
            size[column]++;
            if (Parent[column] != Root)
                size[Parent[column]] += size[column];
        }

        // Once a column has its number, its size is reused as the end of the range left for its children.
        for (int column = n - 1, rootsEnd = n; column >= 0; column--)
        {
            ref int end = ref Parent[column] == Root ? ref rootsEnd : ref size[Parent[column]];
            renumbered[column] = end - 1;
            end -= size[column];
            firstDescendant[renumbered[column]] = end;
            size[column] = renumbered[column];
        }

        Renumber(renumbered, size);
    }

    /// <summary>
    /// Row i of the factor is a subtree with root i. Add 1 at each of its leaves, and take 1 where consecutive leaves meet
    /// and above its root: the sum under a column is then 1 inside that subtree and 0 outside (Gilbert, Ng and Peyton, 1994).
    /// </summary>
    [MethodImpl(Jit.Hot)]
    private void CountColumns(Buffer<int> firstDescendant, Buffer<int> lastSeen, Buffer<int> link)
    {
        Buffer<int> position = Position, counts = Counts;
        int n = Order.Length;
        for (int column = 0; column < n; column++)
            (lastSeen[column], link[column]) = (-1, column);
        for (int column = 0; column < n; column++)
        {
            int first = firstDescendant[column], leaves = first == column ? 1 : 0;
            foreach (int neighbour in graph.Of(Order[column]))
            {
                int row = position[neighbour], previous = lastSeen[row];
                if (row < column)
                    continue;
                lastSeen[row] = column;
                if (previous >= first)
                    continue;
                leaves++;
                if (previous < 0)
                    continue;
                while (link[previous] != previous)
                    previous = link[previous] = link[link[previous]];
                counts[previous]--;
            }

            counts[column] += leaves;
            if (Parent[column] != Root)
            {
                link[column] = Parent[column];
                Counts[Parent[column]] += Counts[column] - 1;
            }
        }
    }
}
