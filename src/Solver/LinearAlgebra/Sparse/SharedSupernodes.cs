using System.Runtime.CompilerServices;

namespace MgAdmm.Hpc.LinearAlgebra;

/// <summary>
/// Shares a sparse factor among the workers: whole subtrees first, and then the supernodes above them one by one, each taking its
/// updates as their sources get done. A supernode's arithmetic is the same whoever does it, so workers may take what comes next.
/// A solve sums across subtrees, so there each has a fixed owner.
/// </summary>
internal sealed class SharedSupernodes : IParallelJob
{
    // About 100 µs in all, and enough for each supernode to outweigh passing it between two caches.
    private const double LeastOperations = 4e6, LeastOperationsEach = 1e4;
    private const int SubtreesPerWorker = 4, SpinsBeforeYield = 64;

    private readonly SparseLdl ldl;
    private readonly WorkerTeam team;
    private readonly PanelScratch[] rooms;
    private readonly Buffer<bool> isDone;

    /// <summary>For each worker but the first, what its subtrees make of the vector in a forward solve.</summary>
    private readonly Buffer<double> partialVectors;
    private readonly Buffer<Part> parts;
    private readonly int subtrees;
    private Buffer<double> x;
    private Job job;
    private int claimed;
    private volatile bool wasStopped;

    private SharedSupernodes(SparseLdl ldl, PanelScratch first, WorkerTeam team, ComputeContext context)
    {
        this.ldl = ldl;
        this.team = team;
        Supernodes pattern = ldl.Pattern;
        Workspace workspace = context.Workspace;
        rooms = new PanelScratch[team.Size];
        for (int worker = 0; worker < team.Size; worker++)
            rooms[worker] = worker == 0 ? first : new PanelScratch(pattern.Position.Length, pattern.Tallest, workspace);
        isDone = workspace.ReserveUncleared<bool>(pattern.Nodes.Length);
        partialVectors = workspace.ReserveUncleared<double>((team.Size - 1L) * pattern.Position.Length);
        parts = workspace.Copy<Part>(Split(pattern, team.Size, out subtrees));
    }

    private enum Job
    {
        Factor,
        Forward,
        Backward,
    }

    public static SharedSupernodes? IfWorthwhile(SparseLdl ldl, PanelScratch first, ComputeContext context, long mostBytes)
    {
        Supernodes pattern = ldl.Pattern;
        int n = pattern.Position.Length, panels = pattern.Nodes.Length - pattern.Thin;
        long bytes = (context.Options.Threads - 1) * (PanelScratch.Bytes(n, pattern.Tallest) + 8L * n) + 12L * panels + n + 256;
        bool pays = panels > 1 && pattern.Operations >= Math.Max(LeastOperations, LeastOperationsEach * panels);
        return pays && bytes <= mostBytes && context.StartTeam() is { } team ? new(ldl, first, team, context) : null;
    }

    /// <returns>False if it was stopped.</returns>
    public bool Factor()
    {
        isDone.Span.Clear();
        claimed = 0;
        wasStopped = false;
        Start(Job.Factor);
        foreach (PanelScratch room in rooms.AsSpan(1))
        {
            rooms[0].RepairedPivots += room.RepairedPivots;
            room.RepairedPivots = 0;
        }

        return !wasStopped;
    }

    /// <summary>Both triangular solves, over all but the thin columns.</summary>
    public void Solve(Buffer<double> permuted)
    {
        var solve = new SupernodalSolve(ldl.Pattern, ldl.Values);
        int thin = ldl.Pattern.Thin;
        x = permuted;
        Start(Job.Forward);
        for (int worker = 1; worker < team.Size; worker++)
            VectorOps.AddScaled(1, PartialVector(worker).Span[thin..], x.Span[thin..]);
        for (int k = subtrees; k < parts.Length; k++)
            solve.Forward(parts[k].First, parts[k].End, x, rooms[0]);
        for (int k = parts.Length - 1; k >= subtrees; k--)
            solve.Backward(parts[k].First, parts[k].End, x, rooms[0]);
        Start(Job.Backward);
    }

    [MethodImpl(Jit.Inline)]
    public void NoteDone(int supernode) => Volatile.Write(ref isDone[supernode], true);

    /// <returns>False if the factorization was stopped before that supernode was done.</returns>
    public bool Await(int supernode)
    {
        for (int turn = 1; !Volatile.Read(ref isDone[supernode]); turn++)
        {
            if (wasStopped)
                return false;
            if (turn % SpinsBeforeYield == 0)
                Thread.Yield();
            else
                Thread.SpinWait(1);
        }

        return true;
    }

    void IParallelJob.Run(int worker, int workers)
    {
        if (job == Job.Factor)
            FactorParts(rooms[worker]);
        else
            SolveSubtrees(worker);
    }

    /// <summary>The subtrees with a small share of the work, each given to the worker with the fewest values so far, and then the rest.</summary>
    private static Part[] Split(Supernodes pattern, int workers, out int subtrees)
    {
        Buffer<Supernode> nodes = pattern.Nodes;
        double most = pattern.Operations / (SubtreesPerWorker * workers);
        double[] work = new double[nodes.Length];
        for (int s = pattern.Thin; s < nodes.Length; s++)
        {
            work[s] += (double)nodes[s].Width * nodes[s].Height * (nodes[s].Height - nodes[s].Own + 1);
            if (nodes[s].Parent != s)
                work[nodes[s].Parent] += work[s];
        }

        List<Part> below = [], above = [];
        long[] loads = new long[workers];
        for (int s = pattern.Thin, first = s; s < nodes.Length; s++)
        {
            if (work[s] > most)
            {
                above.Add(new Part(first, s + 1, Owner: 0));
                first = s + 1;
            }
            else if (nodes[s].Parent == s || work[nodes[s].Parent] > most)
            {
                int owner = Array.IndexOf(loads, loads.Min());
                loads[owner] += nodes[s].FirstValue + nodes[s].Height * nodes[s].Width - nodes[first].FirstValue;
                below.Add(new Part(first, s + 1, owner));
                first = s + 1;
            }
        }

        subtrees = below.Count;
        return [.. below, .. above];
    }

    private void Start(Job next)
    {
        job = next;
        team.Run(this);
    }

    private void FactorParts(PanelScratch room)
    {
        for (int k; !wasStopped && (k = Interlocked.Increment(ref claimed) - 1) < parts.Length;)
        {
            if (!ldl.FactorRange(parts[k].First, parts[k].End, room))
                wasStopped = true;
        }
    }

    private Buffer<double> PartialVector(int worker) => partialVectors.Slice((worker - 1) * x.Length, x.Length);

    private void SolveSubtrees(int worker)
    {
        var solve = new SupernodalSolve(ldl.Pattern, ldl.Values);
        Buffer<Supernode> nodes = ldl.Pattern.Nodes;
        bool isApart = job == Job.Forward && worker > 0;
        Buffer<double> vector = isApart ? PartialVector(worker) : x;
        if (isApart)
            vector.Span[ldl.Pattern.Thin..].Clear();
        foreach ((int first, int end, int owner) in parts.Span[..subtrees])
        {
            if (owner != worker)
                continue;
            if (isApart)
            {
                Range columns = nodes[first].FirstColumn..(nodes[end - 1].FirstColumn + nodes[end - 1].Width);
                x.Span[columns].CopyTo(vector.Span[columns]);
                x.Span[columns].Clear();
            }

            if (job == Job.Forward)
                solve.Forward(first, end, vector, rooms[worker]);
            else
                solve.Backward(first, end, vector, rooms[worker]);
        }
    }

    /// <summary>A range of supernodes.</summary>
    private readonly record struct Part(int First, int End, int Owner);
}
