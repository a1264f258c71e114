using MgAdmm.Hpc.Hosting;
using MgAdmm.Hpc.LinearAlgebra;

namespace MgAdmm.Hpc.Benchmarks;

/// <summary>
/// <c>limits [memory] [arithmetic] [--seconds 1]</c>: what the machine can do, and the share of it that the hot kernels reach.
/// </summary>
internal sealed class LimitsReport : Report
{
    public override string Name => "limits";

    public override int Run(string[] arguments)
    {
        var given = new Arguments(arguments, "--seconds");
        (string Name, Action<double> Measure)[] parts = [("memory", Memory), ("arithmetic", Arithmetic)];
        foreach ((_, Action<double> measure) in parts.Where(part => given.Chooses(part.Name)))
        {
            measure(given.Number("--seconds", 1));
            Console.WriteLine();
        }

        return 0;
    }

    private static void Memory(double seconds)
    {
        using RowPass one = new(4000, 4000), two = new(4000, 4000, threads: 2);
        using var team = new WorkerTeam(2);
        (double alone, double shared) = ReadBandwidth.Measure(one.Values, team, seconds);

        // Each piece of work on one thread, and then on two.
        Action[] passes = [() => one.Run(false), () => two.Run(false), () => one.Run(true), () => two.Run(true)];
        double[] rates = [.. Timing.Medians(seconds, passes).Select(time => 8e-9 * one.Values.Length / time)];
        double limit = 1e-9 * alone;
        PrintHeader("4000 × 4000 doubles", "GB/s", "Share of the bandwidth", "GB/s, two threads", "Gain");
        Row("Reading them", limit, 1e-9 * shared);
        Row("Row pass, half the rows weighted", rates[0], rates[1]);
        Row("Row pass, all the rows weighted", rates[2], rates[3]);

        void Row(string name, double rate, double rateOfTwo) =>
            PrintRow(name, Figures.Number(rate), $"{100 * rate / limit:F0}%", Figures.Number(rateOfTwo), Figures.Number(rateOfTwo / rate));
    }

    private static void Arithmetic(double seconds)
    {
        const int N = 2000, Side = 30;
        using SolverContext context = new(new SolverOptions());
        using SolverContext native = new(new SolverOptions { Backend = NativeBackend.IsAvailable ? Backend.OpenBlas : Backend.Managed });
        Buffer<double> source = context.Workspace.Reserve<double>(N * N), target = context.Workspace.Reserve<double>(N * N);
        DenseView a = new(source, N, N), c = new(target, N, N);
        source.Span.Fill(0.5);
        for (int i = 0; i < N; i++)
            a[i, i] = 2;

        PlainMatrix cube = RandomQps.Cube(Side).P;
        var edges = new PlainMatrix(cube.Rows, cube.Rows, cube.Entries.Where(entry => entry.Row != entry.Column));
        var graph = new Graph(context.Workspace.Copy<int>(edges.Starts), context.Workspace.Copy<int>(edges.Indices));
        var ldl = new SparseLdl(
            Supernodes.Analyse(graph, context.Workspace, native.Workspace, long.MaxValue)!, context.Workspace, context.Algebra, context.Stop);
        double[] loaded = new double[ldl.Values.Length];
        foreach ((int row, int column, double value) in cube.Entries)
            loaded[ldl.Pattern.Slot(row, column)] = value;
        for (int i = 0; i < cube.Rows; i++)
            ldl.Floors[i] = 1e-9;

        // A factorization overwrites its matrix, so the time of loading that again is measured too, and taken off.
        var peak = new ArithmeticPeak();
        double[] times = Timing.Medians(
            seconds, () => native.Algebra.Gemm(false, false, 1, a, a, 0, c),
            LoadDense, () => Require(LoadDense, () => context.Algebra.Cholesky(c)), LoadSparse, () => Require(LoadSparse, ldl.Factor),
            () => context.Algebra.Gemm(false, false, 1, a, a, 0, c), () => peak.Run(0, 1));
        double limit = 1e-9 * ArithmeticPeak.Operations / times[6];
        PrintHeader("One thread", "GFLOP/s", "Share of the peak");
        Row($"The peak: multiply-adds in {Simd.Bits}-bit registers", limit);
        Row($"dgemm, order {N}, {NativeBackend.Description}", 2e-9 * N * N * N / times[0]);
        Row("The same product, as the library chooses", 2e-9 * N * N * N / times[5]);
        Row($"Dense Cholesky, order {N}", 1e-9 * N * N * N / 3 / (times[2] - times[1]));
        Row($"Supernodal LDLᵀ, a cube of {Side}³ points, its stored zeros counted", 1e-9 * ldl.Pattern.Operations / (times[4] - times[3]));

        void LoadDense() => source.Span.CopyTo(target);

        void LoadSparse() => loaded.CopyTo(ldl.Values.Span);

        void Row(string name, double rate) => PrintRow(name, Figures.Number(rate), $"{100 * rate / limit:F0}%");
    }

    private static void Require(Action prepare, Func<bool> succeeds)
    {
        prepare();
        if (!succeeds())
            throw new InvalidOperationException("The work that is being timed has failed.");
    }
}
