using System.Runtime.CompilerServices;

namespace MgAdmm.Hpc.LinearAlgebra;

/// <summary>
/// The Cholesky factor of H, kept up to date by rank-one changes. It can be restricted to the variables that are
/// expected to move, which for an ℓ1 problem is little more than the support of x. With rows spread over ranks, every rank
/// has the whole factor: the ranks sum their parts of H, or pass round the rows of an update.
/// </summary>
internal sealed class DenseKkt : KktSystem
{
    private const int PanelRows = 96;
    private const int UpdatesAtOnce = 8;

    // Rounding builds up with each downdate.
    private const int MostUpdates = 400;

    private readonly KktMatrices kkt;
    private readonly DenseAlgebra algebra;
    private readonly StopSignal stop;
    private readonly Buffer<double> storage, panelStorage, factored, packed, weights;
    private readonly Buffer<int> kept, placeOf;
    private int order, updates, queued;
    private double factoredRho = double.NaN;

    public DenseKkt(KktMatrices kkt, ComputeContext context)
    {
        (this.kkt, algebra, stop) = (kkt, context.Algebra, context.Stop);
        Workspace workspace = context.Workspace;
        storage = workspace.ReserveUncleared<double>((long)Stride(kkt.Variables) * kkt.Variables);
        panelStorage = workspace.ReserveUncleared<double>((long)Stride(kkt.Variables) * Math.Clamp(kkt.AllRows, UpdatesAtOnce, PanelRows));
        (factored, packed, weights) = (kkt.NewStacked(), kkt.NewOverVariables(), workspace.ReserveUncleared<double>(UpdatesAtOnce));
        (kept, placeOf) = (workspace.ReserveUncleared<int>(kkt.Variables), workspace.ReserveUncleared<int>(kkt.Variables));
        order = kkt.Variables;
    }

    public bool WasStopped => stop.IsRaised;

    /// <summary>Both grow with the entries of A, and a factorization also with the variables.</summary>
    public override double SolvesPerFactor => kkt.Variables / 30.0;

    private bool IsRestricted => order < kkt.Variables;

    private DenseView L => new(storage, order, order, Stride(order));

    /// <summary>Leaves out the variables that are marked, whose part of every solution is then zero. An empty span marks none.</summary>
    public void Restrict(ReadOnlySpan<bool> leftOut)
    {
        if (leftOut.IsEmpty && !IsRestricted)
            return;
        Forget();
        order = 0;
        for (int j = 0; j < kkt.Variables; j++)
        {
            placeOf[j] = !leftOut.IsEmpty && leftOut[j] ? -1 : order;
            if (placeOf[j] >= 0)
                kept[order++] = j;
        }
    }

    public override bool Factor(Buffer<double> curvature, double rho)
    {
        bool usable = rho == factoredRho;
        if (usable && !kkt.Any(!Bits(curvature).SequenceEqual(Bits(factored))))
            return true;
        Forget();
        if (!(usable && TryUpdate(curvature)) && !FactorAfresh(curvature, rho))
            return false;
        curvature.Span.CopyTo(factored);
        factoredRho = rho;
        return true;
    }

    public override void Forget() => factoredRho = double.NaN;

    /// <summary>Whether each pivot of the factor is at least this share of P's diagonal entry.</summary>
    public bool KeepsShareOfDiagonal(double share)
    {
        DenseView l = L;
        int j = 0;
        while (j < order && l[j, j] * l[j, j] >= share * kkt.DiagonalOfP[j])
            j++;
        return j == order;
    }

    public override void SolveVariables(Buffer<double> stacked)
    {
        if (!IsRestricted)
        {
            algebra.CholeskySolve(L, stacked.Span[..order]);
            return;
        }

        Gather(stacked, 1, packed, 0);
        algebra.CholeskySolve(L, packed.Span[..order]);
        kkt.VariablesOf(stacked).Span.Clear();
        for (int k = 0; k < order; k++)
            stacked[kept[k]] = packed[k];
    }

    public override void Solve(Buffer<double> stacked)
    {
        Buffer<double> rows = kkt.RowsOf(stacked), curvature = kkt.RowsOf(factored);
        for (int i = 0; i < kkt.Rows; i++)
            rows[i] *= curvature[i];
        kkt.A.AddRows(rows, stacked);
        SolveVariables(stacked);
        kkt.A.Pass(stacked, new RowMultipliers(curvature, rows), default);
    }

    // Columns a multiple of 4 KB apart would all fall in the same sets of the cache.
    private static int Stride(int order) => PaddedRows<double>.Pad(order) + (PaddedRows<double>.Pad(order) % 256 == 0 ? 8 : 0);

    /// <summary>A column of the factor or of the panel, with its padding.</summary>
    [MethodImpl(Jit.Inline)]
    private Buffer<double> Padded(Buffer<double> matrix, int column) => matrix.Slice(column * Stride(order), Stride(order));

    private bool FactorAfresh(Buffer<double> curvature, double rho)
    {
        // A rank with no rows to add would not poll below.
        if (kkt.Ranks is not null && stop.IsRaised)
            return false;
        DenseView l = L;
        updates = 0;
        bool countsVariables = kkt.FirstOwn == 0;
        for (int k = 0; k < order; k++)
        {
            int j = IsRestricted ? kept[k] : k;
            if (kkt.P.Rows == 0 || !countsVariables)
                l.Column(k).Span[k..].Clear();
            else
                WriteRow(kkt.P, j, Padded(storage, k), k);
            if (countsVariables)
                l[k, k] += rho + curvature[j];
        }

        if (!AddRows(kkt.RowsOf(curvature)))
            return false;
        kkt.Ranks?.SumLower(l, panelStorage);
        return algebra.Cholesky(l, stop);
    }

    /// <summary>Adds A'·C·A to the lower triangle. False if the solve was stopped.</summary>
    private bool AddRows(Buffer<double> curvature)
    {
        var panel = new DenseView(panelStorage, order, Math.Min(kkt.Rows, PanelRows), Stride(order));
        for (int i = 0, filled = 0; i < kkt.Rows; i++)
        {
            if (curvature[i] > 0 && kkt.A.IsDense)
                Gather(kkt.A.Dense.Row(i), Math.Sqrt(curvature[i]), Padded(panelStorage, filled++), 0);
            else if (curvature[i] > 0)
                AddSparseRow(kkt.A.Row(i), curvature[i]);
            if (filled < panel.Columns && (filled == 0 || i < kkt.Rows - 1))
                continue;
            if (stop.IsRaised)
                return false;
            algebra.Syrk(false, 1, panel.Block(0, 0, order, filled), 1, L);
            filled = 0;
        }

        return true;
    }

    /// <summary>A row's columns ascend, so its later entries fall below the diagonal.</summary>
    private void AddSparseRow(MatrixRow row, double weight)
    {
        DenseView l = L;
        for (int a = 0; a < row.Length; a++)
        {
            int column = PlaceOf(row.Column(a));
            for (int b = a; b < row.Length && column >= 0; b++)
            {
                if (PlaceOf(row.Column(b)) is >= 0 and int place)
                    l[place, column] += weight * row.Value(a) * row.Value(b);
            }
        }
    }

    /// <summary>Applies the increases first, so that the matrix is definite all the way.</summary>
    private bool TryUpdate(Buffer<double> curvature)
    {
        double changes = kkt.Total(Simd.Sum(kkt.Length - kkt.FirstOwn, new Differs(kkt.OwnOf(curvature), kkt.OwnOf(factored))));
        double active = kkt.Total(Norms.CountNonzeros(kkt.RowsOf(curvature)));

        // An update reads and writes the whole factor, and so runs several times slower per operation than a factorization.
        if (changes > 1 + (order / 3.0 + active) / 5 || (updates += (int)changes) > MostUpdates)
            return false;
        queued = 0;
        return QueueChanges(curvature, 1) && QueueChanges(curvature, -1) && ApplyQueue();
    }

    /// <summary>Queues the changes of one sign, rank after rank. Each rank leaves zeros for the others' changes.</summary>
    private bool QueueChanges(Buffer<double> curvature, int sign)
    {
        int own = 0;
        for (int i = kkt.FirstOwn; kkt.Ranks is not null && (i = NextChange(curvature, sign, i)) < kkt.Length; i++)
            own++;
        (int before, int after) = kkt.Ranks?.CountOthers(own) ?? default;
        if (!QueueZeros(before))
            return false;
        for (int i = kkt.FirstOwn; (i = NextChange(curvature, sign, i)) < kkt.Length; i++)
        {
            WriteNormal(i, Padded(panelStorage, queued));
            if (!Queue(curvature[i] - factored[i]))
                return false;
        }

        return QueueZeros(after);
    }

    /// <summary>The first stacked value from <paramref name="i"/> on that is in the factor, and whose curvature has changed with this sign.</summary>
    private int NextChange(Buffer<double> curvature, int sign, int i)
    {
        for (; (i += Bits(curvature)[i..].CommonPrefixLength(Bits(factored)[i..])) < kkt.Length; i++)
        {
            bool isInFactor = i < kkt.Variables ? PlaceOf(i) >= 0 : i >= kkt.RowOffset && i < kkt.RowOffset + kkt.Rows;
            if (isInFactor && !((curvature[i] - factored[i]) * sign <= 0))
                break;
        }

        return i;
    }

    private bool QueueZeros(int count)
    {
        for (int k = 0; k < count; k++)
        {
            Padded(panelStorage, queued).Span.Clear();
            if (!Queue(0))
                return false;
        }

        return true;
    }

    private bool Queue(double weight)
    {
        weights[queued++] = weight;
        return queued < UpdatesAtOnce || (!stop.IsRaised && ApplyQueue());
    }

    private bool ApplyQueue()
    {
        var vectors = new DenseView(panelStorage, order, queued, Stride(order));
        if (kkt.Ranks is { } ranks && queued > 0)
        {
            ranks.Sum(panelStorage.Slice(0, queued * vectors.Stride));
            ranks.Sum(weights.Slice(0, queued));
        }

        queued = 0;
        return CholeskyUpdate.Apply(L, vectors, weights);
    }

    /// <summary>The gradient of a stacked value: a row of A or a unit vector.</summary>
    private void WriteNormal(int i, Buffer<double> vector)
    {
        if (i >= kkt.RowOffset)
        {
            WriteRow(kkt.A, i - kkt.RowOffset, vector, 0);
            return;
        }

        vector.Span.Clear();
        vector[PlaceOf(i)] = 1;
    }

    /// <summary>Negative for a variable that is left out.</summary>
    [MethodImpl(Jit.Inline)]
    private int PlaceOf(int variable) => IsRestricted ? placeOf[variable] : variable;

    /// <summary>As <see cref="Gather"/>, from a dense or a sparse row.</summary>
    [MethodImpl(Jit.Inline)]
    private void WriteRow(RowMatrix matrix, int i, Buffer<double> destination, int first)
    {
        if (matrix.IsDense)
            Gather(matrix.Dense.Row(i), 1, destination, first);
        else
            Scatter(matrix.Row(i), destination);
    }

    private void Scatter(MatrixRow row, Buffer<double> destination)
    {
        destination.Span.Clear();
        for (int k = 0; k < row.Length; k++)
        {
            if (PlaceOf(row.Column(k)) is >= 0 and int place)
                destination[place] = row.Value(k);
        }
    }

    /// <summary>destination[k] = factor · source[the k-th kept variable], from k = <paramref name="first"/> on.</summary>
    [MethodImpl(Jit.Inline)]
    private void Gather(Buffer<double> source, double factor, Buffer<double> destination, int first)
    {
        if (!IsRestricted)
        {
            first &= -8;
            Elementwise.Scale(factor, source.Span[first..kkt.RowOffset], destination.Span[first..kkt.RowOffset]);
            return;
        }

        Buffer<int> variable = kept;
        for (nint k = first, end = order; k < end; k++)
            destination[k] = factor * source[variable[k]];
    }

    private readonly struct Differs(Buffer<double> first, Buffer<double> second) : ILaneTerm
    {
        [MethodImpl(Jit.Inline)]
        public TV Term<TV>(nint i)
            where TV : struct, ILanes<TV, double> => TV.Select(TV.Equal(first.Load<TV>(i), second.Load<TV>(i)), default, TV.Of(1));
    }

    private readonly struct RowMultipliers(Buffer<double> curvature, Buffer<double> rows) : IRowRule
    {
        [MethodImpl(Jit.Inline)]
        public double Weight(int row, double product)
        {
            rows[row] = curvature[row] * product - rows[row];
            return 0;
        }
    }
}
