namespace MgAdmm.Hpc.Mgadmm;

/// <summary>
/// Looks for a certificate in iterates that run away: in the multipliers of an infeasible problem, or the blocks of an unbounded one.
/// A candidate is a move since the last look, with its smallest entries dropped as noise.
/// </summary>
internal sealed class Verdicts
{
    private const int FirstLook = 20;

    /// <summary>The looks are this factor apart in steps, and only a vector that has grown by this one is tried.</summary>
    private const double Spacing = 1.3, Growth = 1.1;

    /// <summary>Growth by this factor in one solve is taken for divergence, if no answer comes of it.</summary>
    private const double RunAway = 1e3;

    private readonly double[] noiseLevels = [0, 1e-10, 1e-7, 1e-4];
    private readonly BlockModel model;
    private readonly Contradiction contradiction;
    private readonly Ray ray;
    private readonly Proof proof;

    /// <summary>At the last look. Once a ray is known, it is kept in place of the values.</summary>
    private readonly Buffer<double>[] earlierMultipliers, earlierValues;
    private double multiplierSize, valueSize, firstMultiplierSize, firstValueSize;
    private int dueAt;

    public Verdicts(SolverContext context, BlockModel model, Proof proof)
    {
        Workspace workspace = context.Workspace;
        this.model = model;
        this.proof = proof;
        var sums = new TermSums(workspace, model, context.Options.Tolerance);
        contradiction = new Contradiction(model, proof, sums);
        ray = new Ray(model, proof, sums);
        earlierMultipliers = [.. model.Constraints.Select(row => workspace.ReserveUncleared<double>(row.Size))];
        earlierValues = [.. model.Blocks.Select(block => workspace.ReserveUncleared<double>(block.Size))];
    }

    /// <summary>Whether a ray is known and no feasible point is. The steps must then start afresh, with no linear costs, to find one.</summary>
    public bool SeeksFeasiblePoint { get; private set; }

    /// <summary>Whether the multipliers or the values at the last look were far beyond those at the first.</summary>
    public bool HasRunAway { get; private set; }

    /// <summary>Begins a solve.</summary>
    public void Begin()
    {
        dueAt = FirstLook;
        multiplierSize = valueSize = double.PositiveInfinity;
        SeeksFeasiblePoint = HasRunAway = false;
    }

    /// <summary>The answer must just have been measured.</summary>
    public SolveStatus Examine(int step)
    {
        if (step < dueAt)
            return SolveStatus.Unsolved;
        dueAt = (int)Math.Min(Spacing * step, int.MaxValue);
        double multipliers = 0, values = 0;
        foreach (ConstraintRow row in model.Constraints)
            multipliers = Math.Max(multipliers, VectorOps.MaxAbs(row.Answer));
        foreach (Block block in model.Blocks)
            values = Math.Max(values, VectorOps.MaxAbs(block.Answer));
        bool mayBeInfeasible = multipliers > Growth * multiplierSize, mayBeUnbounded = values > Growth * valueSize && !SeeksFeasiblePoint;
        if (double.IsPositiveInfinity(multiplierSize))
            (firstMultiplierSize, firstValueSize) = (multipliers, values);
        HasRunAway = multipliers > RunAway * firstMultiplierSize || values > RunAway * firstValueSize;
        (multiplierSize, valueSize) = (multipliers, values);
        foreach (double level in noiseLevels)
        {
            if (mayBeInfeasible && ProveInfeasible(level * multipliers))
                return proof.Complete(SolveStatus.Infeasible);
            if (mayBeUnbounded && !SeeksFeasiblePoint && ProveUnbounded(level * values))
                (SeeksFeasiblePoint, dueAt) = (true, FirstLook);
        }

        foreach (ConstraintRow row in model.Constraints)
            row.Answer.Span.CopyTo(earlierMultipliers[row.Index]);
        foreach (Block block in model.Blocks)
        {
            if (!SeeksFeasiblePoint)
                block.Answer.Span.CopyTo(earlierValues[block.Variable.Index]);
        }

        if (!SeeksFeasiblePoint || !ray.IsAnswerFeasible())
            return SolveStatus.Unsolved;
        proof.Begin();
        foreach (Block block in model.Blocks)
            earlierValues[block.Variable.Index].Span.CopyTo(proof[block]);
        return proof.Complete(SolveStatus.Unbounded);
    }

    private static void WriteMove(Buffer<double> from, Buffer<double> to, double noise, Span<double> move)
    {
        for (int i = 0; i < move.Length; i++)
            move[i] = Math.Abs(to[i] - from[i]) > noise ? to[i] - from[i] : 0;
    }

    private bool ProveInfeasible(double noise)
    {
        proof.Begin();
        foreach (ConstraintRow row in model.Constraints)
            WriteMove(earlierMultipliers[row.Index], row.Answer, noise, proof[row]);
        return contradiction.Holds();
    }

    private bool ProveUnbounded(double noise)
    {
        proof.Begin();
        foreach (Block block in model.Blocks)
            WriteMove(earlierValues[block.Variable.Index], block.Answer, noise, proof[block]);
        if (!ray.Holds())
            return false;
        foreach (Block block in model.Blocks)
            proof[block].CopyTo(earlierValues[block.Variable.Index]);
        return true;
    }
}
