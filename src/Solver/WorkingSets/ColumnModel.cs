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
    private readonly Buffer<int> starts, rows;
    private readonly Buffer<double> entries, weightedImage, image, scales, scaled;
    private Buffer<double> gradient;
    private Face face = null!;

    public ColumnModel(ComputeContext context, IRegression data, WorkingSet set)
        : base(context.Workspace, data, set)
    {
        Workspace workspace = context.Workspace;
        stop = context.Stop;
        starts = workspace.Reserve<int>(data.Columns + 2L);
        for (int i = 0; i < data.Rows; i++)
        {
            foreach (int j in data.ColumnsOf(i))
                starts[j + 2]++;
        }

        for (int j = 2; j < starts.Length; j++)
            starts[j] += starts[j - 1];

        starts.Span[1..].CopyTo(starts);
        rows = workspace.ReserveUncleared<int>(starts[data.Columns]);
        entries = workspace.ReserveUncleared<double>(rows.Length);
        weightedImage = workspace.ReserveUncleared<double>(data.Rows);
        image = workspace.ReserveUncleared<double>(data.Rows);
        scales = workspace.ReserveUncleared<double>(set.Capacity);
        scaled = workspace.ReserveUncleared<double>(set.Capacity);
        gradients = new ConjugateGradients(workspace, set.Capacity);
        shared = SharedRuns.IfWorthwhile(context, SharedRuns.SparseEntryCost * rows.Length, DotColumns);
    }

    public override int Batch => Math.Max(100, Data.Columns / VariablesPerMember);

    public override double WorthwhileDrift => 0;

    public override int FaceSteps => 2;

    [MethodImpl(Jit.Hot)]
    public override void Load()
    {
        Buffer<int> next = starts, indices = rows;
        Buffer<double> stored = entries;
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

        starts.Span[..Data.Columns].CopyTo(starts.Span[1..]);
        starts[0] = 0;
    }

    [MethodImpl(Jit.Hot)]
    public override void Extend(int first)
    {
        for (int k = first; k < Set.Count; k++)
        {
            int j = Set.Members[k].Column;
            double sum = 0;
            for (int e = starts[j]; e < starts[j + 1]; e++)
                sum += Weights[rows[e]] * entries[e] * entries[e];
            Diagonal[k] = sum;
        }
    }

    public override void Retain(ReadOnlySpan<int> positions)
    {
        for (int k = 0; k < positions.Length; k++)
            Diagonal[k] = Diagonal[positions[k]];
    }

    public override void Reweigh() => Extend(0);

    public override void Multiply(Buffer<double> values, Buffer<double> image)
    {
        image.Span.Clear();
        for (int k = 0; k < Set.Count; k++)
            AddColumn(k, values[k], image);
    }

    public override void MultiplyTransposed(Buffer<double> slopes, Buffer<double> gradient)
    {
        for (int k = 0; k < Set.Count; k++)
            gradient[k] = Dot(Set.Members[k].Column, slopes);
    }

    public override void MultiplyAllTransposed(Buffer<double> slopes, Buffer<double> gradient) =>
        _ = shared?.Map(Data.Columns, slopes, gradient) ?? DotColumns(new(0, 0, Data.Columns), slopes, gradient);

    public override void SumMagnitudes(Buffer<double> magnitudes, int first, Buffer<double> sums)
    {
        for (int k = first; k < Set.Count; k++)
            sums[k] = SparseVectors.L1(RowsOf(Set.Members[k].Column), EntriesOf(Set.Members[k].Column), magnitudes);
    }

    public override void Begin(Buffer<double> gradient)
    {
        this.gradient = gradient;
        weightedImage.Span.Clear();
    }

    public override double Slope(int k) => gradient[k] + Dot(Set.Members[k].Column, weightedImage);

    [MethodImpl(Jit.Hot)]
    public override void Move(int k, double change)
    {
        Buffer<double> sums = weightedImage, weights = Weights, stored = entries;
        Buffer<int> indices = rows;
        int j = Set.Members[k].Column;
        for (int e = starts[j], end = starts[j + 1]; e < end; e++)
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

    void ISymmetricOperator.Apply(ReadOnlySpan<double> x, Span<double> y)
    {
        Buffer<double> step = scaled.Slice(0, face.Count);
        Elementwise.Multiply(scales.Slice(0, face.Count), x, step);
        Spread(face, step);
        Elementwise.Multiply(Weights, image, image);
        for (int slot = 0; slot < face.Count; slot++)
            y[slot] = Dot(Set.Members[face.Positions[slot]].Column, image);
        face.AddOwnProduct(step, y);
        Elementwise.Multiply(scales.Slice(0, face.Count), y, y);
    }

    [MethodImpl(Jit.Hot)]
    private double DotColumns(ItemRun run, ReadOnlySpan<double> slopes, Span<double> gradient)
    {
        for (int j = run.First; j < run.End; j++)
            gradient[j] = SparseVectors.Dot(RowsOf(j), EntriesOf(j), slopes);
        return 0;
    }

    private void Spread(Face face, Buffer<double> step)
    {
        image.Span.Clear();
        for (int slot = 0; slot < face.Count; slot++)
            AddColumn(face.Positions[slot], step[slot], image);
    }

    [MethodImpl(Jit.Inline)]
    private void AddColumn(int k, double factor, Buffer<double> sums)
    {
        if (factor != 0)
            SparseVectors.AddScaled(factor, RowsOf(Set.Members[k].Column), EntriesOf(Set.Members[k].Column), sums);
    }

    [MethodImpl(Jit.Inline)]
    private double Dot(int j, Buffer<double> vector) => SparseVectors.Dot(RowsOf(j), EntriesOf(j), vector);

    [MethodImpl(Jit.Inline)]
    private Buffer<int> RowsOf(int j) => rows.Slice(starts[j], starts[j + 1] - starts[j]);

    [MethodImpl(Jit.Inline)]
    private Buffer<double> EntriesOf(int j) => entries.Slice(starts[j], starts[j + 1] - starts[j]);
}
