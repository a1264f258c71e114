namespace MgAdmm.Hpc.Composite;

/// <summary>
/// A convex function f with a continuous gradient wherever it is finite. Derive from it to supply your own, and try it with
/// <see cref="PartChecker"/>. Only <see cref="Evaluate"/> is required; the other members make solves faster.
/// </summary>
/// <param name="size">The length of its argument.</param>
public abstract class SmoothFunction(int size) : ModelPart
{
    /// <summary>The length of its argument.</summary>
    public int Size { get; } = Positive(size, nameof(size));

    /// <summary>An L with ‖∇f(u) − ∇f(v)‖ ≤ L · ‖u − v‖, or null to have one found by backtracking.</summary>
    public virtual double? Lipschitz => null;

    /// <summary>Whether the Hessian is exactly <see cref="Lipschitz"/> times the identity, so that the majorant is f itself.</summary>
    internal virtual bool IsSpherical => false;

    internal virtual bool IsLinear => false;

    /// <summary>The Hessian, if it is a constant matrix.</summary>
    internal virtual LinearMap? Hessian => null;

    /// <summary>Computes the value and the gradient.</summary>
    /// <param name="x">The point.</param>
    /// <param name="gradient">Receives ∇f(x). It does not overlap <paramref name="x"/>.</param>
    /// <returns>f(x). At +∞, outside the domain or by overflow, the gradient is not read and the solver tries a shorter step.</returns>
    public abstract double Evaluate(ReadOnlySpan<double> x, Span<double> gradient);

    /// <summary>For a sum of functions of one entry each: gives their second derivatives, which allows Newton steps.</summary>
    /// <param name="x">The point.</param>
    /// <param name="curvature">Receives the diagonal of the Hessian, or an estimate of it that is not negative.</param>
    /// <returns>Whether the function has them. The answer must not depend on the point.</returns>
    public virtual bool TryGetCurvature(ReadOnlySpan<double> x, Span<double> curvature) => false;

    private protected void CheckArguments(ReadOnlySpan<double> x, Span<double> result)
    {
        Check.Length(x.Length, Size, nameof(x), "the function's size");
        Check.Length(result.Length, Size, "The destination", "the function's size");
    }
}
