namespace MgAdmm.Hpc.Benchmarks;

/// <summary>
/// <c>pool</c>: what the comparisons owe to the pool of working memory. A cold solve is timed as they time it, after solvers that were
/// disposed, and then on pages that nothing has touched.
/// </summary>
internal sealed class PoolReport : Report
{
    private const int FreshRuns = 15;

    public override string Name => "pool";

    public override int Run(string[] arguments)
    {
        (string Name, PlainQp Qp, bool IsDense)[] cases =
        [
            ("Dense, 32 × 16", RandomQps.Dense(32, 16), true),
            ("Dense, 100 × 50", RandomQps.Dense(100, 50), true),
            ("Dense, 500 × 200", RandomQps.Dense(500, 200), true),
            ("Banded, 400 variables", RandomQps.Banded(400), false),
            ("Banded, 10,000 variables", RandomQps.Banded(10_000), false),
        ];
        PrintHeader("Set-up and solve", "From the pool", "On untouched pages", "Ratio");
        foreach ((string name, PlainQp qp, bool isDense) in cases)
        {
            using var entry = new OurEntry(qp, isDense);
            double pooled = Timing.Medians(1.5, () => Solved(entry).Dispose())[0];

            // The solvers stay alive, or the collector would hand their pages to the next ones.
            ChunkPool.Empty();
            GC.Collect(GC.MaxGeneration, GCCollectionMode.Aggressive, blocking: true, compacting: true);
            List<QpSolver> kept = [];
            double fresh = Timing.Median(Enumerable.Range(0, FreshRuns).Select(_ => Timing.Once(() => kept.Add(Solved(entry)))));
            kept.ForEach(solver => solver.Dispose());
            PrintRow(name, Figures.Time(pooled), Figures.Time(fresh), Figures.Number(fresh / pooled));
        }

        return 0;
    }

    private static QpSolver Solved(OurEntry entry)
    {
        var solver = new QpSolver(entry.Problem);
        return solver.Solve().Status == SolveStatus.Solved ? solver : throw new InvalidOperationException("A problem of this report was not solved.");
    }
}
