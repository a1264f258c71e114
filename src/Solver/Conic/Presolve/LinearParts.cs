using System.Runtime.CompilerServices;

namespace MgAdmm.Hpc.Conic;

/// <summary>
/// Scales the parts of a problem that share no row with the rest and have no curvature. Multiplying all the variables
/// and rows of such a part by one factor leaves the matrices as they are, so only its costs and limits reveal its unit.
/// </summary>
internal sealed class LinearParts(ScaledQp qp, Workspace workspace)
{
    // A union-find forest over the stacked values. The last node stands for all that has curvature.
    private readonly Buffer<int> parts = workspace.ReserveUncleared<int>(qp.Length + 1L);
    private readonly Buffer<PartSizes> sizes = workspace.ReserveUncleared<PartSizes>(qp.Length + 1L);
    private readonly Buffer<double> factors = workspace.ReserveUncleared<double>(qp.Length);
    private long version = -1;
    private int main;
    private bool several;

    /// <summary>Gives each part the main part's ratio of costs to limits. The result depends on the present data alone.</summary>
    public void Rescale()
    {
        if (version != qp.MatrixVersion)
            (version, several) = (qp.MatrixVersion, qp.Cones is null && FindParts());
        if (!several)
            return;
        Terms terms = qp.Terms;
        sizes.Span.Clear();
        for (int i = 0; i < qp.Length; i++)
        {
            ref PartSizes part = ref sizes[parts[i]];
            part.Limits.Add(terms.Lower[i]);
            part.Limits.Add(terms.Upper[i]);
            part.Costs.Add(i < qp.RowOffset ? Math.Max(Math.Abs(qp.Q[i]), terms.L1[i]) : 0);
            part.Curvatures.Add(i < qp.RowOffset ? qp.DiagonalOfP[i] : terms.SoftWeight[i]);
        }

        double mainCurvature = sizes[main].Curvatures.ValueOr(0), mainCost = sizes[main].Costs.ValueOr(0);
        double mainLimit = sizes[main].Limits.ValueOr(mainCost > 0 && mainCurvature > 0 ? mainCost / mainCurvature : 1);
        double penalty = Math.Max(mainCurvature, mainCost / mainLimit) is > 0 and var ratio ? ratio : 1 / mainLimit;
        for (int i = 0; i < qp.Length; i++)
        {
            (double limit, double cost) = (sizes[parts[i]].Limits.ValueOr(0), sizes[parts[i]].Costs.ValueOr(0));
            double factor = (limit, cost) switch
            {
                ( > 0, > 0) => Math.Sqrt(cost / limit / penalty),
                ( > 0, _) => mainLimit / limit,
                _ => cost / (penalty * mainLimit),
            };
            factors[i] = parts[i] != main && factor * qp.Scale[i] is > 1e-100 and < 1e100 ? PowerOfTwo.Nearest(factor) : 1;
        }

        qp.RescaleVectors(factors);
    }

    /// <summary>Takes back the last <see cref="Rescale"/>, so that no solve depends on the limits of an earlier one.</summary>
    public void Undo()
    {
        if (!several)
            return;
        foreach (ref double factor in factors.Span)
            factor = 1 / factor;
        qp.RescaleVectors(factors);
    }

    /// <returns>Whether there is more than the main part, which is the one with curvature or else the first variable's.</returns>
    private bool FindParts()
    {
        int curved = qp.Length, flat = 0;
        for (int j = 0; j < qp.Variables; j++)
            flat += qp.DiagonalOfP[j] > 0 ? 0 : 1;
        if (flat == 0)
            return false;
        for (int i = 0; i <= curved; i++)
            parts[i] = i < qp.Variables && qp.DiagonalOfP[i] > 0 ? curved : i;

        int count = flat + (flat < qp.Variables ? 1 : 0);
        for (int i = 0; i < qp.Rows && count > 1; i++)
        {
            MatrixRow row = qp.A.Row(i);
            for (int k = 0, first = -1; k < row.Length; k++)
            {
                if (row.Value(k) == 0 || parts[row.Column(k)] == first)
                    continue;
                int root = Root(row.Column(k));
                if (first < 0)
                    parts[qp.RowOffset + i] = first = root;
                else if (root != first)
                    (parts[root], count) = (first, count - 1);
            }
        }

        for (int i = 0; i <= curved; i++)
            parts[i] = Root(i);
        main = flat < qp.Variables ? parts[curved] : parts[0];
        return count > 1;
    }

    [MethodImpl(Jit.Inline)]
    private int Root(int node)
    {
        while (parts[node] != node)
            node = parts[node] = parts[parts[node]];
        return node;
    }

    private struct PartSizes
    {
        public GeometricMean Limits, Costs, Curvatures;
    }
}
