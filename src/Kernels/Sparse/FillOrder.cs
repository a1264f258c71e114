namespace MgAdmm.Hpc.Kernels;

/// <summary>
/// A fill-reducing order. Degrees alone settle most nodes of a KKT matrix: slacks and short columns go first, and dense rows and
/// columns last. <see cref="MinimumDegree"/> orders the graph that is left, and so never scans a long list once for each of its entries.
/// </summary>
internal sealed class FillOrder
{
    // A node's place is its number in the graph that is left, or one of these.
    private const int Leaf = -1, Early = -2, Crowded = -3;

    /// <summary>A node goes early if it has a few neighbours that all have twice its degree.</summary>
    private const int MostEarlyDegree = 32;

    private readonly Graph graph;
    private readonly Buffer<int> order, degree, place;
    private int ordered;

    private FillOrder(Graph graph, Buffer<int> order, Workspace scratch)
    {
        this.graph = graph;
        this.order = order;
        degree = scratch.ReserveUncleared<int>(graph.Order);
        place = scratch.Reserve<int>(graph.Order);
    }

    /// <summary>Fills <paramref name="order"/> with the nodes in the order of their elimination.</summary>
    /// <returns>False as soon as it is clear that the factor is over the limits.</returns>
    public static bool TryFind(Graph graph, Buffer<int> order, Workspace scratch, FactorLimits limits)
    {
        var finder = new FillOrder(graph, order, scratch);
        finder.TakeLeaves();
        long cliqueEdges = finder.TakeEarlyNodes(mostEdges: Math.Min(limits.Values, int.MaxValue) / 4);
        Buffer<int> left = finder.SetCrowdedAside(scratch);
        Buffer<int> middle = order.Slice(finder.ordered, left.Length);
        if (!MinimumDegree.TryOrder(finder.GraphOf(left, cliqueEdges, scratch), middle, scratch, limits))
            return false;
        foreach (ref int node in middle.Span)
            node = left[node];
        return true;
    }

    private void TakeLeaves()
    {
        for (int node = 0; node < graph.Order; node++)
            degree[node] = graph.Of(node).Length;
        for (int node = 0; node < graph.Order; node++)
        {
            if (graph.Of(node).Length > 1)
                continue;
            place[node] = Leaf;
            order[ordered++] = node;
            foreach (int neighbour in graph.Of(node))
                degree[neighbour]--;
        }
    }

    /// <summary>No two of them are neighbours, so each joins just its own neighbours in a clique.</summary>
    /// <returns>At most how many edges those cliques add.</returns>
    private long TakeEarlyNodes(long mostEdges)
    {
        long edges = 0;
        for (int node = 0; node < graph.Order && edges < mostEdges; node++)
        {
            if (place[node] == Leaf || degree[node] > MostEarlyDegree || !MayGoEarly(node))
                continue;
            place[node] = Early;
            order[ordered++] = node;
            edges += degree[node] * degree[node];
        }

        return edges;
    }

    private bool MayGoEarly(int node)
    {
        int least = 2 * degree[node];
        foreach (int neighbour in graph.Of(node))
        {
            if (place[neighbour] == Early || (place[neighbour] != Leaf && degree[neighbour] < least))
                return false;
        }

        return true;
    }

    /// <summary>A node that touches much of the graph would be scanned at every step and would end up last anyway.</summary>
    /// <returns>The nodes that are left.</returns>
    private Buffer<int> SetCrowdedAside(Workspace scratch)
    {
        Buffer<int> left = scratch.ReserveUncleared<int>(graph.Order - ordered);
        int crowded = Math.Max(MostEarlyDegree, (int)(10 * Math.Sqrt(graph.Order))), count = 0, last = graph.Order;
        for (int node = graph.Order - 1; node >= 0; node--)
        {
            if (degree[node] <= crowded)
                continue;
            place[node] = Crowded;
            order[--last] = node;
        }

        for (int node = 0; node < graph.Order; node++)
        {
            if (place[node] < 0)
                continue;
            place[node] = count;
            left[count++] = node;
        }

        return left.Slice(0, count);
    }

    private Graph GraphOf(Buffer<int> left, long cliqueEdges, Workspace scratch)
    {
        const int Kinds = -Crowded;
        Buffer<int> starts = scratch.Reserve<int>(left.Length + 1), seenFrom = scratch.Reserve<int>(left.Length + Kinds);
        Buffer<int> neighbours = scratch.ReserveUncleared<int>(Math.Min(graph.Neighbours.Length + cliqueEdges, (long)left.Length * left.Length) + 1);
        Buffer<int> placeOf = place;
        int count = 0;
        for (int k = 0; k < left.Length; k++)
        {
            // The node itself counts as seen, and so do the kinds of node that are gone.
            int mark = k + 1;
            seenFrom.Span[..Kinds].Fill(mark);
            seenFrom[Kinds + k] = mark;
            foreach (ref int neighbour in graph.Of(left[k]))
            {
                foreach (int reached in placeOf[neighbour] == Early ? graph.Of(neighbour) : new Span<int>(ref neighbour))
                {
                    int other = neighbours[count] = placeOf[reached];
                    count += seenFrom[Kinds + other] == mark ? 0 : 1;
                    seenFrom[Kinds + other] = mark;
                }
            }

            starts[k + 1] = count;
        }

        return new Graph(starts, neighbours.Slice(0, count));
    }
}

/// <summary>The most values that a factor may store, and the most floating-point operations that it may take.</summary>
internal readonly record struct FactorLimits(long Values, double Operations);
