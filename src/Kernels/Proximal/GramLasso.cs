using System.Numerics;
using System.Runtime.CompilerServices;

namespace MgAdmm.Hpc.Kernels;

/// <summary>
/// min β'Gβ/2 − s'β + Σ radius_a |β_a| for a small dense G with a unit diagonal. It guesses the signs and runs conjugate
/// gradients on that face. A coordinate step must wait for the one before it, while a product with G fills the vector
/// units, and conjugate gradients also shrug off the few large eigenvalues that common factors give G. A pass of
/// coordinate descent stands in whenever a guess fails to lower the objective.
/// </summary>
internal unsafe struct GramLasso<T, TV>
    where T : unmanaged, IFloatingPointIeee754<T>
    where TV : struct, ILanes<TV, T>
{
    private const int MostGuesses = 30;
    private const int MostFaces = 12;

    public readonly T* Gram, Target, Radius, Beta;
    public int Stride, Count;

    /// <summary>The multiplications so far, and the count past which it stops trying.</summary>
    public long Work, WorkLimit;

    // residual = s − Gβ; slope = the steepest descent direction.
    private readonly T* residual, slope, sign, direction, product, oldBeta, oldResidual, weights;
    private readonly int* chosen;
    private int padded;

    /// <summary>Takes 12 vectors of <paramref name="length"/> from <paramref name="scratch"/>.</summary>
    public GramLasso(T* gram, T* scratch, nint length)
    {
        Gram = gram;
        Target = scratch;
        Radius = scratch + length;
        Beta = scratch + 2 * length;
        residual = scratch + 3 * length;
        slope = scratch + 4 * length;
        sign = scratch + 5 * length;
        direction = scratch + 6 * length;
        product = scratch + 7 * length;
        oldBeta = scratch + 8 * length;
        oldResidual = scratch + 9 * length;
        weights = scratch + 10 * length;
        chosen = (int*)(scratch + 11 * length);
    }

    /// <summary>Improves β until the squared norm of the slope is within the tolerance, or its effort is spent.</summary>
    /// <returns>False if G proved not to be positive definite.</returns>
    [MethodImpl(Jit.Hot)]
    public bool Solve(T tolerance, StopSignal stop)
    {
        Pad();
        ComputeResidual();
        for (int guess = 0; guess < MostGuesses; guess++)
        {
            T error = GuessSigns();
            if (!(error > tolerance) || (guess > 1 && (Work > WorkLimit || stop.IsRaised)))
                return !T.IsNaN(error);

            // A face may be the wrong one, so it is solved only ten times better than it was found.
            T enough = T.Max(tolerance * Columns<T, TV>.Narrow(0.5), error * Columns<T, TV>.Narrow(0.01));
            for (int face = 0; face < MostFaces; face++)
            {
                if (!ConjugateGradients(enough))
                    return false;
                if (!DropWrongSigns())
                    break;
            }

            if (!Descended())
                CoordinatePass();
        }

        return true;
    }

    /// <summary>result = Σ Beta[a] · column names[a] of the matrix, or column a if there are no names.</summary>
    [MethodImpl(Jit.Hot)]
    public void MultiplyBeta(T* matrix, int stride, int length, int* names, T* result)
    {
        // Backwards, because the columns that were gathered last are the ones still in the cache.
        int count = 0;
        for (int a = Count - 1; a >= 0; a--)
        {
            chosen[count] = names is null ? a : names[a];
            weights[count] = Beta[a];
            count += Beta[a] != T.Zero ? 1 : 0;
        }

        Columns<T, TV>.Combine(matrix, stride, length, chosen, weights, count, result);
        Work += (long)count * length;
    }

    /// <summary>The squared norm of the slope, where Gβ is the named entries of a longer vector.</summary>
    [MethodImpl(Jit.Inline)]
    public T SlopeAt(T* products, int* names)
    {
        Pad();
        for (int a = 0; a < padded; a++)
            residual[a] = a < Count ? Target[a] - products[names[a]] : T.Zero;
        return GuessSigns();
    }

    [MethodImpl(Jit.Inline)]
    private void Pad()
    {
        padded = Columns<T, TV>.Padded(Count);
        for (int a = Count; a < padded; a++)
            Target[a] = Radius[a] = Beta[a] = T.Zero;
    }

    [MethodImpl(Jit.Inline)]
    private void ComputeResidual()
    {
        MultiplyBeta(Gram, Stride, padded, null, product);
        for (nint i = 0; i < padded; i += TV.Count)
            (TV.Load(Target + i) - TV.Load(product + i)).Store(residual + i);
    }

    /// <summary>Keeps the point, and takes each sign from β or else from the slope.</summary>
    [MethodImpl(Jit.Hot)]
    private readonly T GuessSigns()
    {
        TV sum = default, one = TV.Of(T.One), signBit = TV.Of(T.NegativeZero);
        for (nint i = 0; i < padded; i += TV.Count)
        {
            TV beta = TV.Load(Beta + i), r = TV.Load(residual + i), radius = TV.Load(Radius + i), atZero = TV.Equal(beta, default);
            TV steepest = TV.Select(atZero, r - TV.Min(radius, TV.Max(-radius, r)), r - (radius | (beta & signBit)));
            TV leading = TV.Select(atZero, steepest, beta);
            ((one | (leading & signBit)) & TV.Less(default, TV.Abs(leading))).Store(sign + i);
            steepest.Store(slope + i);
            beta.Store(oldBeta + i);
            r.Store(oldResidual + i);
            sum = TV.MultiplyAdd(steepest, steepest, sum);
        }

        return sum.Sum();
    }

    [MethodImpl(Jit.Hot)]
    private bool ConjugateGradients(T tolerance)
    {
        TV squares = default;
        for (nint i = 0; i < padded; i += TV.Count)
        {
            TV g = TV.Load(slope + i);
            g.Store(direction + i);
            squares = TV.MultiplyAdd(g, g, squares);
        }

        for (int a = 0; a < Count; a++)
            chosen[a] = a;
        T error = squares.Sum();
        for (int step = 0; error > tolerance && step < Count + 4; step++)
        {
            Columns<T, TV>.Combine(Gram, Stride, padded, chosen, direction, Count, product);
            Work += (long)Count * padded;
            TV curvatures = default;
            for (nint i = 0; i < padded; i += TV.Count)
                curvatures = TV.MultiplyAdd(TV.Load(direction + i), TV.Load(product + i), curvatures);
            T curvature = curvatures.Sum();
            if (!(curvature > T.Zero))
                return false;
            TV length = TV.Of(error / curvature);
            squares = default;
            for (nint i = 0; i < padded; i += TV.Count)
            {
                TV change = length * TV.Load(product + i), g = TV.Load(slope + i) - change * TV.Abs(TV.Load(sign + i));
                TV.MultiplyAdd(length, TV.Load(direction + i), TV.Load(Beta + i)).Store(Beta + i);
                (TV.Load(residual + i) - change).Store(residual + i);
                g.Store(slope + i);
                squares = TV.MultiplyAdd(g, g, squares);
            }

            T next = squares.Sum();
            TV carried = TV.Of(next / error);
            for (nint i = 0; i < padded; i += TV.Count)
                TV.MultiplyAdd(carried, TV.Load(direction + i), TV.Load(slope + i)).Store(direction + i);
            error = next;
        }

        return true;
    }

    /// <summary>Moves to the smaller face on which the coefficients that crossed zero are zero. Unpenalised ones may cross.</summary>
    [MethodImpl(Jit.Hot)]
    private readonly bool DropWrongSigns()
    {
        bool dropped = false;
        for (int i = 0; i < padded; i += TV.Count)
        {
            TV agreement = TV.Load(Beta + i) * TV.Load(sign + i);
            uint wrong = (TV.Less(agreement, default) & TV.Less(default, TV.Load(Radius + i))).SignBits();
            for (; wrong != 0; wrong &= wrong - 1)
            {
                int a = i + BitOperations.TrailingZeroCount(wrong);
                Columns<T, TV>.Add(Beta[a], Gram + (nint)a * Stride, padded, residual);
                Beta[a] = sign[a] = T.Zero;
                dropped = true;
            }
        }

        for (nint i = 0; dropped && i < padded; i += TV.Count)
        {
            TV s = TV.Load(sign + i);
            (TV.Load(residual + i) * TV.Abs(s) - TV.Load(Radius + i) * s).Store(slope + i);
        }

        return dropped;
    }

    /// <summary>Whether the objective is below that of the point kept. If not, it goes back to that point.</summary>
    [MethodImpl(Jit.Hot)]
    private readonly bool Descended()
    {
        TV rise = default, half = TV.Of(Columns<T, TV>.Narrow(0.5));
        for (nint i = 0; i < padded; i += TV.Count)
        {
            TV beta = TV.Load(Beta + i), old = TV.Load(oldBeta + i), meanResidual = half * (TV.Load(residual + i) + TV.Load(oldResidual + i));
            rise += TV.Load(Radius + i) * (TV.Abs(beta) - TV.Abs(old)) - (beta - old) * meanResidual;
        }

        if (rise.Sum() < T.Zero)
            return true;
        new Span<T>(oldBeta, padded).CopyTo(new Span<T>(Beta, padded));
        new Span<T>(oldResidual, padded).CopyTo(new Span<T>(residual, padded));
        return false;
    }

    [MethodImpl(Jit.Hot)]
    private void CoordinatePass()
    {
        for (int a = 0; a < Count; a++)
        {
            T free = Beta[a] + residual[a], next = free - T.MinNative(Radius[a], T.MaxNative(-Radius[a], free));
            if (next != Beta[a])
                Columns<T, TV>.Add(Beta[a] - next, Gram + (nint)a * Stride, padded, residual);
            Beta[a] = next;
        }

        Work += 2L * Count * padded;
    }
}
