using MgAdmm.Hpc.Composite;

namespace MgAdmm.Hpc.Mgadmm;

/// <summary>One constraint's share of the augmented Lagrangian.</summary>
internal sealed class ConstraintRow : Row
{
    private bool isAnswerSeparate, isDivided;

    public ConstraintRow(Workspace workspace, Constraint constraint, Block[] blocks)
        : base(workspace, constraint.Left, blocks, keepsImages: true)
    {
        Index = constraint.Index;
        RightSide = workspace.Reserve<double>(Size);
        Multiplier = workspace.Reserve<double>(Size);
        Residual = workspace.Reserve<double>(Size);
        Relaxed = workspace.Reserve<double>(Size);
        Answer = Multiplier;
        HasMap = Links.Any(link => link.Map is not null);
        constraint.RightSide.CopyTo(RightSide.Span);
    }

    public int Index { get; }

    /// <summary>c.</summary>
    public Buffer<double> RightSide { get; }

    public bool HasRightSide { get; set; }

    /// <summary>z, or z/w during the steps of a row with weights.</summary>
    public Buffer<double> Multiplier { get; }

    /// <summary>r = A*x + B*y − c.</summary>
    public Buffer<double> Residual { get; }

    /// <summary>t: all that the y step needs of x and z.</summary>
    public Buffer<double> Relaxed { get; }

    /// <summary>Zero until the first solve chooses it.</summary>
    public double Sigma { get; set; }

    /// <summary>The z that is judged and returned.</summary>
    public Buffer<double> Answer { get; private set; }

    public bool HasMap { get; }

    /// <summary>A proximable block that enters with no map, and no other constraint: one of y if there are several.</summary>
    public Link? Slack { get; private set; }

    /// <summary>Whether it makes a proximable block the <see cref="Block.Copy"/> of a free one.</summary>
    public bool IsCopy { get; set; }

    /// <summary>What gives each row a share of σ of its own, if anything.</summary>
    public RowWeighting? Weighting { get; set; }

    public override double Weight => Sigma;

    public override Buffer<double> Weights => Weighting?.Values ?? default;

    /// <summary>The vector in the norm in which the step contracts. A weighted one lasts until the next call.</summary>
    public Buffer<double> Weighted(Buffer<double> vector)
    {
        if (Weights.Length == 0)
            return vector;
        Elementwise.Multiply(Weighting!.Roots, vector, Weighting.Scratch);
        return Weighting.Scratch;
    }

    public override void ReserveAnswer(Workspace workspace)
    {
        Slack = Links.OrderBy(link => link.Block.IsY).LastOrDefault(link =>
            link is { Map: null, Block.Function: not null } && link.Block.Links.Count(other => other.Row is ConstraintRow) == 1);
        if (Slack?.Block.Links.Length == 1)
            SeparateAnswer(workspace);
    }

    public void SeparateAnswer(Workspace workspace)
    {
        Answer = isAnswerSeparate ? Answer : workspace.Reserve<double>(Size);
        isAnswerSeparate = true;
    }

    /// <summary>A slack in nothing else makes z a multiple of its subgradient, whose zeros are exact.</summary>
    public void UpdateAnswer()
    {
        if (Slack is { Block.Links.Length: 1, Factor: not 0 })
            Elementwise.Scale(-1 / Slack.Factor, Slack.Block.Subgradient, Answer);
        else if (isDivided)
            Elementwise.Multiply(Weights, Multiplier, Answer);
        else if (isAnswerSeparate)
            Multiplier.Span.CopyTo(Answer);
    }

    /// <summary>Divides z by the weights, which leaves the step's updates as they are with none.</summary>
    public void BeginSteps()
    {
        isDivided = Weights.Length > 0;
        for (int i = 0; i < Weights.Length; i++)
            Multiplier[i] /= Weights[i];
    }

    public void EndSteps()
    {
        if (isDivided)
            Elementwise.Multiply(Weights, Multiplier, Multiplier);
        isDivided = false;
    }

    /// <summary>A·(z + σ·(A*x + B*y − c)) for a block of x, and B·(t + σ·B*y) for a block of y.</summary>
    public override void AddGradient(ref Combination sum, double scale, Link link)
    {
        if (link.Map is null && Weights.Length == 0)
        {
            AddPull(ref sum, scale * link.Factor, link);
            return;
        }

        Buffer<double> pulls = link.Map is null ? Weighting!.Scratch : link.RowScratch;
        var pull = new Combination(pulls);
        AddPull(ref pull, 1, link);
        pull.Flush();
        if (Weights.Length > 0)
            Elementwise.Multiply(Weights, pulls, pulls);
        sum.Add(scale * link.Factor, link.Transposed(pulls));
    }

    /// <summary>Adds scale · B*y.</summary>
    public void AddYImages(ref Combination sum, double scale)
    {
        foreach (Link link in Links)
            sum.Add(link.Block.IsY ? scale * link.Factor : 0, link.Image);
    }

    private void AddPull(ref Combination sum, double scale, Link own)
    {
        bool isY = own.Block.IsY;
        sum.Add(scale, isY ? Relaxed : Multiplier);
        sum.Add(HasRightSide && !isY ? -scale * Sigma : 0, RightSide);
        foreach (Link link in Links)
        {
            if (isY && !link.Block.IsY)
                continue;
            if (link != own && link.Block.HasMoved)
                sum.Add(scale * Sigma * link.Factor, link.Image);
            else if (!link.Block.IsCentredAtZero)
                sum.Add(scale * Sigma * link.Factor, link.CentreImage);
        }
    }
}
