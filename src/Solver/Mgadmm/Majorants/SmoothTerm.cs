using MgAdmm.Hpc.Composite;

namespace MgAdmm.Hpc.Mgadmm;

/// <summary>h(u) for a linear expression u, and its majorant h(uᵏ) + ⟨∇h(uᵏ), u − uᵏ⟩ + ½‖u − uᵏ‖²_W.</summary>
internal sealed class SmoothTerm : Row
{
    /// <summary>The constant vectors that are tried as a start inside a function's domain.</summary>
    private readonly double[] startLevels = [0.5, -0.5, 1e-3, 1e3];

    private Evaluation? atCopies;
    private DifferencedCurvature? differenced;
    private bool? hasCurvature;
    private bool hasCopies;
    private bool isCentreFresh;
    private bool isTrialFresh;

    public SmoothTerm(Workspace workspace, SmoothFunction function, LinearExpression argument, Block[] blocks)
        : base(workspace, argument, blocks, keepsImages: argument.Summands.Length > 1)
    {
        Function = function;
        Centre = new Evaluation(workspace, this);
        Trial = new Evaluation(workspace, this);
    }

    public SmoothFunction Function { get; }

    /// <summary>At the blocks' centres.</summary>
    public Evaluation Centre { get; private set; }

    /// <summary>At the blocks' values.</summary>
    public Evaluation Trial { get; private set; }

    /// <summary>At the blocks' answers, as of <see cref="EvaluateAnswer"/>.</summary>
    public Evaluation Answer => hasCopies ? atCopies! : Trial;

    public bool IsLinear => Function.IsLinear;

    /// <summary>Whether the steps leave this linear cost out, to look for a feasible point alone.</summary>
    public bool IsIgnored { get; set; }

    /// <summary>L, for the majorant with W = L·I.</summary>
    public double Curvature { get; set; }

    /// <summary>What finds L, if that is not the function's own.</summary>
    public Backtracking? Search { get; set; }

    /// <summary>What keeps a diagonal W near the Hessian, in place of L·I.</summary>
    public NewtonModel? Newton { get; set; }

    /// <summary>The function's constant Hessian, if that is W.</summary>
    public LinearMap? Hessian { get; set; }

    /// <summary>Whether the majorant is the function itself.</summary>
    public bool IsExact => Function.IsSpherical || Hessian is not null;

    public override double Weight => Newton is null && Hessian is null ? Curvature : 1;

    public override Buffer<double> Weights => Newton?.Weights ?? default;

    /// <summary>Whether it is a sum over entries with second derivatives to be had. Ask during set-up: it spoils both evaluations.</summary>
    public bool FindCurvature(Workspace workspace)
    {
        if (hasCurvature is { } known)
            return known;
        Centre.Argument.Span.Clear();
        hasCurvature = Function.TryGetCurvature(Centre.Argument, Trial.Gradient);
        if (!hasCurvature.Value && !Function.IsBuiltIn && DifferencedCurvature.IsSeparable(Centre, Trial))
            differenced = new DifferencedCurvature(workspace, Function);
        return (hasCurvature |= differenced is not null).Value;
    }

    /// <summary>Those second derivatives, at a point with this gradient.</summary>
    public void GetCurvature(ReadOnlySpan<double> argument, ReadOnlySpan<double> gradient, Span<double> curvature)
    {
        if (differenced is null)
            Function.TryGetCurvature(argument, curvature);
        else
            differenced.Get(argument, gradient, curvature);
    }

    public override void AddGradient(ref Combination sum, double scale, Link link)
    {
        scale *= IsIgnored ? 0 : link.Factor;
        sum.Add(scale, Centre.Slope(link));
        if (Links.Length == 1)
            return;
        if (link.Map is null)
        {
            AddMovesOfOthers(ref sum, scale * Curvature, link);
            return;
        }

        var moves = new Combination(link.RowScratch);
        AddMovesOfOthers(ref moves, Curvature, link);
        moves.Flush();
        link.Map.ApplyTransposed(link.RowScratch, link.BlockScratch);
        sum.Add(scale, link.BlockScratch);
    }

    public void EvaluateCentre()
    {
        if (!isCentreFresh)
            Centre.Compute(Evaluation.At.Centres);
        isCentreFresh = true;
    }

    public void EvaluateTrial()
    {
        if (!isTrialFresh)
            Trial.Compute(Evaluation.At.Values);
        isTrialFresh = true;
    }

    public override void ReserveAnswer(Workspace workspace)
    {
        if (Links.Any(link => link.Block.Function is null && link.Block.Links.Any(other => other is { Map: null, Row: ConstraintRow })))
            atCopies = new Evaluation(workspace, this);
    }

    public void EvaluateAnswer()
    {
        hasCopies = false;
        foreach (Link link in Links)
            hasCopies |= link.Block.Copy is not null;
        if (hasCopies)
            atCopies!.Compute(Evaluation.At.Answers);
        else
            EvaluateTrial();
    }

    /// <summary>The function at the blocks' answers. Its gradient is left in the trial's.</summary>
    public double ValueAtAnswer()
    {
        Trial.ComputeArgument(Evaluation.At.Answers);
        Trial.ComputeValue();
        isTrialFresh = false;
        return Trial.Value;
    }

    /// <summary>Moves the blocks if the function is +∞ at their centres, as a barrier is at zero.</summary>
    public void EnterDomain()
    {
        foreach (double level in startLevels)
        {
            EvaluateCentre();
            if (!double.IsPositiveInfinity(Centre.Value))
                return;
            foreach (Link link in Links)
                link.Block.StartAt(level);
        }
    }

    public void ValueChanged() => isTrialFresh = false;

    public void CentreChanged() => isCentreFresh = false;

    /// <summary>The trial becomes the centre. The blocks of one term are recentred together, so its first link speaks for all.</summary>
    public void Recentre(Link link)
    {
        if (link == Links[0])
            (Centre, Trial, isCentreFresh, isTrialFresh) = (Trial, Centre, isTrialFresh, false);
    }

    private void AddMovesOfOthers(ref Combination sum, double scale, Link own)
    {
        foreach (Link link in Links)
        {
            if (link == own || !link.Block.HasMoved)
                continue;
            sum.Add(scale * link.Factor, link.Image);
            sum.Add(-scale * link.Factor, link.CentreImage);
        }
    }
}
