using System.Runtime.InteropServices;

namespace MgAdmm.Hpc.Benchmarks;

/// <summary>SCS from 3.2.11 on, with its direct solver, LAPACK and 32-bit integers: b − Ax in each kind of cone in turn.</summary>
internal sealed unsafe class ScsCones : ConeEntry
{
    private static readonly ConeKind[] Kinds = [ConeKind.SecondOrder, ConeKind.Semidefinite, ConeKind.Exponential, ConeKind.Power];

    private readonly nint library;
    private readonly StandardCones problem;
    private readonly (PlainMatrix Transpose, double[] Constants) rows;
    private readonly int[] sizes, orders;
    private readonly double[] exponents;
    private readonly int exponentials;

    public ScsCones(nint library, in ConeProblem stated)
    {
        this.library = library;
        var version = (delegate* unmanaged<nint>)NativeLibrary.GetExport(library, "scs_version");
        if (!Version.TryParse(Marshal.PtrToStringUTF8(version()), out Version? found) || found < new Version(3, 2, 11))
            throw new UsageException("This SCS is older than 3.2.11, and its cones may be laid out otherwise.");
        problem = new StandardCones(stated);
        rows = problem.Stack([problem.Zero, problem.Positive, .. Kinds.SelectMany(problem.RowsOf)]);
        sizes = [.. problem.ConesOf(ConeKind.SecondOrder).Select(cone => cone.Size)];
        orders = [.. problem.ConesOf(ConeKind.Semidefinite).Select(cone => (int)cone.Parameter)];
        exponents = [.. problem.ConesOf(ConeKind.Power).Select(cone => cone.Parameter)];
        exponentials = problem.ConesOf(ConeKind.Exponential).Length;
    }

    /// <summary>Each digit costs a first-order method dearly, so it is first asked for one less.</summary>
    public override double[] Tolerances => [1e-5, 1e-6];

    public override ConeClaim Solve(double tolerance, double limit)
    {
        Scs.Settings settings = Scs.QuietSettings(library) with { AbsoluteTolerance = tolerance, RelativeTolerance = tolerance, Seconds = limit };
        PlainMatrix transpose = rows.Transpose;
        double[] x = new double[transpose.Rows];
        fixed (int* starts = transpose.Starts, indices = transpose.Indices, coneSizes = sizes, coneOrders = orders)
        fixed (double* values = transpose.Values, b = rows.Constants, c = problem.Costs, powers = exponents)
        fixed (double* point = x, duals = new double[transpose.Columns], slacks = new double[transpose.Columns])
        {
            var a = new Scs.Columns { Values = values, Indices = indices, Starts = starts, Height = transpose.Columns, Width = x.Length };
            var data = new Scs.Data { Rows = a.Height, Variables = a.Width, A = &a, Limits = b, Q = c };
            var cone = new Scs.Cone
            {
                Equalities = problem.Zero.Count,
                Inequalities = problem.Positive.Count,
                Sizes = coneSizes,
                SecondOrders = sizes.Length,
                Orders = coneOrders,
                Matrices = orders.Length,
                Exponentials = exponentials,
                Exponents = powers,
                Powers = exponents.Length,
            };
            nint* solution = stackalloc nint[] { (nint)point, (nint)duals, (nint)slacks };
            byte* info = stackalloc byte[4096];
            SolveStatus status = Scs.SolveOf(library)(&data, &cone, &settings, solution, info) switch
            {
                1 => SolveStatus.Solved,
                -1 => SolveStatus.Unbounded,
                -2 => SolveStatus.Infeasible,
                _ => SolveStatus.NumericalError,
            };
            return new ConeClaim(status, problem.Objective(x));
        }
    }
}
