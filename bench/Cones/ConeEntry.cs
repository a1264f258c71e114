namespace MgAdmm.Hpc.Benchmarks;

/// <summary>What a solver says of a problem, which is always one to minimise, and its time without set-up if that is known.</summary>
internal readonly record struct ConeClaim(SolveStatus Status, double Objective, double SolveSeconds = double.NaN);

/// <summary>One cone program in one solver's own format. Constructing it is not timed.</summary>
internal abstract class ConeEntry
{
    /// <summary>The time that short solves are repeated for.</summary>
    protected const double SampleSeconds = 0.3;

    /// <summary>The second is tried if the first misses the optimum.</summary>
    public virtual double[] Tolerances => [1e-6, 1e-8];

    /// <summary>Sets up and solves from cold.</summary>
    public abstract ConeClaim Solve(double tolerance, double limit);

    /// <param name="tolerance">That of the first solve.</param>
    /// <param name="limit">That of the first solve.</param>
    /// <param name="first">The seconds of the first solve, which count if it was long.</param>
    public virtual double Seconds(double tolerance, double limit, double first) =>
        first > 1 ? first : Timing.Medians(SampleSeconds, () => Solve(tolerance, limit))[0];
}

internal sealed class OurConeEntry(ConeSource source) : ConeEntry
{
    public override ConeClaim Solve(double tolerance, double limit)
    {
        var options = new SolverOptions { Tolerance = tolerance, TimeLimit = TimeSpan.FromSeconds(limit) };
        SolveResult result = ConeSolver.SolveOnce(source(), options).Result;
        return new ConeClaim(result.Status, result.Objective);
    }
}
