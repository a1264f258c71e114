using System.Runtime.CompilerServices;
using MgAdmm.Hpc.Composite;
using MgAdmm.Hpc.Maps;

namespace MgAdmm.Hpc.Mgadmm;

/// <summary>The rules and the scratch with which the rows and the variables find the sizes that their residuals are held to.</summary>
internal sealed class Sizing(Workspace workspace, int longest, double tolerance)
{
    /// <summary>No floor exceeds this in the user's units, however large the other entries are.</summary>
    public const double HighestFloor = 1;

    /// <summary>The limit on a floor that stands for rounding, where the objective gives no other.</summary>
    public const double HighestRoundingFloor = 1e-6;

    private readonly SignProbes probes = new(workspace, longest);
    private readonly Buffer<double> scaled = workspace.ReserveUncleared<double>(longest);
    private readonly Buffer<double> scratch = workspace.ReserveUncleared<double>(longest);

    public double Tolerance => tolerance;

    /// <summary>The size of the objective, or +∞ if it vanishes and so gives no scale.</summary>
    public double Objective { get; set; }

    public static double Mean(ReadOnlySpan<double> values) => Norms.L1(values) / values.Length;

    /// <summary>The largest of the residuals, each against its own size.</summary>
    [MethodImpl(Jit.Hot)]
    public static double Worst(ReadOnlySpan<double> residuals, ReadOnlySpan<double> sizes)
    {
        double worst = 0;
        for (int i = 0; i < residuals.Length; i++)
        {
            double residual = Math.Abs(residuals[i]);
            if (!(residual <= worst * sizes[i] && sizes[i] < double.PositiveInfinity))
                worst = Math.Max(worst, Accuracy.Relative(residual, Math.Max(residual, sizes[i])));
        }

        return worst;
    }

    /// <summary>A vector that is free until the next call.</summary>
    public Buffer<double> Scratch(int length) => scratch.Slice(0, length);

    /// <summary>sums += |factor|·|M|·v, or the same with M', where no map is the identity.</summary>
    public void AddMagnitudes(LinearMap? map, double factor, bool transpose, ReadOnlySpan<double> v, Span<double> sums)
    {
        if (map is null)
        {
            VectorOps.AddScaled(Math.Abs(factor), v, sums);
            return;
        }

        Span<double> weighted = scaled.Slice(0, v.Length);
        Elementwise.Scale(Math.Abs(factor), v, weighted);
        map.AddMagnitudes(transpose, weighted, sums, probes);
    }

    /// <summary>
    /// The size of an entry that may be on its way to zero, and then has none of its own: its vector's mean, but no more than would
    /// make its product with its partner (a value's is its gradient, a multiplier's its row) an even share of the objective.
    /// </summary>
    [MethodImpl(Jit.Inline)]
    public double Floor(double mean, double partner, int length)
    {
        double floor = Math.Min(mean, HighestFloor);
        return floor * partner * length > Objective ? Objective / (partner * length) : floor;
    }

    /// <summary>Adds its <see cref="Floor"/> to each magnitude but the exact zeros, which need none.</summary>
    public void AddFloors(ReadOnlySpan<double> magnitudes, ReadOnlySpan<double> partners, Span<double> destination)
    {
        double mean = Mean(magnitudes);
        for (int i = 0; i < magnitudes.Length; i++)
            destination[i] = magnitudes[i] == 0 ? 0 : magnitudes[i] + Floor(mean, partners[i], magnitudes.Length);
    }
}
