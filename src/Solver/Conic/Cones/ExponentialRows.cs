namespace MgAdmm.Hpc.Conic;

/// <summary>The cone y·exp(x/y) ≤ z. Its dual is ψ(u, v, w) = v − u − u·log(w/−u) ≥ 0, with u &lt; 0 &lt; w.</summary>
internal sealed class ExponentialRows(int first) : AsymmetricRows(first, weights: new(1, 0, 1))
{
    private const int MostSteps = 100;

    /// <summary>Beyond this x/y the cone is as good as one of its two faces.</summary>
    private const double FarthestRatio = 50;

    protected override Triple Identity => new(-1.051383945322714, 0.556409619469370, 1.258967884768947);

    protected override bool IsInterior(Triple v, bool dual) =>
        dual ? v.X < 0 && v.Z > 0 && PsiAt(v).Value > 0 : v.Y > 0 && v.Z > 0 && Math.Log(v.Z / v.Y) > v.X / v.Y;

    /// <summary>v = a·(ρ, 1, e^ρ) + b·(1, 1 − ρ, −e^−ρ), with a, b ≥ 0. Its x and y give a and b, and its z an equation for ρ.</summary>
    protected override Triple NearestOnBoundary(Triple v)
    {
        Triple face = new(Math.Min(v.X, 0), 0, Math.Max(v.Z, 0));
        if (v.X <= 0 && v.Y <= 0)
            return face;
        double low = v.X > 0 ? 1 - v.Y / v.X : double.NegativeInfinity, high = v.Y > 0 ? v.X / v.Y : double.PositiveInfinity;
        if (v.X > 0 && v.Y < 0)
            low = Math.Max(low, v.X / v.Y);
        if (high < -FarthestRatio)
            return new(v.X, v.Y, Math.Max(v.Z, v.Y * Math.Exp(high)));
        if (low > FarthestRatio)
            return face;
        low = Math.Max(low, -FarthestRatio);
        high = Math.Min(high, FarthestRatio);
        double rho = Math.Clamp(0, low, high), move = high - low;
        for (int k = 0; k < MostSteps && Math.Abs(move) > 1e-15 * (1 + Math.Abs(rho)); k++)
        {
            double grown = Math.Exp(rho), a = (rho - 1) * v.X + v.Y, b = v.X - rho * v.Y;
            double miss = a * grown - b / grown - (rho * rho - rho + 1) * v.Z;
            double newton = -miss / ((a + v.X) * grown + (b + v.Y) / grown - (2 * rho - 1) * v.Z);
            (low, high) = miss < 0 ? (rho, high) : (low, rho);
            bool isSafe = rho + newton >= low && rho + newton <= high && Math.Abs(newton) < Math.Abs(move) / 2;
            rho += move = isSafe ? newton : (low + high) / 2 - rho;
        }

        Triple ray = new(rho, 1, Math.Exp(rho)), nearest = Math.Max(0, ray.Dot(v) / ray.Dot(ray)) * ray;
        return (nearest - v).Dot(nearest - v) <= (face - v).Dot(face - v) ? nearest : face;
    }

    /// <summary>With k = −1/(u·y), the equations come down to k + log(1 + k) = log(z/y) − x/y. Halley's steps solve that.</summary>
    protected override Triple Shadow(Triple s)
    {
        // Each step cubes the relative error, and below this the first terms of the series in the depth need no step.
        const double LastMove = 1e-4;
        double ratio = s.X / s.Y, depth = Math.Log(s.Z / s.Y) - ratio;
        double k = depth < 1 ? depth / 2 + depth * depth / 16 - depth * depth * depth / 192 : depth - Math.Log(1 + depth / 2), move = depth * depth;
        for (int step = 0; step < MostSteps && Math.Abs(move) > LastMove * k; step++)
        {
            double miss = depth - k - Math.Log(1 + k);
            move = miss * (1 + k) / (2 + k - miss / (4 + 2 * k));
            k += move;
        }

        // log(w/a) = log(1 + k) − log(z/y) = −k − x/y.
        double a = 1 / (k * s.Y), w = (1 + 1 / k) / s.Z;
        return new(-a, 1 / s.Y - a + a * (k + ratio), w);
    }

    protected override (double Value, Triple Gradient) Psi(Triple z)
    {
        double log = Math.Log(z.Z / -z.X);
        return (z.Y - z.X - z.X * log, new(-log, 1, -z.X / z.Z));
    }

    protected override Triple PsiSecond(Triple z, (double Value, Triple Gradient) psi, Triple p) =>
        (p.X / z.X - p.Z / z.Z) * new Triple(1, 0, -z.X / z.Z);

    protected override Triple PsiThird(Triple z, (double Value, Triple Gradient) psi, Triple p, Triple q)
    {
        double pu = p.X / z.X, qu = q.X / z.X, pw = p.Z / z.Z, qw = q.Z / z.Z;
        return new(pw * qw - pu * qu, 0, z.X / z.Z * (pu * qw + pw * qu - 2 * pw * qw));
    }

    /// <summary>Only ψ depends on v. In the relative changes of u and w, the rest of the Hessian is I + k·(1, −1)(1, −1)'.</summary>
    protected override Triple InverseHessian(Triple z, Triple p)
    {
        (double psi, Triple g) = PsiAt(z);
        double a = z.X * (p.X - g.X * p.Y), b = z.Z * (p.Z - g.Z * p.Y), apart = (a - b) * psi / (psi - 2 * z.X);
        double u = z.X * (a + b + apart) / 2, w = z.Z * (a + b - apart) / 2;
        return new(u, psi * psi * p.Y - g.X * u - g.Z * w, w);
    }
}
