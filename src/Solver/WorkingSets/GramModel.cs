namespace MgAdmm.Hpc.WorkingSets;

/// <summary>For a dense A: the members' columns side by side, H itself, and a Cholesky factor that follows the face.</summary>
internal sealed class GramModel : SetModel
{
    /// <summary>What is added to the diagonal, as a share of it: it grows from the first until a singular face can be factored.</summary>
    private const double FirstRidge = 1e-13, LastRidge = 1e-3;

    /// <summary>A new factor costs as much as updates for one member in so many.</summary>
    private const int MembersPerUpdate = 20;

    private readonly ComputeContext context;
    private readonly SetColumns columns;
    private readonly DenseView gram;
    private readonly GrowingCholesky factor;
    private readonly Buffer<double> slopes, scratch;

    /// <summary>The position of each row of the factor, and each position's slot in the face or −1.</summary>
    private readonly Buffer<int> order, slots;

    public GramModel(ComputeContext context, IRegression data, WorkingSet set)
        : base(context.Workspace, data, set)
    {
        this.context = context;
        Workspace workspace = context.Workspace;
        int capacity = set.Capacity;
        columns = new SetColumns(context, data, set);
        gram = columns.Reserve(capacity);
        factor = new GrowingCholesky(workspace, capacity);
        slopes = workspace.ReserveUncleared<double>(capacity);
        scratch = workspace.ReserveUncleared<double>(capacity);
        order = workspace.ReserveUncleared<int>(capacity);
        slots = workspace.ReserveUncleared<int>(capacity);
    }

    /// <summary>So many columns' Gram matrix costs about one pass over A.</summary>
    public override int Batch => Math.Max(10, Math.Min((int)Math.Sqrt(4.0 * Data.Columns), Data.Rows / 2));

    /// <summary>H costs a Newton step's products for every thirty members or so.</summary>
    public override double WorthwhileDrift => Math.Clamp(Set.Count / 1000.0, 0.02, 0.3);

    public override int FaceSteps => Set.Count;

    public static double Bytes(int rows, int capacity) => sizeof(double) * (capacity + 16.0) * (rows + SetColumns.ChunkRows + 2.0 * capacity);

    public override void Load() => factor.Clear();

    public override void Extend(int first)
    {
        for (int k = first; k < Set.Count; k++)
            slots[k] = Set.Members[k].Column;
        columns.Extend(first, slots.Slice(first, Set.Count - first));
        FormGram(first);
    }

    public override void Retain(ReadOnlySpan<int> positions)
    {
        columns.Retain(positions);
        for (int k = 0; k < positions.Length; k++)
            SetColumns.Pick(gram.Column(positions[k]), positions, gram.Column(k));
        SetColumns.Pick(Diagonal, positions, Diagonal);
        factor.Clear();
    }

    public override void Reweigh()
    {
        FormGram(0);
        factor.Clear();
    }

    public override void ForgetTerms() => factor.Clear();

    public override void Multiply(Buffer<double> values, Buffer<double> image) => columns.Multiply(values, image);

    public override void MultiplyTransposed(Buffer<double> slopes, Buffer<double> gradient) => columns.MultiplyTransposed(slopes, gradient);

    public override void MultiplyAllTransposed(Buffer<double> slopes, Buffer<double> gradient) => Data.MultiplyTransposed(slopes, gradient);

    public override void SumMagnitudes(Buffer<double> magnitudes, int first, Buffer<double> sums) => columns.SumMagnitudes(magnitudes, first, sums);

    public override void Begin(Buffer<double> gradient) => gradient.Span.CopyTo(slopes);

    public override double Slope(int k) => slopes[k];

    public override void Move(int k, double change) => VectorOps.AddScaled(change, gram.Column(k).Slice(0, Set.Count), slopes.Slice(0, Set.Count));

    /// <summary>Gershgorin's bound, if it beats the trace.</summary>
    public override double Bound(int first, int count)
    {
        double largest = 0;
        for (int k = first; k < first + count; k++)
            largest = Math.Max(largest, Norms.L1(gram.Column(k).Slice(first, count)));
        return Math.Min(largest, base.Bound(first, count));
    }

    public override double Bend(Face face, Buffer<double> step)
    {
        Buffer<double> spread = scratch.Slice(0, Set.Count);
        spread.Span.Clear();
        for (int slot = 0; slot < face.Count; slot++)
            spread[face.Positions[slot]] = step[slot];
        double sum = 0;
        foreach (int k in face.Positions.Span)
            sum += spread[k] * (gram[k, k] * spread[k] + 2 * VectorOps.Dot(gram.Column(k).Slice(0, k), spread.Slice(0, k)));
        return sum;
    }

    public override double SweepsPerSolve(Face face) => 2 + 2.0 * Math.Min(CountChanges(face), face.Count / MembersPerUpdate) * face.Count / Set.Count;

    public override bool Solve(Face face, double reduction)
    {
        if (CountChanges(face) <= 2 + face.Count / MembersPerUpdate)
            Update(face);
        else if (!Refactor(face))
            return false;
        for (int i = 0; i < face.Count; i++)
            scratch[i] = face.Pull[slots[order[i]]];
        factor.Forward(scratch);
        factor.Backward(scratch);
        for (int i = 0; i < face.Count; i++)
            face.Direction[slots[order[i]]] = scratch[i];
        if (!face.Groups.IsEmpty)
            factor.Clear();
        return true;
    }

    /// <summary>The rows and columns of H from this position on. A stop leaves them unfinished, and the owner then reweighs.</summary>
    private void FormGram(int first)
    {
        int count = Set.Count, added = count - first;
        columns.FormGram(Weights, first, gram);
        DenseAlgebra.MirrorLower(gram.Block(first, first, added, added));
        for (int k = first; k < count; k++)
        {
            Diagonal[k] = gram[k, k];
            for (int j = 0; j < first; j++)
                gram[k, j] = gram[j, k];
        }
    }

    /// <summary>Notes the face's slots, and counts the members that the factor must gain or lose. A group's Hessian changes with the point.</summary>
    private int CountChanges(Face face)
    {
        slots.Span[..Set.Count].Fill(-1);
        for (int slot = 0; slot < face.Count; slot++)
            slots[face.Positions[slot]] = slot;
        int staying = 0;
        for (int i = 0; i < factor.Order; i++)
            staying += slots[order[i]] >= 0 ? 1 : 0;
        return face.Groups.IsEmpty ? factor.Order + face.Count - 2 * staying : int.MaxValue;
    }

    private void Update(Face face)
    {
        for (int i = factor.Order - 1; i >= 0; i--)
        {
            if (slots[order[i]] >= 0)
                continue;
            order.Span[(i + 1)..factor.Order].CopyTo(order.Span[i..]);
            factor.Remove(i);
        }

        // The direction is free until it is solved for, so it marks the members that the factor has.
        face.Direction.Span.Clear();
        for (int i = 0; i < factor.Order; i++)
            face.Direction[slots[order[i]]] = 1;
        for (int slot = 0; slot < face.Count; slot++)
        {
            if (face.Direction[slot] != 0)
                continue;
            int k = order[factor.Order] = face.Positions[slot];
            SetColumns.Pick(gram.Column(k), order.Span[..factor.Order], scratch);
            double diagonal = gram[k, k] + face.Bends[slot];
            factor.Append(scratch, Math.Max(diagonal - factor.Forward(scratch), 0) + (diagonal > 0 ? FirstRidge * diagonal : 1));
        }
    }

    private bool Refactor(Face face)
    {
        face.Positions.Span.CopyTo(order);
        for (double ridge = FirstRidge; ridge < LastRidge && !context.Stop.IsRaised; ridge *= 100)
        {
            DenseView matrix = factor.BeginAnew(face.Count);
            for (int slot = 0; slot < face.Count; slot++)
            {
                SetColumns.Pick(gram.Column(order[slot]), order.Span[slot..face.Count], matrix.Column(slot).Slice(slot, face.Count - slot));
                double diagonal = matrix[slot, slot] + face.Bends[slot];
                matrix[slot, slot] = diagonal > 0 ? (1 + ridge) * diagonal : 1;
            }

            foreach ((int first, int count, _, _) in face.Groups)
            {
                for (int slot = first, end = first + count; slot < end; slot++)
                    VectorOps.AddScaled(-face.Radial[slot], face.Radial.Slice(slot, end - slot), matrix.Column(slot).Slice(slot, end - slot));
            }

            if (!context.Algebra.Cholesky(matrix, context.Stop))
                continue;
            factor.CompleteAnew(face.Count);
            return true;
        }

        return false;
    }
}
