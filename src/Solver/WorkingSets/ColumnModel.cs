using System.Runtime.CompilerServices;

namespace MgAdmm.Hpc.WorkingSets;

/// <summary>For a sparse A: its columns, and WAd in place of H. A face is solved by conjugate gradients, scaled to a unit diagonal.</summary>
internal sealed class ColumnModel : SetModel, ISymmetricOperator
{
    /// <summary>A pass over all of A is worth sweeps over one variable in so many.</summary>
    private const int VariablesPerMember = 16;

    /// <summary>Keeps a singular face's direction finite.</summary>
    private const double Ridge = 1e-12;

    private readonly StopSignal stop;
    private readonly ConjugateGradients gradients;
    private readonly SharedRuns? shared;

    /// <summary>The members' columns are copied in their order, so that a sweep reads memory in one stream.</summary>
    private readonly Columns all, members;
    private readonly Buffer<double> weightedImage, image, scales, scaled;
    private Buffer<double> gradient;
    private Face face = null!;

    public ColumnModel(ComputeContext context, IRegression data, WorkingSet set)
        : base(context.Workspace, data, set)
    {
        Workspace workspace = context.Workspace;
        stop = context.Stop;
        Buffer<int> starts = workspace.Reserve<int>(data.Columns + 2L);
        for (int i = 0; i < data.Rows; i++)
        {
            foreach (int j in data.ColumnsOf(i))
                starts[j + 2]++;
        }

        for (int j = 2; j < starts.Length; j++)
            starts[j] += starts[j - 1];

        starts.Span[1..].CopyTo(starts);
        int count = starts[data.Columns];
        all = new(starts, workspace.ReserveUncleared<int>(count), workspace.ReserveUncleared<double>(count));
        members = new(workspace.Reserve<int>(set.Capacity + 1L), workspace.ReserveUncleared<int>(count), workspace.ReserveUncleared<double>(count));
        weightedImage = workspace.ReserveUncleared<double>(data.Rows);
        image = workspace.ReserveUncleared<double>(data.Rows);
        scales = workspace.ReserveUncleared<double>(set.Capacity);
        scaled = workspace.ReserveUncleared<double>(set.Capacity);
        gradients = new ConjugateGradients(workspace, set.Capacity);
        shared = SharedRuns.IfWorthwhile(context, SharedRuns.SparseEntryCost * count, DotColumns);
    }

    public override int Batch => Math.Max(100, Data.Columns / VariablesPerMember);

    public override double WorthwhileDrift => 0;

    public override int FaceSteps => 2;

    [MethodImpl(Jit.Hot)]
    public override void Load()
    {
        (Buffer<int> next, Buffer<int> indices, Buffer<double> stored) = all;
        double factor = Data.Factor;
        for (int i = 0; i < Data.Rows; i++)
        {
            ReadOnlySpan<int> columns = Data.ColumnsOf(i);
            ReadOnlySpan<double> values = Data.ValuesOf(i);
            for (int k = 0; k < columns.Length; k++)
            {
                int slot = next[columns[k]]++;
                indices[slot] = i;
                stored[slot] = factor * values[k];
            }
        }

        next.Span[..Data.Columns].CopyTo(next.Span[1..]);
        next[0] = 0;
    }

    public override void Extend(int first)
    {
        for (int k = first; k < Set.Count; k++)
            members.Put(k, all, Set.Members[k].Column);
        FormDiagonal(first);
    }

    public override void Retain(ReadOnlySpan<int> positions)
    {
        for (int k = 0; k < positions.Length; k++)
        {
            Diagonal[k] = Diagonal[positions[k]];
            members.Put(k, all, Set.Members[k].Column);
        }
    }

    public override void Reweigh() => FormDiagonal(0);

    [MethodImpl(Jit.Hot)]
    public override void Multiply(Buffer<double> values, Buffer<double> image)
    {
        image.Span.Clear();
        for (int k = 0; k < Set.Count; k++)
            members.Add(k, values[k], image);
    }

    [MethodImpl(Jit.Hot)]
    public override void MultiplyTransposed(Buffer<double> slopes, Buffer<double> gradient)
    {
        for (int k = 0; k < Set.Count; k++)
            gradient[k] = members.Dot(k, slopes);
    }

    public override void MultiplyAllTransposed(Buffer<double> slopes, Buffer<double> gradient) =>
        _ = shared?.Map(Data.Columns, slopes, gradient) ?? DotColumns(new(0, 0, Data.Columns), slopes, gradient);

    public override void SumMagnitudes(Buffer<double> magnitudes, int first, Buffer<double> sums)
    {
        for (int k = first; k < Set.Count; k++)
            sums[k] = SparseVectors.L1(members.RowsOf(k), members.EntriesOf(k), magnitudes);
    }

    public override void Begin(Buffer<double> gradient)
    {
        this.gradient = gradient;
        weightedImage.Span.Clear();
    }

    [MethodImpl(Jit.Hot)]
    public override double Slope(int k) => gradient[k] + members.Dot(k, weightedImage);

    [MethodImpl(Jit.Hot)]
    public override void Move(int k, double change)
    {
        Buffer<double> sums = weightedImage, weights = Weights, stored = members.EntriesOf(k);
        Buffer<int> indices = members.RowsOf(k);
        for (int e = 0; e < indices.Length; e++)
            sums[indices[e]] += change * stored[e] * weights[indices[e]];
    }

    public override double Bend(Face face, Buffer<double> step)
    {
        Spread(face, step);
        Elementwise.Multiply(image, image, image);
        return VectorOps.Dot(Weights, image);
    }

    public override double SweepsPerSolve(Face face) => 8;

    public override bool Solve(Face face, double reduction)
    {
        this.face = face;
        for (int slot = 0; slot < face.Count; slot++)
        {
            double diagonal = Diagonal[face.Positions[slot]] + face.Bends[slot];
            scales[slot] = diagonal > 0 ? 1 / Math.Sqrt(diagonal) : 1;
        }

        Elementwise.Multiply(scales.Slice(0, face.Count), face.Pull, gradients.Residual.Slice(0, face.Count));
        gradients.Solve(this, Ridge, reduction * reduction, face.Direction, stop);
        Elementwise.Multiply(scales.Slice(0, face.Count), face.Direction, face.Direction);
        return true;
    }

    [MethodImpl(Jit.Hot)]
    void ISymmetricOperator.Apply(ReadOnlySpan<double> x, Span<double> y)
    {
        Buffer<double> step = scaled.Slice(0, face.Count);
        Elementwise.Multiply(scales.Slice(0, face.Count), x, step);
        Spread(face, step);
        Elementwise.Multiply(Weights, image, image);
        for (int slot = 0; slot < face.Count; slot++)
            y[slot] = members.Dot(face.Positions[slot], image);
        face.AddOwnProduct(step, y);
        Elementwise.Multiply(scales.Slice(0, face.Count), y, y);
    }

    [MethodImpl(Jit.Hot)]
    private double DotColumns(ItemRun run, ReadOnlySpan<double> slopes, Span<double> gradient)
    {
        for (int j = run.First; j < run.End; j++)
            gradient[j] = all.Dot(j, slopes);
        return 0;
    }

    [MethodImpl(Jit.Hot)]
    private void FormDiagonal(int first)
    {
        Buffer<double> weights = Weights;
        (Buffer<int> starts, Buffer<int> rows, Buffer<double> entries) = members;
        for (int k = first; k < Set.Count; k++)
        {
            double sum = 0;
            for (int e = starts[k], end = starts[k + 1]; e < end; e++)
                sum += weights[rows[e]] * entries[e] * entries[e];
            Diagonal[k] = sum;
        }
    }

    [MethodImpl(Jit.Hot)]
    private void Spread(Face face, Buffer<double> step)
    {
        image.Span.Clear();
        for (int slot = 0; slot < face.Count; slot++)
            members.Add(face.Positions[slot], step[slot], image);
    }

    private readonly record struct Columns(Buffer<int> Starts, Buffer<int> Rows, Buffer<double> Entries)
    {
        [MethodImpl(Jit.Inline)]
        public Buffer<int> RowsOf(int j) => Rows.Slice(Starts[j], Starts[j + 1] - Starts[j]);

        [MethodImpl(Jit.Inline)]
        public Buffer<double> EntriesOf(int j) => Entries.Slice(Starts[j], Starts[j + 1] - Starts[j]);

        [MethodImpl(Jit.Inline)]
        public double Dot(int j, ReadOnlySpan<double> vector) => SparseVectors.Dot(RowsOf(j), EntriesOf(j), vector);

        [MethodImpl(Jit.Inline)]
        public void Add(int j, double factor, Buffer<double> sums)
        {
            if (factor != 0)
                SparseVectors.AddScaled(factor, RowsOf(j), EntriesOf(j), sums);
        }

        /// <summary>Makes column k the last, as a copy of the source's column j.</summary>
        public void Put(int k, in Columns source, int j)
        {
            Starts[k + 1] = Starts[k] + source.RowsOf(j).Length;
            source.RowsOf(j).Span.CopyTo(RowsOf(k));
            source.EntriesOf(j).Span.CopyTo(EntriesOf(k));
        }
    }
}
