namespace MgAdmm.Hpc.WorkingSets;

/// <summary>The members' share of the test behind <see cref="SolveStatus.Solved"/>, at their values.</summary>
/// <param name="Error">The largest residual, each against the magnitudes of its terms.</param>
/// <param name="Drift">Σ |x|·|residual|, which stands for the duality gap.</param>
/// <param name="Value">The members' own terms.</param>
/// <param name="Summands">The magnitudes that cancel in that value.</param>
internal readonly record struct SetResiduals(double Error, double Drift, double Value, double Summands)
{
    /// <param name="set">The members.</param>
    /// <param name="gradient">The loss's.</param>
    /// <param name="withDataSizes">False holds each residual to the member's own terms alone, which is stricter.</param>
    /// <param name="residuals">Receives them.</param>
    public static SetResiduals Of(WorkingSet set, Buffer<double> gradient, bool withDataSizes, Buffer<double> residuals)
    {
        Buffer<Member> members = set.Members;
        Buffer<double> x = set.Values;
        double worst = 0, drift = 0, value = 0, summands = 0;
        for (int first = 0; first < members.Length; first += members[first].Length)
        {
            int size = members[first].Length;
            double weight = members[first].GroupWeight, length = weight > 0 ? Norms.L2(x.Slice(first, size)) : 1, bend = length > 0 ? weight / length : 0;
            for (int k = first; k < first + size; k++)
                residuals[k] = members[k].Residual(x[k], gradient[k] + members[k].Cost + (members[k].Bend + bend) * x[k]);
            if (length == 0)
                Shrinkage.L2(residuals.Slice(first, size), weight, residuals.Slice(first, size));
            value += weight * length;
            summands += weight * length;
            for (int k = first; k < first + size; k++)
            {
                ref Member member = ref members[k];
                double residual = Math.Abs(residuals[k]), terms = member.OwnSize + (withDataSizes ? member.DataSize : 0), own = member.Value(x[k]);
                if (!(residual <= worst * terms))
                    worst = Math.Max(worst, Accuracy.Relative(residual, Math.Max(residual, terms)));
                drift += residual * Math.Abs(x[k]);
                value += own;
                summands += Math.Abs(own);
            }
        }

        return new(worst, drift, value, summands);
    }
}
