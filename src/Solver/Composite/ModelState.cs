using MgAdmm.Hpc.Mgadmm;
using MgAdmm.Hpc.Planning;

namespace MgAdmm.Hpc.Composite;

/// <summary>
/// The solver's own vectors, lent to a <see cref="CompositeModel"/> for one call or one update. Do not keep the spans.
/// Write to them only in an update or when clearing: values and multipliers are then where the next solve starts.
/// </summary>
public readonly ref struct ModelState
{
    private readonly Plan plan;
    private readonly CompositeModel? updated;
    private readonly bool isAnswer;

    internal ModelState(Plan plan, CompositeModel? updated = null, bool isAnswer = false)
    {
        this.plan = plan;
        this.updated = updated;
        this.isAnswer = isAnswer;
    }

    /// <summary>A block's value. With a proximable function it is that map's result, so zeros, bounds and ranks are exact.</summary>
    /// <remarks>When a point is certified or published, a free block that is tied to a plain copy has that copy's value.</remarks>
    public Span<double> Value(Variable variable)
    {
        (Block block, Range run) = plan[variable];
        return (isAnswer ? block.Answer : Start(block.Value))[run];
    }

    /// <summary>A subgradient of a block's proximable function at its value, as exact as the value; empty if it has none.</summary>
    public ReadOnlySpan<double> Subgradient(Variable variable) =>
        plan[variable] is ({ Function: not null } block, var run) ? block.Subgradient.Span[run] : default;

    /// <summary>A constraint's z, in the Lagrangian's term ⟨z, left side − right side⟩.</summary>
    public Span<double> Multiplier(Constraint constraint)
    {
        (ConstraintRow row, Range run) = plan[constraint];
        return (isAnswer ? row.Answer : Start(row.Multiplier))[run];
    }

    /// <summary>A constraint's c, less any constant of its left side.</summary>
    public Span<double> RightSide(Constraint constraint)
    {
        (ConstraintRow row, Range run) = plan[constraint];
        return row.RightSide.Span[run];
    }

    /// <summary>Ends the update that this was lent for.</summary>
    public void Dispose() => updated?.EndUpdate();

    private Span<double> Start(Buffer<double> vector)
    {
        plan.Model.HasNewStart = true;
        return vector;
    }
}
