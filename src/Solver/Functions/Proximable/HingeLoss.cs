using MgAdmm.Hpc.Composite;
using MgAdmm.Hpc.Functions;

namespace MgAdmm.Hpc.Parts;

/// <summary>Weight · Σ max(0, 1 − y[i] · x[i]), where y[i] is 1 for the label 1, and −1 for the label 0 or −1.</summary>
public sealed class HingeLoss : Penalty
{
    private readonly double[] labels;

    /// <summary>The loss for these labels.</summary>
    public HingeLoss(ReadOnlySpan<double> labels, double weight = 1)
        : base(labels.Length, weight)
    {
        this.labels = NewArray<double>(Size);
        Update(labels);
    }

    internal override bool IsSeparable => true;

    internal override FunctionShape Shape => FunctionShape.Entrywise;

    /// <summary>Replaces the labels.</summary>
    public void Update(ReadOnlySpan<double> labels) => Observed.Replace(labels, this.labels, areLabels: true);

    /// <inheritdoc/>
    public override double Prox(ReadOnlySpan<double> v, double stepSize, Span<double> x)
    {
        CheckArguments(v, stepSize, x);
        return ProxEach(v, stepSize, default, x);
    }

    internal override double ProxEach(ReadOnlySpan<double> v, double stepSize, ReadOnlySpan<double> divisors, Span<double> x)
    {
        double sum = 0;
        for (int i = 0; i < Size; i++)
        {
            double margin = labels[i] * v[i], step = StepOf(i, stepSize * Weight, divisors);
            margin = Math.Max(margin, Math.Min(1, margin + step));
            x[i] = labels[i] * margin;
            sum += Math.Max(0, 1 - margin);
        }

        return Weight * sum;
    }

    /// <summary>The loss is (|x − y| − y·x + 1)/2.</summary>
    internal override void Lower(ConicTerm term)
    {
        term.Kinks(Weight / 2, labels);
        term.Cost(new PerEntry(labels, -Weight / 2));
        term.Constant(Weight * Size / 2);
    }

    /// <inheritdoc/>
    protected internal override void CopyFrom(ModelPart original)
    {
        base.CopyFrom(original);
        Update(((HingeLoss)original).labels);
    }
}
