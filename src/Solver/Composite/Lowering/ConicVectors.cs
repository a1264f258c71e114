using System.Runtime.InteropServices;

namespace MgAdmm.Hpc.Planning;

/// <summary>The numbers of a cone program outside its matrices, in runs that each go to one of a solver's updates.</summary>
internal sealed class ConicVectors
{
    private readonly Buffer<double> all, accepted;
    private readonly int n, m;

    public ConicVectors(Workspace workspace, ConicLayout layout)
    {
        n = layout.Variables;
        m = layout.Plain.Count;
        long length = 6L * n + 5L * m + layout.InCones.Count + layout.Groups.Count;
        all = workspace.Reserve<double>(length);
        accepted = workspace.ReserveUncleared<double>(length);
        int used = 0;
        Buffer<double> Next(int count) => all.Slice((used += count) - count, count);
        Q = Next(n);
        Diagonal = Next(n);
        Bounds = Next(2 * n);
        Kinks = Next(2 * n);
        RowLimits = Next(2 * m);
        Softness = Next(3 * m);
        Offset = Next(layout.InCones.Count);
        GroupWeights = Next(layout.Groups.Count);

        // Each writing fills the same places, so the others keep these values for good.
        foreach ((Buffer<double> lower, Buffer<double> upper) in new[] { (Lower, Upper), (RowLower, RowUpper), (SoftLower, SoftUpper) })
        {
            lower.Span.Fill(double.NegativeInfinity);
            upper.Span.Fill(double.PositiveInfinity);
        }
    }

    public double Constant { get; set; }

    public Buffer<double> Q { get; }

    /// <summary>What the squares add to the Hessian.</summary>
    public Buffer<double> Diagonal { get; }

    public Buffer<double> Bounds { get; }

    public Buffer<double> Kinks { get; }

    public Buffer<double> RowLimits { get; }

    public Buffer<double> Softness { get; }

    public Buffer<double> Offset { get; }

    public Buffer<double> GroupWeights { get; }

    public Buffer<double> Lower => Bounds.Slice(0, n);

    public Buffer<double> Upper => Bounds.Slice(n, n);

    public Buffer<double> L1 => Kinks.Slice(0, n);

    public Buffer<double> Centre => Kinks.Slice(n, n);

    public Buffer<double> RowLower => RowLimits.Slice(0, m);

    public Buffer<double> RowUpper => RowLimits.Slice(m, m);

    public Buffer<double> SoftLower => Softness.Slice(0, m);

    public Buffer<double> SoftUpper => Softness.Slice(m, m);

    public Buffer<double> SoftWeights => Softness.Slice(2 * m, m);

    /// <summary>Whether a run differs from what it was at the last <see cref="Accept"/>.</summary>
    public bool HasChanged(Buffer<double> run) => run.Length > 0 && all.Span.Overlaps(run, out int first)
        && !MemoryMarshal.AsBytes(run.Span).SequenceEqual(MemoryMarshal.AsBytes(accepted.Slice(first, run.Length).Span));

    public void Accept() => all.Span.CopyTo(accepted);

    /// <summary>Makes every run count as changed.</summary>
    public void Expire() => accepted.Span.Fill(double.NaN);
}
