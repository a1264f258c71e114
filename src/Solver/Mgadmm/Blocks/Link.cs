using MgAdmm.Hpc.Composite;
using MgAdmm.Hpc.Maps;

namespace MgAdmm.Hpc.Mgadmm;

/// <summary>
/// How one block enters one row: as Factor · M · x. As an operator it is M'·W·M, its share of the block's Hessian but for
/// <see cref="Weight"/>, where W is the identity unless the row has weights or a shaped majorant.
/// </summary>
internal sealed class Link : ISymmetricOperator
{
    private const double ListingRounding = 1e-12;

    private readonly double coefficient;
    private readonly IdentityMap? identity;
    private readonly bool keepsImages;
    private readonly bool hasSums;
    private readonly SmoothTerm? term;

    public Link(Workspace workspace, Row row, Block block, LinearExpression.Summand summand, bool keepsImages)
    {
        (Row, Block, coefficient, identity, term) = (row, block, summand.Factor, summand.Map as IdentityMap, row as SmoothTerm);
        Map = identity is null ? summand.Map : null;
        hasSums = Map?.RowSpan > 0;
        this.keepsImages = keepsImages && Map is not null;
        Image = this.keepsImages ? workspace.Reserve<double>(row.Size) : Map is null ? block.Value : default;
        CentreImage = this.keepsImages ? workspace.Reserve<double>(row.Size) : Map is null ? block.Centre : default;
        RowScratch = workspace.Reserve<double>(Map?.Rows ?? 0);
        BlockScratch = workspace.Reserve<double>(Map?.Columns ?? 0);
    }

    public Row Row { get; }

    public Block Block { get; }

    /// <summary>M, or null for the identity.</summary>
    public LinearMap? Map { get; }

    public double Factor => coefficient * (identity?.Scale ?? 1);

    /// <summary>Whether the factor is one that is not zero and never changes.</summary>
    public bool HasFixedFactor => identity is null && coefficient != 0;

    public double Weight => Row.Weight * Factor * Factor;

    /// <summary>M·x at the block's value. A smooth term of one block keeps none, since a sweep does not need it.</summary>
    public Buffer<double> Image { get; }

    public Buffer<double> CentreImage { get; }

    public Buffer<double> RowScratch { get; }

    public Buffer<double> BlockScratch { get; }

    /// <summary>Whether M or W has changed since the block's metric last read them.</summary>
    public bool IsStale { get; set; }

    /// <summary>At least ‖M‖² in the units of the block's metric, if the block is linearised.</summary>
    public double SquaredNorm { get; set; } = 1;

    /// <summary>The diagonal of W, or nothing.</summary>
    public Buffer<double> RowWeights => Row.Weights;

    /// <summary>W, if it is a matrix. Then M is the identity.</summary>
    public LinearMap? Hessian => term?.Hessian;

    public void Apply(ReadOnlySpan<double> x, Span<double> y)
    {
        if (Hessian is not null)
        {
            Hessian.Apply(x, y);
            return;
        }

        Span<double> image = Map is null ? y : RowScratch;
        if (Map is null)
            x.CopyTo(image);
        else
            Map.Apply(x, image);
        if (RowWeights.Length > 0)
            Elementwise.Multiply(RowWeights, image, image);
        Map?.ApplyTransposed(image, y);
    }

    /// <summary>
    /// The size that Factor · M · x would have if nothing in its sums cancelled, from random signs; zero if M sums nothing.
    /// </summary>
    public double SizeOfSummands(Buffer<double> probe)
    {
        if (!hasSums)
            return 0;
        Elementwise.Multiply(probe.Slice(0, Block.Size), Block.Value, BlockScratch);
        Map!.Apply(BlockScratch, RowScratch);
        return Math.Abs(Factor) * Norms.L2(RowScratch);
    }

    /// <summary>Whether the map's listed entries give its product with the probe, up to rounding.</summary>
    public bool MatchesListing(Buffer<double> probe)
    {
        Map!.Apply(probe, RowScratch);
        MapEntries entries = Map.Entries;
        for (int i = 0; i < Row.Size; i++)
        {
            double listed = SparseVectors.Dot(entries.ColumnsOf(i), entries.ValuesOf(i), probe);
            if (!(Math.Abs(listed - RowScratch[i]) <= ListingRounding * Norms.L1(entries.ValuesOf(i))))
                return false;
        }

        return true;
    }

    /// <summary>M·x at the block's answer, for a constraint.</summary>
    public Buffer<double> AnswerImage() => Block.Copy is null ? Image : Applied(Block.Answer);

    /// <summary>M' times the row's multiplier or gradient at the answer.</summary>
    public Buffer<double> AnswerForce() => Row is ConstraintRow constraint ? Transposed(constraint.Answer) : term!.Answer.Slope(this);

    /// <summary>M'·y, which lasts until the link's next product.</summary>
    public Buffer<double> Transposed(Buffer<double> y)
    {
        Map?.ApplyTransposed(y, BlockScratch);
        return Map is null ? y : BlockScratch;
    }

    /// <summary>M·x, which lasts until the link's next product.</summary>
    public Buffer<double> Applied(Buffer<double> x)
    {
        Map?.Apply(x, RowScratch);
        return Map is null ? x : RowScratch;
    }

    public void ValueChanged()
    {
        if (keepsImages)
            Map!.Apply(Block.Value, Image);
        term?.ValueChanged();
    }

    public void Recentre()
    {
        if (keepsImages)
            Image.Span.CopyTo(CentreImage);
        term?.Recentre(this);
    }

    public void CentreChanged()
    {
        if (keepsImages)
            Map!.Apply(Block.Centre, CentreImage);
        term?.CentreChanged();
    }
}
