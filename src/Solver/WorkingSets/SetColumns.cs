using System.Runtime.CompilerServices;

namespace MgAdmm.Hpc.WorkingSets;

/// <summary>The members' columns of a dense A, side by side. Every pass over them goes by rows, which a solver's threads share.</summary>
internal sealed class SetColumns
{
    public const int ChunkRows = 256;

    /// <summary>With so many rows for each member, every worker sums a Gram matrix of its own. Otherwise they share each product.</summary>
    private const int TallRows = 8;

    private readonly ComputeContext context;
    private readonly IRegression data;
    private readonly WorkingSet set;
    private readonly SharedRuns? shared;

    /// <summary>Each row of A is a column here. Each worker has a chunk.</summary>
    private readonly DenseView rows, chunks;
    private readonly bool isTall;
    private Buffer<int> picked;
    private Pass pass;
    private int first;

    public SetColumns(ComputeContext context, IRegression data, WorkingSet set)
    {
        this.context = context;
        this.data = data;
        this.set = set;
        Stride = PaddedRows<double>.Pad(set.Capacity) | 8;
        isTall = data.Rows >= (long)TallRows * set.Capacity;
        shared = SharedRuns.IfWorthwhile(context, (double)data.Rows * set.Capacity, Run, isTall ? (long)Stride * set.Capacity : set.Capacity);
        rows = Reserve(data.Rows);
        chunks = Reserve(Math.Min(ChunkRows, data.Rows) * (shared is not null && isTall ? context.Options.Threads : 1));
    }

    private enum Pass
    {
        Gather,
        Compact,
        Multiply,
        AddRows,
        AddMagnitudes,
        AddGram,
    }

    public int Stride { get; }

    public static void Pick(ReadOnlySpan<double> source, ReadOnlySpan<int> positions, Buffer<double> destination)
    {
        for (int k = 0; k < positions.Length; k++)
            destination[k] = source[positions[k]];
    }

    /// <summary>A matrix with a row for each member that there is room for.</summary>
    public DenseView Reserve(int columns) => new(context.Workspace.ReserveUncleared<double>((long)Stride * columns), set.Capacity, columns, Stride);

    /// <summary>Takes these columns of A for the members from this position on.</summary>
    public void Extend(int first, Buffer<int> columns)
    {
        picked = columns;
        Share(Pass.Gather, first, default, default);
    }

    public void Retain(ReadOnlySpan<int> positions)
    {
        picked = Buffer<int>.InWorkspace(positions);
        Share(Pass.Compact, 0, default, default);
    }

    public void Multiply(Buffer<double> values, Buffer<double> image) => Share(Pass.Multiply, 0, values, image);

    public void MultiplyTransposed(Buffer<double> slopes, Buffer<double> gradient) => Share(Pass.AddRows, 0, slopes, gradient);

    public void SumMagnitudes(Buffer<double> magnitudes, int first, Buffer<double> sums) =>
        Share(Pass.AddMagnitudes, first, magnitudes, sums.Slice(first, set.Count - first));

    /// <summary>The columns of A'WA from this position on, but for the upper triangle of their own block. A stop leaves them unfinished.</summary>
    public void FormGram(Buffer<double> weights, int first, DenseView gram) =>
        Share(Pass.AddGram, first, weights, gram.Storage(first, set.Count - first));

    private void Share(Pass next, int firstMember, ReadOnlySpan<double> input, Span<double> output)
    {
        pass = next;
        first = firstMember;
        bool isSum = pass >= Pass.AddRows;
        if (isSum)
            output.Clear();
        if (first == set.Count && pass != Pass.Multiply)
            return;
        _ = shared is null || (double)data.Rows * set.Count < SharedRuns.LeastCost || (pass == Pass.AddGram && !isTall) ? Run(new(0, 0, data.Rows), input, output)
            : isSum ? shared.Sum(data.Rows, input, output)
            : shared.Map(data.Rows, input, output);
    }

    [MethodImpl(Jit.Hot)]
    private double Run(ItemRun run, ReadOnlySpan<double> input, Span<double> output)
    {
        Buffer<double> own = rows.Storage(run.First, run.Count);
        switch (pass)
        {
            case Pass.Multiply:
                MatrixVector.MultiplyRows(own, Stride, input, output[run.Range]);
                break;
            case Pass.AddRows:
                MatrixVector.AddRows(own, Stride, input[run.Range], output);
                break;
            case Pass.AddGram:
                AddGram(run, input, new DenseView(Buffer<double>.InWorkspace(output), set.Count, set.Count - first, Stride));
                break;
            case Pass.AddMagnitudes:
                for (int i = run.First; i < run.End; i++)
                    VectorOps.AddMagnitudes(input[i], rows.Column(i).Slice(first, output.Length), output);
                break;
            case Pass.Compact:
                for (int i = run.First; i < run.End; i++)
                    Pick(rows.Column(i), picked, rows.Column(i));
                break;
            default:
                Gather(run);
                break;
        }

        return 0;
    }

    [MethodImpl(Jit.Hot)]
    private void Gather(ItemRun run)
    {
        Buffer<int> columns = picked;
        double factor = data.Factor;
        for (int i = run.First; i < run.End; i++)
        {
            ReadOnlySpan<double> source = data.ValuesOf(i, run.Worker);
            Buffer<double> row = rows.Column(i).Slice(first, columns.Length);
            for (int k = 0; k < columns.Length; k++)
                row[k] = factor * source[columns[k]];
        }
    }

    [MethodImpl(Jit.Hot)]
    private void AddGram(ItemRun run, ReadOnlySpan<double> weights, DenseView gram)
    {
        int added = gram.Columns;
        for (int top = run.First; top < run.End && !context.Stop.IsRaised; top += ChunkRows)
        {
            int height = Math.Min(ChunkRows, run.End - top);
            DenseView weighted = chunks.Block(0, run.Worker * Math.Min(ChunkRows, data.Rows), added, height);
            for (int i = 0; i < height; i++)
                Elementwise.Scale(Math.Sqrt(weights[top + i]), rows.Column(top + i).Slice(first, added), weighted.Column(i));
            context.Algebra.Syrk(transpose: false, 1, weighted, 1, gram.Block(first, 0, added, added));
            for (int i = 0; i < height && first > 0; i++)
                Elementwise.Scale(Math.Sqrt(weights[top + i]), weighted.Column(i), weighted.Column(i));
            context.Algebra.Gemm(false, true, 1, rows.Block(0, top, first, height), weighted, 1, gram.Block(0, 0, first, added));
        }
    }
}
