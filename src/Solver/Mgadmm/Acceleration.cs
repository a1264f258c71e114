using System.Numerics.Tensors;

namespace MgAdmm.Hpc.Mgadmm;

/// <summary>
/// Anderson acceleration between the two halves of a step. There the whole state is each constraint's t and the centres of the
/// blocks with memory, and every proximal map still follows, so no extrapolated value is ever part of an answer.
/// </summary>
internal sealed class Acceleration
{
    private readonly ConstraintRow[] constraints;
    private readonly Block[] blocks;
    private readonly Anderson anderson;

    public Acceleration(SolverContext context, BlockModel model)
    {
        constraints = model.Constraints;
        blocks = [.. model.Blocks.Where(block => block.HasMemory)];
        long length = constraints.Sum(row => (long)row.Size) + blocks.Sum(block => (long)block.Size);

        // A longer history saves steps, but each vector of it is read twice in every step.
        anderson = new Anderson(context.Workspace, length, memory: length switch { > 50_000 => 4, > 2_000 => 10, _ => 20 });
    }

    /// <summary>Forgets the history, when the step has become another map.</summary>
    public void Reset() => anderson.Reset();

    /// <summary>Has the next step drop the last guess.</summary>
    public void Distrust() => anderson.Distrust();

    /// <returns>Whether the state is now a guess, which the next call checks.</returns>
    public bool Extrapolate(bool mayGuess)
    {
        Exchange(anderson.Output, toState: true);
        if (!anderson.Extrapolate(mayGuess))
            return false;
        Exchange(anderson.Next, toState: false);
        foreach (Block block in blocks)
            block.CentreChanged();
        return anderson.IsGuess;
    }

    /// <summary>Each part is weighted as in the norm in which the step contracts.</summary>
    private void Exchange(Span<double> rest, bool toState)
    {
        foreach (ConstraintRow row in constraints)
        {
            Exchange(toState ? row.Weighted(row.Relaxed) : row.Relaxed, 1 / Math.Sqrt(row.Sigma), ref rest, toState);
            if (!toState && row.Weights.Length > 0)
                TensorPrimitives.Divide(row.Relaxed.Span, row.Weighting!.Roots.Span, row.Relaxed.Span);
        }

        foreach (Block block in blocks)
        {
            Exchange(toState ? block.Metric.Shaped(block.Centre) : block.Centre, Math.Sqrt(block.Metric.Mean), ref rest, toState);
            if (!toState)
                block.Metric.Unshape(block.Centre);
        }
    }

    private static void Exchange(Span<double> part, double weight, ref Span<double> rest, bool toState)
    {
        if (toState)
            Elementwise.Scale(weight, part, rest[..part.Length]);
        else
            Elementwise.Scale(1 / weight, rest[..part.Length], part);
        rest = rest[part.Length..];
    }
}
