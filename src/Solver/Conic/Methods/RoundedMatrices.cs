namespace MgAdmm.Hpc.Conic;

/// <summary>
/// The products of a warm-up, which is bound by memory and need only find the limits that hold. If there is room, dense matrices are
/// kept in 16 bits, and A by columns too: each product then reads only the part that the nonzeros of x or of y select.
/// </summary>
internal sealed class RoundedMatrices
{
    private readonly ScaledQp qp;
    private readonly RowMatrix? p, rows, columns;
    private long version = -1;

    public RoundedMatrices(ScaledQp qp, SolverContext context)
    {
        this.qp = qp;
        int n = qp.Variables, threads = context.Options.Threads;
        long bytes = FixedPointRows.Bytes(qp.P.Rows, n, threads) + FixedPointRows.Bytes(qp.Rows, n, threads)
            + FixedPointRows.Bytes(n, qp.Rows, threads) + sizeof(double) * threads * (qp.Length + qp.RowOffset + 24L);
        if (!qp.A.IsDense || qp.Any(bytes > context.Workspace.AvailableBytes))
            return;
        p = new RowMatrix(qp.P, isTransposed: false, context);
        rows = new RowMatrix(qp.A, isTransposed: false, context);
        columns = new RowMatrix(qp.A, isTransposed: true, context);
    }

    public void Refresh()
    {
        if (version == qp.MatrixVersion)
            return;
        p?.RoundFrom(qp.P);
        rows?.RoundFrom(qp.A);
        columns?.RoundFrom(qp.A);
        version = qp.MatrixVersion;
    }

    /// <summary>Writes Ax to the rows of a stacked vector whose variables are x.</summary>
    public void MultiplyA(Buffer<double> stacked)
    {
        qp.RowsOf(stacked).Span.Clear();
        if (columns is null)
            qp.A.Multiply(stacked, qp.RowsOf(stacked));
        else
            columns.AddRows(stacked, qp.RowsOf(stacked));
    }

    public void MultiplyP(Buffer<double> x, Buffer<double> result)
    {
        result.Span.Clear();
        if (p is null)
            qp.MultiplyP(x, result);
        else
            p.AddRows(x, result);
    }

    /// <summary>sum += A'y.</summary>
    public void AddRows(Buffer<double> y, Buffer<double> sum) => (rows ?? qp.A).AddRows(y, sum);
}
