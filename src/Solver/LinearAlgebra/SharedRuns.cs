namespace MgAdmm.Hpc.LinearAlgebra;

/// <summary>One worker's run of items.</summary>
internal readonly record struct ItemRun(int Worker, int First, int End)
{
    public int Count => End - First;

    public Range Range => First..End;
}

/// <returns>The run's share of a total, if the work has one.</returns>
internal delegate double RunWork(ItemRun run, ReadOnlySpan<double> input, Span<double> output);

/// <summary>
/// Splits independent items among a solver's threads, in equal runs, where they cost enough. Totals are added in a fixed order,
/// so results repeat.
/// </summary>
internal sealed unsafe class SharedRuns : IParallelJob
{
    /// <summary>In multiplications of a dense product with a vector: about 20 µs, against one or two to start and join the workers.</summary>
    public const double LeastCost = 150_000;

    /// <summary>About what these cost in those: a sparse product's entry, an exponential in a vector, and an entry's share of a small solve.</summary>
    public const double SparseEntryCost = 6, ExponentialCost = 20, ScalarSolveCost = 50;

    private readonly ComputeContext context;
    private readonly WorkerTeam team;
    private readonly RunWork work;
    private readonly Buffer<double> totals;
    private readonly Buffer<double>[] partialSums;
    private double* input, output;
    private int inputLength, outputLength, count;
    private bool isSum;

    private SharedRuns(ComputeContext context, WorkerTeam team, RunWork work, long longestSum)
    {
        this.context = context;
        this.team = team;
        this.work = work;
        totals = context.Workspace.Reserve<double>(team.Size);
        partialSums = [.. Enumerable.Range(0, team.Size).Select(worker => context.Workspace.ReserveUncleared<double>(worker > 0 ? longestSum : 0))];
    }

    /// <summary>If not, the caller does all the work: a part may be called outside a solve, beside one, or from a shared job.</summary>
    public bool IsAvailable => context.SolvingThread == Environment.CurrentManagedThreadId && !team.IsRunning;

    /// <summary>Null unless there are threads and the work can cost enough. Ask during set-up.</summary>
    /// <param name="context">The solver's.</param>
    /// <param name="cost">Of the largest job.</param>
    /// <param name="work">What is done with a run.</param>
    /// <param name="longestSum">The longest output of <see cref="Sum"/>.</param>
    public static SharedRuns? IfWorthwhile(ComputeContext context, double cost, RunWork work, long longestSum = 0) =>
        cost >= LeastCost && context.StartTeam() is { } team ? new(context, team, work, longestSum) : null;

    /// <summary>For work in which each run writes its own part of the output.</summary>
    public double Map(int items, ReadOnlySpan<double> source, Span<double> destination) => Run(items, source, destination, sums: false);

    /// <summary>For work in which each run adds to all of the output.</summary>
    public double Sum(int items, ReadOnlySpan<double> source, Span<double> destination) => Run(items, source, destination, sums: true);

    void IParallelJob.Run(int worker, int workers)
    {
        bool isPartial = isSum && worker > 0;
        Span<double> own = isPartial ? partialSums[worker].Span[..outputLength] : new(output, outputLength);
        if (isPartial)
            own.Clear();
        totals[worker] = work(new(worker, Boundary(worker), Boundary(worker + 1)), new(input, inputLength), own);
    }

    /// <summary>Of many items, whole cache lines of their results, so that two workers never write to one.</summary>
    private int Boundary(int worker) => worker == team.Size ? count : (int)((long)count * worker / team.Size) & (count >= 64 * team.Size ? -8 : -1);

    private double Run(int items, ReadOnlySpan<double> source, Span<double> destination, bool sums)
    {
        if (!IsAvailable)
            return work(new(0, 0, items), source, destination);
        fixed (double* from = source, to = destination)
        {
            input = from;
            output = to;
            inputLength = source.Length;
            outputLength = destination.Length;
            count = items;
            isSum = sums;
            team.Run(this);
        }

        double total = totals[0];
        for (int worker = 1; worker < team.Size; worker++)
        {
            total += totals[worker];
            if (sums)
                VectorOps.AddScaled(1, partialSums[worker].Span[..outputLength], destination);
        }

        return total;
    }
}
