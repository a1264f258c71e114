using System.Diagnostics;
using System.Runtime.InteropServices;

namespace MgAdmm.Hpc.Benchmarks;

/// <summary>QOCO 0.3: Ax = b and h − Gx in the orthant, then in second-order cones.</summary>
internal sealed unsafe class Qoco : ConeEntry
{
    private const int DefaultIterations = 200;

    /// <summary>It has no time limit, and a larger cone can keep it for minutes.</summary>
    private const int LargestCone = 1000;

    private readonly delegate* unmanaged<Settings*, void> setDefaults;
    private readonly delegate* unmanaged<Work*, int, int, int, Columns*, double*, Columns*, double*, Columns*, double*, int, int, int*, Settings*, int> setUp;
    private readonly delegate* unmanaged<Work*, int> solve, cleanUp;
    private readonly StandardCones problem;
    private readonly int[] sizes;
    private readonly (PlainMatrix Transpose, double[] Constants) equalities, conic;

    public Qoco(nint library, in ConeProblem stated)
    {
        setDefaults = (delegate* unmanaged<Settings*, void>)NativeLibrary.GetExport(library, "set_default_settings");
        setUp = (delegate* unmanaged<Work*, int, int, int, Columns*, double*, Columns*, double*, Columns*, double*, int, int, int*, Settings*, int>)
            NativeLibrary.GetExport(library, "qoco_setup");
        solve = (delegate* unmanaged<Work*, int>)NativeLibrary.GetExport(library, "qoco_solve");
        cleanUp = (delegate* unmanaged<Work*, int>)NativeLibrary.GetExport(library, "qoco_cleanup");
        problem = new StandardCones(stated);
        sizes = [.. problem.ConesOf(ConeKind.SecondOrder).Select(cone => cone.Size)];
        equalities = problem.Stack(problem.Zero);
        conic = problem.Stack([problem.Positive, .. problem.RowsOf(ConeKind.SecondOrder)]);
    }

    public static bool Takes(in ConeProblem problem) =>
        StandardCones.HasOnly(problem, cone => cone.Kind is ConeKind.SecondOrder or ConeKind.Rotated && cone.Size <= LargestCone);

    public override ConeClaim Solve(double tolerance, double limit)
    {
        Settings settings = default;
        setDefaults(&settings);
        if (settings.MaxIterations != DefaultIterations || settings.RelativeTolerance != 1e-7)
            throw new UsageException("This QOCO's settings are not laid out as those of version 0.3.");
        settings.AbsoluteTolerance = settings.RelativeTolerance = tolerance;
        (PlainMatrix aT, PlainMatrix gT) = (equalities.Transpose, conic.Transpose);
        fixed (int* coneSizes = sizes, aStarts = aT.Starts, aRows = aT.Indices, gStarts = gT.Starts, gRows = gT.Indices)
        fixed (double* aValues = aT.Values, b = equalities.Constants, gValues = gT.Values, h = conic.Constants, c = problem.Costs)
        {
            Columns a = new(aT, aRows, aStarts, aValues), g = new(gT, gRows, gStarts, gValues);

            // Its clean-up frees this too.
            var work = (Work*)NativeMemory.AllocZeroed((nuint)sizeof(Work));
            if (setUp(work, aT.Rows, gT.Columns, aT.Columns, null, c, b is null ? null : &a, b, &g, h, problem.Positive.Count, sizes.Length, coneSizes, &settings) != 0)
            {
                NativeMemory.Free(work);
                return new ConeClaim(SolveStatus.NumericalError, double.NaN);
            }

            // 2 is a solution of reduced accuracy, which counts if its objective is right.
            long start = Stopwatch.GetTimestamp();
            SolveStatus status = solve(work) is 1 or 2 ? SolveStatus.Solved : SolveStatus.NumericalError;
            double seconds = Stopwatch.GetElapsedTime(start).TotalSeconds;
            double objective = problem.Objective(new(*work->Solution, aT.Rows));
            cleanUp(work);
            return new ConeClaim(status, objective, seconds);
        }
    }

    private readonly struct Columns(PlainMatrix transpose, int* indices, int* starts, double* values)
    {
        public readonly int Height = transpose.Columns, Width = transpose.Rows, Entries = transpose.Values.Length;
        public readonly int* Indices = indices, Starts = starts;
        public readonly double* Values = values;
    }

    [StructLayout(LayoutKind.Explicit, Size = 256)]
    private struct Work
    {
        /// <summary>A structure whose first field is x.</summary>
        [FieldOffset(32)] public double** Solution;
    }

    [StructLayout(LayoutKind.Explicit, Size = 256)]
    private struct Settings
    {
        [FieldOffset(0)] public int MaxIterations;
        [FieldOffset(56)] public double AbsoluteTolerance;
        [FieldOffset(64)] public double RelativeTolerance;
    }
}
