using MgAdmm.Hpc.Generators;
using MgAdmm.Hpc.Hosting;
using MgAdmm.Hpc.LinearAlgebra;

namespace MgAdmm.Hpc.Tests.Sparse;

[Collection(nameof(VectorWidths))]
public sealed class SparseLdlTests : IDisposable
{
    private readonly SolverContext context = new(new SolverOptions());

    public void Dispose() => context.Dispose();

    [Fact]
    public void ColumnCountsAndParentsMatchPlainElimination() => Assert.All(Enumerable.Range(1, 150), seed =>
    {
        int n = 1 + seed % 60;
        (int, int)[] edges = RandomEdges(new Random(seed), n, seed % 5 * n);
        var tree = TreeOf(GraphOf(n, edges));
        Assert.Equal(Enumerable.Range(0, n), tree.Order.Span.ToArray().Order());

        SortedSet<int>[] below = [.. Enumerable.Range(0, n).Select(_ => new SortedSet<int>())];
        foreach ((int i, int j) in edges)
            below[Math.Min(tree.Position[i], tree.Position[j])].Add(Math.Max(tree.Position[i], tree.Position[j]));
        for (int column = 0; column < n; column++)
        {
            Assert.Equal(below[column].Count + 1, tree.Counts[column]);
            Assert.Equal(below[column].Count == 0 ? EliminationTree.Root : below[column].Min, tree.Parent[column]);
            foreach (int row in below[column].Skip(1))
                below[below[column].Min].Add(row);
        }
    });

    [Fact]
    public void TheOrderKeepsFillLow()
    {
        const int side = 40, n = side * side;
        Assert.Equal(2 * n - 1, Entries([.. Enumerable.Range(1, n - 1).Select(i => (0, i))]));
        Assert.Equal(2 * n - 1, Entries([.. Enumerable.Range(1, n - 1).Select(i => (i / 2, i))]));

        // The natural order of a grid fills its band, which is side · n entries.
        (int, int)[] grid = [.. Enumerable.Range(0, n).Where(i => i % side > 0).Select(i => (i - 1, i)),
            .. Enumerable.Range(side, n - side).Select(i => (i - side, i))];
        Assert.InRange(Entries(grid), n, side * n * 0.4);

        int Entries((int, int)[] edges) => TreeOf(GraphOf(n, edges)).Counts.Span.ToArray().Sum();
    }

    [Theory]
    [InlineData(1, 0)]
    [InlineData(30, 40)]
    [InlineData(300, 450)]
    [InlineData(700, 5000)]
    [InlineData(20_000, 9000)]
    public void SolvesAQuasiDefiniteSystem(int n, int edgeCount) => Solve(n, RandomEdges(new Random(n), n, edgeCount));

    [Fact]
    public void SolvesSystemsOfEveryDensity() => VectorWidths.ForEach(length =>
        Solve(5 + length, RandomEdges(new Random(length), 5 + length, (5 + length) * (1 + length % 9))));

    [Theory]
    [InlineData(1, 9, 1.0)]
    [InlineData(1, 37, 0.6)]
    [InlineData(1, 150, 0.9)]
    [InlineData(2, 30, 1.0)]
    [InlineData(3, 41, 1.0)]
    [InlineData(4, 26, 1.0)]
    public void SiblingsOverADenseBlockAreBundled(int rowsEach, int columns, double density)
    {
        // A regression: each sample has a few rows over the same columns, and a slack that joins them.
        const int Samples = 600;
        var random = new Random(columns);
        List<(int, int)> edges = [];
        for (int slack = columns; slack < columns + Samples * (rowsEach + 1); slack += rowsEach + 1)
        {
            for (int row = slack + 1; row <= slack + rowsEach; row++)
                edges.AddRange(Enumerable.Range(0, columns).Where(_ => random.NextDouble() < density).Append(slack).Select(j => (j, row)));
        }

        Supernodes pattern = Solve(columns + Samples * (rowsEach + 1), [.. edges]).Pattern;
        Assert.InRange(pattern.Nodes.Span.ToArray().Where(node => node.IsBundle).Sum(node => node.Width), 0.9 * Samples * rowsEach, Samples * rowsEach);
    }

    [Theory]
    [InlineData(2)]
    [InlineData(3)]
    [InlineData(5)]
    public void ThreadsGiveTheFactorOfOneAndRepeatTheirSolves(int threads)
    {
        const int Side = 14, N = Side * Side * Side;
        (int, int)[] cube = [.. Enumerable.Range(0, N)
            .SelectMany(j => new[] { 1, Side, Side * Side }.Where(step => j / step % Side > 0).Select(step => (j - step, j)))];
        using var team = new SolverContext(new SolverOptions { Threads = threads });
        (Supernodes pattern, double[] factor, double[] alone) = Solve(N, cube);
        (_, double[] sharedFactor, double[] first) = Solve(N, cube, team);
        Assert.All(cube, edge => Assert.Equal(factor[pattern.Slot(edge.Item1, edge.Item2)], sharedFactor[pattern.Slot(edge.Item1, edge.Item2)]));
        Assert.NotEqual(alone, first);
        for (int run = 0; run < 3; run++)
            Assert.Equal(first, Solve(N, cube, team).Solution);
    }

    [Theory]
    [InlineData(1)]
    [InlineData(3)]
    public void AStoppedFactorizationSaysSo(int threads)
    {
        using var team = new SolverContext(new SolverOptions { Threads = threads });
        Graph graph = GraphOf(1500, RandomEdges(new Random(1), 1500, 15_000));
        var ldl = new SparseLdl(Supernodes.Analyse(graph, team.Workspace, team.Workspace, long.MaxValue)!, team.Workspace, team.Algebra, team.Stop);
        ldl.Share(team, long.MaxValue);
        Assert.True(ldl.Clear());
        team.Stop.Arm(0, null, new CancellationToken(canceled: true));
        Assert.False(ldl.Clear());
        Assert.False(ldl.Factor());
        team.Stop.Disarm();
        Assert.True(ldl.Factor());
    }

    [Fact]
    public void AnOrderingGivesUpOnlyOverItsLimits()
    {
        Graph graph = GraphOf(800, RandomEdges(new Random(2), 800, 6000));
        Supernodes pattern = Supernodes.Analyse(graph, context.Workspace, context.Workspace, long.MaxValue)!;
        Buffer<int> order = context.Workspace.Reserve<int>(graph.Order);
        Assert.True(FillOrder.TryFind(graph, order, context.Workspace, new FactorLimits(pattern.Values, pattern.Operations)));
        Assert.False(FillOrder.TryFind(graph, order, context.Workspace, new FactorLimits(pattern.Values / 4, pattern.Operations)));
        Assert.False(FillOrder.TryFind(graph, order, context.Workspace, new FactorLimits(pattern.Values, pattern.Operations / 4)));
    }

    [Fact]
    public void TheStatedBytesCoverWhatIsReserved() => Assert.All(Enumerable.Range(1, 40), seed =>
    {
        int n = 20 * seed;
        Graph graph = GraphOf(n, RandomEdges(new Random(seed), n, seed % 6 * n));
        using var kept = new Workspace();
        _ = new SparseLdl(Supernodes.Analyse(graph, kept, context.Workspace, long.MaxValue)!, kept, context.Algebra, context.Stop);
        Assert.Null(Supernodes.Analyse(graph, kept, context.Workspace, kept.ReservedBytes - 1));
    });

    [Fact]
    public void AFactorOverTheLimitIsNotReserved()
    {
        Graph graph = GraphOf(500, RandomEdges(new Random(1), 500, 5000));
        using var kept = new Workspace();
        Assert.Null(Supernodes.Analyse(graph, kept, context.Workspace, 100_000));
        Assert.Equal(0, kept.ReservedBytes);
    }

    private static (int, int)[] RandomEdges(Random random, int n, int count) =>
        [.. Enumerable.Range(0, count).Select(_ => (I: random.Next(n), J: random.Next(n)))
            .Where(e => e.I != e.J).Select(e => (Math.Min(e.I, e.J), Math.Max(e.I, e.J))).Distinct()];

    /// <summary>Draws a quasi-definite matrix and a solution, multiplies them by plain arithmetic, and expects the solution back.</summary>
    private (Supernodes Pattern, double[] Factor, double[] Solution) Solve(int n, (int I, int J)[] edges, SolverContext? team = null)
    {
        var random = new Random(n);
        double[] entries = random.Gaussians(edges.Length), x = random.Gaussians(n), diagonal = [.. Enumerable.Range(0, n).Select(i => 0.1 * Sign(i))];
        foreach ((int e, (int i, int j)) in edges.Index().Where(pair => Sign(pair.Item.I) == Sign(pair.Item.J)))
            (diagonal[i], diagonal[j]) = (diagonal[i] + Sign(i) * Math.Abs(entries[e]), diagonal[j] + Sign(j) * Math.Abs(entries[e]));
        team ??= context;
        var ldl = new SparseLdl(Supernodes.Analyse(GraphOf(n, edges), team.Workspace, team.Workspace, long.MaxValue)!, team.Workspace, team.Algebra, team.Stop);
        ldl.Share(team, long.MaxValue);
        Buffer<double> b = context.Workspace.Reserve<double>(n);
        Expect.NoAllocation(() =>
        {
            ldl.Clear();
            for (int i = 0; i < n; i++)
            {
                (ldl.Values[ldl.Pattern.Slot(i, i)], b[i]) = (diagonal[i], diagonal[i] * x[i]);
                ldl.Floors[ldl.Pattern.Position[i]] = 0.1 * Sign(i);
            }

            for (int e = 0; e < edges.Length; e++)
            {
                (int i, int j) = edges[e];
                (ldl.Values[ldl.Pattern.Slot(i, j)], b[i], b[j]) = (entries[e], b[i] + entries[e] * x[j], b[j] + entries[e] * x[i]);
            }

            ldl.Factor();
            ldl.Solve(b);
        });
        Assert.Equal(0, ldl.RepairedPivots);
        Expect.Close(x, b, 1e-10);
        return (ldl.Pattern, ldl.Values.Span.ToArray(), b.Span.ToArray());

        static int Sign(int i) => i % 3 == 0 ? -1 : 1;
    }

    private EliminationTree TreeOf(Graph graph)
    {
        Buffer<int> order = context.Workspace.Reserve<int>(graph.Order);
        Assert.True(FillOrder.TryFind(graph, order, context.Workspace, new FactorLimits(long.MaxValue, double.PositiveInfinity)));
        return new EliminationTree(graph, order, context.Workspace);
    }

    private Graph GraphOf(int n, (int I, int J)[] edges)
    {
        ILookup<int, int> neighbours = edges.Concat(edges.Select(e => (I: e.J, J: e.I))).ToLookup(e => e.I, e => e.J);
        int[] starts = new int[n + 1];
        for (int i = 0; i < n; i++)
            starts[i + 1] = starts[i] + neighbours[i].Count();
        return new Graph(
            context.Workspace.Copy<int>(starts), context.Workspace.Copy<int>([.. Enumerable.Range(0, n).SelectMany(i => neighbours[i])]));
    }
}
