using MgAdmm.Hpc.Composite;
using MgAdmm.Hpc.Functions;

namespace MgAdmm.Hpc.Parts;

/// <summary>Weight · Σ x[i] · log x[i], where no entry is negative.</summary>
public sealed class NegativeEntropy(int size, double weight = 1) : Penalty(size, weight)
{
    private const int MostSteps = 20;

    internal override bool IsSeparable => true;

    internal override FunctionShape Shape => FunctionShape.Exponential;

    /// <inheritdoc/>
    public override double Prox(ReadOnlySpan<double> v, double stepSize, Span<double> x)
    {
        CheckArguments(v, stepSize, x);
        return ProxEach(v, stepSize, default, x);
    }

    internal override double ProxEach(ReadOnlySpan<double> v, double stepSize, ReadOnlySpan<double> divisors, Span<double> x) =>
        ProxOfPieces(Size, v, stepSize, divisors, x);

    /// <summary>t ≥ x·log x if x·exp(−t/x) ≤ 1.</summary>
    internal override void Lower(ConicTerm term)
    {
        for (int i = 0; i < Size; i++)
        {
            term.Cone(RowCone.Exponential);
            term.ConeRow().Variable(term.NewVariable(Weight), -1);
            term.ConeRow().Entry(i);
            term.ConeRow(1);
        }
    }

    private protected override void Prepare(SolverContext context) => SharePieces(context, SharedRuns.ScalarSolveCost * Size);

    /// <summary>x + t·(log x + 1) = v, so x = t·ω where ω + log ω = v/t − 1 − log t.</summary>
    private protected override double ProxOfRun(ItemRun pieces, ReadOnlySpan<double> v, double stepSize, ReadOnlySpan<double> divisors, Span<double> x)
    {
        double sum = 0, logStep = Math.Log(stepSize * Weight);
        for (int i = pieces.First; i < pieces.End; i++)
        {
            double step = StepOf(i, stepSize * Weight, divisors), level = v[i] / step - 1 - (divisors.IsEmpty ? logStep : Math.Log(step));
            x[i] = double.IsFinite(level) ? step * Omega(level) : Math.Max(v[i], 0);
            sum += x[i] == 0 ? 0 : x[i] * Math.Log(x[i]);
        }

        return Weight * sum;
    }

    /// <summary>Wright's omega function, by Halley's steps on ω + log ω.</summary>
    private static double Omega(double level)
    {
        double omega = level > 1 ? level - Math.Log(level) : 1 / (1 + Math.Exp(-level)), change = 1;
        for (int step = 0; step < MostSteps && omega > 1e-17 && Math.Abs(change) > 1e-5; step++)
        {
            double newton = (level - omega - Math.Log(omega)) / (1 + omega);
            change = newton / (1 - newton / (2 + 2 * omega));
            omega += omega * change;
        }

        return omega;
    }
}
