namespace MgAdmm.Hpc.LinearAlgebra;

/// <summary>
/// A Hessian P and the rows A of a problem, and the vectors that go with them. A stacked vector holds the variables and then
/// the rows, each padded to a cache line. If the rows are spread over ranks, each rank has all the variables and its own rows, and
/// whatever is summed or compared over rows goes through <see cref="Total"/> and its like.
/// </summary>
internal class KktMatrices
{
    private readonly ComputeContext context;

    public KktMatrices(RowMatrix p, RowMatrix a, ComputeContext context)
    {
        this.context = context;
        (P, A) = (p, a);
        (Variables, Rows) = (a.Columns, a.Rows);
        RowOffset = PaddedRows<double>.Pad(Variables);
        Length = RowOffset + PaddedRows<double>.Pad(Rows);
        DiagonalOfP = NewOverVariables();
        Ranks = a.Ranks = context.Ranks;
        AllRows = (long)Total(Rows);
        FirstOwn = Ranks is { IsFirst: false } ? RowOffset : 0;
    }

    public int Variables { get; }

    public int Rows { get; }

    /// <summary>Null unless the rows are spread.</summary>
    public Ranks? Ranks { get; }

    /// <summary>The rows of all ranks.</summary>
    public long AllRows { get; }

    /// <summary>Where this rank's share of a sum over a stacked vector starts. The first rank alone counts the variables.</summary>
    public int FirstOwn { get; }

    /// <summary>Where the rows start in a stacked vector, and the length of a vector over the variables.</summary>
    public int RowOffset { get; }

    /// <summary>The length of a stacked vector.</summary>
    public int Length { get; }

    /// <summary>It has no rows if it is absent.</summary>
    public RowMatrix P { get; }

    public RowMatrix A { get; }

    public Buffer<double> DiagonalOfP { get; }

    /// <summary>Changes whenever the stored matrices do, so that what is derived from them can be kept until then.</summary>
    public long MatrixVersion { get; private set; }

    /// <summary>Runs of rows that must all be scaled by one factor.</summary>
    public (int First, int Count)[] TiedRows { get; set; } = [];

    public IKktBlocks? Blocks { get; set; }

    public Buffer<double> NewStacked() => context.Workspace.Reserve<double>(Length);

    /// <summary>A stacked vector that is written whole before it is read.</summary>
    public Buffer<double> NewUncleared() => context.Workspace.ReserveUncleared<double>(Length);

    public Buffer<double> NewOverVariables() => context.Workspace.Reserve<double>(RowOffset);

    public Buffer<double> VariablesOf(Buffer<double> stacked) => stacked.Slice(0, RowOffset);

    public Buffer<double> RowsOf(Buffer<double> stacked) => stacked.Slice(RowOffset, Length - RowOffset);

    public Buffer<double> OwnOf(Buffer<double> stacked) => stacked.Slice(FirstOwn, Length - FirstOwn);

    public double Total(double own) => Ranks is null ? own : Ranks.Total(own);

    public double Most(double own) => Ranks is null ? own : Ranks.Most(own);

    public bool Any(bool own) => Ranks is null ? own : Ranks.Total(own ? 1 : 0) > 0;

    public GeometricMean Pooled(GeometricMean own)
    {
        if (Ranks is null)
            return own;
        ReadOnlySpan<double> totals = Ranks.Combine([own.Totals.Sum, own.Totals.Count], []);
        return GeometricMean.FromTotals(totals[0], totals[1]);
    }

    /// <summary>Of two stacked vectors.</summary>
    public double Dot(Buffer<double> a, Buffer<double> b) => Total(VectorOps.Dot(OwnOf(a), OwnOf(b)));

    public double SumOfSquares(Buffer<double> stacked) => Total(Norms.SumOfSquares(OwnOf(stacked)));

    public double L2(Buffer<double> stacked) => Math.Sqrt(SumOfSquares(stacked));

    /// <summary>Of a stacked vector, or of its rows.</summary>
    public double MaxAbs(Buffer<double> values) => Most(VectorOps.MaxAbs(values));

    /// <summary>result = P·x, from the rows in the support of x, or from one triangle if that is less to read.</summary>
    public void MultiplyP(Buffer<double> x, Buffer<double> result)
    {
        const int LargerThanCache = 400;
        int n = Variables;
        result.Span.Clear();
        if (P.IsDense && P.Rows >= LargerThanCache && context.Options.Threads == 1 && Norms.CountNonzeros(x.Span[..n]) > 0.55 * n)
        {
            context.Algebra.Symv(1, new DenseView(P.Values, n, n, RowOffset), x.Span[..n], 1, result.Span[..n]);
            return;
        }

        if (P.IsDense)
            P.AddRows(x, result);
        else
            P.Multiply(x, result);
    }

    public void NoteNewMatrices()
    {
        for (int j = 0; j < Variables; j++)
            DiagonalOfP[j] = P.Diagonal(j);
        MatrixVersion++;
    }
}
