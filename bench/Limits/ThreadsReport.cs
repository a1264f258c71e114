using MgAdmm.Hpc.Generators;
using MgAdmm.Hpc.Tests.Models;

namespace MgAdmm.Hpc.Benchmarks;

/// <summary>
/// <c>threads [machine] [maxcut] [theta] [correlation] [validation] [logistic] [cube] [qps] [--seconds 1.5]</c>: one thread against two,
/// in turns. The machine's rows say what two cores can gain at all. Solves are from cold, and only cross-validation includes set-up.
/// </summary>
internal sealed class ThreadsReport : Report
{
    public override string Name => "threads";

    public override int Run(string[] arguments)
    {
        var given = new Arguments(arguments, "--seconds");
        double seconds = given.Number("--seconds", 1.5);
        PrintHeader("Work", "One thread", "Two threads", "Gain");
        if (given.Chooses("machine"))
            Machine(seconds / 4);
        if (given.Chooses("maxcut"))
            Solves("Semidefinite: a max-cut relaxation of order 800", seconds, options => RandomSdps.MaxCut(800, 8000, options));
        if (given.Chooses("theta"))
            Solves("Semidefinite: Lovász's ϑ of order 150, with 1,900 edges", seconds, options => RandomSdps.Theta(150, 1900, options));
        if (given.Chooses("correlation"))
            Correlation(seconds);
        if (given.Chooses("validation"))
            Validation(seconds);
        if (given.Chooses("logistic"))
            Logistic(seconds);
        if (given.Chooses("cube"))
            Solves("Sparse QP on a cube of 25³ points", seconds, options => RandomQps.Cube(25).Solver(dense: false, options));
        if (given.Chooses("qps"))
            OtherQps(seconds / 2);
        return 0;
    }

    private static void OtherQps(double seconds)
    {
        Solves("Dense QP, 2000 × 2000", seconds, options => new QpSolver(new SimulatedQp(2000, 2000, soft: false, seed: 1).Problem, options));
        Solves("Banded QP, 100,000 variables", seconds, options => RandomQps.Banded(100_000).Solver(dense: false, options));
        Solves("Small QP, 32 × 16", seconds, options => RandomQps.Dense(32, 16).Solver(dense: true, options));
        Solves("Small QP, 100 × 50", seconds, options => RandomQps.Dense(100, 50).Solver(dense: true, options));
    }

    private static void Machine(double seconds)
    {
        using var team = new WorkerTeam(2);
        var peak = new ArithmeticPeak();
        double[] times = Timing.Medians(seconds, () => peak.Run(0, 1), () => team.Run(peak));
        PrintRates("Multiply-adds in registers", "GFLOP/s", ArithmeticPeak.Operations / times[0], ArithmeticPeak.Operations / times[1]);

        using var workspace = new Workspace();
        (double alone, double shared) = ReadBandwidth.Measure(workspace.Reserve<double>(1 << 25), team, seconds / 2);
        PrintRates("Reading 268 MB", "GB/s", alone, shared);
    }

    private static void PrintRates(string name, string unit, double one, double two) =>
        PrintRow(name, $"{Figures.Number(one / 1e9)} {unit}", $"{Figures.Number(two / 1e9)} {unit}", Figures.Number(two / one));

    private static void Correlation(double seconds)
    {
        (double[] estimate, double[] weights, double[] lower, double[] upper) = ModelData.NoisyCorrelation(500, seed: 1);
        Solves("Nearest correlation, p = 500", seconds, options =>
            new NearestCorrelationSolver(new() { Estimate = estimate, Weights = weights, Lower = lower, Upper = upper }, options));
    }

    private static void Validation(double seconds)
    {
        BandedCovariance data = BandedCovariance.Generate(300, seed: 1);
        Action Select(int threads) => () => Require(
            CovariancePath.SelectByCrossValidation(new() { Covariance = data.Covariance }, data.Samples, null, new() { Threads = threads }).Status);
        Compare("Cross-validation: 5 folds of 600 × 300, over the default grid", seconds, Select(1), Select(2));
    }

    private static void Logistic(double seconds)
    {
        const int Samples = 20_000, Features = 500;
        (double[] features, double[] labels) = ModelData.Classification(Samples, Features, seed: 1, correlation: 0.5);
        Solves("ℓ1 logistic regression, 20,000 × 500", seconds, options =>
            new LogisticSolver(new() { Features = MatrixSpan.Dense(Samples, Features, features), Labels = labels, Lambda = 0.002 }, options));
    }

    private static void Solves(string name, double seconds, Func<SolverOptions, Solver> create)
    {
        using Solver one = create(new SolverOptions()), two = create(new SolverOptions { Threads = 2 });
        Compare(name, seconds, Cold(one), Cold(two));

        static Action Cold(Solver solver) => () =>
        {
            solver.Reset();
            Require(solver.Solve().Status);
        };
    }

    private static void Compare(string name, double seconds, Action one, Action two)
    {
        // A long solve is timed only once, and compiling must not fall on it.
        two();
        double[] times = Timing.Medians(seconds, one, two);
        PrintRow(name, Figures.Time(times[0]), Figures.Time(times[1]), Figures.Number(times[0] / times[1]));
    }

    private static void Require(SolveStatus status)
    {
        if (status != SolveStatus.Solved)
            throw new InvalidOperationException($"The work that is being timed has ended as {status}.");
    }
}
