namespace MgAdmm.Hpc.Mgadmm;

/// <summary>
/// Checks weights d on the constraints' rows. If for each block −A·d is a normal n of its function's domain at a point y there, every
/// point of the domains has ⟨d, A*x − c⟩ ≥ −⟨d, c⟩ − Σ ⟨n, y⟩. Where that is positive, none is feasible. It needs only proximal maps.
/// </summary>
internal sealed class Contradiction(BlockModel model, Proof proof, TermSums sums)
{
    /// <summary>The normal is found from a point this many times the block's size away.</summary>
    private const double Far = 1e6;

    /// <summary>What is left of the sums must not make up the margin within this many times the present point.</summary>
    private const double Reach = 1e3;

    private double margin, summands, doubt;

    /// <summary>The weights are in the proof. Those of a row with a slack of its own are moved to the slack's nearest normal.</summary>
    public bool Holds()
    {
        margin = summands = doubt = 0;
        foreach (ConstraintRow row in model.Constraints)
        {
            if (OwnSlack(row) is not { } slack)
                continue;
            sums.Begin(row.Size);
            sums.Add(null, slack.Factor, transpose: true, proof[row]);
            Elementwise.Scale(-1 / slack.Factor, FindNormal(slack.Block), proof[row]);
        }

        foreach (ConstraintRow row in model.Constraints)
        {
            margin -= VectorOps.Dot(proof[row], row.RightSide);
            summands += MagnitudeOfProduct(proof[row], row.RightSide);
        }

        foreach (Block block in model.Blocks)
        {
            if (!IsOwnSlack(block) && !Balances(block))
                return false;
        }

        return margin > TermSums.Mismatch * summands + Reach * doubt;
    }

    private static Link? OwnSlack(ConstraintRow row) => row.Slack is { Factor: not 0 } slack ? slack : null;

    private static bool IsOwnSlack(Block block)
    {
        bool isSlack = false;
        foreach (Link link in block.Links)
            isSlack |= link.Row is ConstraintRow row && OwnSlack(row) == link;
        return isSlack;
    }

    private static double MagnitudeOfProduct(ReadOnlySpan<double> first, ReadOnlySpan<double> second)
    {
        double sum = 0;
        for (int i = 0; i < first.Length; i++)
            sum += Math.Abs(first[i] * second[i]);
        return sum;
    }

    private bool Balances(Block block)
    {
        sums.Begin(block.Size);
        foreach (Link link in block.Links)
        {
            if (link.Row is ConstraintRow row)
                sums.Add(link.Map, link.Factor, transpose: true, proof[row]);
        }

        if (block.Function is not null)
            VectorOps.AddScaled(1, FindNormal(block), sums.Sum);
        doubt += MagnitudeOfProduct(sums.Sum, block.Answer);
        return sums.Cancels();
    }

    /// <summary>Projects a point far along minus the sum on the domain. What the projection removes is a normal there.</summary>
    private Buffer<double> FindNormal(Block block)
    {
        (Buffer<double> normal, Buffer<double> nearest) = sums.Spares;
        double size = VectorOps.MaxAbs(block.Value), distance = Far * (size > 0 ? size : 1) / VectorOps.MaxAbs(sums.Sum);
        Elementwise.Combine(1, block.Value, -distance, sums.Sum, normal);
        if (Check.FirstNotFinite(normal) >= 0 || double.IsNaN(block.Project(normal, nearest)))
        {
            normal.Span.Clear();
            return normal;
        }

        // A function that is finite there moves the point by its vanishing step times a subgradient, and that is no normal.
        double noise = Accuracy.Rounding * Math.Max(VectorOps.MaxAbs(normal), VectorOps.MaxAbs(block.Target));
        for (int j = 0; j < normal.Length; j++)
        {
            // What is dropped or rounded away may have been part of the normal, and it weighs as much as the point is far out.
            double move = normal[j] - nearest[j], kept = Math.Abs(move) > noise ? move : 0;
            margin -= (Math.Abs(move - kept) + Accuracy.Rounding * Math.Abs(normal[j])) * Math.Abs(nearest[j]) / distance;
            normal[j] = kept / distance;
        }

        margin -= VectorOps.Dot(normal, nearest);
        summands += MagnitudeOfProduct(normal, nearest);
        return normal;
    }
}
