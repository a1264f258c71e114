using MgAdmm.Hpc.Composite;

namespace MgAdmm.Hpc.Mgadmm;

/// <summary>A problem's blocks and rows, which hold its point. The <see cref="StepPlanner"/> gives them metrics and majorants.</summary>
internal sealed class BlockModel
{
    private readonly Splitting problem;
    private readonly double? givenSigma;
    private readonly LinearMap[] maps;
    private readonly Link[] usersLinks;
    private long mapVersions = -1;
    private bool hasAnswers;

    public BlockModel(SolverContext context, Splitting problem)
    {
        Workspace workspace = context.Workspace;
        (this.problem, givenSigma) = (problem, context.Options.Sigma);
        Parts = problem.Parts();
        maps = [.. Parts.OfType<LinearMap>()];
        foreach (ModelPart part in Parts)
            part.Join(context);
        Blocks = [.. problem.Variables.Select(variable => new Block(workspace, variable))];
        Constraints = [.. problem.Constraints.Select(constraint => new ConstraintRow(workspace, constraint, Blocks))];
        Terms = [.. problem.SmoothTerms.Select(term => new SmoothTerm(workspace, term.Function, term.Argument, Blocks))];
        ILookup<Block, Link> links = Constraints.Concat<Row>(Terms).SelectMany(row => row.Links).ToLookup(link => link.Block);
        foreach (Block block in Blocks)
            block.Links = [.. links[block]];
        Probe = workspace.ReserveUncleared<double>(
            Blocks.Select(block => block.Size).Concat(Constraints.Select(row => row.Size)).DefaultIfEmpty().Max());
        new Noise(seed: 2).Fill(Probe);
        ConvergenceConditions.Require(this);
        usersLinks = [.. Blocks.SelectMany(block => block.Links).Where(link => link.Map is { IsBuiltIn: false })];
    }

    public ModelPart[] Parts { get; }

    public Block[] Blocks { get; }

    public ConstraintRow[] Constraints { get; }

    public SmoothTerm[] Terms { get; }

    /// <summary>Fixed noise in [−1, 1), as long as any block or constraint.</summary>
    public Buffer<double> Probe { get; }

    /// <summary>Whether the values or the multipliers were lent for writing since this was last cleared.</summary>
    public bool HasNewStart { get; set; }

    public Block this[Variable variable] => Blocks[variable.Index];

    public ConstraintRow this[Constraint constraint] => Constraints[constraint.Index];

    /// <summary>Notes which right sides are zero, which blocks are therefore copies, and the maps' present values.</summary>
    /// <returns>A number that grows whenever a map changes.</returns>
    public long CatchUp()
    {
        foreach (ConstraintRow row in Constraints)
            row.HasRightSide = VectorOps.MaxAbs(row.RightSide) != 0;
        if (hasAnswers)
            FindCopies();
        long versions = 0;
        foreach (LinearMap map in maps)
            versions += map.CatchUp();
        return versions;
    }

    /// <summary>
    /// Whether the entries listed for the user's maps are those of their products. A map that changed with no word is listed again.
    /// </summary>
    public bool AreListingsTrue(ref long version)
    {
        foreach (Link link in usersLinks)
        {
            Buffer<double> probe = Probe.Slice(0, link.Block.Size);
            if (link.MatchesListing(probe))
                continue;
            link.Map!.Distrust();
            version = CatchUp();
            if (!link.MatchesListing(probe))
                return false;
        }

        return true;
    }

    /// <summary>Reserves what it takes to judge an answer that differs from the iterate.</summary>
    public void ReserveAnswers(Workspace workspace)
    {
        hasAnswers = true;
        foreach (Row row in Constraints.Concat<Row>(Terms))
            row.ReserveAnswer(workspace);
    }

    /// <summary>Derives all else from the values, the multipliers and the data, any of which may have changed.</summary>
    public void Restart()
    {
        long versions = CatchUp();
        foreach (Block block in Blocks)
        {
            foreach (Link link in block.Links)
                link.IsStale |= versions != mapVersions;
            block.HasMoved = true;
            block.Metric.Restart();
            block.ValueChanged();
            if (block.IsCentredAtZero)
                block.CentreChanged();
            else
                block.Recentre();
        }

        mapVersions = versions;
        foreach (SmoothTerm term in Terms)
        {
            if (term.Function.Lipschitz is null)
                term.EnterDomain();
        }

        foreach (SmoothTerm term in Terms)
        {
            if (term.Search is null)
                term.Curvature = term.Function.Lipschitz ?? 0;
            term.Search?.Restart();
            term.Newton?.Restart();
        }

        // A copy's weights follow those of the rows with maps.
        foreach (ConstraintRow row in Constraints)
            (row.HasMap ? row.Weighting : null)?.Restart();
        foreach (ConstraintRow row in Constraints)
            (row.HasMap ? null : row.Weighting)?.Restart();
        for (int i = 0; i < Constraints.Length; i++)
        {
            ConstraintRow row = Constraints[i];
            row.BeginSteps();
            if (row.Sigma == 0)
                row.Sigma = givenSigma ?? problem.Constraints[i].Sigma ?? NaturalSigma(row);
        }
    }

    /// <summary>Pairs each free block with a proximable one that a constraint equates it with: a set if there is one, so that it holds.</summary>
    private void FindCopies()
    {
        foreach (Block block in Blocks)
        {
            Link? chosen = null;
            foreach (Link link in block.Links)
            {
                if (CopyThrough(link) is { } copy && (chosen is null || (copy.Function!.IsSet && !CopyThrough(chosen)!.Function!.IsSet)))
                    chosen = link;
            }

            block.Copy = chosen is null ? null : CopyThrough(chosen);
            foreach (Link link in block.Links)
            {
                if (block.Function is null && link.Row is ConstraintRow row)
                    row.IsCopy = link == chosen;
            }
        }
    }

    /// <summary>Ends what <see cref="Restart"/> began: the multipliers are in the user's units again.</summary>
    public void Finish()
    {
        foreach (ConstraintRow row in Constraints)
            row.EndSteps();
    }

    /// <summary>Goes back to the state at construction, but for the data.</summary>
    public void Reset()
    {
        mapVersions = -1;
        HasNewStart = false;
        foreach (Block block in Blocks)
            block.Value.Span.Clear();
        foreach (SmoothTerm term in Terms)
        {
            term.Curvature = 0;
            term.Newton?.Reset();
        }

        foreach (ConstraintRow row in Constraints)
        {
            row.EndSteps();
            row.Multiplier.Span.Clear();
            row.Sigma = 0;
        }
    }

    /// <summary>Whether the iterate can start another solve.</summary>
    public bool IsFinite()
    {
        bool isFinite = true;
        foreach (Block block in Blocks)
            isFinite &= Check.FirstNotFinite(block.Value) < 0;
        foreach (ConstraintRow row in Constraints)
            isFinite &= Check.FirstNotFinite(row.Multiplier) < 0;
        return isFinite;
    }

    public void CopyDataFrom(BlockModel original)
    {
        for (int i = 0; i < Parts.Length; i++)
            Parts[i].CopyFrom(original.Parts[i]);
        for (int i = 0; i < Constraints.Length; i++)
            original.Constraints[i].RightSide.Span.CopyTo(Constraints[i].RightSide);
    }

    /// <summary>The proximable block y, if the link's row is x − y = 0 and its block is the free x.</summary>
    private static Block? CopyThrough(Link link)
    {
        if (link.Block.Function is not null || link.Row is not ConstraintRow { HasMap: false, HasRightSide: false, Links: [var first, var second] })
            return null;
        Link other = first == link ? second : first;
        return other.Block.Function is not null && link.Factor != 0 && other.Factor == -link.Factor ? other.Block : null;
    }

    /// <summary>
    /// The σ at which the constraint bends its blocks about as much as their smooth terms do. With none, z is taken to be near
    /// 1.
    /// </summary>
    private double NaturalSigma(ConstraintRow row)
    {
        double logSum = 0, count = 0;
        foreach (Link link in row.Links)
        {
            double curvature = 0;
            foreach (Link other in link.Block.Links)
                curvature += other.Row is SmoothTerm ? other.Row.Weight * MeanDiagonal(other) : 0;
            if (curvature > 0 && Math.Log(curvature / MeanDiagonal(link)) is var log && double.IsFinite(log))
                (logSum, count) = (logSum + log, count + 1);
        }

        if (count > 0)
            return Math.Exp(logSum / count);
        return row.HasRightSide ? 1 / VectorOps.MaxAbs(row.RightSide) : 1;
    }

    /// <summary>An estimate for Factor² · M'WM from one product.</summary>
    private double MeanDiagonal(Link link)
    {
        Buffer<double> probe = Probe.Slice(0, link.Block.Size), product = link.Block.Metric.Scratch;
        link.Apply(probe, product);
        return link.Factor * link.Factor * VectorOps.Dot(probe, product) / Norms.SumOfSquares(probe);
    }
}
