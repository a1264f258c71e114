using System.Numerics;
using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics.X86;

namespace MgAdmm.Hpc.Covariance;

/// <summary>One column's turn in a <see cref="ColumnSweep{T}"/>: the working set of its lasso, and the new columns of W and X.</summary>
internal unsafe ref struct ColumnUpdate<T, TV>
    where T : unmanaged, IFloatingPointIeee754<T>
    where TV : struct, ILanes<TV, T>
{
    private const int MostRounds = 60;
    private const int Word = 64;
    private const int Strip = SingleTranspose.Width;

    private readonly EntrywiseBlock block;
    private readonly PatternMatrix x;
    private readonly StopSignal stop;
    private readonly double margin;
    private readonly int order, padded, stride;

    // Members of the working set have an infinite radius here, which hides them from the search for violations.
    private readonly T* w, radius, fresh, excess;
    private readonly float* singleCovariance;
    private readonly int* members;
    private T* target;
    private GramLasso<T, TV> lasso;
    private int gathered;

    // A row of W touches as many cache lines as it has entries, so rows are written a strip at a time. Until then, only the
    // strip's own columns and the members' have them.
    private nint firstUnshared, unshared;
    private double schur;

    // A pass that falls short is wasted, so the next columns go without.
    private int passCredit;

    public ColumnUpdate(in Sweep sweep, StopSignal stop)
    {
        this.stop = stop;
        block = sweep.Block;
        x = sweep.Primal;
        margin = sweep.Margin;
        order = block.Order;
        padded = Columns<T, TV>.Padded(order);
        stride = block.Covariance.Stride;
        nint length = Sweep.VectorLength(order);
        w = (T*)sweep.Dual;
        singleCovariance = DualPoint.SingleCovariance(block, sweep.Dual);
        radius = (T*)sweep.Scratch;
        fresh = radius + length;
        excess = radius + 2 * length;
        members = (int*)(radius + 3 * length);
        lasso = new((T*)sweep.Gram, radius + 4 * length, length) { WorkLimit = sweep.WorkLimit };
    }

    public readonly long Work => lasso.Work;

    /// <summary>The squared error that rounding alone leaves in one entry of W·β.</summary>
    private static double Rounding => typeof(T) == typeof(float) ? 1e-14 : 1e-31;

    /// <returns>False if it was stopped or ran out of work, or if no β was found that keeps W positive definite.</returns>
    public bool Solve(int j, double tolerance)
    {
        Load(j);
        for (int round = 0; round < MostRounds; round++)
        {
            double floor = Rounding * (lasso.Count + 1);
            tolerance = Math.Max(tolerance, floor);
            double? errorOfPass = tolerance > floor ? TryOnePass(tolerance) : null;
            if ((errorOfPass is null && !SolveOnMembers(tolerance)) || (round > 3 && (Work > lasso.WorkLimit || stop.IsRaised)))
                return false;
            double violation = FindViolations(out T largest);
            if (violation > 2 * tolerance)
            {
                AdmitWorst(largest);
                continue;
            }

            if (violation > 0)
                StepOnViolations();

            // The column misses its box by about the slope. Against a small Schur complement, that could leave later columns no solution.
            schur = SchurComplement();
            double allowed = schur * schur / 4;
            if (schur > 0 && (Math.Max(tolerance, errorOfPass ?? 0) <= allowed || tolerance <= floor))
                return true;
            if (tolerance <= floor)
                return false;
            tolerance = schur > 0 ? Math.Max(allowed / 2, tolerance / 100) : tolerance / 100;
        }

        return false;
    }

    /// <returns>The squared norm of the change in W's column.</returns>
    public double Store(int j, double relaxation)
    {
        double diagonal = 1 / schur;
        PatternMatrix primal = x;
        primal.ClearColumn(j);
        primal.Values[j, j] = diagonal;
        T* beta = lasso.Beta, column = w + (nint)j * stride;
        int* rows = members;
        for (int a = 0, count = lasso.Count; a < count; a++)
        {
            if (beta[a] != T.Zero)
                primal.Set(rows[a], j, -diagonal * Columns<T, TV>.Widen(beta[a]));
        }

        fresh[j] = T.One;
        double change = Relax(column, fresh, target, radius, padded, stride, relaxation);
        for (nint i = firstUnshared, end = Math.Min(i + Strip, order); i < end; i++)
            w[i * stride + j] = column[i];
        if (++unshared == Strip)
            ShareRows();
        lasso.Work += 16L * order;
        return change;
    }

    /// <summary>Makes W symmetric again, by copying the last columns into their rows.</summary>
    public void ShareRows()
    {
        T* columns = w + firstUnshared * stride;
        if (typeof(T) == typeof(float) && unshared == Strip)
        {
            SingleTranspose.Strip((float*)columns, (float*)w + firstUnshared, stride, order);
        }
        else
        {
            for (int i = 0; i < order; i++)
                Refresh(i);
        }

        firstUnshared += unshared;
        unshared = 0;
    }

    /// <summary>Moves a column to its new values, and past them where its box has room. Meanwhile the next column is fetched.</summary>
    [MethodImpl(Jit.Hot | MethodImplOptions.NoInlining)]
    private static double Relax(T* column, T* fresh, T* centre, T* radius, nint length, nint stride, double relaxation)
    {
        // W decays exponentially along a chain of variables. Adding and taking away a small number ends that before it turns subnormal.
        TV flush = TV.Of(Columns<T, TV>.Narrow(typeof(T) == typeof(float) ? 1e-9 : 1e-30)), squares = default;
        TV beyond = TV.Of(Columns<T, TV>.Narrow(relaxation - 1)), infinity = TV.Of(T.PositiveInfinity);
        for (nint i = 0; i < length; i += TV.Count)
        {
            Prefetch.Line(column + stride + i);
            TV next = TV.Load(fresh + i), change = next - TV.Load(column + i), s = TV.Load(centre + i), r = TV.Load(radius + i);
            TV relaxed = TV.Min(s + r, TV.Max(s - r, TV.MultiplyAdd(beyond, change, next)));
            (TV.Select(TV.Less(r, infinity), relaxed, next) + flush - flush).Store(column + i);
            squares = TV.MultiplyAdd(change, change, squares);
        }

        return Columns<T, TV>.Widen(squares.Sum());
    }

    /// <summary>Brings one column up to date.</summary>
    [MethodImpl(Jit.Inline)]
    private readonly void Refresh(nint i)
    {
        nint step = stride;
        T* source = w + firstUnshared * step + i, row = w + i * step + firstUnshared;
        for (T* end = row + unshared; row < end; row++, source += step)
            *row = *source;
    }

    /// <summary>The first working set: X's nonzeros, and the entries that other columns have put at or near the edge of the box.</summary>
    [MethodImpl(Jit.Hot)]
    private void Load(int j)
    {
        target = typeof(T) == typeof(float) ? (T*)(singleCovariance + (nint)j * stride) : (T*)block.Covariance.Column(j).Start;
        Columns<T, TV>.Convert(block.Factor(j), block.Shape(j), order, radius);
        radius[j] = T.PositiveInfinity;
        lasso.Count = gathered = 0;
        double scale = -1 / x.Values[j, j];
        double* values = x.Values.Column(j).Start;
        T* column = w + (nint)j * stride, centre = target, width = radius;
        TV nearly = TV.Of(Columns<T, TV>.Narrow(0.999)), reach = TV.Of(Columns<T, TV>.Narrow(margin)), quarter = TV.Of(Columns<T, TV>.Narrow(0.25));
        for (int first = 0; first < padded; first += Word)
        {
            ulong nonzero = x.Pattern(j)[first >> 6], near = 0;
            for (nint i = first, end = Math.Min(first + Word, padded); i < end; i += TV.Count)
            {
                TV distance = TV.Abs(TV.Load(column + i) - TV.Load(centre + i));
                near |= (ulong)(nearly * TV.Load(width + i) - (distance + TV.Min(reach, distance * quarter))).SignBits() << (int)i;
            }

            for (ulong bits = nonzero | near; bits != 0; bits &= bits - 1)
            {
                int i = first + BitOperations.TrailingZeroCount(bits);
                if (T.IsFinite(radius[i]))
                    Admit(i, (nonzero >> i & 1) != 0 ? Columns<T, TV>.Narrow(scale * values[i]) : T.Zero);
            }
        }

        // X is too large to stay in the cache beside W, and a column's turn is long enough to fetch the next.
        if (!Sse.IsSupported || j + 1 == order)
            return;
        foreach (int i in x.Rows(j + 1))
            Sse.Prefetch0(values + stride + i);
    }

    [MethodImpl(Jit.Inline)]
    private void Admit(int i, T beta)
    {
        int a = lasso.Count++;
        Refresh(i);
        members[a] = i;
        lasso.Beta[a] = beta;
        lasso.Target[a] = target[i];
        lasso.Radius[a] = radius[i];
        radius[i] = T.PositiveInfinity;
    }

    /// <summary>
    /// Copying a large working set's block costs more than a pass over its columns, which also gives W·β. Where W is well
    /// conditioned, that pass leaves a slope so small that more sweeps cost less than better lassos.
    /// </summary>
    /// <returns>The squared norm of that slope, or null if the lasso is still to be solved.</returns>
    [MethodImpl(Jit.Inline)]
    private double? TryOnePass(double tolerance)
    {
        const int Fewest = 128, Sparsest = 8, Slack = 16, Success = 4, Failure = -20, MostCredit = 100;
        if (typeof(T) != typeof(float) || gathered > 0 || lasso.Count < Math.Max(Fewest, order / Sparsest) || ++passCredit < 0)
            return null;
        double error = Columns<T, TV>.Widen(LassoPass<T, TV>.Run(ref lasso, w, stride, padded, members, excess, fresh));
        bool suffices = error <= Slack * tolerance;
        passCredit = Math.Min(MostCredit, passCredit + (suffices ? Success : Failure));
        return suffices ? error : null;
    }

    /// <summary>Solves the lasso on the working set, and leaves W·β in the fresh column.</summary>
    [MethodImpl(Jit.Inline)]
    private bool SolveOnMembers(double tolerance)
    {
        if (lasso.Count > 0)
        {
            GatherBlock();
            if (!lasso.Solve(Columns<T, TV>.Narrow(tolerance), stop))
                return false;
        }

        lasso.MultiplyBeta(w, stride, padded, members, fresh);
        return true;
    }

    [MethodImpl(Jit.Inline)]
    private void GatherBlock()
    {
        int count = lasso.Count;
        if (gathered == 0)
            lasso.Stride = Math.Min(stride, EntrywiseBlock.StrideFor(count + count / 8 + 4));
        if (gathered == 0 && Columns<T, TV>.ShufflesPay(count, order))
            Columns<T, TV>.GatherAscending((float*)w, stride, members, count, (float*)lasso.Gram, lasso.Stride);
        else
            Columns<T, TV>.Gather(w, stride, members, gathered, count, lasso.Gram, lasso.Stride);
        lasso.Work += 8L * count * (count - gathered);
        gathered = count;
    }

    /// <summary>How far each entry of W·β outside the working set lies from its box.</summary>
    /// <returns>The sum of squares.</returns>
    [MethodImpl(Jit.Hot | MethodImplOptions.NoInlining)]
    private readonly double FindViolations(out T largest)
    {
        TV squares = default, most = default;
        T* centre = target, nextCentre = centre + stride, product = fresh, width = radius, result = excess;
        for (nint i = 0, end = padded; i < end; i += TV.Count)
        {
            Prefetch.Line(nextCentre + i);
            TV over = TV.Max(default, TV.Abs(TV.Load(centre + i) - TV.Load(product + i)) - TV.Load(width + i));
            over.Store(result + i);
            squares = TV.MultiplyAdd(over, over, squares);
            most = TV.Max(most, over);
        }

        largest = most.Largest();
        return Columns<T, TV>.Widen(squares.Sum());
    }

    /// <summary>At most about doubles the working set: where variables are correlated, the worst violations explain most others.</summary>
    [MethodImpl(Jit.Hot)]
    private void AdmitWorst(T largest)
    {
        const int Bisections = 5, FewestAdmitted = 24;
        int wanted = Math.Max(FewestAdmitted, lasso.Count);
        T low = T.Zero, high = largest;
        int count = CountAbove(low);
        for (int step = 0; step < Bisections && count > wanted + wanted / 2; step++)
        {
            T middle = (low + high) * Columns<T, TV>.Narrow(0.5);
            int above = CountAbove(middle);
            if (above >= wanted / 2)
                (low, count) = (middle, above);
            else
                high = middle;
        }

        // Many newcomers call for a new block. Then the members at zero leave, and the rest come back in order with their β.
        bool afresh = gathered == 0 || lasso.Count + count > lasso.Stride || count * 4 > lasso.Count;
        T* beta = fresh;
        Columns<T, TV>.Clear(beta, padded);
        for (int a = 0; afresh && a < lasso.Count; a++)
        {
            int i = members[a];
            radius[i] = lasso.Radius[a];
            beta[i] = lasso.Beta[a];
            excess[i] = beta[i] != T.Zero ? T.PositiveInfinity : T.Zero;
        }

        if (afresh)
            lasso.Count = gathered = 0;
        for (int first = 0; first < padded; first += Word)
        {
            for (ulong bits = Above(low, first); bits != 0; bits &= bits - 1)
            {
                int i = first + BitOperations.TrailingZeroCount(bits);
                Admit(i, beta[i]);
            }
        }
    }

    /// <summary>A bit for each of a word's entries whose excess is above a level. A branch for each vector would often be mispredicted.</summary>
    [MethodImpl(Jit.Inline)]
    private readonly ulong Above(T level, int first)
    {
        ulong bits = 0;
        T* entries = excess + first;
        for (int i = 0, end = Math.Min(Word, padded - first); i < end; i += TV.Count)
            bits |= (ulong)TV.Less(TV.Of(level), TV.Load(entries + i)).SignBits() << i;
        return bits;
    }

    [MethodImpl(Jit.Inline)]
    private readonly int CountAbove(T level)
    {
        int count = 0;
        for (nint i = 0; i < padded; i += TV.Count)
            count += BitOperations.PopCount(TV.Less(TV.Of(level), TV.Load(excess + i)).SignBits());
        return count;
    }

    /// <summary>One coordinate step for each small violation, which is cheaper than solving again.</summary>
    [MethodImpl(Jit.Hot)]
    private void StepOnViolations()
    {
        for (int first = 0; first < padded; first += Word)
        {
            for (ulong bits = Above(T.Zero, first); bits != 0; bits &= bits - 1)
            {
                int i = first + BitOperations.TrailingZeroCount(bits);
                T residual = target[i] - fresh[i], over = T.Abs(residual) - radius[i];
                if (!(over > T.Zero))
                    continue;
                T beta = T.CopySign(over, residual);
                Admit(i, beta);
                Columns<T, TV>.Add(beta, w + (nint)i * stride, padded, fresh);
                lasso.Work += padded;
            }
        }
    }

    [MethodImpl(Jit.Inline)]
    private readonly double SchurComplement()
    {
        double explained = 0;
        for (int a = 0; a < lasso.Count; a++)
            explained += Columns<T, TV>.Widen(lasso.Beta[a]) * Columns<T, TV>.Widen(fresh[members[a]]);
        return 1 - explained;
    }
}
