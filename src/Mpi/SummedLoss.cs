using MgAdmm.Hpc.Composite;

namespace MgAdmm.Hpc.Mpi;

/// <summary>
/// The sum over the ranks of loss(rows · x), with one message for each evaluation. A rank's rows and loss are not declared as
/// parts, so the solver sees the same sizes on every rank and plans alike.
/// </summary>
internal sealed class SummedLoss : SmoothFunction
{
    private readonly Ranks ranks;
    private readonly MatrixMap? rows;
    private readonly SmoothFunction? loss;
    private readonly double[] products, slopes;

    /// <summary>The gradient, and then the value.</summary>
    private readonly double[] message;

    private SummedLoss(Ranks ranks, in MatrixSpan matrix, SmoothFunction? loss)
        : base(matrix.Columns)
    {
        this.ranks = ranks;
        this.loss = loss;
        rows = loss is null ? null : new MatrixMap(matrix);
        products = new double[matrix.Rows];
        slopes = new double[matrix.Rows];
        message = new double[Size + 1];

        // Parts outside a solver reserve their memory at their first use.
        rows?.Apply(new double[Size], products);
        loss?.Evaluate(products, slopes);
    }

    public static SmoothFunction Create(Ranks ranks, MatrixSpan rows, Func<SmoothFunction> createLoss)
    {
        ArgumentNullException.ThrowIfNull(createLoss);
        rows.Validate(nameof(rows));
        ranks.RequireSameCount(rows.Columns, "columns");
        SmoothFunction? loss = rows.Rows == 0 ? null : createLoss() ?? throw Check.Refusal($"createLoss gave null.");
        if (loss is not null && loss.Size != rows.Rows)
            throw Check.Refusal($"The {loss.GetType().Name} takes {loss.Size} entries, but there are {rows.Rows} rows.");
        var summed = new SummedLoss(ranks, rows, loss);
        ReadOnlySpan<double> all = ranks.Combine([loss is null or LeastSquares ? 0 : 1, rows.Values.Length], []);
        bool isQuadratic = all[0] == 0;
        return isQuadratic && SummedSquares.Pays(rows.Columns, entries: all[1])
            ? new SummedSquares(ranks, summed, summed.rows, (loss as LeastSquares)?.Weight ?? 0)
            : summed;
    }

    public override double Evaluate(ReadOnlySpan<double> x, Span<double> gradient)
    {
        CheckArguments(x, gradient);
        Span<double> sums = message.AsSpan(0, Size);
        Array.Clear(message);
        if (rows is not null)
        {
            rows.Apply(x, products);
            message[Size] = loss!.Evaluate(products, slopes);
            if (!double.IsPositiveInfinity(message[Size]))
                rows.ApplyTransposed(slopes, sums);
        }

        ranks.Sum(message);
        sums.CopyTo(gradient);
        return message[Size];
    }
}
