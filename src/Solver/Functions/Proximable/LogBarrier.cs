using MgAdmm.Hpc.Composite;
using MgAdmm.Hpc.Functions;

namespace MgAdmm.Hpc.Parts;

/// <summary>−Weight · Σ log x[i].</summary>
public sealed class LogBarrier(int size, double weight = 1) : Penalty(size, weight)
{
    internal override bool IsSeparable => true;

    internal override FunctionShape Shape => FunctionShape.Exponential;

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
            sum += Math.Log(x[i] = Root(v[i], StepOf(i, stepSize * Weight, divisors)));
        return Weight == 0 ? 0 : -Weight * sum;
    }

    internal override void CorrectSubgradient(ReadOnlySpan<double> x, Span<double> subgradient)
    {
        for (int i = 0; i < Size; i++)
            subgradient[i] = x[i] > 0 ? -Weight / x[i] : subgradient[i];
    }

    internal override double LogarithmWeight(ReadOnlySpan<double> subgradient) => Weight > 0 ? Weight : double.PositiveInfinity;

    /// <summary>The positive root of x² − v·x − step, in the form that does not cancel.</summary>
    internal static double Root(double v, double step)
    {
        double root = Math.Sqrt(v * v + 4 * step);
        return v >= 0 ? (v + root) / 2 : 2 * step / (root - v);
    }

    /// <summary>t ≥ −log x if exp(−t) ≤ x.</summary>
    internal override void Lower(ConicTerm term)
    {
        for (int i = 0; i < Size; i++)
        {
            term.Cone(RowCone.Exponential);
            term.ConeRow().Variable(term.NewVariable(Weight), -1);
            term.ConeRow(1);
            term.ConeRow().Entry(i);
        }
    }
}
