using MgAdmm.Hpc.Functions;

namespace MgAdmm.Hpc.WorkingSets;

/// <summary>The loss at the members' values: its slopes, the weights that model it, and the line search that keeps the model honest.</summary>
internal sealed class LossState(Workspace workspace, IRegression data, SetModel model)
{
    private const double FirstDamping = 1e-4, LeastDamping = 1e-14;
    private const int MostHalvings = 60;

    /// <summary>The loss may exceed its tangent by this share of what the step promises.</summary>
    private const double Allowance = 0.9;

    /// <summary>After a slow step, so small a change of the weights is worth a new model.</summary>
    private const double SmallDrift = 0.01;

    private readonly Buffer<double> offset = Reserve(workspace, data), scratch = Reserve(workspace, data), atZero = Reserve(workspace, data);
    private Buffer<double> image = Reserve(workspace, data), argument = Reserve(workspace, data);
    private Buffer<double> trialImage = Reserve(workspace, data), trialArgument = Reserve(workspace, data), trialSlopes = Reserve(workspace, data);
    private double damping = FirstDamping;

    /// <summary>The curvature along the last step, for a loss that tells none.</summary>
    private double secant = 1;
    private bool wasCut;

    public double Value { get; private set; }

    public Buffer<double> Slopes { get; private set; } = Reserve(workspace, data);

    public void Reset()
    {
        damping = FirstDamping;
        secant = 1;
        model.Weights.Span.Clear();
    }

    /// <summary>Evaluates the loss, whose data may have changed.</summary>
    /// <param name="values">The members'.</param>
    /// <param name="haveMoved">False if they are those of the last evaluation.</param>
    /// <returns>Whether the slopes are the same as before.</returns>
    public bool Restart(Buffer<double> values, bool haveMoved)
    {
        data.GetOffset(offset);
        if (!double.IsFinite(data.Evaluate(offset, atZero)))
            atZero.Span.Clear();
        if (haveMoved)
            model.Multiply(values, trialImage);
        else
            image.Span.CopyTo(trialImage);
        wasCut = false;
        Accept(EvaluateTrial());
        return !haveMoved && Norms.SquaredDistance(Slopes, trialSlopes) == 0;
    }

    /// <summary>Takes the curvature at the point, if it has changed enough to be worth a new model.</summary>
    public void RenewWeights(bool wasSlow)
    {
        if (!data.TryGetCurvature(argument, Slopes, scratch))
            scratch.Span.Fill(secant);
        double largest = VectorOps.MaxAbs(scratch), floor = data.IsQuadratic ? 0 : damping * (largest > 0 ? largest : secant), change = 0, total = 0;
        for (int i = 0; i < scratch.Length; i++)
        {
            total += scratch[i] = double.MaxNative(scratch[i], floor);
            change += Math.Abs(scratch[i] - model.Weights[i]);
        }

        double worthwhile = data.IsQuadratic ? 0 : wasSlow || wasCut ? Math.Min(SmallDrift, model.WorthwhileDrift) : model.WorthwhileDrift;
        if (change <= worthwhile * total)
            return;
        scratch.Span.CopyTo(model.Weights);
        model.Reweigh();
    }

    /// <summary>Moves towards the trial values, as far as the objective falls.</summary>
    /// <param name="trial">The members' values at the model's minimum.</param>
    /// <param name="promised">The fall of the objective with the loss replaced by its tangent.</param>
    /// <param name="isGuess">Whether no model stands behind them. They are then taken whole or not at all.</param>
    /// <returns>The share of the way, or zero.</returns>
    public double Advance(Buffer<double> trial, double promised, bool isGuess)
    {
        model.Multiply(trial, trialImage);
        double share = 1, value = EvaluateTrial(), move = Norms.SquaredDistance(trialArgument, argument);
        bool isTrusted = (data.IsQuadratic && !isGuess) || move <= 1e-24 * Norms.SumOfSquares(argument);
        for (int i = 0; !(isTrusted ? double.IsFinite(value) : Excess(value) <= Allowance * share * promised); i++)
        {
            if (isGuess || i == MostHalvings || double.IsNaN(value))
                return 0;
            share /= 2;
            Elementwise.Combine(0.5, trialImage, 0.5, image, trialImage);
            value = EvaluateTrial();
        }

        if (!isTrusted && 2 * Excess(value) / (share * share * move) is > 0 and < double.PositiveInfinity and var bend)
            secant = bend;
        damping = Math.Clamp(share switch { 1 => damping / 10, < 0.25 => damping * 10, _ => damping }, LeastDamping, 1);
        wasCut = share < 1;
        Accept(value);
        return share;
    }

    /// <summary>The magnitude of each slope, with a floor for the rounding of the data that cancels in it. It lasts until the next call.</summary>
    public Buffer<double> Magnitudes(double tolerance)
    {
        scratch.Span.Clear();
        VectorOps.AddMagnitudes(1, Slopes, scratch);
        VectorOps.AddMagnitudes(Accuracy.RoundingSize(1, Accuracy.Cancellation * tolerance, most: 1), atZero, scratch);
        return scratch;
    }

    private static Buffer<double> Reserve(Workspace workspace, IRegression data) => workspace.Reserve<double>(data.Rows);

    private double EvaluateTrial()
    {
        Elementwise.Combine(1, trialImage, 1, offset, trialArgument);
        return Check.FirstNotFinite(trialArgument) >= 0 ? double.NaN : data.Evaluate(trialArgument, trialSlopes);
    }

    private double Excess(double trialValue) => Tangents.Excess(Value, Slopes, argument, trialValue, trialSlopes, trialArgument);

    private void Accept(double value)
    {
        Value = value;
        (image, trialImage) = (trialImage, image);
        (argument, trialArgument) = (trialArgument, argument);
        (Slopes, trialSlopes) = (trialSlopes, Slopes);
    }
}
