namespace MgAdmm.Hpc.Mgadmm;

/// <summary>
/// A quadratic model of a separable smooth term with its curvature at or near the centre. While the centre stays put, the steps
/// minimise the model and never touch the term's data, so each move of the centre is a proximal Newton step.
/// A sample size makes it model the term by about that many rows, for as long as that converges well.
/// </summary>
internal sealed class NewtonModel(Workspace workspace, SmoothTerm term, int? sampleSize)
{
    private const double FirstDamping = 1e-4;
    private const double LeastDamping = 1e-14;
    private const int MostHalvings = 60;

    /// <summary>A step of length α may exceed the tangent by this times α·‖move‖²_W. Below 1, the objective falls.</summary>
    private const double Allowance = 0.75;

    /// <summary>The change in the curvature that is worth a new Gram matrix: always, and when progress is slow.</summary>
    private const double LargeDrift = 0.3, SmallDrift = 0.01;

    /// <summary>The contractions that count as slow, and as too slow for a sample.</summary>
    private const double Slow = 0.3, TooSlow = 0.55;

    /// <summary>The curvature that the weights stand for.</summary>
    private readonly Buffer<double> modelled = workspace.Reserve<double>(term.Size);
    private readonly Buffer<double> candidate = workspace.Reserve<double>(term.Size);
    private double damping = FirstDamping;
    private bool isSampling = sampleSize.HasValue;

    /// <summary>The last step's length in the norm of W, and its ratio to the one before.</summary>
    private double length, contraction;
    private bool wasCut;

    public Buffer<double> Weights { get; } = workspace.Reserve<double>(term.Size);

    public void Reset()
    {
        modelled.Span.Clear();
        (damping, isSampling) = (FirstDamping, sampleSize.HasValue);
    }

    public void Restart()
    {
        length = double.PositiveInfinity;
        contraction = 0;
        wasCut = false;
        Renew();
    }

    /// <summary>The share of the way from the centre to the trial over which the model can be trusted.</summary>
    public double TrustedShare()
    {
        term.EvaluateTrial();
        Evaluation centre = term.Centre, trial = term.Trial;
        Elementwise.Combine(1, trial.Argument, -1, centre.Argument, candidate);
        double move = Norms.SumOfSquares(candidate);
        Elementwise.Multiply(candidate, candidate, candidate);
        double bend = VectorOps.Dot(Weights, candidate), share = 1;
        bool isRounding = move <= 1e-24 * Norms.SumOfSquares(centre.Argument);
        for (int i = 0; !isRounding && i < MostHalvings && trial.ExcessOver(centre) > Allowance * share * bend; i++)
        {
            share /= 2;
            Elementwise.Combine(0.5, trial.Argument, 0.5, centre.Argument, trial.Argument);
            trial.ComputeValue();
            term.ValueChanged();
        }

        damping = Math.Clamp(share switch { 1 => damping / 10, < 0.25 => damping * 10, _ => damping }, LeastDamping, 1);
        contraction = Math.Sqrt(bend) / length;
        length = Math.Sqrt(bend);
        wasCut = share < 1;
        return share;
    }

    /// <summary>Takes the curvature at the centre, if it has changed enough to be worth a new factor.</summary>
    public void Renew()
    {
        term.EvaluateCentre();
        term.GetCurvature(term.Centre.Argument, term.Centre.Gradient, candidate);
        double largest = term.Function.Lipschitz ?? VectorOps.MaxAbs(candidate);
        double floor = damping * (largest > 0 ? largest : 1), change = 0, total = 0;
        for (int i = 0; i < candidate.Length; i++)
        {
            candidate[i] = Math.Max(candidate[i], floor);
            change += Math.Abs(candidate[i] - modelled[i]);
            total += candidate[i];
        }

        bool hasSampleFailed = isSampling && (wasCut || (contraction > TooSlow && change <= LargeDrift / 2 * total));
        if (!hasSampleFailed && change <= (wasCut || contraction > Slow ? SmallDrift : LargeDrift) * total)
            return;
        isSampling &= !hasSampleFailed;
        candidate.Span.CopyTo(modelled);
        candidate.Span.CopyTo(Weights);
        if (isSampling)
            Sample(total / sampleSize!.Value);
        term.Links[0].IsStale = true;
    }

    /// <summary>Passes small weights on from row to row, until they make up a quantum. The rows left with none cost nothing.</summary>
    private void Sample(double quantum)
    {
        double carried = 0;
        foreach (ref double weight in Weights.Span)
        {
            if (weight >= quantum)
                continue;
            carried += weight;
            weight = carried >= quantum ? quantum : 0;
            carried -= weight;
        }
    }
}
