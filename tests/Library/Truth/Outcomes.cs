namespace MgAdmm.Hpc.Tests.Truth;

/// <summary>Counts a truth test's outcomes. Giving up is allowed, but a false status is not, and enough must be solved.</summary>
internal sealed class Outcomes
{
    /// <summary>Ten times the tolerance for the objective. A point that is well determined loses at most three digits.</summary>
    private const double ObjectiveError = 1e-5, PointError = 1e-3;

    private readonly List<string> faults = [];
    private readonly SortedDictionary<string, int> givenUp = [];
    private int count;

    public static SolverOptions Options(Algorithm algorithm) => new() { Algorithm = algorithm, MaxIterations = 3000 };

    /// <summary>Records a solve of a problem that has an optimum.</summary>
    /// <param name="kind">What was solved.</param>
    /// <param name="seed">Its seed.</param>
    /// <param name="result">The report.</param>
    /// <param name="optimum">The planted objective.</param>
    /// <param name="value">The objective at the answer, by independent arithmetic.</param>
    /// <param name="distance">The answer's largest distance from the planted point, in units in which that is about 1.</param>
    public void Add(string kind, int seed, SolveResult result, double optimum, double value, double distance)
    {
        count++;
        double allowed = ObjectiveError * Math.Abs(optimum);
        bool isRight = Math.Abs(value - optimum) <= allowed && Math.Abs(result.Objective - value) <= allowed / 10 && distance <= PointError;
        if (result.Status is SolveStatus.Infeasible or SolveStatus.Unbounded || (result.Status == SolveStatus.Solved && !isRight))
            faults.Add($"{kind}, seed {seed}: {result.Status} in {result.Iterations} at {result.Objective} ({value}) for {optimum}, {distance:0e0} away");
        if (result.Status != SolveStatus.Solved)
            givenUp[kind] = givenUp.GetValueOrDefault(kind) + 1;
    }

    /// <summary>Records a solve of a problem that is of the kind "infeasible" or "unbounded". A proof of that counts as solved.</summary>
    public void AddUnsolvable(string kind, int seed, SolveResult result)
    {
        count++;
        bool isProved = result.Status is SolveStatus.Infeasible or SolveStatus.Unbounded;
        if (result.Status == SolveStatus.Solved || (isProved && !result.Status.ToString().Equals(kind, StringComparison.OrdinalIgnoreCase)))
            faults.Add($"{kind}, seed {seed}: {result.Status} in {result.Iterations}");
        if (!isProved)
            givenUp[kind] = givenUp.GetValueOrDefault(kind) + 1;
    }

    public void Require(double solvedShare)
    {
        int solved = count - givenUp.Values.Sum();
        string report = $"{solved} of {count} solved, {faults.Count} false. Given up: {string.Join("; ", givenUp.Select(pair => $"{pair.Key} {pair.Value}"))}";
        TestContext.Current.TestOutputHelper?.WriteLine(report);
        Assert.True(faults.Count == 0 && solved >= solvedShare * count, string.Join('\n', faults.Take(30).Prepend(report)));
    }
}
