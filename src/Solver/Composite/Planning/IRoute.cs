using MgAdmm.Hpc.Mgadmm;

namespace MgAdmm.Hpc.Planning;

/// <summary>A way to solve a <see cref="Statement"/> other than by the general step. It runs on the solver's own driver.</summary>
internal interface IRoute
{
    /// <summary>A sentence on what it does.</summary>
    string Description { get; }

    /// <summary>The general steps that come first, since they may well cost less.</summary>
    int HeadStart { get; }

    /// <summary>What the last solve had to add to the diagonal of a Hessian.</summary>
    double DiagonalShift { get; }

    /// <summary>Whether its own test may overlook a variable that is far smaller than the others, so that the general test must see it too.</summary>
    bool MayOverlookVariables { get; }

    /// <summary>Whether the penalties gain more than the tolerance at the arguments that were last delivered. The general test then has the gap's floors.</summary>
    bool MayUnderstateGap { get; }

    /// <summary>Takes the data as it is now, and solves. The driver has no best point before, and may have none after.</summary>
    /// <param name="mapVersion">Changes with the values of any map.</param>
    /// <param name="hasNewStart">Whether the blocks and multipliers hold a start other than this route's last answer.</param>
    /// <param name="proof">Receives the certificate of a verdict.</param>
    /// <returns><see cref="SolveStatus.Unsolved"/> if this data does not suit it.</returns>
    SolveStatus Solve(long mapVersion, bool hasNewStart, Proof proof);

    /// <summary>Makes its best point that of the blocks and the constraints.</summary>
    /// <returns>Its measures, with the objective of the problem as stated.</returns>
    Assessment Deliver(Assessment best);

    /// <summary>Has the next solve go on to a more accurate answer, for a model whose own test is stricter.</summary>
    /// <returns>False if it cannot.</returns>
    bool TryTighten();

    /// <summary>Forgets all that earlier solves left behind.</summary>
    void Reset();
}
