using MgAdmm.Hpc.Composite;

namespace MgAdmm.Hpc.Mgadmm;

/// <summary>One variable's iterate, and its step with the other blocks fixed.</summary>
internal sealed class Block(Workspace workspace, Variable variable)
{
    /// <summary>A proximal map with this share of the usual step moves a point of the domain by next to nothing.</summary>
    private const double VanishingStep = 1e-20;

    private double lastStep;

    public Variable Variable => variable;

    public int Size { get; } = variable.Size;

    public bool IsY { get; } = variable.IsY;

    public ProximableFunction? Function { get; } = variable.Function;

    public Buffer<double> Value { get; } = workspace.Reserve<double>(variable.Size);

    /// <summary>xᵏ: where the majorant touches, and the proximal term is zero.</summary>
    public Buffer<double> Centre { get; } = workspace.Reserve<double>(variable.Size);

    /// <summary>The argument of the last proximal map.</summary>
    public Buffer<double> Target { get; } = workspace.Reserve<double>(variable.Function is null ? 0 : variable.Size);

    /// <summary>An element of ∂p at the value, as of the last measurement.</summary>
    public Buffer<double> Subgradient { get; } = workspace.Reserve<double>(variable.Function is null ? 0 : variable.Size);

    /// <summary>The proximable block that a constraint equates with this free one, if any.</summary>
    public Block? Copy { get; set; }

    /// <summary>What is judged and returned: the copy's value where there is one, so that the two are one point.</summary>
    public Buffer<double> Answer => (Copy ?? this).Value;

    public double FunctionValue { get; private set; }

    public Link[] Links { get; set; } = [];

    public Metric Metric { get; set; } = null!;

    /// <summary>Whether the step depends on the centre. If not, the centre may stay put, and its gradient need not be renewed.</summary>
    public bool HasMemory { get; set; }

    /// <summary>Whether the centre can be zero for good, which saves reading it.</summary>
    public bool IsCentredAtZero { get; set; }

    /// <summary>Whether a block before it in the sweep shares a row with it. Only then does its backward visit matter.</summary>
    public bool FollowsACoupledBlock { get; set; }

    /// <summary>Whether the others see its value. In a sweep they see its centre until it is visited.</summary>
    public bool HasMoved { get; set; }

    /// <summary>The sizes of the entries of a point or a subgradient of a function, or with no function their magnitudes.</summary>
    public static void GetMagnitudes(ProximableFunction? function, ReadOnlySpan<double> values, Span<double> magnitudes)
    {
        magnitudes.Clear();
        VectorOps.AddMagnitudes(1, values, magnitudes);
        function?.ShareSizes(magnitudes);
    }

    /// <summary>x = argmin p(x) + ⟨g, x − xᵏ⟩ + ½‖x − xᵏ‖²_D, for the gradient g at xᵏ of all but p, and the metric D.</summary>
    public void Minimise()
    {
        double stepSize = lastStep = Metric.StepSize;
        var sum = new Combination(Function is null ? Value : Target);
        foreach (Link link in Links)
            link.Row.AddGradient(ref sum, -stepSize, link);
        Metric.Solve(ref sum);
        sum.Add(IsCentredAtZero ? 0 : 1, Centre);
        sum.Flush();

        // A user's function is spared what another's NaN has spoiled.
        FunctionValue = Check.FirstNotFinite(Target) >= 0 ? double.NaN : Prox(stepSize);
        ValueChanged();
    }

    /// <summary>Subtracting first keeps it exactly zero where the proximal map moved nothing.</summary>
    public void UpdateSubgradient()
    {
        if (Function is null)
            return;
        Elementwise.Combine(1, Target, -1, Value, Subgradient);
        Elementwise.Scale(Metric.Mean, Subgradient, Subgradient);
        if (Metric.Shape.Length > 0)
            Elementwise.Multiply(Metric.Shape, Subgradient, Subgradient);
        Function.CorrectSubgradient(Value, Subgradient);
    }

    /// <summary>The function at the nearest point of its domain.</summary>
    public double FunctionNear(Buffer<double> point)
    {
        if (double.IsNaN(FunctionValue) || Check.FirstNotFinite(point) >= 0)
            return double.NaN;
        return Project(point, Metric.Scratch);
    }

    /// <summary>Writes that point too. The last proximal map is then repeated in the metric's scratch, for parts that tell of it.</summary>
    public double Project(Buffer<double> point, Buffer<double> nearest)
    {
        double value = Function!.Prox(point, Math.Max(VanishingStep * lastStep, double.Epsilon), nearest);
        RepeatLastProx();
        return value;
    }

    /// <summary>
    /// A step so short that rounding swallows its move tells nothing of the subgradient. A long one then finds how far the function
    /// falls below the subgradient's plane.
    /// </summary>
    public double HiddenFall(Buffer<double> scratch)
    {
        if (Function is not { IsSet: false } || VectorOps.MaxAbs(Subgradient) > Accuracy.Rounding * Metric.Mean * VectorOps.MaxAbs(Value))
            return 0;
        double step = Norms.SumOfSquares(Value) / Math.Abs(FunctionValue);
        Elementwise.Combine(1, Value, step, Subgradient, scratch);
        if (!(step > 0) || Check.FirstNotFinite(scratch) >= 0)
            return 0;
        double fall = FunctionValue - Function.Prox(scratch, step, Metric.Scratch) + Norms.SlopeAlong(Subgradient, Value, Metric.Scratch);
        RepeatLastProx();
        return Math.Max(fall, 0);
    }

    /// <summary>
    /// Takes a value and a subgradient that another method found. A short proximal step from the two gives the value its exact structure.
    /// </summary>
    /// <param name="share">The most that the step moves an entry, as a share of the largest.</param>
    /// <returns>The function's value.</returns>
    public double Settle(double share)
    {
        if (Function is null)
            return 0;
        double step = share * VectorOps.MaxAbs(Value) / VectorOps.MaxAbs(Subgradient);
        lastStep = step is > 0 and < double.PositiveInfinity ? step : VanishingStep;
        Elementwise.Combine(1, Value, lastStep, Subgradient, Target);
        if (Check.FirstNotFinite(Target) >= 0 || double.IsNaN(Function.Prox(Target, lastStep, Metric.Scratch)))
            return FunctionValue = double.NaN;

        // The subgradient's error would move the small entries as far as the large ones, so the step is taken along the map's own.
        VectorOps.AddScaled(-1, Metric.Scratch, Target);
        VectorOps.AddScaled(1, Value, Target);
        return FunctionValue = Function.Prox(Target, lastStep, Value);
    }

    /// <summary>Moves the value and the centre to the point of the function's domain that is nearest to a constant vector.</summary>
    public void StartAt(double level)
    {
        (Function is null ? Value : Target).Span.Fill(level);
        Function?.Prox(Target, VanishingStep, Value);
        ValueChanged();
        Recentre();
    }

    public void ValueChanged()
    {
        foreach (Link link in Links)
            link.ValueChanged();
    }

    public void Recentre()
    {
        Value.Span.CopyTo(Centre);
        foreach (Link link in Links)
            link.Recentre();
    }

    /// <summary>To be called after the centre was set to anything but the value.</summary>
    public void CentreChanged()
    {
        foreach (Link link in Links)
            link.CentreChanged();
    }

    private void RepeatLastProx()
    {
        if (!Function!.IsSeparable)
            Function.Prox(Target, lastStep, Metric.Scratch);
    }

    private double Prox(double stepSize) =>
        Function is null ? 0 : Metric.Shape.Length > 0 ? Function.ProxEach(Target, stepSize, Metric.Shape, Value) : Function.Prox(Target, stepSize, Value);
}
