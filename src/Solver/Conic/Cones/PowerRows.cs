namespace MgAdmm.Hpc.Conic;

/// <summary>The cone |z| ≤ x^α·y^β, with β = 1 − α. Its dual is ψ(u, v, w) = φ − w² ≥ 0, with φ = (u/α)^2α·(v/β)^2β.</summary>
internal sealed class PowerRows(int first, double alpha) : AsymmetricRows(first, weights: new(1 - alpha, alpha, 0))
{
    private const int MostSteps = 100;

    /// <summary>At this logarithmic depth in the cone, z is as good as zero.</summary>
    private const double Deepest = 200;

    private readonly double beta = 1 - alpha;

    protected override Triple Identity => new(Math.Sqrt(1 + alpha), Math.Sqrt(1 + beta), 0);

    protected override bool IsInterior(Triple v, bool dual) =>
        v.X > 0 && v.Y > 0 && (dual ? PsiAt(v).Value > 0 : Mean(v.X, v.Y) > Math.Abs(v.Z));

    /// <summary>For a height r below |z|, stationarity gives x and y. The height that they reach, less r, falls through zero.</summary>
    protected override Triple NearestOnBoundary(Triple v)
    {
        double height = Math.Abs(v.Z), low = 0, high = height, r = height / 2, move = height;
        double x = Math.Max(v.X, 0), y = Math.Max(v.Y, 0);
        for (int k = 0; k < MostSteps && Math.Abs(move) > 1e-15 * height; k++)
        {
            x = PositiveRoot(v.X, alpha * r * (height - r));
            y = PositiveRoot(v.Y, beta * r * (height - r));
            double mean = Mean(x, y), growth = alpha * alpha / (x * (2 * x - v.X)) + beta * beta / (y * (2 * y - v.Y));
            double newton = (r - mean) / (mean * growth * (height - 2 * r) - 1);
            (low, high) = mean > r ? (r, high) : (low, r);
            bool isSafe = r + newton > low && r + newton < high && Math.Abs(newton) < Math.Abs(move) / 2;
            r += move = isSafe || Math.Abs(newton) <= 1e-15 * height ? newton : (low + high) / 2 - r;
        }

        return new(x, y, Math.CopySign(r, v.Z));
    }

    /// <summary>With r = w²/ψ, the equations come down to one that is convex and falling in r. Newton's steps rise to its root.</summary>
    protected override Triple Shadow(Triple s)
    {
        double depth = 2 * Math.Log(Mean(s.X, s.Y) / Math.Abs(s.Z)), r = depth < Deepest ? 1 / (Math.Exp(depth) - 1) : 0, move = r;
        for (int step = 0; step < MostSteps && move > 1e-7 * r; step++)
        {
            double a = beta / (2 * alpha * (1 + r)), b = alpha / (2 * beta * (1 + r));
            double miss = 2 * alpha * Math.Log(1 + a) + 2 * beta * Math.Log(1 + b) + Math.Log(1 + 1 / r) - depth;
            r += move = miss * (1 + r) / (2 * alpha * a / (1 + a) + 2 * beta * b / (1 + b) + 1 / r);
        }

        return new((2 * alpha * (1 + r) + beta) / s.X, (2 * beta * (1 + r) + alpha) / s.Y, r > 0 ? -2 * r / s.Z : 0);
    }

    protected override (double Value, Triple Gradient) Psi(Triple z)
    {
        double root = Mean(z.X / alpha, z.Y / beta);
        return ((root - z.Z) * (root + z.Z), root * root * LogGradient(z) - new Triple(0, 0, 2 * z.Z));
    }

    protected override Triple PsiSecond(Triple z, (double Value, Triple Gradient) psi, Triple p)
    {
        Triple g = LogGradient(z);
        return (psi.Value + z.Z * z.Z) * (g.Dot(p) * g - g * Relative(p, z)) - new Triple(0, 0, 2 * p.Z);
    }

    protected override Triple PsiThird(Triple z, (double Value, Triple Gradient) psi, Triple p, Triple q)
    {
        Triple g = LogGradient(z), ofP = g * Relative(p, z), ofQ = g * Relative(q, z);
        return (psi.Value + z.Z * z.Z)
            * ((g.Dot(p) * g.Dot(q) - ofP.Dot(q)) * g - g.Dot(q) * ofP - g.Dot(p) * ofQ + 2 * ofP * Relative(q, z));
    }

    /// <summary>With w eliminated, the Hessian in the relative changes of u and v is diagonal less a multiple of (α, β)(α, β)'.</summary>
    protected override Triple InverseHessian(Triple z, Triple p)
    {
        double psi = PsiAt(z).Value, phi = psi + z.Z * z.Z, sum = phi + z.Z * z.Z, coupling = 2 * z.Z * phi / sum;
        double a = z.X * p.X + alpha * coupling * p.Z, b = z.Y * p.Y + beta * coupling * p.Z;
        double ofU = 2 * alpha * phi / psi + beta, ofV = 2 * beta * phi / psi + alpha;

        // 1/multiple − α²/ofU − β²/ofV, with the terms that cancel taken out.
        double share = z.Z * z.Z / phi, rest = psi / (2 * phi) * (psi / (2 * phi) + share * alpha * beta * (1 / ofU + 1 / ofV));
        double lift = share * (alpha * a / ofU + beta * b / ofV) / rest;
        double u = (a + alpha * lift) / ofU, v = (b + beta * lift) / ofV;
        return new(z.X * u, z.Y * v, psi * psi / (2 * sum) * p.Z + coupling * (alpha * u + beta * v));
    }

    /// <summary>Of x² − b·x − c, in the form that does not cancel.</summary>
    private static double PositiveRoot(double b, double c)
    {
        double root = Math.Sqrt(b * b + 4 * c);
        return b >= 0 ? (b + root) / 2 : 2 * c / (root - b);
    }

    private static Triple Relative(Triple p, Triple z) => new(p.X / z.X, p.Y / z.Y, 0);

    private double Mean(double x, double y) => y * Math.Pow(x / y, alpha);

    /// <summary>∇ log φ.</summary>
    private Triple LogGradient(Triple z) => new(2 * alpha / z.X, 2 * beta / z.Y, 0);
}
