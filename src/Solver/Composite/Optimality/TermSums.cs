using MgAdmm.Hpc.Composite;

namespace MgAdmm.Hpc.Mgadmm;

/// <summary>A sum of products with maps, beside the magnitudes of its terms. A certificate's sums must cancel entry by entry.</summary>
internal sealed class TermSums
{
    /// <summary>A certificate is exact for maps whose entries differ by this share.</summary>
    public const double Mismatch = 1e-9;

    private readonly Sizing sizing;
    private readonly Buffer<double> sum, terms, product, first, second;
    private int length;

    public TermSums(Workspace workspace, BlockModel model, double tolerance)
    {
        int longest = model.Terms.Select(term => term.Size).Append(model.Probe.Length).Max();
        sizing = new Sizing(workspace, longest, tolerance);
        Buffer<double> Reserve() => workspace.ReserveUncleared<double>(longest);
        (sum, terms, product, first, second) = (Reserve(), Reserve(), Reserve(), Reserve(), Reserve());
    }

    public double Tolerance => sizing.Tolerance;

    public Buffer<double> Sum => sum.Slice(0, length);

    public Buffer<double> Terms => terms.Slice(0, length);

    /// <summary>Two vectors as long as the sum, for the caller.</summary>
    public (Buffer<double> First, Buffer<double> Second) Spares => (first.Slice(0, length), second.Slice(0, length));

    public void Begin(int size)
    {
        length = size;
        Sum.Span.Clear();
        Terms.Span.Clear();
    }

    /// <summary>Adds factor·M·v or the same with M', where no map is the identity.</summary>
    public void Add(LinearMap? map, double factor, bool transpose, ReadOnlySpan<double> v)
    {
        Span<double> image = product.Slice(0, length), magnitudes = sizing.Scratch(v.Length);
        if (transpose)
            map?.ApplyTransposed(v, image);
        else
            map?.Apply(v, image);
        VectorOps.AddScaled(factor, map is null ? v : image, Sum);
        Block.GetMagnitudes(null, v, magnitudes);
        sizing.AddMagnitudes(map, factor, transpose, magnitudes, Terms);
    }

    public bool Cancels() => Sizing.Worst(Sum, Terms) <= Mismatch;
}
