using System.Runtime.CompilerServices;

namespace MgAdmm.Hpc.LinearAlgebra;

/// <summary>P or A stored by rows: sparse, dense, or a rounded dense copy, which only adds rows. Large ones share their products among threads.</summary>
internal sealed unsafe class RowMatrix
{
    private readonly FixedPointRows? rounded;
    private readonly SharedRows? shared;

    public RowMatrix(SparseRows sparse, int columns, ComputeContext context)
    {
        (Sparse, Values, Rows, Columns) = (sparse, sparse.Values, sparse.Rows, columns);
        shared = SharedRows.IfWorthwhile(this, 8L * Values.Length, context);
    }

    public RowMatrix(PaddedRows<double> dense, int columns, ComputeContext context)
    {
        (Dense, Values, Rows, Columns, IsDense) = (dense, dense.Values, dense.Rows, columns, true);
        shared = SharedRows.IfWorthwhile(this, Values.Length, context);
    }

    /// <summary>Room for a copy of a dense matrix or its transpose in 16 bits, which <see cref="RoundFrom"/> fills.</summary>
    public RowMatrix(RowMatrix shape, bool isTransposed, ComputeContext context)
    {
        (Rows, Columns) = isTransposed ? (shape.Columns, shape.Rows) : (shape.Rows, shape.Columns);
        Ranks = isTransposed ? null : shape.Ranks;
        rounded = new FixedPointRows(context.Workspace, Rows, Columns, isTransposed, context.Options.Threads);
        shared = SharedRows.IfWorthwhile(this, rounded.Words, context);
    }

    public int Rows { get; }

    public int Columns { get; }

    public bool IsDense { get; }

    public SparseRows Sparse { get; }

    public PaddedRows<double> Dense { get; }

    public Buffer<double> Values { get; }

    /// <summary>Set if these rows are one rank's share. A sum of rows is then over all ranks, into a vector that is the same on all.</summary>
    public Ranks? Ranks { get; set; }

    /// <summary>sum += Σ rule(i, a_i·x) · a_i.</summary>
    [MethodImpl(Jit.Inline)]
    public void Pass<TRule>(Buffer<double> x, TRule rule, Buffer<double> sum)
        where TRule : unmanaged, IRowRule
    {
        if (Ranks is { IsFirst: false })
            OverColumns(sum).Clear();
        if (shared is null)
            Pass(0, Rows, x.Start, rule, sum.Start);
        else
            shared.Pass(x.Start, rule, sum.Start);
        if (sum.Length > 0)
            Ranks?.Sum(OverColumns(sum));
    }

    [MethodImpl(Jit.Inline)]
    public void Multiply(Buffer<double> x, Buffer<double> products)
    {
        if (IsDense || !Sparse.TryMultiply(x, products))
            Pass(x, new StoreProducts(products.Start), default);
    }

    /// <summary>sum += the transpose times <paramref name="weights"/>.</summary>
    [MethodImpl(Jit.Inline)]
    public void AddRows(Buffer<double> weights, Buffer<double> sum)
    {
        if (Ranks is { IsFirst: false })
            OverColumns(sum).Clear();
        if (shared is null)
            AddRows(0, Rows, weights.Start, sum.Start, 0);
        else
            shared.AddRows(weights.Start, sum.Start);
        Ranks?.Sum(OverColumns(sum));
    }

    public void Pass<TRule>(int first, int end, double* x, TRule rule, double* sum)
        where TRule : unmanaged, IRowRule
    {
        if (IsDense)
            Dense.Pass(first, end, x, rule, sum);
        else
            Sparse.Pass(first, end, x, rule, sum);
    }

    public void AddRows(int first, int end, double* weights, double* sum, int worker)
    {
        if (IsDense)
            Dense.AddRows(first, end, weights, sum);
        else if (rounded is null)
            Sparse.AddRows(first, end, weights, sum);
        else
            rounded.AddRows(first, end, weights, sum, worker);
    }

    public void RoundFrom(RowMatrix source) => rounded!.RoundFrom(source.Dense);

    /// <summary>Multiplies entry (i, j) by rowFactors[i] · columnFactors[j].</summary>
    public void Scale(Buffer<double> rowFactors, Buffer<double> columnFactors)
    {
        SparseRows sparse = Sparse;
        for (int i = 0; i < Rows; i++)
        {
            if (IsDense)
            {
                Simd.For(Dense.Stride, new ScaleRow(Dense.Row(i).Start, rowFactors[i], columnFactors.Start));
                continue;
            }

            for (int k = sparse.Starts[i]; k < sparse.Starts[i + 1]; k++)
                sparse.Values[k] *= rowFactors[i] * columnFactors[sparse.Columns[k]];
        }
    }

    [MethodImpl(Jit.Inline)]
    public MatrixRow Row(int i)
    {
        if (IsDense)
            return new(Dense.Row(i).Slice(0, Columns), default);
        int start = Sparse.Starts[i], length = Sparse.Starts[i + 1] - start;
        return new(Values.Slice(start, length), Sparse.Columns.Slice(start, length));
    }

    /// <summary>Entry (i, i), which is zero if P is absent.</summary>
    [MethodImpl(Jit.Inline)]
    public double Diagonal(int i) => DiagonalSlot(i) is >= 0 and int k ? Values[k] : 0;

    /// <returns>The index of entry (i, i) in <see cref="Values"/>, or −1 if it is not stored.</returns>
    [MethodImpl(Jit.Inline)]
    public int DiagonalSlot(int i)
    {
        if (i >= Rows)
            return -1;
        return IsDense ? i * (Dense.Stride + 1) : Sparse.Find(i, i);
    }

    private Span<double> OverColumns(Buffer<double> sum) => sum.Span[..Math.Min(sum.Length, Columns)];

    private readonly struct ScaleRow(double* row, double rowFactor, double* columnFactors) : ILaneMap
    {
        [MethodImpl(Jit.Inline)]
        public void Apply<TV>(nint j)
            where TV : struct, ILanes<TV, double> => (TV.Load(row + j) * (TV.Of(rowFactor) * TV.Load(columnFactors + j))).Store(row + j);
    }
}
