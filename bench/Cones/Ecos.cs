using System.Diagnostics;
using System.Runtime.InteropServices;

namespace MgAdmm.Hpc.Benchmarks;

/// <summary>ECOS 2 with 64-bit integers: Ax = b and h − Gx in the orthant, then in second-order cones, then in exponential ones.</summary>
internal sealed unsafe class Ecos : ConeEntry
{
    private const int DefaultIterations = 100;

    private readonly delegate* unmanaged<long, long, long, long, long, long*, long,
        double*, long*, long*, double*, long*, long*, double*, double*, double*, Work*> setUp;
    private readonly delegate* unmanaged<Work*, long> solve;
    private readonly delegate* unmanaged<Work*, long, void> cleanUp;
    private readonly StandardCones problem;
    private readonly long[] secondOrderSizes;
    private readonly int exponentials;
    private readonly AffineRows equalities, conic;

    public Ecos(nint library, in ConeProblem stated)
    {
        setUp = (delegate* unmanaged<long, long, long, long, long, long*, long,
            double*, long*, long*, double*, long*, long*, double*, double*, double*, Work*>)NativeLibrary.GetExport(library, "ECOS_setup");
        solve = (delegate* unmanaged<Work*, long>)NativeLibrary.GetExport(library, "ECOS_solve");
        cleanUp = (delegate* unmanaged<Work*, long, void>)NativeLibrary.GetExport(library, "ECOS_cleanup");
        problem = new StandardCones(stated);
        secondOrderSizes = [.. problem.ConesOf(ConeKind.SecondOrder).Select(cone => (long)cone.Size)];
        exponentials = problem.ConesOf(ConeKind.Exponential).Length;
        equalities = new AffineRows(problem.Stack(problem.Zero));
        conic = new AffineRows(problem.Stack(
            [problem.Positive, .. problem.RowsOf(ConeKind.SecondOrder), .. problem.RowsOf(ConeKind.Exponential).Select(v => new[] { v[0], v[2], v[1] })]));
    }

    public static bool Takes(in ConeProblem problem) =>
        StandardCones.HasOnly(problem, cone => cone.Kind is ConeKind.SecondOrder or ConeKind.Rotated or ConeKind.Exponential);

    // ECOS has no time limit, and scales its data in place.
    public override ConeClaim Solve(double tolerance, double limit)
    {
        double[] costs = problem.Costs;
        fixed (long* sizes = secondOrderSizes, gStarts = conic.Starts, gRows = conic.Indices, aStarts = equalities.Starts, aRows = equalities.Indices)
        fixed (double* g = Copy(conic.Values), h = Copy(conic.Constants))
        fixed (double* a = Copy(equalities.Values), b = Copy(equalities.Constants), c = Copy(costs))
        {
            Work* work = setUp(costs.Length, conic.Constants.Length, equalities.Constants.Length, problem.Positive.Count,
                secondOrderSizes.Length, sizes, exponentials, g, gStarts, gRows, a, aStarts, aRows, c, h, b);
            if (work is null)
                return new ConeClaim(SolveStatus.NumericalError, double.NaN);
            Settings* settings = work->Settings;
            if (settings->MaxIterations != DefaultIterations)
                throw new UsageException("This ECOS's settings are not laid out as those of version 2.0 with 64-bit integers.");
            settings->Verbose = 0;
            settings->FeasibilityTolerance = settings->AbsoluteTolerance = settings->RelativeTolerance = tolerance;

            // 10 is a solution of reduced accuracy, which counts if its objective is right.
            long start = Stopwatch.GetTimestamp();
            SolveStatus status = solve(work) switch
            {
                0 or 10 => SolveStatus.Solved,
                1 => SolveStatus.Infeasible,
                2 => SolveStatus.Unbounded,
                _ => SolveStatus.NumericalError,
            };
            double seconds = Stopwatch.GetElapsedTime(start).TotalSeconds;
            double objective = problem.Objective(new(work->X, costs.Length));
            cleanUp(work, 0);
            return new ConeClaim(status, objective, seconds);
        }

        static double[] Copy(double[] values) => [.. values];
    }

    private sealed class AffineRows((PlainMatrix Transpose, double[] Constants) rows)
    {
        public long[] Starts { get; } = Array.ConvertAll(rows.Transpose.Starts, start => (long)start);

        public long[] Indices { get; } = Array.ConvertAll(rows.Transpose.Indices, index => (long)index);

        public double[] Values => rows.Transpose.Values;

        public double[] Constants => rows.Constants;
    }

    [StructLayout(LayoutKind.Explicit)]
    private struct Work
    {
        [FieldOffset(32)] public double* X;
        [FieldOffset(464)] public Settings* Settings;
    }

    [StructLayout(LayoutKind.Explicit)]
    private struct Settings
    {
        [FieldOffset(24)] public double FeasibilityTolerance;
        [FieldOffset(32)] public double AbsoluteTolerance;
        [FieldOffset(40)] public double RelativeTolerance;
        [FieldOffset(80)] public long MaxIterations;
        [FieldOffset(88)] public long Verbose;
    }
}
