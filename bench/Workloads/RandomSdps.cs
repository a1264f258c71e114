namespace MgAdmm.Hpc.Benchmarks;

/// <summary>Semidefinite relaxations on a random graph, each as min q'x with Σ x_k·F_k + offset in the cone.</summary>
internal static class RandomSdps
{
    /// <summary>The bound on the largest cut: min Σ x with Diag(x) − L/4 semidefinite. The work is on matrices of the cone's order.</summary>
    public static ConeSolver MaxCut(int order, int edges, SolverOptions options)
    {
        double[] offset = new double[Packing.Length(order)];
        foreach ((int i, int j) in Edges(order, edges))
        {
            offset[Packing.Index(i, j, order)] = Packing.Root2 / 4;
            offset[Packing.Index(i, i, order)] -= 0.25;
            offset[Packing.Index(j, j, order)] -= 0.25;
        }

        IEnumerable<(int, int, double)> entries = Enumerable.Range(0, order).Select(j => (Packing.Index(j, j, order), j, 1.0));
        return Solver(order, [.. Enumerable.Repeat(1.0, order)], entries, offset, options);
    }

    /// <summary>Lovász's ϑ: min t with t·I + X − 1·1' semidefinite, and X on the edges. The work is on the Schur complement.</summary>
    public static ConeSolver Theta(int order, int edges, SolverOptions options)
    {
        double[] offset = [.. Enumerable.Repeat(-Packing.Root2, (int)Packing.Length(order))];
        List<(int, int, double)> entries = [.. Edges(order, edges).Select((edge, k) => (Packing.Index(edge.Row, edge.Column, order), k + 1, 1.0))];
        for (int j = 0; j < order; j++)
        {
            offset[Packing.Index(j, j, order)] = -1;
            entries.Add((Packing.Index(j, j, order), 0, 1));
        }

        return Solver(order, [1, .. new double[edges]], entries, offset, options);
    }

    private static HashSet<(int Row, int Column)> Edges(int order, int count)
    {
        var random = new Random(1);
        HashSet<(int, int)> edges = [];
        while (edges.Count < count)
        {
            int row = random.Next(order), column = random.Next(order);
            if (row > column)
                edges.Add((row, column));
        }

        return edges;
    }

    private static ConeSolver Solver(int order, double[] q, IEnumerable<(int, int, double)> entries, double[] offset, SolverOptions options)
    {
        var a = new PlainMatrix(offset.Length, q.Length, entries);
        var qp = new QpProblem { Q = q, A = a.Span };
        return new ConeSolver(new ConeProblem { Qp = qp, Cones = [RowCone.Semidefinite(order)], Offset = offset }, options);
    }
}
