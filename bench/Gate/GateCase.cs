using System.Diagnostics;
using MgAdmm.Hpc.Generators;
using MgAdmm.Hpc.Modeling;

namespace MgAdmm.Hpc.Benchmarks;

/// <summary>
/// One piece of work that the gate watches, and all that has been measured of it. Each takes under a millisecond, so that
/// even a busy machine leaves some samples undisturbed.
/// </summary>
/// <param name="name">Its key in the baseline.</param>
/// <param name="create">Builds the work, which returns its iterations, or −1 if it did not end as it should.</param>
internal sealed class GateCase(string name, Func<Func<int>> create)
{
    private const int PaperSteps = 50;

    private readonly Lazy<Func<int>> work = new(create);
    private long allocated;
    private int iterations;

    public static GateCase[] All { get; } =
    [
        new("row pass", Passes),
        new("QP iteration", () => Cold(
            new QpSolver(new SimulatedQp(150, 100, soft: true, seed: 1).Problem,
                new() { StoppingRule = StoppingRule.Paper, MaxIterations = PaperSteps }),
            SolveStatus.IterationLimit)),
        new("small dense QP", () => Cold(RandomQps.Dense(100, 50).Solver(dense: true))),
        new("small sparse QP", () => Cold(RandomQps.Banded(200).Solver(dense: false))),
        new("Update and Solve", Steps),
        new("covariance descent", () => Cold(OtherModels.Lasso(40, 0.1))),
        new("covariance MGADMM", () => Cold(OtherModels.Groups(10))),
        new("composite model", () => Cold(OtherModels.Logistic(200, 20))),
        new("planned lasso", () => Cold(GrowingModels.SparseLasso(1000)())),
        new("cone program", () => Cold(OtherModels.Cones())),
        new("Set and Solve", FormulaSteps),
    ];

    public string Name => name;

    public List<double> Seconds { get; } = [];

    public List<double> CalibrationSeconds { get; } = [];

    public GateFigures Figures => new(Undisturbed(Seconds) / Undisturbed(CalibrationSeconds), Undisturbed(Seconds), iterations, allocated);

    /// <summary>Runs until the JIT has had time for its last tier.</summary>
    public void WarmUp()
    {
        long start = Stopwatch.GetTimestamp();
        for (int run = 0; run < 200 || Stopwatch.GetElapsedTime(start).TotalSeconds < 0.4; run++)
            work.Value();
    }

    public void Calibrate() => CalibrationSeconds.Add(Timing.Once(Calibration.Run));

    public void Run()
    {
        long before = GC.GetAllocatedBytesForCurrentThread();
        iterations = work.Value();
        allocated += GC.GetAllocatedBytesForCurrentThread() - before;
    }

    /// <summary>Noise only adds time. The very fastest samples are passed over, as they may be luck.</summary>
    private static double Undisturbed(List<double> samples) => samples.Order().ElementAt(4);

    private static Func<int> Cold(Solver solver, SolveStatus expected = SolveStatus.Solved) => () =>
    {
        solver.Reset();
        SolveResult result = solver.Solve();
        return result.Status == expected ? result.Iterations : -1;
    };

    private static Func<int> Passes()
    {
        var pass = new RowPass(64, 256);
        return () =>
        {
            for (int k = 0; k < 100; k++)
                pass.Run(allRows: k % 2 == 0);
            return 0;
        };
    }

    private static Func<int> Steps()
    {
        PlainQp qp = RandomQps.Dense(32, 16);
        QpSolver solver = qp.Solver(dense: true);
        return Cycles(qp, solver, cost => solver.UpdateQ(cost));
    }

    private static Func<int> FormulaSteps()
    {
        PlainQp qp = RandomQps.Dense(32, 16);
        var x = new Variable(qp.Variables);
        var q = new Parameter(qp.Variables);
        Expression rows = MatrixSpan.Dense(qp.Rows, qp.Variables, qp.A.ToDense()) * x;
        ModelSolver solver = Model.Minimize(Atoms.QuadForm(x, qp.P.ToDense()) / 2 + Atoms.Dot(q, x))
            .SubjectTo(rows >= qp.RowLower, rows <= qp.RowUpper, x >= qp.Lower, x <= qp.Upper).Build();
        return Cycles(qp, solver, cost => solver.Set(q, cost));
    }

    private static Func<int> Cycles(PlainQp qp, Solver solver, Action<double[]> update)
    {
        double[][] costs = RandomQps.Drift(qp, 32);
        return () =>
        {
            solver.Reset();
            int steps = 0;
            foreach (double[] cost in costs)
            {
                update(cost);
                SolveResult result = solver.Solve();
                if (result.Status != SolveStatus.Solved)
                    return -1;
                steps += result.Iterations;
            }

            return steps;
        };
    }
}
