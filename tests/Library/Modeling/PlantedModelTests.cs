namespace MgAdmm.Hpc.Tests;

public sealed class PlantedModelTests
{
    [Theory]
    [InlineData(300, 6, 0)]
    [InlineData(150, 6, 2)]
    [InlineData(40, 30, 0)]
    public void EachOutcomeIsTrueAsTheParametersChange(int seeds, int largest, double spread)
    {
        var options = new SolverOptions { MaxIterations = 2000 };
        (int Seed, SolveStatus Status, string? Fault)[] rounds =
            [.. Seeds.First(seeds).SelectMany(seed => PlantedModelCheck.Run(seed, largest, spread, options).Select(round => (seed, round.Result.Status, round.Fault)))];
        Assert.Empty(rounds.Where(round => round.Fault is not null).Select(round => $"Seed {round.Seed}: {round.Fault}"));
        SolveStatus[] verdicts = [SolveStatus.Solved, SolveStatus.Infeasible, SolveStatus.Unbounded];
        Assert.All(verdicts, verdict => Assert.Contains(rounds, round => round.Status == verdict));
        Assert.InRange(rounds.Count(round => !verdicts.Contains(round.Status)), 0, rounds.Length / 20);
    }
}
