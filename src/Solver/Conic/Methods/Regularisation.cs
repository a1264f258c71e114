namespace MgAdmm.Hpc.Conic;

/// <summary>
/// The interior-point method's proximal weights: ρ on x and δ on the multipliers. A step leaves residuals of ρ·Δx and δ·Δy,
/// so each weight falls only while it holds progress back. The factor's accuracy rests on their product.
/// </summary>
internal struct Regularisation(double penalty, double rhoFactor, double proximalShare)
{
    private const double First = 1e-8;

    private double leastProduct = 1e-26;

    public double Rho { get; private set; } = First * penalty * rhoFactor;

    public double Delta { get; private set; } = First / penalty;

    /// <summary>Whether a poor solve must be taken as it is, since more regularisation would stall the method.</summary>
    public readonly bool IsHeavy => Rho * Delta > 1e-14;

    public readonly bool CanFall => Rho * Delta >= 2 * leastProduct;

    public readonly bool IsExhausted => !(Rho * Delta < 1e-6);

    /// <summary>After a failed factorization or a poor solve. The product never again falls below its new value.</summary>
    public void Strengthen()
    {
        (Rho, Delta) = (10 * Rho, 10 * Delta);
        leastProduct = Rho * Delta;
    }

    /// <summary>Keeps what the last step would leave to a share of the residuals that matter now.</summary>
    public void Relax(double dualResidual, double primalStep, double primalResidual, double dualStep)
    {
        double rho = Math.Clamp(0.1 * dualResidual / primalStep, Rho / 10, Rho);
        double DeltaFor(double share, double now) => Math.Clamp(share * primalResidual / dualStep, share * now, now);

        // δ falls faster than ρ only while the product has room. At the floor that would drive ρ up.
        double delta = Math.Max(DeltaFor(proximalShare, Delta), Math.Min(DeltaFor(0.1, Delta), leastProduct / rho));
        double lift = Math.Sqrt(Math.Max(1, leastProduct / (rho * delta)));
        (Rho, Delta) = (rho * lift, delta * lift);
    }
}
