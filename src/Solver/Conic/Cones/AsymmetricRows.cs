using System.Runtime.CompilerServices;

namespace MgAdmm.Hpc.Conic;

/// <summary>
/// A cone of three rows that is not its own dual. Its dual has the barrier F(z) = −log ψ(z) − Σ weight·log|z|. The scaling is Tunçel's:
/// it takes z to s, and the shadow z̃, with −∇F(z̃) = s, to s̃ = −∇F(z). Along the third direction it follows μ·∇²F(z).
/// </summary>
internal abstract class AsymmetricRows(int first, Triple weights) : ConeRows(first, 3)
{
    private const int Halvings = 60, StepHalvings = 8;

    /// <summary>Nearer than this to the central path, the two conditions on the scaling are one.</summary>
    private const double OnPath = 1e-8;

    /// <summary>A step keeps μ·⟨s̃, z̃⟩/3, which is 1 on the central path, below this.</summary>
    private const double Neighbourhood = 100;

    // H is the sum of these three vectors' squares.
    private Triple along, second, third;

    // A step asks for these many times, at the point that the step before has admitted.
    private (Triple At, (double, Triple) Value) lastPsi = (new(double.NaN, 0, 0), default);
    private (Triple At, Triple Value) lastShadow = (new(double.NaN, 0, 0), default);

    public sealed override int Degree => 3;

    protected abstract Triple Identity { get; }

    public sealed override void AddIdentity(double t, Span<double> v) => (Triple.Load(v) + t * Identity).Store(v);

    public sealed override double Violation(ReadOnlySpan<double> v, bool dual)
    {
        Triple point = Triple.Load(v);
        if (IsInterior(point, dual))
            return 0;
        double outside = 0, inside = 10 * Math.Sqrt(point.Dot(point));
        for (int k = 0; k < Halvings && inside - outside > 0.01 * inside; k++)
        {
            double middle = outside == 0 ? inside / 16 : (outside + inside) / 2;
            (outside, inside) = IsInterior(point + middle * Identity, dual) ? (outside, middle) : (middle, inside);
        }

        return inside;
    }

    public sealed override void Project(Span<double> v)
    {
        Triple point = Triple.Load(v);
        if (!IsInterior(point, dual: false))
            (IsInterior(-1 * point, dual: true) ? default : NearestOnBoundary(point)).Store(v);
    }

    /// <summary>The longer of the projection's two parts moves inside, as far as gives its shadow the length of the other.</summary>
    public sealed override void Split(Span<double> s, Span<double> z, double mu)
    {
        Triple v = Triple.Load(s);
        Project(s);
        Triple slack = Triple.Load(s), multiplier = slack - v;
        if (slack.Dot(slack) >= multiplier.Dot(multiplier))
        {
            slack += CentralPath.Slack(-Identity.Dot(multiplier), mu) * Identity;
            multiplier = mu * Shadow(slack);
        }
        else
        {
            multiplier += CentralPath.Slack(-Identity.Dot(slack), mu) * Identity;
            slack = mu * Pull(multiplier);
        }

        slack.Store(s);
        multiplier.Store(z);
    }

    public sealed override bool Linearise(ConePoint point, Span<double> entries)
    {
        Triple s = Triple.Load(Of(point.S)), z = Triple.Load(Of(point.Z)), sShadow = Pull(z), zShadow = ShadowAt(s);
        double mu = s.Dot(z) / 3;
        Triple sOff = s - mu * sShadow, zOff = z - mu * zShadow;
        along = 1 / Math.Sqrt(3 * mu) * s;
        if (sOff.Dot(zOff) > OnPath * mu)
        {
            second = 1 / Math.Sqrt(sOff.Dot(zOff)) * sOff;
        }
        else
        {
            // Any direction that H keeps apart from z will do.
            zOff = s.Cross(new(0, Math.Abs(s.X) + Math.Abs(s.Z), s.Y));
            second = Hessian(z, zOff);
            second = Math.Sqrt(mu / second.Dot(zOff)) * second;
        }

        Triple normal = z.Cross(zOff);
        third = Math.Sqrt(mu / InverseHessian(z, normal).Dot(normal)) * normal;
        Triple x = along.X * along + second.X * second + third.X * third, y = along.Y * along + second.Y * second + third.Y * third;
        (-1 * x).Store(entries);
        entries[3] = -y.Y;
        entries[4] = -y.Z;
        entries[5] = -(along.Z * along.Z + second.Z * second.Z + third.Z * third.Z);
        return double.IsFinite(x.X + y.Y + entries[5]);
    }

    /// <summary>The second-order term is −∇³F(z)[Δz, ∇²F(z)⁻¹·Δs]/2, after Dahl and Andersen.</summary>
    public sealed override void Aim(ConePoint point, double mu)
    {
        Triple z = Triple.Load(Of(point.Z)), target = -1 * Triple.Load(Of(point.S));
        if (mu > 0)
            target += mu * Pull(z) + 0.5 * ThirdDerivative(z, Triple.Load(Of(point.Dz)), InverseHessian(z, Triple.Load(Of(point.Ds))));
        target.Store(Of(point.Target));
    }

    public sealed override void Multiply(ReadOnlySpan<double> x, Span<double> result)
    {
        Triple v = Triple.Load(x);
        (along.Dot(v) * along + second.Dot(v) * second + third.Dot(v) * third).Store(result);
    }

    public sealed override (double Primal, double Dual) LongestSteps(ConePoint point, double primal, double dual) =>
        (LongestStep(point, dual: false, primal), LongestStep(point, dual: true, dual));

    public sealed override bool Admits(ConePoint point, double primalStep, double dualStep, double mu)
    {
        Triple s = Triple.Load(Of(point.S)).Step(primalStep, Triple.Load(Of(point.Ds)));
        Triple z = Triple.Load(Of(point.Z)).Step(dualStep, Triple.Load(Of(point.Dz)));
        return IsInterior(s, dual: false) && IsInterior(z, dual: true) && mu * Pull(z).Dot(ShadowAt(s)) / 3 <= Neighbourhood;
    }

    protected abstract bool IsInterior(Triple v, bool dual);

    /// <summary>The projection of a point that is inside neither the cone nor its polar.</summary>
    protected abstract Triple NearestOnBoundary(Triple v);

    /// <summary>The z with −∇F(z) = s.</summary>
    protected abstract Triple Shadow(Triple s);

    protected abstract (double Value, Triple Gradient) Psi(Triple z);

    /// <summary>∇²ψ(z)·p.</summary>
    protected abstract Triple PsiSecond(Triple z, (double Value, Triple Gradient) psi, Triple p);

    /// <summary>∇³ψ(z)[p, q].</summary>
    protected abstract Triple PsiThird(Triple z, (double Value, Triple Gradient) psi, Triple p, Triple q);

    /// <summary>∇²F(z)⁻¹·p, in a form that does not cancel near the boundary.</summary>
    protected abstract Triple InverseHessian(Triple z, Triple p);

    [MethodImpl(Jit.Inline)]
    protected ref readonly (double Value, Triple Gradient) PsiAt(Triple z)
    {
        if (!z.Is(lastPsi.At))
        {
            lastPsi.At = z;
            lastPsi.Value = Psi(z);
        }

        return ref lastPsi.Value;
    }

    private double LongestStep(ConePoint point, bool dual, double most)
    {
        Triple v = Triple.Load(Of(dual ? point.Z : point.S)), change = Triple.Load(Of(dual ? point.Dz : point.Ds));
        if (IsInterior(v + most * change, dual))
            return most;
        double inside = 0;
        for (int k = 0; k < Halvings && (inside == 0 || k < StepHalvings); k++)
        {
            double middle = (inside + most) / 2;
            (inside, most) = IsInterior(v + middle * change, dual) ? (middle, most) : (inside, middle);
        }

        return inside;
    }

    [MethodImpl(Jit.Inline)]
    private Triple ShadowAt(Triple s)
    {
        if (!s.Is(lastShadow.At))
        {
            lastShadow.At = s;
            lastShadow.Value = Shadow(s);
        }

        return lastShadow.Value;
    }

    /// <summary>1/z, where it has a weight.</summary>
    [MethodImpl(Jit.Inline)]
    private Triple Inverse(Triple z) => new(1 / z.X, weights.Y > 0 ? 1 / z.Y : 0, weights.Z > 0 ? 1 / z.Z : 0);

    /// <summary>−∇F(z).</summary>
    [MethodImpl(Jit.Inline)]
    private Triple Pull(Triple z)
    {
        (double psi, Triple gradient) = PsiAt(z);
        return 1 / psi * gradient + weights * Inverse(z);
    }

    private Triple Hessian(Triple z, Triple p)
    {
        (double Value, Triple Gradient) psi = PsiAt(z);
        Triple g = 1 / psi.Value * psi.Gradient, inverse = Inverse(z);
        return g.Dot(p) * g - 1 / psi.Value * PsiSecond(z, psi, p) + weights * inverse * inverse * p;
    }

    private Triple ThirdDerivative(Triple z, Triple p, Triple q)
    {
        (double Value, Triple Gradient) psi = PsiAt(z);
        Triple g = 1 / psi.Value * psi.Gradient, inverse = Inverse(z);
        Triple ofP = 1 / psi.Value * PsiSecond(z, psi, p), ofQ = 1 / psi.Value * PsiSecond(z, psi, q);
        return g.Dot(q) * ofP + g.Dot(p) * ofQ + (ofP.Dot(q) - 2 * g.Dot(p) * g.Dot(q)) * g - 1 / psi.Value * PsiThird(z, psi, p, q)
            - 2 * weights * inverse * inverse * inverse * p * q;
    }
}
