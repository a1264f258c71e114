using MgAdmm.Hpc.Mgadmm;

namespace MgAdmm.Hpc.Composite;

/// <summary>
/// The solver's own vectors, lent to a <see cref="CompositeModel"/> for one call or one update. Do not keep the spans.
/// Write to them only in an update or when clearing: values and multipliers are then where the next solve starts.
/// </summary>
public readonly ref struct ModelState
{
    private readonly BlockModel model;
    private readonly CompositeModel? updated;
    private readonly bool isAnswer;

    internal ModelState(BlockModel model, CompositeModel? updated = null, bool isAnswer = false)
    {
        this.model = model;
        this.updated = updated;
        this.isAnswer = isAnswer;
    }

    /// <summary>A block's value. With a proximable function it is that map's result, so zeros, bounds and ranks are exact.</summary>
    /// <remarks>When a point is certified or published, a free block that is tied to a plain copy has that copy's value.</remarks>
    public Span<double> Value(Variable variable) => isAnswer ? model[variable].Answer : Start(model[variable].Value);

    /// <summary>A subgradient of a block's proximable function at its value, as exact as the value; empty if it has none.</summary>
    public ReadOnlySpan<double> Subgradient(Variable variable) => model[variable].Subgradient;

    /// <summary>A constraint's z, in the Lagrangian's term ⟨z, left side − right side⟩.</summary>
    public Span<double> Multiplier(Constraint constraint) => isAnswer ? model[constraint].Answer : Start(model[constraint].Multiplier);

    /// <summary>A constraint's c, less any constant of its left side.</summary>
    public Span<double> RightSide(Constraint constraint) => model[constraint].RightSide;

    /// <summary>Ends the update that this was lent for.</summary>
    public void Dispose() => updated?.EndUpdate();

    private Span<double> Start(Buffer<double> vector)
    {
        model.HasNewStart = true;
        return vector;
    }
}
