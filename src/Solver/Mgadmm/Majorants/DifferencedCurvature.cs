using MgAdmm.Hpc.Composite;

namespace MgAdmm.Hpc.Mgadmm;

/// <summary>
/// The second derivatives of a user's sum over entries that tells none, from one more gradient. A wrong guess costs only time, since
/// every step on them is checked.
/// </summary>
internal sealed class DifferencedCurvature(Workspace workspace, SmoothFunction function)
{
    private const double RelativeStep = 1e-6;

    private readonly Buffer<double> shifted = workspace.ReserveUncleared<double>(function.Size);

    /// <summary>Whether a change of some entries leaves the other slopes as they were. It spoils both evaluations.</summary>
    public static bool IsSeparable(Evaluation first, Evaluation second)
    {
        const int Trials = 4;
        var noise = new Noise(seed: 5);
        for (int trial = 0; trial < Trials; trial++)
        {
            noise.Fill(second.Argument);
            for (int i = 0; i < first.Argument.Length; i++)
            {
                first.Argument[i] = 0.5 + second.Argument[i] / 4;
                bool isMoved = trial < 2 ? i % 2 == trial : second.Argument[i] > 0;
                second.Argument[i] = first.Argument[i] + (isMoved ? 0.125 : 0);
            }

            first.ComputeValue();
            second.ComputeValue();
            bool isUnmoved = double.IsFinite(first.Value + second.Value);
            for (int i = 0; i < first.Argument.Length; i++)
                isUnmoved &= first.Argument[i] != second.Argument[i] || first.Gradient[i] == second.Gradient[i];
            if (!isUnmoved)
                return false;
        }

        return true;
    }

    /// <summary>Differences away from zero, and towards it if that leaves the domain.</summary>
    public void Get(ReadOnlySpan<double> x, ReadOnlySpan<double> gradient, Span<double> curvature)
    {
        double mean = Norms.L1(x) / x.Length, atZero = mean > 0 ? mean : 1;
        for (double step = RelativeStep; step >= -RelativeStep; step -= 2 * RelativeStep)
        {
            for (int i = 0; i < x.Length; i++)
                shifted[i] = x[i] + step * (x[i] != 0 ? x[i] : atZero);
            if (!double.IsFinite(function.Evaluate(shifted, curvature)))
                continue;
            for (int i = 0; i < x.Length; i++)
                curvature[i] = (curvature[i] - gradient[i]) / (shifted[i] - x[i]) is > 0 and < double.PositiveInfinity and var bend ? bend : 0;
            return;
        }

        curvature.Clear();
    }
}
