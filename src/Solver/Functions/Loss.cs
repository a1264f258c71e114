using MgAdmm.Hpc.Functions;

namespace MgAdmm.Hpc.Composite;

/// <summary>A weight times a sum of one term for each observation. Both can be changed between solves.</summary>
public abstract class Loss : SmoothFunction
{
    private readonly bool areLabels;

    private protected Loss(ReadOnlySpan<double> observations, double weight, bool areLabels)
        : base(Positive(observations.Length, "The number of observations"))
    {
        this.areLabels = areLabels;
        Observations = NewArray<double>(Size);
        Weight = weight;
        Update(observations);
    }

    /// <summary>The factor on the whole sum, not negative.</summary>
    public double Weight
    {
        get;
        set => field = NotNegative(value, nameof(Weight));
    }

    /// <summary>The targets, or the labels as ±1.</summary>
    private protected double[] Observations { get; }

    /// <summary>Replaces the targets or labels.</summary>
    public void Update(ReadOnlySpan<double> observations) => Observed.Replace(observations, Observations, areLabels);

    /// <inheritdoc/>
    protected internal override void CopyFrom(ModelPart original)
    {
        var source = (Loss)original;
        source.Observations.CopyTo(Observations, 0);
        Weight = source.Weight;
    }
}
