namespace MgAdmm.Hpc.Composite;

/// <summary>
/// How near a point is to a solution. It is solved when all three relative measures are within the tolerance, so none may be left out.
/// </summary>
public readonly record struct Optimality
{
    /// <summary>The objective at the point.</summary>
    public required double Objective { get; init; }

    /// <inheritdoc cref="SolveResult.PrimalResidual"/>
    public required double PrimalResidual { get; init; }

    /// <inheritdoc cref="SolveResult.DualResidual"/>
    public required double DualResidual { get; init; }

    /// <inheritdoc cref="SolveResult.Gap"/>
    public required double Gap { get; init; }

    /// <summary>
    /// <see cref="SolveStatus.Infeasible"/> or <see cref="SolveStatus.Unbounded"/> if the point proves that, which ends the
    /// solve.
    /// </summary>
    public SolveStatus Verdict { get; init; }

    internal Assessment ToAssessment() => new(Objective, PrimalResidual, DualResidual, Gap) { Verdict = Verdict };
}
