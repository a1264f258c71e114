using MgAdmm.Hpc.Composite;

namespace MgAdmm.Hpc.Maps;

/// <summary>Estimates |M|·v for a map that has only products, from a few in which v has random signs, so that no sum cancels in all.</summary>
/// <param name="workspace">Gives the memory.</param>
/// <param name="longest">The most rows or columns of any map.</param>
internal sealed class SignProbes(Workspace workspace, int longest)
{
    private const int Count = 4;

    /// <summary>The noise has a mean magnitude of a half.</summary>
    private const double Share = 2.0 / Count;

    private readonly Buffer<double> signed = workspace.ReserveUncleared<double>(longest);
    private readonly Buffer<double> product = workspace.ReserveUncleared<double>(longest);

    /// <inheritdoc cref="LinearMap.AddMagnitudes"/>
    public void AddMagnitudes(LinearMap map, bool transpose, ReadOnlySpan<double> v, Span<double> sums)
    {
        var noise = new Noise(seed: 4);
        Span<double> probe = signed.Slice(0, v.Length), image = product.Slice(0, sums.Length);
        for (int k = 0; k < Count; k++)
        {
            noise.Fill(probe);
            Elementwise.Multiply(probe, v, probe);
            if (transpose)
                map.ApplyTransposed(probe, image);
            else
                map.Apply(probe, image);
            VectorOps.AddMagnitudes(Share, image, sums);
        }
    }
}
