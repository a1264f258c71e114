using System.Runtime.CompilerServices;

namespace MgAdmm.Hpc.Kernels;

/// <summary>
/// A fill-reducing order by approximate minimum degree (Amestoy, Davis and Duff, 1996). Eliminating a node joins its
/// neighbours in a clique, which is stored as a list of members instead of edges, so the graph never grows. Nodes with
/// the same neighbours merge into one of greater weight.
/// </summary>
internal sealed class MinimumDegree
{
    private const int None = -1;

    /// <summary>Once a clique that is not small holds this share of the nodes left, their order no longer matters.</summary>
    private const double DenseShare = 0.8;

    /// <summary>Above this degree a node is ranked by its mean fill (Rothberg and Eisenstat, 1998), which spares a large factor a quarter of its work.</summary>
    private const int SmallDegree = 16;

    /// <summary>Up to this degree ties go to the node that has waited longest. A band is then eaten from both ends, in two chains that overlap in time.</summary>
    private const int ChainDegree = 6;

    // A live node's list holds its cliques and then its plain neighbours. An eliminated node names a clique, and
    // its start and length then refer to the member pool.
    private readonly Buffer<int> lists, members, start, length, cliqueCount;

    // Zero for a node that is eliminated or merged.
    private readonly Buffer<int> weight;

    // Zero for a clique that a larger one has absorbed.
    private readonly Buffer<int> cliqueWeight;

    // The nodes of each rank form a ring with a head, and the heads are numbered after the nodes.
    private readonly Buffer<int> degree, nextInBucket, previousInBucket;
    private readonly int heads;
    private readonly Buffer<int> mark, outside, hashHead, nextMerged, lastMerged, cliques;
    private readonly Buffer<long> comparedAt;
    private readonly Buffer<int> order;
    private int ordered, remaining, membersUsed, cliquesMade, lowestRank;
    private long comparisons;

    private MinimumDegree(Graph graph, Buffer<int> order, Workspace scratch)
    {
        int n = graph.Order;
        this.order = order;
        lists = scratch.Copy<int>(graph.Neighbours);
        members = scratch.ReserveUncleared<int>(graph.Neighbours.Length + 2L * n);
        comparedAt = scratch.Reserve<long>(n);
        (start, length, cliqueCount, weight, cliqueWeight) = (Filled(0), Filled(0), Filled(0), Filled(1), Filled(0));
        degree = Filled(0);
        heads = n;
        (nextInBucket, previousInBucket) = (scratch.ReserveUncleared<int>(2L * n), scratch.ReserveUncleared<int>(2L * n));
        for (int head = n; head < 2 * n; head++)
            nextInBucket[head] = previousInBucket[head] = head;
        (mark, outside, hashHead, nextMerged, lastMerged, cliques) = (Filled(None), Filled(0), Filled(None), Filled(None), Filled(0), Filled(0));

        Buffer<int> Filled(int value)
        {
            Buffer<int> buffer = scratch.ReserveUncleared<int>(n);
            buffer.Span.Fill(value);
            return buffer;
        }
    }

    /// <summary>Fills <paramref name="order"/> with the nodes in the order of their elimination.</summary>
    /// <returns>False as soon as it is clear that the factor is over the limits.</returns>
    public static bool TryOrder(Graph graph, Buffer<int> order, Workspace scratch, FactorLimits limits) =>
        new MinimumDegree(graph, order, scratch).Run(graph, limits);

    private bool Run(Graph graph, FactorLimits limits)
    {
        remaining = graph.Order;
        for (int i = remaining - 1; i >= 0; i--)
        {
            start[i] = graph.Starts[i];
            degree[i] = length[i] = graph.Of(i).Length;
            lastMerged[i] = i;
            Enqueue(i, degree[i]);
        }

        double values = 0, operations = 0;
        while (remaining > 0)
        {
            while (nextInBucket[heads + lowestRank] == heads + lowestRank)
                lowestRank++;
            int pivot = nextInBucket[heads + lowestRank], before = remaining;
            Dequeue(pivot);
            Emit(pivot);
            Span<int> clique = FormClique(pivot);
            WeighOtherCliques(pivot, clique);
            foreach (int node in clique)
                Prune(pivot, node);
            MergeTwins(clique);
            Requeue(pivot, clique);

            // The new clique is a dense block of the factor that is still to come.
            double size = cliqueWeight[pivot];
            values += (before - remaining) * size;
            operations += (before - remaining) * size * size;
            if (values + size * size / 2 > limits.Values || operations + size * size * size / 3 > limits.Operations)
                return false;
            if (size >= DenseShare * remaining && size > SmallDegree)
                EmitTheRest();
        }

        return true;
    }

    /// <summary>The degree, or for a larger one the root of the fill for each merged node, which leaves out what the clique has filled already.</summary>
    [MethodImpl(Jit.Inline)]
    private static int Rank(int degree, double inClique, int weight) =>
        degree <= SmallDegree ? degree : Math.Max(SmallDegree, (int)Math.Sqrt(((double)degree * degree - inClique * inClique) / weight));

    private void EmitTheRest()
    {
        for (int head = heads + lowestRank; remaining > 0; head++)
        {
            for (int node = nextInBucket[head]; node != head; node = nextInBucket[node])
                Emit(node);
        }
    }

    private Span<int> FormClique(int pivot)
    {
        if (members.Length - membersUsed < remaining)
            CompactMembers();
        int first = membersUsed;
        Span<int> list = lists.Slice(start[pivot], length[pivot]);
        foreach (int clique in list[..cliqueCount[pivot]])
        {
            if (cliqueWeight[clique] > 0)
                Admit(pivot, members.Slice(start[clique], length[clique]));
            cliqueWeight[clique] = 0;
        }

        Admit(pivot, list[cliqueCount[pivot]..]);
        start[pivot] = first;
        return members.Slice(first, membersUsed - first);
    }

    [MethodImpl(Jit.Inline)]
    private void Admit(int pivot, Span<int> nodes)
    {
        foreach (int node in nodes)
        {
            if (weight[node] == 0 || mark[node] == pivot)
                continue;
            mark[node] = pivot;
            members[membersUsed++] = node;
            Dequeue(node);
        }
    }

    /// <summary>Finds, for each clique that meets the new one, the weight of its members outside it.</summary>
    private void WeighOtherCliques(int pivot, Span<int> clique)
    {
        foreach (int node in clique)
        {
            int nodeWeight = weight[node];
            foreach (int other in lists.Slice(start[node], cliqueCount[node]).Span)
            {
                outside[other] = (mark[other] == pivot ? outside[other] : cliqueWeight[other]) - nodeWeight;
                mark[other] = pivot;
            }
        }
    }

    /// <summary>Drops what the new clique covers from a member's list, and bounds the member's degree outside the clique.</summary>
    private void Prune(int pivot, int node)
    {
        Buffer<int> list = lists.Slice(start[node], length[node]);
        int kept = 0, cliquesBefore = cliqueCount[node];
        long beyond = 0;
        uint hash = 0;
        for (int k = 0; k < cliquesBefore; k++)
        {
            int other = list[k];
            if (outside[other] > 0)
                (list[kept++], beyond, hash) = (other, beyond + outside[other], hash + (uint)other);
            else
                cliqueWeight[other] = 0;
        }

        int cliquesKept = kept;
        for (int k = cliquesBefore; k < list.Length; k++)
        {
            int other = list[k];
            if (weight[other] > 0 && mark[other] != pivot)
                (list[kept++], beyond, hash) = (other, beyond + weight[other], hash + (uint)other);
        }

        if (kept == 0)
        {
            Emit(node);
            return;
        }

        // There is room: the node reached the clique through the pivot or an absorbed clique, and lost that entry.
        list[kept] = list[cliquesKept];
        list[cliquesKept] = pivot;
        (cliqueCount[node], length[node], degree[node]) = (cliquesKept + 1, kept + 1, (int)Math.Min(degree[node], beyond));

        // While a node is out of the degree buckets, its links hold its hash chain.
        int slot = (int)(hash % (uint)hashHead.Length);
        (previousInBucket[node], nextInBucket[node], hashHead[slot]) = (slot, hashHead[slot], node);
    }

    private void MergeTwins(Span<int> clique)
    {
        foreach (int member in clique)
        {
            if (weight[member] == 0)
                continue;
            int node = hashHead[previousInBucket[member]];
            hashHead[previousInBucket[member]] = None;
            for (; node != None && nextInBucket[node] != None; node = nextInBucket[node])
            {
                comparisons++;
                foreach (int entry in lists.Slice(start[node], length[node]).Span)
                    comparedAt[entry] = comparisons;
                for (int before = node, twin; (twin = nextInBucket[before]) != None;)
                {
                    if (length[twin] != length[node] || !IsWithinCompared(twin))
                    {
                        before = twin;
                        continue;
                    }

                    (weight[node], weight[twin]) = (weight[node] + weight[twin], 0);
                    nextMerged[lastMerged[node]] = twin;
                    lastMerged[node] = lastMerged[twin];
                    nextInBucket[before] = nextInBucket[twin];
                }
            }
        }
    }

    [MethodImpl(Jit.Inline)]
    private bool IsWithinCompared(int node)
    {
        foreach (int entry in lists.Slice(start[node], length[node]).Span)
        {
            if (comparedAt[entry] != comparisons)
                return false;
        }

        return true;
    }

    private void Requeue(int pivot, Span<int> clique)
    {
        int live = 0, total = 0;
        foreach (int node in clique)
        {
            if (weight[node] > 0)
                (clique[live++], total) = (node, total + weight[node]);
        }

        foreach (int node in clique[..live])
        {
            degree[node] = (int)Math.Min((long)degree[node] + total, remaining) - weight[node];
            Enqueue(node, Rank(degree[node], total - weight[node], weight[node]));
        }

        (length[pivot], cliqueWeight[pivot], membersUsed) = (live, total, start[pivot] + live);
        cliques[cliquesMade++] = pivot;
    }

    private void CompactMembers()
    {
        int live = 0;
        membersUsed = 0;
        foreach (int clique in cliques.Span[..cliquesMade])
        {
            if (cliqueWeight[clique] == 0)
                continue;
            members.Slice(start[clique], length[clique]).Span.CopyTo(members.Span[membersUsed..]);
            (start[clique], cliques[live++]) = (membersUsed, clique);
            membersUsed += length[clique];
        }

        cliquesMade = live;
    }

    [MethodImpl(Jit.Inline)]
    private void Emit(int node)
    {
        remaining -= weight[node];
        weight[node] = 0;
        for (; node != None; node = nextMerged[node])
            order[ordered++] = node;
    }

    [MethodImpl(Jit.Inline)]
    private void Enqueue(int node, int key)
    {
        lowestRank = Math.Min(lowestRank, key);
        int head = heads + key, before = key <= ChainDegree ? previousInBucket[head] : head, after = nextInBucket[before];
        (previousInBucket[node], nextInBucket[node]) = (before, after);
        nextInBucket[before] = previousInBucket[after] = node;
    }

    [MethodImpl(Jit.Inline)]
    private void Dequeue(int node)
    {
        int before = previousInBucket[node], after = nextInBucket[node];
        nextInBucket[before] = after;
        previousInBucket[after] = before;
    }
}
