using System.Runtime.CompilerServices;

namespace MgAdmm.Hpc.Conic;

/// <summary>
/// The second-order cone, with Nesterov–Todd scaling H = η²·(2ww' − J). All is written in the head ⟨e, v⟩ and the reflection
/// J·v = 2·head·e − v, so the rotated cone differs only in its identity, e = (1, 1, 0, …)/√2.
/// </summary>
internal sealed class SecondOrderRows(int first, int size, bool isRotated, bool isOneOfFew) : ConeRows(first, size)
{
    /// <summary>Up to this size a dense block is smaller than the identity and two columns.</summary>
    private const int LargestDense = 5;
    private const double RootHalf = 1 / Packing.Root2;

    private Buffer<double> w;
    private double etaSquared;

    public override int Degree => 1;

    /// <summary>A dense block loses its least eigenvalue to the rounding of its largest, so only a crowd of small cones gets them.</summary>
    public override int ExtraPairs => Size > LargestDense || isOneOfFew ? 1 : 0;

    public override long Entries => ExtraPairs > 0 ? 3L * Size : base.Entries;

    public override void AddIdentity(double t, Span<double> v)
    {
        v[0] += isRotated ? RootHalf * t : t;
        if (isRotated)
            v[1] += RootHalf * t;
    }

    public override double Violation(ReadOnlySpan<double> v, bool dual)
    {
        double head = Head(v), radius = Radius(v);
        return Math.Max(0, head > 0 ? -Determinant(v, v) / (head + radius) : radius - head);
    }

    public override void Project(Span<double> v)
    {
        double head = Head(v), radius = Radius(v);
        if (radius <= head)
            return;
        double height = Math.Max(0, (head + radius) / 2), shrink = height > 0 ? height / radius : 0;
        Elementwise.Scale(shrink, v, v);
        AddIdentity(height - shrink * head, v);
    }

    /// <summary>The eigenvalues of v are its head ± its radius, and those of z are μ over those of s.</summary>
    public override void Split(Span<double> s, Span<double> z, double mu)
    {
        double head = Head(s), radius = Radius(s), perRadius = radius > 0 ? 1 / radius : 0;
        double high = CentralPath.Slack(head + radius, mu), low = CentralPath.Slack(head - radius, mu);
        AddIdentity(-head, s);
        Combine(perRadius * (mu / high - mu / low) / 2, s, 0, s, (mu / high + mu / low) / 2, z);
        Combine(perRadius * (high - low) / 2, s, 0, s, (high + low) / 2, s);
    }

    public override void PrepareInterior(SolverContext context) => w = context.Workspace.Reserve<double>(Size);

    public override void ListEntries(int firstNode, int extraNode, Span<(int, int)> entries)
    {
        if (ExtraPairs == 0)
            base.ListEntries(firstNode, extraNode, entries);
        for (int i = 0; i < Size && ExtraPairs > 0; i++)
        {
            entries[i] = (firstNode + i, firstNode + i);
            entries[Size + i] = (extraNode, firstNode + i);
            entries[2 * Size + i] = (extraNode + 1, firstNode + i);
        }
    }

    public override bool Linearise(ConePoint point, Span<double> entries)
    {
        Span<double> s = Of(point.S), z = Of(point.Z);
        double sRoot = Math.Sqrt(Determinant(s, s)), zRoot = Math.Sqrt(Determinant(z, z));
        if (!(sRoot > 0 && zRoot > 0))
            return false;
        double norm = Math.Sqrt(2 + 2 * Dot(s, z) / (sRoot * zRoot));
        etaSquared = sRoot / zRoot;
        Combine(1 / (sRoot * norm), s, -1 / (zRoot * norm), z, 2 * Head(z) / (zRoot * norm), w);
        if (ExtraPairs > 0)
        {
            WriteColumns(entries);
            return true;
        }

        for (int j = 0, k = 0; j < Size; j++)
        {
            for (int i = j; i < Size; i++)
                entries[k++] = -etaSquared * (2 * w[i] * w[j] - Reflection(i, j));
        }

        return true;
    }

    /// <summary>The second-order term is W·(λ \ (W⁻¹Δs ∘ WΔz)), for W² = H, λ = W·z and the Jordan product ∘.</summary>
    public override void Aim(ConePoint point, double mu)
    {
        Span<double> s = Of(point.S), z = Of(point.Z), target = Of(point.Target), a = Of(point.Ds), b = Of(point.Dz);
        if (mu == 0)
        {
            Combine(-1, s, 0, s, 0, target);
            return;
        }

        // η cancels in the product, and in W against λ.
        Turn(a, -1, a);
        Turn(b, 1, b);
        Combine(Head(b), a, Head(a), b, Dot(a, b) - 2 * Head(a) * Head(b), a);
        Turn(z, 1, b);
        double determinant = Determinant(z, z), head = Determinant(b, a) / determinant;
        Combine(1 / Head(b), a, -head / Head(b), b, 2 * head - Head(a) / Head(b), a);
        Turn(a, 1, a);
        Combine(-1, s, -1, a, 0, target);
        Combine(1, target, -mu / determinant, z, 2 * mu * Head(z) / determinant, target);
    }

    public override void Multiply(ReadOnlySpan<double> x, Span<double> result) =>
        Combine(2 * etaSquared * Dot(w, x), w, etaSquared, x, -2 * etaSquared * Head(x), result);

    public override (double Primal, double Dual) LongestSteps(ConePoint point, double primal, double dual) =>
        (LongestStep(point, dual: false, primal), LongestStep(point, dual: true, dual));

    /// <summary>The least positive root of the determinant, a·t² + 2b·t + c.</summary>
    private double LongestStep(ConePoint point, bool dual, double most)
    {
        ReadOnlySpan<double> v = Of(dual ? point.Z : point.S), change = Of(dual ? point.Dz : point.Ds);
        double a = Determinant(change, change), b = Determinant(v, change), c = Determinant(v, v);
        double root = Math.Sqrt(Math.Max(0, b * b - a * c));
        if (b < 0)
            return Math.Min(most, c / (root - b));
        return a < 0 ? Math.Min(most, (b + root) / -a) : most;
    }

    private static double Dot(ReadOnlySpan<double> x, ReadOnlySpan<double> y)
    {
        if (x.Length > LargestDense)
            return VectorOps.Dot(x, y);
        double sum = 0;
        for (int i = 0; i < x.Length; i++)
            sum += x[i] * y[i];
        return sum;
    }

    private double Head(ReadOnlySpan<double> v) => isRotated ? RootHalf * (v[0] + v[1]) : v[0];

    private double Radius(ReadOnlySpan<double> v) =>
        Math.Sqrt(isRotated ? (v[0] - v[1]) * (v[0] - v[1]) / 2 + Dot(v[2..], v[2..]) : Dot(v[1..], v[1..]));

    /// <summary>x'·J·y.</summary>
    private double Determinant(ReadOnlySpan<double> x, ReadOnlySpan<double> y) =>
        isRotated ? x[0] * y[1] + x[1] * y[0] - Dot(x[2..], y[2..]) : x[0] * y[0] - Dot(x[1..], y[1..]);

    /// <summary>An entry of J.</summary>
    private double Reflection(int i, int j)
    {
        if (isRotated ? i < 2 : i == 0)
            return isRotated ? i - j : 1;
        return i == j ? -1 : 0;
    }

    /// <summary>result = a·x + b·y + c·e.</summary>
    [MethodImpl(Jit.Hot)]
    private void Combine(double a, ReadOnlySpan<double> x, double b, ReadOnlySpan<double> y, double c, Span<double> result)
    {
        for (int i = 0; i < result.Length; i++)
            result[i] = a * x[i] + b * y[i];
        AddIdentity(c, result);
    }

    /// <summary>result = (W/η)^power·x, for a power of 1 or −1. W/η = 2qq' − J, with q along w + e.</summary>
    private void Turn(ReadOnlySpan<double> x, int power, Span<double> result)
    {
        double w0 = Head(w), x0 = Head(x), tail = power * (Dot(w, x) - w0 * x0), share = power * (x0 + tail / (1 + w0));
        Combine(1, x, share, w, w0 * x0 + tail - x0 - share * w0, result);
    }

    /// <summary>H/η² = I + (κ − 1)·pp' − (1 − 1/κ)·mm', with p, m = (e ± u)/√2 for the unit vector u along the tail of w.</summary>
    private void WriteColumns(Span<double> entries)
    {
        double head = Head(w), radius = Math.Max(Radius(w), 1e-16), growth = 2 * radius * (head + radius);
        double plus = Math.Sqrt(etaSquared * growth / 2), minus = plus / (head + radius);
        entries[..Size].Fill(-etaSquared);
        Combine(plus / radius, w, 0, w, plus * (1 - head / radius), entries.Slice(Size, Size));
        Combine(-minus / radius, w, 0, w, minus * (1 + head / radius), entries.Slice(2 * Size, Size));
    }
}
