using System.Diagnostics;
using MgAdmm.Hpc.Functions;
using MgAdmm.Hpc.Generators;
using MgAdmm.Hpc.Interop;
using MgAdmm.Hpc.LinearAlgebra;
using MgAdmm.Hpc.Tests.Models;

namespace MgAdmm.Hpc.Benchmarks.LinearAlgebra;

/// <summary>
/// <c>spectral [logdet] [maxcut] [correlation] [pca] [latent] [--seconds 1.5]</c>: cold solves on matrices of order 500, in turns with
/// the same solve in managed code alone, and with dsyevd of a sample covariance. A step is a whole solve over its count of steps.
/// </summary>
internal sealed class SpectralReport : Report
{
    private const int Order = 500;

    public override string Name => "spectral";

    public override int Run(string[] arguments)
    {
        var given = new Arguments(arguments, "--seconds");
        if (NativeBackend.Library?.Lapack is not { } lapack)
            throw new UsageException($"This report needs OpenBLAS. {string.Join("; ", NativeBackend.Attempts)}");
        BandedCovariance banded = BandedCovariance.Generate(Order, seed: 1);
        using var workspace = new Workspace();
        Buffer<double> matrix = workspace.Reserve<double>(Order * Order), values = workspace.Reserve<double>(Order);
        Buffer<double> work = workspace.Reserve<double>(Lapack.SyevdWork(Order));
        Buffer<int> integers = workspace.Reserve<int>(Lapack.IntegerWork(Order));
        void Dsyevd()
        {
            banded.Covariance.CopyTo(matrix.Span);
            lapack.Syevd(DenseAlgebra.ToNative(new DenseView(matrix, Order, Order)), values, work, integers);
        }

        PrintHeader("Solve", "Steps", "A step", "dsyevd", "Step over dsyevd", "Its spectral maps alone", "Time with no OpenBLAS, over that with it");
        foreach ((string word, string name, Func<SolverOptions, Solver> create) in Cases(banded).Where(entry => given.Chooses(entry.Word)))
        {
            using Solver automatic = create(new()), managed = create(new() { Backend = Backend.Managed });
            (int Steps, double Share) run = Solve(automatic);
            double[] times = Timing.Medians(given.Number("--seconds", 1.5), () => run = Solve(automatic), () => Solve(managed), Dsyevd);
            double step = times[0] / run.Steps;
            PrintRow(
                name, $"{run.Steps}", Figures.Time(step), Figures.Time(times[2]), $"{step / times[2]:F2}",
                word == "logdet" ? "" : $"{run.Share * step / times[2]:F2}", $"{times[1] / times[0]:F2}");
        }

        return 0;
    }

    private static IEnumerable<(string Word, string Name, Func<SolverOptions, Solver> Create)> Cases(BandedCovariance banded)
    {
        foreach (GroupNorm norm in Enum.GetValues<GroupNorm>())
        {
            yield return ("logdet", $"Log det: the paper's second problem, {norm}", options =>
                new CovarianceSolver(banded.Problem(norm), options with { StoppingRule = StoppingRule.Paper }));
        }

        yield return ("maxcut", "Semidefinite: a max-cut relaxation by MGADMM, to 1e-3", options =>
            RandomSdps.MaxCut(Order, 10 * Order, options with { Algorithm = Algorithm.Mgadmm, Tolerance = 1e-3 }));
        (double[] estimate, double[] weights, double[] lower, double[] upper) = ModelData.NoisyCorrelation(Order, seed: 1);
        yield return ("correlation", "Nearest correlation with weights and bounds", options =>
            new NearestCorrelationSolver(new() { Estimate = estimate, Weights = weights, Lower = lower, Upper = upper }, options));
        const double Noise = 0.01;
        double[] data = ModelData.Corrupted(Order, Order, rank: 25, seed: 1, Noise).Data;
        yield return ("pca", "Robust PCA of rank 25", options =>
            new RobustPcaSolver(new() { Rows = Order, Columns = Order, Data = data, NoiseThreshold = 2 * Noise * Math.Sqrt(Order) }, options));
        double[] covariance = ModelData.HiddenFactors(Order, samples: 2000, hidden: 3, seed: 1);
        yield return ("latent", "Latent graphical lasso: both maps in each step", options =>
            new LatentCovarianceSolver(new() { Covariance = covariance, Lambda = 0.08, TracePenalty = 1.5 }, options));
    }

    /// <returns>The steps, and the share of the time in <see cref="Spectrum"/>.</returns>
    private static (int Steps, double Share) Solve(Solver solver)
    {
        solver.Reset();
        (long start, long before) = (Stopwatch.GetTimestamp(), Spectrum.Ticks);
        SolveResult result = solver.Solve();
        return result.Status == SolveStatus.Solved
            ? (result.Iterations, (double)(Spectrum.Ticks - before) / (Stopwatch.GetTimestamp() - start))
            : throw new InvalidOperationException($"The work that is being timed has ended as {result.Status}.");
    }
}
