using System.Runtime.CompilerServices;

namespace MgAdmm.Hpc.LinearAlgebra;

/// <summary>Factors the quasi-definite [P + ρI + C_x, A'; A, −1/C_r], since A'A can be dense where A is sparse.</summary>
internal sealed class SparseKkt : KktSystem
{
    private const double BlockRounding = 3e-15;
    private const int NoVersion = -1, MostValuesPerEntryToCopy = 3;

    private readonly KktMatrices kkt;
    private readonly SparseLdl ldl;
    private readonly Buffer<int> slotsOfA, slotsOfBlocks, diagonalSlots;

    /// <summary>For each entry of P's lower triangle, its index among P's values and among the factor's.</summary>
    private readonly Buffer<(int Entry, int Slot)> slotsOfP;
    private readonly Buffer<double> factored;

    /// <summary>A stacked vector and the blocks' extra nodes, if there are any.</summary>
    private readonly Buffer<double> extended;

    /// <summary>The rows without curvature, which are cut loose: a pivot of −1 and no entries.</summary>
    private readonly Buffer<int> looseRows;

    /// <summary>P and A as they lie among the factor's values, if there is so little fill that a copy beats scattering them.</summary>
    private readonly Buffer<double> laidOut;
    private long laidOutVersion = NoVersion;
    private int looseCount;
    private double factoredRho = double.NaN;

    private SparseKkt(KktMatrices kkt, Supernodes pattern, Buffer<(int, int)> blockEntries, ComputeContext context, long mostReserved)
    {
        this.kkt = kkt;
        ldl = new SparseLdl(pattern, context.Workspace, context.Algebra, context.Stop);
        factored = kkt.NewStacked();
        looseRows = context.Workspace.ReserveUncleared<int>(kkt.Length - kkt.RowOffset);
        slotsOfP = SlotsOfP(kkt.P.Sparse, pattern, context.Workspace);
        slotsOfA = SlotsOfA(kkt.A.Sparse, kkt.RowOffset, pattern, context.Workspace);
        diagonalSlots = context.Workspace.ReserveUncleared<int>(pattern.Position.Length);
        for (int i = 0; i < diagonalSlots.Length; i++)
            diagonalSlots[i] = pattern.Slot(i, i);
        extended = context.Workspace.ReserveUncleared<double>(diagonalSlots.Length > kkt.Length ? diagonalSlots.Length : 0);
        slotsOfBlocks = context.Workspace.ReserveUncleared<int>(blockEntries.Length);
        for (int k = 0; k < blockEntries.Length; k++)
            slotsOfBlocks[k] = pattern.Slot(blockEntries[k].Item1, blockEntries[k].Item2);
        bool isFillSmall = pattern.Values <= MostValuesPerEntryToCopy * ((long)slotsOfP.Length + slotsOfA.Length);
        if (isFillSmall && context.Workspace.ReservedBytes + 8L * pattern.Values + 64 <= mostReserved)
            laidOut = context.Workspace.ReserveUncleared<double>(pattern.Values);
    }

    public override bool WasRepaired => ldl.RepairedPivots > 0;

    /// <summary>About how many floating-point operations a factorization takes.</summary>
    public double Operations => ldl.Pattern.Operations;

    /// <summary>A solve and its residual spend about 15 of a factor's operations on each value, and ten times that on each node.</summary>
    public override double SolvesPerFactor => Operations / (15 * (ldl.Pattern.Values + 10.0 * kkt.Length));

    /// <returns>
    /// Null if the factor, or the work of finding its pattern, would take more than <paramref name="mostBytes"/>, or a
    /// factorization more than <paramref name="mostOperations"/>. The lower those are, the sooner that is known.
    /// </returns>
    public static SparseKkt? TryCreate(KktMatrices kkt, ComputeContext context, long mostBytes, double mostOperations = double.PositiveInfinity)
    {
        int blockValues = kkt.Blocks?.Values.Length ?? 0;
        long entries = (long)kkt.P.Values.Length + kkt.A.Values.Length + blockValues;
        if (24 * entries + 200L * kkt.Length + 4096 > mostBytes || entries > int.MaxValue / 4)
            return null;
        using var scratch = new Workspace();
        Buffer<(int, int)> blockEntries = scratch.ReserveUncleared<(int, int)>(blockValues);
        kkt.Blocks?.ListEntries(blockEntries);
        Graph graph = GraphOf(kkt, blockEntries, scratch);
        long reserved = context.Workspace.ReservedBytes, ownBytes = 4 * (entries + kkt.P.Values.Length) + 24L * graph.Order + 512;
        if (Supernodes.Analyse(graph, context.Workspace, scratch, mostBytes - ownBytes, mostOperations) is not { } pattern)
            return null;
        var system = new SparseKkt(kkt, pattern, blockEntries, context, mostReserved: reserved + mostBytes);
        system.ldl.Share(context, mostBytes - (context.Workspace.ReservedBytes - reserved));
        return system;
    }

    public override bool Factor(Buffer<double> curvature, double rho)
    {
        bool hasBlocks = kkt.Blocks is { IsActive: true };
        if (!hasBlocks && rho == factoredRho && Bits(curvature).SequenceEqual(Bits(factored)))
            return true;
        factoredRho = double.NaN;
        curvature.Span.CopyTo(factored);
        if (!LoadMatrices())
            return false;
        AddDiagonal(curvature, rho);
        CutLooseRows();
        if (hasBlocks)
            AddBlocks(kkt.Blocks!.Values);
        if (!ldl.Factor())
            return false;
        factoredRho = hasBlocks ? double.NaN : rho;
        return true;
    }

    public override void Forget()
    {
        factoredRho = double.NaN;
        laidOutVersion = NoVersion;
    }

    public override void SolveVariables(Buffer<double> stacked)
    {
        kkt.RowsOf(stacked).Span.Clear();
        Solve(stacked);
    }

    public override void Solve(Buffer<double> stacked)
    {
        foreach (int i in looseRows.Span[..looseCount])
            stacked[i] = 0;

        if (extended.Length == 0)
        {
            ldl.Solve(stacked);
        }
        else
        {
            stacked.Span.CopyTo(extended);
            extended.Span[kkt.Length..].Clear();
            ldl.Solve(extended);
            extended.Span[..kkt.Length].CopyTo(stacked);
        }

        if (kkt.Blocks is { IsActive: true } blocks)
            blocks.RecoverMultipliers(stacked);
    }

    /// <returns>False if it was stopped.</returns>
    [MethodImpl(Jit.Hot)]
    private bool LoadMatrices()
    {
        Buffer<double> values = ldl.Values, p = kkt.P.Values, a = kkt.A.Values;
        if (laidOutVersion == kkt.MatrixVersion)
        {
            laidOut.Span.CopyTo(values);
            return true;
        }

        if (!ldl.Clear())
            return false;
        foreach ((int entry, int slot) in slotsOfP.Span)
            values[slot] = p[entry];
        Buffer<int> slots = slotsOfA;
        for (nint k = 0; k < slots.Length; k++)
            values[slots[k]] = a[k];
        if (laidOut.Length > 0)
        {
            values.Span.CopyTo(laidOut);
            laidOutVersion = kkt.MatrixVersion;
        }

        return true;
    }

    [MethodImpl(Jit.Hot)]
    private void AddDiagonal(Buffer<double> curvature, double rho)
    {
        Buffer<double> values = ldl.Values, floors = ldl.Floors;
        Buffer<int> slots = diagonalSlots, position = ldl.Pattern.Position, loose = looseRows;
        nint i = 0;
        int count = 0;
        for (nint end = kkt.RowOffset; i < end; i++)
            values[slots[i]] += floors[position[i]] = rho + curvature[i];
        for (nint end = kkt.Length; i < end; i++)
        {
            double stiffness = curvature[i];
            if (!(stiffness > 0))
                (loose[count++], stiffness) = ((int)i, 1);
            values[slots[i]] = floors[position[i]] = -1 / stiffness;
        }

        looseCount = count;
        for (; i < slots.Length; i += 2)
        {
            // The negative pivot of a pair takes from its block, so it can cancel down to rounding.
            floors[position[i]] = values[slots[i]] = 1;
            floors[position[i + 1]] = BlockRounding * (values[slots[i + 1]] = -1);
        }
    }

    private void CutLooseRows()
    {
        Buffer<double> values = ldl.Values;
        Buffer<int> slots = slotsOfA, starts = kkt.A.Sparse.Starts;
        int offset = kkt.RowOffset, rows = kkt.Rows;
        foreach (int i in looseRows.Span[..looseCount])
        {
            for (nint k = starts[Math.Min(i - offset, rows)], end = starts[Math.Min(i - offset + 1, rows)]; k < end; k++)
                values[slots[k]] = 0;
        }
    }

    /// <summary>The diagonal grows by the blocks' own rounding, which may have left them indefinite.</summary>
    private void AddBlocks(Buffer<double> blockValues)
    {
        Buffer<double> values = ldl.Values;
        for (int k = 0; k < slotsOfBlocks.Length; k++)
            values[slotsOfBlocks[k]] += blockValues[k];
        for (int i = 0; i < kkt.Length; i++)
            values[diagonalSlots[i]] *= 1 + BlockRounding;
    }

    private static Buffer<(int, int)> SlotsOfP(SparseRows p, Supernodes pattern, Workspace workspace)
    {
        int count = 0;
        for (int i = 0; i < p.Rows; i++)
            count += p.FirstFrom(i, i + 1) - p.Starts[i];
        Buffer<(int, int)> slots = workspace.ReserveUncleared<(int, int)>(count);
        for (int i = 0, filled = 0; i < p.Rows; i++)
        {
            for (int k = p.Starts[i]; k < p.Starts[i + 1] && p.Columns[k] <= i; k++)
                slots[filled++] = (k, pattern.Slot(i, p.Columns[k]));
        }

        return slots;
    }

    private static Buffer<int> SlotsOfA(SparseRows matrix, int offset, Supernodes pattern, Workspace workspace)
    {
        Buffer<int> slots = workspace.ReserveUncleared<int>(matrix.Values.Length);
        for (int i = 0; i < matrix.Rows; i++)
        {
            int first = matrix.Starts[i], length = matrix.Starts[i + 1] - first;
            pattern.FindSlots(offset + i, matrix.Columns.Slice(first, length), slots.Slice(first, length));
        }

        return slots;
    }

    /// <summary>One node for each stacked value, the padding included. P's edges come from its lower triangle.</summary>
    private static Graph GraphOf(KktMatrices kkt, Buffer<(int, int)> blockEntries, Workspace scratch)
    {
        int nodes = kkt.Length + (kkt.Blocks?.ExtraNodes ?? 0);
        Buffer<int> ends = scratch.Reserve<int>(nodes + 2L);
        VisitEdges(kkt, blockEntries, ends.Slice(2, nodes), default);
        for (int i = 2; i < ends.Length; i++)
            ends[i] += ends[i - 1];
        Buffer<int> neighbours = scratch.ReserveUncleared<int>(ends[ends.Length - 1]);
        VisitEdges(kkt, blockEntries, ends.Slice(1, nodes), neighbours);
        var graph = new Graph(ends.Slice(0, nodes + 1), neighbours);
        return blockEntries.Length == 0 ? graph : graph.WithoutRepeats(scratch);
    }

    /// <summary>Advances each end's cursor, and writes the other end there unless this is only the count.</summary>
    private static void VisitEdges(KktMatrices kkt, Buffer<(int, int)> blockEntries, Buffer<int> cursors, Buffer<int> neighbours)
    {
        foreach ((int i, int j) in blockEntries.Span)
        {
            if (i != j)
                Join(i, new ReadOnlySpan<int>(in j), cursors, neighbours);
        }

        SparseRows p = kkt.P.Sparse, a = kkt.A.Sparse;
        for (int i = 0; i < p.Rows; i++)
            Join(i, p.Columns.Span[p.Starts[i]..p.FirstFrom(i, i)], cursors, neighbours);
        for (int i = 0; i < a.Rows; i++)
            Join(kkt.RowOffset + i, a.Columns.Span[a.Starts[i]..a.Starts[i + 1]], cursors, neighbours);
    }

    [MethodImpl(Jit.Inline)]
    private static void Join(int node, ReadOnlySpan<int> others, Buffer<int> cursors, Buffer<int> neighbours)
    {
        int own = cursors[node];
        cursors[node] += others.Length;
        foreach (int other in others)
        {
            int theirs = cursors[other]++;
            if (neighbours.Length == 0)
                continue;
            neighbours[own++] = other;
            neighbours[theirs] = node;
        }
    }
}
