using MgAdmm.Hpc.Composite;

namespace MgAdmm.Hpc.Mgadmm;

/// <summary>
/// Checks a direction of the blocks: it keeps the constraints, and the objective falls along it without end. A function's slope at
/// infinity is read at a point so far out that only the library's own functions are trusted there.
/// </summary>
internal sealed class Ray(BlockModel model, Proof proof, TermSums sums)
{
    private const double Far = 1e100;

    /// <summary>What a bounded set leaves of a direction is below this.</summary>
    private const double Vanished = 1e-60;

    /// <summary>A diverging point's rows may miss by this share of their terms, but by no more than this.</summary>
    private const double Rounding = 1e-12, MostMiss = 1e-9;

    private double slope, summands;

    /// <summary>The rows are held to their right sides, since their terms grow with a diverging point.</summary>
    public bool IsAnswerFeasible()
    {
        foreach (ConstraintRow row in model.Constraints)
        {
            sums.Begin(row.Size);
            foreach (Link link in row.Links)
                sums.Add(link.Map, link.Factor, transpose: false, link.Block.Answer);
            for (int i = 0; i < row.Size; i++)
            {
                double allowed = sums.Tolerance * Math.Abs(row.RightSide[i]) + Math.Min(Rounding * sums.Terms[i], MostMiss);
                if (!(Math.Abs(sums.Sum[i] - row.RightSide[i]) <= allowed))
                    return false;
            }
        }

        bool isInDomain = true;
        foreach (SmoothTerm term in model.Terms)
            isInDomain &= double.IsFinite(term.Answer.Value);
        return isInDomain;
    }

    /// <summary>The direction is in the proof. Each proximable block's is moved to the nearest that its domain allows.</summary>
    public bool Holds()
    {
        double largest = slope = summands = 0;
        foreach (Block block in model.Blocks)
            largest = Math.Max(largest, VectorOps.MaxAbs(proof[block]));
        foreach (Block block in model.Blocks)
        {
            Elementwise.Scale(1 / largest, proof[block], proof[block]);
            if (block.Function is not null && !AddSlope(block))
                return false;
        }

        foreach (Block block in model.Blocks)
            proof[block.Copy ?? block].CopyTo(proof[block]);
        foreach (ConstraintRow row in model.Constraints)
        {
            SumAlong(row);
            if (!sums.Cancels())
                return false;
        }

        foreach (SmoothTerm term in model.Terms)
        {
            if (!AddSlope(term))
                return false;
        }

        return slope < -sums.Tolerance * summands;
    }

    private void SumAlong(Row row)
    {
        sums.Begin(row.Size);
        foreach (Link link in row.Links)
            sums.Add(link.Map, link.Factor, transpose: false, proof[link.Block]);
    }

    private bool AddSlope(Block block)
    {
        Span<double> direction = proof[block];
        if (VectorOps.MaxAbs(direction) == 0)
            return true;
        if (!block.Function!.IsBuiltIn || Check.FirstNotFinite(direction) >= 0)
            return false;
        sums.Begin(block.Size);
        (Buffer<double> point, Buffer<double> nearest) = sums.Spares;
        Elementwise.Scale(Far, direction, point);
        Add(block.Project(point, nearest) / Far);
        for (int j = 0; j < direction.Length; j++)
            direction[j] = Math.Abs(nearest[j]) > Vanished * Far ? nearest[j] / Far : 0;
        return true;
    }

    private bool AddSlope(SmoothTerm term)
    {
        SumAlong(term);
        (Buffer<double> point, Buffer<double> gradient) = sums.Spares;
        for (int i = 0; i < term.Size; i++)
            point[i] = Math.Abs(sums.Sum[i]) > TermSums.Mismatch * sums.Terms[i] ? Far * sums.Sum[i] : 0;
        if (VectorOps.MaxAbs(point) == 0)
            return true;
        if (term.Function.Hessian is LinearMap hessian)
        {
            sums.Begin(term.Size);
            sums.Add(hessian, 1, transpose: false, point);
            return term.Function is QuadraticForm && sums.Cancels();
        }

        if (!term.Function.IsBuiltIn)
            return false;
        Add(term.Function.Evaluate(point, gradient) / Far);
        for (int i = 0; i < term.Size && term.IsLinear; i++)
            summands += Math.Abs(gradient[i] * point[i]) / Far;
        return true;
    }

    private void Add(double own)
    {
        slope += Math.Abs(own) > Vanished || double.IsNaN(own) ? own : 0;
        summands += Math.Abs(own);
    }
}
