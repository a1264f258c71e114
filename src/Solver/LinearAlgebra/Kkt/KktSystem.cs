using System.Runtime.InteropServices;

namespace MgAdmm.Hpc.LinearAlgebra;

/// <summary>
/// The linear system of every second-order step: H = P + ρI + C_x + A'·C_r·A, for a stacked diagonal C ≥ 0 that holds
/// the curvature a method gives to each variable and row.
/// </summary>
internal abstract class KktSystem
{
    /// <summary>Whether the last factorization replaced pivots that rounding had spoilt.</summary>
    public virtual bool WasRepaired => false;

    /// <summary>About how many solves take as long as a factorization's arithmetic, or zero if that is not known.</summary>
    public virtual double SolvesPerFactor => 0;

    /// <summary>Makes the factor that of these values, by updating the present one where that is cheaper.</summary>
    /// <returns>False if H is not numerically definite, or the solve was stopped.</returns>
    public abstract bool Factor(Buffer<double> curvature, double rho);

    /// <summary>Drops the factor, so that the next one owes nothing to earlier solves.</summary>
    public abstract void Forget();

    /// <summary>Replaces the variables' part b of a stacked vector by H⁻¹b, and spoils the rows' part.</summary>
    public abstract void SolveVariables(Buffer<double> stacked);

    /// <summary>Replaces (b; r) by (d; λ), where (P + ρI + C_x)·d + A'λ = b and λ = C_r·(A·d − r).</summary>
    public abstract void Solve(Buffer<double> stacked);

    /// <summary>Span comparisons are vectorised for integers only.</summary>
    protected static ReadOnlySpan<long> Bits(Buffer<double> values) => MemoryMarshal.Cast<double, long>(values.Span);
}
