using System.Numerics.Tensors;
using MgAdmm.Hpc.Composite;
using MgAdmm.Hpc.Functions;

namespace MgAdmm.Hpc.Parts;

/// <summary>Weight · Σ (log Σ exp(scores) − scores[label]) over the samples. The argument holds each sample's scores in turn.</summary>
public sealed class SoftmaxLoss : SmoothFunction
{
    private readonly int[] labels;
    private readonly int classes;

    /// <summary>1 at each sample's own class.</summary>
    private readonly double[] indicators;
    private SharedRuns? shared;

    /// <summary>The loss for these labels, each from 0 to <paramref name="classes"/> − 1.</summary>
    public SoftmaxLoss(ReadOnlySpan<int> labels, int classes, double weight = 1)
        : base(Positive((long)labels.Length * Positive(classes, nameof(classes)), "The number of scores"))
    {
        this.classes = classes;
        this.labels = NewArray<int>(labels.Length);
        indicators = NewArray<double>(Size);
        Weight = weight;
        Update(labels);
    }

    /// <inheritdoc cref="Loss.Weight"/>
    public double Weight
    {
        get;
        set => field = NotNegative(value, nameof(Weight));
    }

    /// <inheritdoc/>
    public override double? Lipschitz => Weight / 2;

    internal override FunctionShape Shape => FunctionShape.Exponential;

    /// <summary>Replaces the labels.</summary>
    public void Update(ReadOnlySpan<int> labels)
    {
        Check.Length(labels.Length, this.labels.Length, nameof(labels), "one for each sample");
        if (labels.IndexOfAnyExceptInRange(0, classes - 1) is >= 0 and int wrong)
            throw Check.Refusal($"labels[{wrong}] is {labels[wrong]}, but there are {classes} classes, counted from 0.");
        labels.CopyTo(this.labels);
        Array.Clear(indicators);
        for (int i = 0; i < labels.Length; i++)
            indicators[i * classes + labels[i]] = 1;
    }

    /// <inheritdoc/>
    public override double Evaluate(ReadOnlySpan<double> x, Span<double> gradient)
    {
        CheckArguments(x, gradient);
        return Weight * (shared?.Map(labels.Length, x, gradient) ?? Evaluate(new(0, 0, labels.Length), x, gradient));
    }

    /// <summary>t ≥ log Σ exp(scores) if Σ exp(score − t) ≤ 1.</summary>
    internal override void Lower(ConicTerm term)
    {
        term.Cost(new PerEntry(indicators, -Weight));
        for (int first = 0; first < Size; first += classes)
        {
            int t = term.NewVariable(Weight);
            for (int k = 0; k < classes; k++)
                term.BoundExponential(first + k, 1, t, cost: 0);
            term.Row(double.NegativeInfinity, 1);
            for (int k = 1; k <= classes; k++)
                term.Variable(t + k);
        }
    }

    /// <inheritdoc/>
    protected internal override void CopyFrom(ModelPart original)
    {
        Weight = ((SoftmaxLoss)original).Weight;
        Update(((SoftmaxLoss)original).labels);
    }

    private protected override void Prepare(SolverContext context) => shared = SharedRuns.IfWorthwhile(context, SharedRuns.ExponentialCost * Size, Evaluate);

    private double Evaluate(ItemRun samples, ReadOnlySpan<double> x, Span<double> gradient)
    {
        int start = samples.First * classes, end = samples.End * classes;
        double sum = 0;
        for (int first = start, i = samples.First; first < end; first += classes, i++)
        {
            double top = double.NegativeInfinity;
            foreach (double score in x.Slice(first, classes))
                top = Math.Max(top, score);
            for (int k = first; k < first + classes; k++)
                gradient[k] = x[k] - top;
            sum -= gradient[first + labels[i]];
        }

        TensorPrimitives.Exp<double>(gradient[start..end], gradient[start..end]);
        for (int first = start; first < end; first += classes)
        {
            double total = 0;
            foreach (double share in gradient.Slice(first, classes))
                total += share;
            sum += Math.Log(total);
            for (int k = first; k < first + classes; k++)
                gradient[k] = Weight * (gradient[k] / total - indicators[k]);
        }

        return sum;
    }
}
