namespace MgAdmm.Hpc.Mgadmm;

/// <summary>The certificate of the last solve: a weight for each row of the constraints, or a direction for each block.</summary>
internal sealed class Proof
{
    private readonly int[] rowStarts, blockStarts;
    private readonly double[] values;

    public Proof(Workspace workspace, BlockModel model)
    {
        rowStarts = Starts(model.Constraints.Select(row => row.Size));
        blockStarts = Starts(model.Blocks.Select(block => block.Size));
        values = workspace.NewArray<double>(Math.Max(rowStarts[^1], blockStarts[^1]));
    }

    /// <summary>What it proves, or <see cref="SolveStatus.Unsolved"/>.</summary>
    public SolveStatus Verdict { get; private set; }

    public Span<double> this[ConstraintRow row] => values.AsSpan(rowStarts[row.Index], row.Size);

    public Span<double> this[Block block] => values.AsSpan(blockStarts[block.Variable.Index], block.Size);

    public void Drop() => Verdict = SolveStatus.Unsolved;

    public void Begin() => Array.Clear(values);

    /// <summary>Gives what was written since <see cref="Begin"/> a largest magnitude of 1.</summary>
    public SolveStatus Complete(SolveStatus verdict)
    {
        Verdict = verdict;
        double largest = VectorOps.MaxAbs(values);
        foreach (ref double value in values.AsSpan())
            value = largest > 0 ? value / largest : 0;
        return verdict;
    }

    private static int[] Starts(IEnumerable<int> sizes)
    {
        int total = 0;
        return [0, .. sizes.Select(size => total = checked(total + size))];
    }
}
