using System.Runtime.CompilerServices;

namespace MgAdmm.Hpc.LinearAlgebra;

/// <summary>
/// The Cholesky factor of a small dense P alone. The one that shows P to be definite, in the user's units, serves the solves too:
/// scaling it by powers of two gives the very bits of the scaled P's factor.
/// </summary>
internal sealed class CurvatureFactor(KktMatrices kkt, ComputeContext context)
{
    /// <summary>With a pivot that is a smaller share of its diagonal entry, the inverse would be mostly rounding.</summary>
    private const double LeastPivotShare = 1e-10;

    private readonly Buffer<double> storage = context.Workspace.ReserveUncleared<double>(kkt.P.Values.Length);
    private long version = -1;
    private bool isUsable, awaitsScales;

    private DenseView L => new(storage, kkt.Variables, kkt.Variables, kkt.RowOffset);

    /// <summary>Whether P, which is about to be scaled, is safely definite.</summary>
    public bool FactorUnscaled() => awaitsScales = Factor();

    /// <summary>Follows a scaling that has divided the columns of P by <paramref name="factors"/>.</summary>
    public void Follow(Buffer<double> factors)
    {
        if (!awaitsScales)
            return;
        var kernel = new RowDivision(storage, factors, kkt.Variables, kkt.RowOffset);
        Simd.Run<RowDivision, double>(ref kernel);
        (version, isUsable, awaitsScales) = (kkt.MatrixVersion, true, false);
    }

    /// <summary>Whether the scaled P is safely definite, so that <see cref="Solve"/> may be called.</summary>
    public bool Prepare()
    {
        if (version != kkt.MatrixVersion)
            (version, isUsable) = (kkt.MatrixVersion, Factor());
        return isUsable;
    }

    /// <summary>Replaces the variables' part b of a stacked vector by P⁻¹b.</summary>
    public void Solve(Buffer<double> stacked) => context.Algebra.CholeskySolve(L, stacked.Span[..kkt.Variables]);

    private bool Factor()
    {
        if (kkt.P.Rows == 0)
            return false;
        kkt.P.Values.Span.CopyTo(storage);
        DenseView l = L;
        if (!context.Algebra.Cholesky(l))
            return false;
        int j = 0;
        while (j < l.Rows && l[j, j] * l[j, j] >= LeastPivotShare * kkt.DiagonalOfP[j])
            j++;
        return j == l.Rows;
    }

    private readonly struct RowDivision(Buffer<double> columns, Buffer<double> factors, int order, int stride) : ILaneKernel<double>
    {
        [MethodImpl(Jit.Hot)]
        public void Run<TV>()
            where TV : struct, ILanes<TV, double>
        {
            for (nint i = 0; i < order; i += TV.Count)
            {
                TV inverse = TV.Of(1) / factors.Load<TV>(i);
                for (nint at = i, end = Math.Min(i + TV.Count, order) * stride; at < end; at += stride)
                    (columns.Load<TV>(at) * inverse).Store(columns, at);
            }
        }
    }
}
