using System.Diagnostics;
using MgAdmm.Hpc.Generators;
using MgAdmm.Hpc.Mpi;

namespace MgAdmm.Hpc.Benchmarks;

/// <summary>
/// <c>ranks [--rows 200000] [--variables 500] [--ranks 2]</c>: the paper's QP in one process, and with its rows shared among ranks
/// that MPICH starts on this machine. Each side runs as <c>ranks alone</c> or <c>ranks spread</c>, in processes of its own.
/// </summary>
internal sealed class RanksReport : Report
{
    private const string Launcher = "/usr/bin/mpiexec.hydra";

    public override string Name => "ranks";

    public override int Run(string[] arguments)
    {
        var given = new Arguments(arguments, "--rows", "--variables", "--ranks");
        (int m, int n, int size) = ((int)given.Number("--rows", 200_000), (int)given.Number("--variables", 500), (int)given.Number("--ranks", 2));
        if (given.Words is [var side])
            return side == "spread" ? Spread(m, n) : Alone(m, n);
        if (!File.Exists(Launcher))
            throw new UsageException($"{Launcher} is missing. Install MPICH.");

        Environment.SetEnvironmentVariable("UCX_TLS", "sm,self");
        string[] launch = [Launcher, "-launcher", "fork", "-hosts", "127.0.0.1", "-localhost", "127.0.0.1", "-n", $"{size}"];
        double[] alone = FreshProcess.Ask([Name, "alone", .. arguments]), spread = FreshProcess.AskThrough(launch, [Name, "spread", .. arguments]);
        Console.WriteLine($"The paper's QP, {m:N0} × {n:N0}: set-up and solve.\n");
        PrintHeader("", "Time", "Processor time, the most", "Peak memory, the most", "Reading memory, in all", "Steps", "Objective");
        PrintSide("One process", alone);
        PrintSide($"{size} ranks", spread);
        PrintRow(
            "Ranks against one", $"{alone[0] / spread[0]:F2} times as fast", $"{spread[1] / alone[1]:P0}", $"{spread[2] / alone[2]:P0}",
            $"{spread[3] / alone[3]:F2} times", "", "");
        Console.WriteLine($"\nA sum of one number takes {Figures.Time(spread[6])}, and one of {n} takes {Figures.Time(spread[7])}.\n");
        PrintHeader("Part", "Steps", "Sums", "Bytes from each rank");
        foreach ((string part, double[] counts) in CountedSums.Parts.Zip(spread[8..].Chunk(3)))
            PrintRow([part, .. counts.Select(count => $"{count:N0}")]);
        return Math.Abs(alone[5] - spread[5]) <= 1e-5 * Math.Abs(alone[5]) ? 0 : 1;
    }

    private static void PrintSide(string name, double[] side) => PrintRow(
        name, Figures.Time(side[0]), Figures.Time(side[1]), $"{side[2] / 1e6:N0} MB", $"{side[3] / 1e9:F1} GB/s", $"{side[4]}", $"{side[5]:G9}");

    private static int Alone(int m, int n)
    {
        QpSolver.SolveOnce(new SimulatedQp(4 * n, n, soft: false, seed: 1).Problem);
        var rows = new PaperShare(0, m, n);
        return Measure(rows, () => new QpSolver(rows.Problem), () => { }) is { } figures ? FreshProcess.Reply(figures) : 1;
    }

    private static int Spread(int m, int n)
    {
        using MpiWorld world = MpiWorld.Start();
        QpSolver.SolveOnce(new SimulatedQp(4 * n, n, soft: false, seed: 1).Problem);
        var rows = new PaperShare((int)((long)m * world.Rank / world.Size), (int)((long)m * (world.Rank + 1) / world.Size), n);
        var counted = new CountedSums(world);
        if (Measure(rows, () => counted.CreateSolver(rows.Problem), () => world.Sum([0])) is not { } own)
            return 1;
        double[][] all = [.. world.Gather(own)];
        double[] figures = [.. Enumerable.Range(0, own.Length).Select(k => k == 3 ? all.Sum(rank => rank[k]) : all.Max(rank => rank[k]))];
        double[] sums = [SumSeconds(world, 1), SumSeconds(world, n)];
        return world.Rank == 0 ? FreshProcess.Reply([.. figures, .. sums, .. counted.Counts]) : 0;
    }

    /// <returns>Seconds, processor seconds, peak bytes, bytes read a second, steps and the objective; null unless it was solved.</returns>
    private static double[]? Measure(PaperShare rows, Func<QpSolver> create, Action meet)
    {
        meet();
        TimeSpan before = Environment.CpuUsage.TotalTime;
        long start = Stopwatch.GetTimestamp();
        using QpSolver solver = create();
        SolveResult result = solver.Solve();
        double seconds = Stopwatch.GetElapsedTime(start).TotalSeconds, processor = (Environment.CpuUsage.TotalTime - before).TotalSeconds;
        using var process = Process.GetCurrentProcess();
        long peak = process.PeakWorkingSet64;
        meet();
        return result.Status == SolveStatus.Solved ? [seconds, processor, peak, rows.ReadRate(), result.Iterations, result.Objective] : null;
    }

    private static double SumSeconds(MpiWorld world, int length)
    {
        double[] values = new double[length];
        return Timing.Median([.. Enumerable.Range(0, 500).Select(_ => Timing.Once(() => world.Sum(values)))]);
    }
}
