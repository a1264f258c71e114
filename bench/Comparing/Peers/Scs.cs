using System.Runtime.InteropServices;

namespace MgAdmm.Hpc.Benchmarks;

/// <summary>SCS 3 with its direct solver and 32-bit integers. Its rows are Ax + s = b: equalities first, then one for each finite limit.</summary>
internal sealed unsafe class Scs : Entry
{
    private const int Solved = 1;

    private readonly delegate* unmanaged<Data*, Cone*, Settings*, nint*, byte*, int> solve;
    private readonly Settings* settings;
    private readonly Data* data;
    private readonly Cone* cone;
    private readonly nint* solution;
    private readonly byte* info;
    private readonly (int Row, int Sign)[] sides;
    private readonly double[] duals;

    public Scs(nint library, PlainQp qp)
        : base(Formulation.Of(qp).WithoutFreeRows().WithL1AsRows().WithBoundsAsRows())
    {
        solve = SolveOf(library);
        settings = Pin(QuietSettings(library));
        ILookup<bool, int> rows = Enumerable.Range(0, Qp.Rows).ToLookup(i => Qp.RowLower[i] == Qp.RowUpper[i]);
        sides =
        [
            .. rows[true].Concat(rows[false].Where(i => double.IsFinite(Qp.RowUpper[i]))).Select(i => (i, 1)),
            .. rows[false].Where(i => double.IsFinite(Qp.RowLower[i])).Select(i => (i, -1)),
        ];
        duals = new double[sides.Length];
        data = Pin(new Data
        {
            Rows = sides.Length,
            Variables = Qp.Variables,
            A = PinColumns(new PlainMatrix(
                Qp.Variables, sides.Length, sides.SelectMany((side, k) => Qp.A.Row(side.Row).Select(e => (e.Column, k, side.Sign * e.Value))))),
            P = PinColumns(Qp.P.LowerTriangle()),
            Limits = PinLimits(sides.Select(side => side.Sign > 0 ? Qp.RowUpper[side.Row] : -Qp.RowLower[side.Row])),
            Q = Pin(Qp.Q),
        });
        cone = Pin(new Cone { Equalities = rows[true].Count(), Inequalities = sides.Length - rows[true].Count() });
        solution = Pin((nint)Pin(X), (nint)Pin(duals), (nint)Pin(new double[sides.Length]));
        info = Pin(new byte[4096]);
    }

    public static delegate* unmanaged<Data*, Cone*, Settings*, nint*, byte*, int> SolveOf(nint library) =>
        (delegate* unmanaged<Data*, Cone*, Settings*, nint*, byte*, int>)NativeLibrary.GetExport(library, "scs");

    public static Settings QuietSettings(nint library)
    {
        Settings settings = default;
        ((delegate* unmanaged<Settings*, void>)NativeLibrary.GetExport(library, "scs_set_default_settings"))(&settings);
        if (settings.MaxIterations != 100_000 || settings.AbsoluteTolerance != 1e-4)
            throw new UsageException("This SCS's settings are not laid out as those of version 3 with 32-bit integers.");
        return settings with { Verbose = 0 };
    }

    public override bool Solve(double tolerance, double seconds)
    {
        (settings->AbsoluteTolerance, settings->RelativeTolerance, settings->Seconds) = (tolerance, tolerance, seconds);
        return solve(data, cone, settings, solution, info) == Solved;
    }

    protected override double[] ReadRowDuals()
    {
        double[] rowDuals = new double[Qp.Rows];
        for (int k = 0; k < sides.Length; k++)
            rowDuals[sides[k].Row] += sides[k].Sign * duals[k];
        return rowDuals;
    }

    private Columns* PinColumns(PlainMatrix transposed) => Pin(new Columns
    {
        Values = Pin(transposed.Values),
        Indices = Pin(transposed.Indices),
        Starts = Pin(transposed.Starts),
        Height = transposed.Columns,
        Width = transposed.Rows,
    });

    internal struct Columns
    {
        public double* Values;
        public int* Indices;
        public int* Starts;
        public int Height;
        public int Width;
    }

    internal struct Data
    {
        public int Rows;
        public int Variables;
        public Columns* A;
        public Columns* P;
        public double* Limits;
        public double* Q;
    }

    [StructLayout(LayoutKind.Explicit, Size = 512)]
    internal struct Cone
    {
        [FieldOffset(0)] public int Equalities;
        [FieldOffset(4)] public int Inequalities;
        [FieldOffset(32)] public int* Sizes;
        [FieldOffset(40)] public int SecondOrders;
        [FieldOffset(48)] public int* Orders;
        [FieldOffset(56)] public int Matrices;
        [FieldOffset(76)] public int Exponentials;
        [FieldOffset(88)] public double* Exponents;
        [FieldOffset(96)] public int Powers;
    }

    [StructLayout(LayoutKind.Explicit, Size = 512)]
    internal struct Settings
    {
        [FieldOffset(32)] public int MaxIterations;
        [FieldOffset(40)] public double AbsoluteTolerance;
        [FieldOffset(48)] public double RelativeTolerance;
        [FieldOffset(72)] public double Seconds;
        [FieldOffset(80)] public int Verbose;
    }
}
