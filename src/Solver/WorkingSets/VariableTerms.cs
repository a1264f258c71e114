using System.Runtime.CompilerServices;

namespace MgAdmm.Hpc.WorkingSets;

/// <summary>
/// What is added to the loss: Costs·x + Bends·x²/2 + L1·|x − Centre| within the bounds for each variable, and a weight times the
/// length of each group.
/// </summary>
internal sealed class VariableTerms
{
    public required Buffer<double> Costs { get; init; }

    public required Buffer<double> Bends { get; init; }

    public required Buffer<double> L1 { get; init; }

    public required Buffer<double> Centre { get; init; }

    public required Buffer<double> Lower { get; init; }

    public required Buffer<double> Upper { get; init; }

    /// <summary>The variables of each group. No two groups share one.</summary>
    public int[][] Groups { get; init; } = [];

    public Buffer<double> GroupWeights { get; init; }

    public double Constant { get; set; }

    public Member this[int j]
    {
        [MethodImpl(Jit.Inline)]
        get => new() { Column = j, Cost = Costs[j], Bend = Bends[j], L1 = L1[j], Centre = Centre[j], Lower = Lower[j], Upper = Upper[j] };
    }

    /// <summary>Whether the terms of each group's variables are the same on every scale. Only then is a group's step in closed form.</summary>
    public bool AreGroupsConical()
    {
        foreach (int[] group in Groups)
        {
            foreach (int j in group)
            {
                if (Centre[j] != 0 || Lower[j] is not (0 or double.NegativeInfinity) || Upper[j] is not (0 or double.PositiveInfinity))
                    return false;
            }
        }

        return true;
    }

    /// <summary>The subgradients at a point that cancel most of the loss's gradient: of the kinks and bounds, and of the groups.</summary>
    [MethodImpl(Jit.Hot)]
    public void GetSubgradients(Buffer<double> x, Buffer<double> gradient, Buffer<double> ofEntries, Buffer<double> ofGroups)
    {
        for (int j = 0; j < x.Length; j++)
        {
            double slope = gradient[j] + Costs[j] + Bends[j] * x[j];
            ofEntries[j] = x[j] == 0 && Centre[j] == 0 && Math.Abs(slope) <= L1[j] ? -slope : this[j].Subgradient(x[j], slope);
        }

        for (int g = 0; g < Groups.Length; g++)
        {
            double length = 0, pull = 0;
            foreach (int j in Groups[g])
            {
                ofGroups[j] = -(gradient[j] + Costs[j] + ofEntries[j]);
                length += x[j] * x[j];
                pull += ofGroups[j] * ofGroups[j];
            }

            foreach (int j in Groups[g])
                ofGroups[j] = length > 0 ? GroupWeights[g] * x[j] / Math.Sqrt(length) : pull > 0 ? ofGroups[j] * Math.Min(1, GroupWeights[g] / Math.Sqrt(pull)) : 0;
        }
    }

    /// <summary>How many variables no kink or bound can hold at zero. They are all in every working set.</summary>
    [MethodImpl(Jit.Hot)]
    public int CountRestless()
    {
        int count = 0;
        for (int j = 0; j < Costs.Length; j++)
            count += this[j].CanRest ? 0 : 1;
        foreach (int[] group in Groups)
        {
            foreach (int j in group)
                count -= this[j].CanRest ? 0 : 1;
        }

        return count;
    }
}
