using System.Runtime.CompilerServices;

namespace MgAdmm.Hpc.LinearAlgebra;

/// <summary>
/// L·D·L' of a sparse quasi-definite matrix: its thin columns, and then left-looking by supernodes. Such a matrix has this
/// factorization in any order, so the order is chosen once, for fill alone, and factoring allocates nothing.
/// </summary>
internal sealed unsafe class SparseLdl
{
    private const int WorkBetweenPolls = 400_000, WorkOfACall = 200;

    /// <summary>In multiplications: a product that is not worth a dense kernel's call, and one that may be worth a native library's.</summary>
    private const long SmallProduct = 200, LargeProduct = 20_000_000;

    private readonly DenseAlgebra algebra;
    private readonly StopSignal stop;
    private readonly ThinColumns thin;
    private readonly PanelScratch scratch;
    private readonly Buffer<double> pivots, floors, permuted;
    private SharedSupernodes? shared;

    public SparseLdl(Supernodes pattern, Workspace workspace, DenseAlgebra algebra, StopSignal stop)
    {
        Pattern = pattern;
        this.algebra = algebra;
        this.stop = stop;
        int n = pattern.Position.Length;
        thin = new ThinColumns(pattern, workspace);
        scratch = new PanelScratch(n, pattern.Tallest, workspace);
        Values = workspace.ReserveUncleared<double>(pattern.Values);
        pivots = workspace.ReserveUncleared<double>(n);
        floors = workspace.ReserveUncleared<double>(n);
        permuted = workspace.ReserveUncleared<double>(n);
    }

    public Supernodes Pattern { get; }

    /// <summary>Holds the matrix, at <see cref="Supernodes.Slot"/>, before <see cref="Factor"/>, and L after it.</summary>
    public Buffer<double> Values { get; }

    /// <summary>For each node, at <see cref="Supernodes.Position"/>: the sign of its pivot, and a magnitude that it has in exact arithmetic.</summary>
    public Buffer<double> Floors => floors;

    /// <summary>The pivots of the last factorization that had the wrong sign or fell under their floor, and were replaced.</summary>
    public int RepairedPivots => scratch.RepairedPivots;

    /// <summary>Lets the solver's threads share the work, if there is enough of it and they need no more than so many bytes.</summary>
    public void Share(ComputeContext context, long mostBytes) => shared = SharedSupernodes.IfWorthwhile(this, scratch, context, mostBytes);

    /// <summary>Sets the values to zero. The first time it touches their pages, which takes a second for each few gigabytes.</summary>
    /// <returns>False if it was stopped.</returns>
    public bool Clear()
    {
        for (int first = 0; first < Values.Length; first += WorkBetweenPolls)
        {
            if (first > 0 && stop.IsRaised)
                return false;
            Values.Slice(first, Math.Min(WorkBetweenPolls, Values.Length - first)).Span.Clear();
        }

        return true;
    }

    /// <returns>False if it was stopped.</returns>
    public bool Factor()
    {
        scratch.RepairedPivots = 0;
        scratch.Work = 0;
        for (ThinColumns.Cursor cursor = default; thin.FactorSome(ref cursor, Values.Start, floors.Start, ref scratch.RepairedPivots);)
        {
            if (stop.IsRaised)
                return false;
        }

        return shared?.Factor() ?? FactorRange(Pattern.Thin, Pattern.Nodes.Length, scratch);
    }

    /// <summary>Factors supernodes whose earlier ones are done, or are under way on other threads.</summary>
    /// <returns>False if it was stopped.</returns>
    public bool FactorRange(int first, int end, PanelScratch room)
    {
        if (Simd.Bits == 512)
            return FactorRange<Lanes512<double>>(first, end, room);
        return Simd.Bits == 256 ? FactorRange<Lanes256<double>>(first, end, room) : FactorRange<Lanes128<double>>(first, end, room);
    }

    /// <summary>Solves in place.</summary>
    [MethodImpl(Jit.Hot)]
    public void Solve(Buffer<double> x)
    {
        Buffer<int> position = Pattern.Position;
        Buffer<double> y = permuted;
        for (nint i = 0; i < position.Length; i++)
            y[position[i]] = x[i];
        thin.Forward(Values.Start, y.Start);
        if (shared is null)
        {
            var panels = new SupernodalSolve(Pattern, Values);
            panels.Forward(Pattern.Thin, Pattern.Nodes.Length, y, scratch);
            panels.Backward(Pattern.Thin, Pattern.Nodes.Length, y, scratch);
        }
        else
        {
            shared.Solve(y);
        }

        thin.Backward(Values.Start, y.Start);
        for (nint i = 0; i < position.Length; i++)
            x[i] = y[position[i]];
    }

    [MethodImpl(Jit.Hot)]
    private bool FactorRange<TV>(int first, int end, PanelScratch room)
        where TV : struct, ILanes<TV, double>
    {
        int* placeOfRow = room.PlaceOfRow.Start;
        for (int s = first; s < end; s++)
        {
            ref Supernode node = ref Pattern.Nodes[s];
            var panel = new DenseView(Values.Start + node.FirstValue, node.Height, node.Width, node.Height);
            Span<SupernodeUpdate> updates = Pattern.UpdatesOf(s);
            int* rows = Pattern.Rows.Start + node.FirstRow;
            for (int i = 0, height = updates.IsEmpty ? 0 : node.Height; i < height; i++)
                placeOfRow[rows[i]] = i;
            foreach (ref SupernodeUpdate update in updates)
            {
                if (shared?.Await(update.Source) == false || IsStopped(room, Subtract<TV>(update, panel, room)))
                    return false;
            }

            for (int block = 0; block < node.Width; block += node.Own)
                FactorPanel<TV>(panel.Block(0, block, node.Height, node.Own), node.FirstColumn + block, room);
            shared?.NoteDone(s);
            if (IsStopped(room, (long)node.Height * node.Width * node.Own))
                return false;
        }

        return true;
    }

    [MethodImpl(Jit.Inline)]
    private bool IsStopped(PanelScratch room, long work)
    {
        if ((room.Work += work + WorkOfACall) < WorkBetweenPolls)
            return false;
        room.Work = 0;
        return stop.IsRaised;
    }

    /// <summary>Takes an earlier supernode's L·D·L' from the columns of the target that its rows reach.</summary>
    /// <returns>Its multiplications.</returns>
    [MethodImpl(Jit.Hot)]
    private long Subtract<TV>(in SupernodeUpdate update, DenseView target, PanelScratch room)
        where TV : struct, ILanes<TV, double>
    {
        ref Supernode source = ref Pattern.Nodes[update.Source];
        int height = source.Height - update.First, reach = update.Reach;
        int* rows = Pattern.Rows.Start + source.FirstRow + update.First, places = room.Places.Start, placeOfRow = room.PlaceOfRow.Start;
        for (nint i = 0; i < height; i++)
            places[i] = placeOfRow[rows[i]];
        var l = new DenseView(Values.Start + source.FirstValue + update.First, height, source.Width, source.Height);
        double* d = pivots.Start + source.FirstColumn;
        long work = (long)height * reach * source.Width;
        bool hasNoGap = places[height - 1] - places[0] == height - 1;
        if (source.Width <= 2 && !(hasNoGap && work > SmallProduct))
        {
            PanelUpdate.SubtractNarrow(l, d, reach, places, target);
            return work;
        }

        DenseView ld = PanelUpdate.TimesPivots<TV>(l, d, reach, room.Scaled.Start);
        if (hasNoGap)
        {
            Multiply<TV>(-1, l, ld, 1, target.Block(places[0], places[0], height, reach), isOnDiagonal: true);
            return work;
        }

        for (int first = 0; first < height; first += PanelScratch.StripRows)
        {
            var strip = new DenseView(room.Product, Math.Min(PanelScratch.StripRows, height - first), reach);
            Multiply<TV>(1, l.Block(first, 0, strip.Rows, l.Columns), ld, 0, strip, isOnDiagonal: first == 0);
            PanelUpdate.Scatter<TV>(strip, first, places, target);
        }

        return work;
    }

    /// <summary>Halves the columns until they are few, which turns most of the work into products.</summary>
    [MethodImpl(Jit.Hot)]
    private void FactorPanel<TV>(DenseView panel, int firstColumn, PanelScratch room)
        where TV : struct, ILanes<TV, double>
    {
        if (panel.Columns <= Pivots.AtOnce)
        {
            Pivots.Eliminate<TV>(panel, floors.Start + firstColumn, pivots.Start + firstColumn, ref room.RepairedPivots);
            return;
        }

        int left = (panel.Columns / 2 + Pivots.AtOnce - 1) & -Pivots.AtOnce, right = panel.Columns - left, below = panel.Rows - left;
        FactorPanel<TV>(panel.Block(0, 0, panel.Rows, left), firstColumn, room);
        DenseView l = panel.Block(left, 0, below, left), rest = panel.Block(left, left, below, right);
        Multiply<TV>(-1, l, PanelUpdate.TimesPivots<TV>(l, pivots.Start + firstColumn, right, room.Scaled.Start), 1, rest, isOnDiagonal: true);
        FactorPanel<TV>(rest, firstColumn + left, room);
    }

    /// <summary>C = alpha·A·B' + beta·C. Where C starts on the diagonal, its upper triangle may be left out.</summary>
    [MethodImpl(Jit.Inline)]
    private void Multiply<TV>(double alpha, DenseView a, DenseView b, double beta, DenseView c, bool isOnDiagonal)
        where TV : struct, ILanes<TV, double>
    {
        if (c.Columns <= ProductTile.Columns)
        {
            var tile = new ProductTile
            {
                Depth = a.Columns,
                StrideA = a.Stride,
                DepthStepB = b.Stride,
                ColumnStepB = 1,
                StrideC = c.Stride,
                Alpha = alpha,
                Beta = beta,
            };
            MatrixProduct.Narrow<TV>(tile, a.Start, b.Start, c.Start, c.Rows, c.Columns, ProductTile.NoDiagonal);
        }
        else if ((long)c.Rows * c.Columns * a.Columns < LargeProduct)
        {
            MatrixProduct.Multiply(alpha, Strided.Of(a), Strided.Of(b, transpose: true), a.Columns, beta, c, isOnDiagonal);
        }
        else
        {
            algebra.MultiplyAlone(new Product(TransposeA: false, TransposeB: true, alpha, a, b, beta, c, IsSymmetric: false));
        }
    }
}
