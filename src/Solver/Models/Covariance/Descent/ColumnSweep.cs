using System.Numerics;
using System.Runtime.CompilerServices;

namespace MgAdmm.Hpc.Covariance;

/// <summary>What one sweep of block coordinate descent works on, and what it reports.</summary>
internal unsafe struct Sweep
{
    public required EntrywiseBlock Block;

    /// <summary>
    /// W, positive definite with a unit diagonal, in the sweep's precision and with the stride of the block.
    /// See <see cref="DualPoint.SingleCovariance"/>.
    /// </summary>
    public required void* Dual;

    /// <summary>X. Each column is left as W⁻¹ had it just after that column's turn.</summary>
    public required PatternMatrix Primal;

    /// <summary>Room for a matrix like W.</summary>
    public required void* Gram;

    /// <summary>Room for <see cref="ScratchLength"/> doubles.</summary>
    public required double* Scratch;

    /// <summary>The squared norm of the slope at which a column's lasso is solved well enough.</summary>
    public required double Tolerance;

    /// <summary>The factor by which the entries of W inside their box overshoot.</summary>
    public required double Relaxation;

    /// <summary>How far an entry of W is expected to move. Those this near the edge of their box join the working set.</summary>
    public required double Margin;

    /// <summary>The multiplications after which it gives up.</summary>
    public required long WorkLimit;

    /// <summary>Σ ‖change of column j of W‖², as it is and weighted by X_jj².</summary>
    public double Change, WeightedChange;

    /// <summary>The multiplications done.</summary>
    public long Work;

    /// <summary>Whether W could not be kept positive definite.</summary>
    public bool Failed;

    public static int VectorLength(int order) => EntrywiseBlock.StrideFor(order + EntrywiseBlock.Padding);

    /// <summary>Four vectors for a column, and twelve for its lasso.</summary>
    public static long ScratchLength(int order) => 16L * VectorLength(order);
}

/// <summary>
/// Maximises log det W over each column in turn. Column j becomes W·β, where β solves the lasso
/// min β'Wβ/2 − S_j'β + Σ r_ij |β_i| with β_j = 0; then X_jj = 1/(1 − β'Wβ) and X_ij = −β_i·X_jj. The lasso is solved on a
/// working set, whose block of W is copied so that it stays in the nearest cache.
/// </summary>
internal unsafe ref struct ColumnSweep<T>(ref Sweep sweep, StopSignal stop) : ILaneKernel<T>
    where T : unmanaged, IFloatingPointIeee754<T>
{
    private readonly ref Sweep sweep = ref sweep;

    [MethodImpl(Jit.Hot)]
    public readonly void Run<TV>()
        where TV : struct, ILanes<TV, T>
    {
        const long WorkBetweenPolls = 200_000;
        var column = new ColumnUpdate<T, TV>(in sweep, stop);
        long pollAt = WorkBetweenPolls;
        for (int j = 0; j < sweep.Block.Order; j++)
        {
            if (!column.Solve(j, sweep.Tolerance))
            {
                sweep.Failed = !stop.IsRaised && column.Work <= sweep.WorkLimit;
                break;
            }

            double change = column.Store(j, sweep.Relaxation), diagonal = sweep.Primal.Values[j, j];
            sweep.Change += change;
            sweep.WeightedChange += change * diagonal * diagonal;
            if (column.Work < pollAt)
                continue;
            if (stop.IsRaised || column.Work > sweep.WorkLimit)
                break;
            pollAt = column.Work + WorkBetweenPolls;
        }

        column.ShareRows();
        sweep.Work = column.Work;
    }
}
