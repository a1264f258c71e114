// Four problems on one table whose rows are spread over the ranks. Any number of ranks prints the same answers:
//   mpiexec -n 4 dotnet MgAdmm.Hpc.Cluster.dll
using MgAdmm.Hpc;
using MgAdmm.Hpc.Cluster;
using MgAdmm.Hpc.Composite;
using MgAdmm.Hpc.Mpi;

const int AllRows = 3000, Columns = Share.Columns;

using MpiWorld world = MpiWorld.Start();
var own = new Share(first: AllRows * world.Rank / world.Size, end: AllRows * (world.Rank + 1) / world.Size);

// The shortest x whose prediction is within 0.5 of every target. Each rank states its own rows' limits.
using (QpSolver tube = world.CreateQpSolver(new QpProblem
{
    P = MatrixSpan.Dense(Columns, Columns, [.. Enumerable.Range(0, Columns * Columns).Select(k => k % (Columns + 1) == 0 ? 1.0 : 0)]),
    Q = new double[Columns],
    A = own.Features,
    RowLower = [.. own.Targets.Select(target => target - 0.5)],
    RowUpper = [.. own.Targets.Select(target => target + 0.5)],
}))
{
    Print("QP", tube.Solve().Status, tube.X);
}

FitSparse("Lasso", () => new LeastSquares(own.Targets, weight: 1.0 / AllRows), lambda: 0.05);
FitSparse("Logistic", () => new LogisticLoss(own.Labels, weight: 1.0 / AllRows), lambda: 0.02);

double[] covariance = new double[Columns * Columns];
long samples = world.Covariance(own.Features.Values, Columns, covariance);
Print("Variances", samples, [.. Enumerable.Range(0, Columns).Select(j => covariance[j * (Columns + 1)])]);

// All ranks state the same problem. Their own rows are only within the summed loss.
void FitSparse(string name, Func<SmoothFunction> loss, double lambda)
{
    var problem = new CompositeProblem();
    Variable x = problem.AddX(Columns);
    problem.AddSmooth(world.SumOverRows(own.Features, loss), x);
    Variable sparse = problem.AddPenalty(new L1Norm(Columns, lambda), x);
    using CompositeSolver solver = world.CreateCompositeSolver(problem);
    Print(name, solver.Solve().Status, solver.Value(sparse));
}

void Print(string name, object remark, ReadOnlySpan<double> values)
{
    if (world.Rank == 0)
        Console.WriteLine($"{name,-10}{remark,-8}{string.Concat(values.ToArray().Select(value => $"{value,7:F2}"))}");
}
