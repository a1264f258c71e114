namespace MgAdmm.Hpc.Composite;

/// <summary>
/// A closed convex function p with a cheap proximal map: a norm, say, or a set's indicator. Derive from it to supply your
/// own, and try it with <see cref="PartChecker"/>.
/// </summary>
/// <param name="size">The length of its argument.</param>
public abstract class ProximableFunction(int size) : ModelPart
{
    private SharedRuns? shared;
    private Buffer<double> sharedDivisors;
    private double sharedStep;

    /// <summary>The length of its argument.</summary>
    public int Size { get; } = Positive(size, nameof(size));

    /// <summary>Whether it is known to be a set's indicator, and so zero at every answer.</summary>
    internal virtual bool IsSet => false;

    /// <summary>Whether it is known to be a sum of functions of one entry each, which may then have units of their own.</summary>
    internal virtual bool IsSeparable => false;

    /// <summary>Whether it is known to be a sum of functions of several runs of entries, which may then have steps of their own.</summary>
    internal virtual bool HasPieces => IsSeparable;

    /// <summary>Finds the x that minimises p(x) + ‖x − v‖² / (2 · step). For a set, that is the projection of v.</summary>
    /// <param name="v">The point.</param>
    /// <param name="stepSize">The step, which is positive.</param>
    /// <param name="x">Receives the minimiser. It does not overlap <paramref name="v"/>.</param>
    /// <returns>p(x), which is zero for a set.</returns>
    public abstract double Prox(ReadOnlySpan<double> v, double stepSize, Span<double> x);

    /// <summary>The proximal map with the step stepSize / divisors[i] for entry i, after <see cref="Pool"/>. A set ignores its step.</summary>
    internal virtual double ProxEach(ReadOnlySpan<double> v, double stepSize, ReadOnlySpan<double> divisors, Span<double> x) => Prox(v, stepSize / divisors[0], x);

    /// <summary>Replaces the values by their mean wherever the entries must share one step.</summary>
    internal virtual void Pool(Span<double> values)
    {
        if (!IsSeparable)
            values.Fill(Norms.L1(values) / values.Length);
    }

    /// <summary>Turns the magnitudes of a point's or a subgradient's entries into their sizes, where entries share one.</summary>
    internal virtual void ShareSizes(Span<double> magnitudes)
    {
    }

    /// <summary>Takes from the magnitudes of a point's entries what they owe to an offset of the domain.</summary>
    internal virtual void RemoveOffsets(Span<double> magnitudes)
    {
    }

    /// <summary>Corrects a subgradient that was read from the proximal map's move to x, where rounding may have swallowed that move.</summary>
    internal virtual void CorrectSubgradient(ReadOnlySpan<double> x, Span<double> subgradient)
    {
    }

    /// <summary>The weight on the logarithms that it is known to hold, where it has this subgradient, or +∞ if it holds none.</summary>
    internal virtual double LogarithmWeight(ReadOnlySpan<double> subgradient) => double.PositiveInfinity;

    /// <summary>Entry i's step in <see cref="ProxEach"/>, where no divisors stand for ones.</summary>
    private protected static double StepOf(int i, double stepSize, ReadOnlySpan<double> divisors) => divisors.IsEmpty ? stepSize : stepSize / divisors[i];

    /// <summary>The proximal map of a run of independent pieces, for <see cref="ProxOfPieces"/>. The spans are those of the whole.</summary>
    private protected virtual double ProxOfRun(ItemRun pieces, ReadOnlySpan<double> v, double stepSize, ReadOnlySpan<double> divisors, Span<double> x) =>
        throw new InvalidOperationException($"A {GetType().Name} has no pieces.");

    /// <summary>Has a solver's threads share <see cref="ProxOfPieces"/> from now on, if it costs enough.</summary>
    private protected void SharePieces(ComputeContext context, double cost) =>
        shared = SharedRuns.IfWorthwhile(context, cost, (run, v, x) => ProxOfRun(run, v, sharedStep, sharedDivisors, x));

    /// <summary>The divisors are a solver's, or none.</summary>
    private protected double ProxOfPieces(int pieces, ReadOnlySpan<double> v, double stepSize, ReadOnlySpan<double> divisors, Span<double> x)
    {
        if (shared is not { IsAvailable: true })
            return ProxOfRun(new(0, 0, pieces), v, stepSize, divisors, x);
        sharedStep = stepSize;
        sharedDivisors = Buffer<double>.InWorkspace(divisors);
        return shared.Map(pieces, v, x);
    }

    private protected void CheckArguments(ReadOnlySpan<double> v, double stepSize, Span<double> x)
    {
        Check.Length(v.Length, Size, nameof(v), "the function's size");
        Check.Length(x.Length, Size, nameof(x), "the function's size");
        if (stepSize <= 0)
            throw Check.Refusal($"stepSize is {stepSize}, but it must be positive.");
    }
}
