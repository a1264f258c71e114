namespace MgAdmm.Hpc.LinearAlgebra;

/// <summary>
/// Whether an iteration's next eigendecomposition may be rough: exact for a matrix within about 1e-6 of the one given. It may while
/// the steps are far longer than that, and still shrinking. Steps that settle on a direction must be exact, to become a certificate.
/// </summary>
internal struct RoughSteps
{
    private const double ShortestStep = 2e-5;
    private const int LeastPatience = 20;

    private double mark;
    private int steps, stepsAtMark;

    public bool AreAllowed { get; private set; }

    /// <summary>Takes the length of a step, and that of the matrix that it moved.</summary>
    public void Record(double step, double size)
    {
        if (steps++ == 0 || step < mark / 2)
            (mark, stepsAtMark) = (step, steps);
        AreAllowed = step > ShortestStep * size && steps <= 2 * stepsAtMark + LeastPatience;
    }
}
