using MgAdmm.Hpc.Tests.Conic;

namespace MgAdmm.Hpc.Tests.Truth;

/// <summary>A solve that starts from the answer to another problem is as true as a cold one, and shorter if that answer is near.</summary>
public class WarmStartTruthTests
{
    private static CancellationToken Token => TestContext.Current.CancellationToken;

    [Theory]
    [InlineData((Restatement)0, 1e-2, 0.6)]
    [InlineData(Restatement.Units, 1e-2, 0.6)]
    [InlineData(Restatement.Units | Restatement.LooseLimits, 3, 1.3)]
    public void ConesGetThePlantedOptimumAfterAnotherCost(Restatement changes, double change, double mostShareOfCold)
    {
        int warmSteps = 0, coldSteps = 0;
        Assert.All(Seeds.First(40), seed =>
        {
            var planted = new PlantedQp(seed, sparse: false);
            var cones = new PlantedCones(planted, seed);
            var restated = new RestatedQp(planted, changes, seed);
            using var solver = new ConeSolver(cones.Problem(restated, decades: changes.HasFlag(Restatement.Units) ? 6 : 0));
            SolveResult cold = solver.Solve(Token);
            solver.UpdateQ(Shaken(restated.Qp.Q, change, seed));
            solver.Solve(Token);
            solver.UpdateQ(restated.Qp.Q);
            SolveResult warm = solver.Solve(Token);
            Assert.Contains(warm.Status, (SolveStatus[])[SolveStatus.Solved, cold.Status]);
            if (cold.Status != SolveStatus.Solved)
                return;
            Expect.Close(planted.Qp.Objective(planted.Optimum), planted.Qp.Objective(restated.InPlantedTerms(solver.X.ToArray())), 1e-3);
            warmSteps += warm.Iterations;
            coldSteps += cold.Iterations;
        });
        Assert.InRange(warmSteps, 1, mostShareOfCold * coldSteps);
    }

    [Fact]
    public void ConesThatDoNotMeetAreNotSolvedFromAPointInOneOfThem()
    {
        int proofs = 0;
        Assert.All(Seeds.First(20), seed =>
        {
            var planted = new PlantedQp(seed, sparse: false);
            var cones = new PlantedCones(planted, seed, isInfeasible: true);
            using var solver = new ConeSolver(cones.Problem(new RestatedQp(planted, default, seed)));
            solver.WarmStart(planted.Optimum);
            SolveStatus status = solver.Solve(Token).Status;
            Assert.Contains(status, (SolveStatus[])[SolveStatus.Infeasible, SolveStatus.NumericalError]);
            proofs += status == SolveStatus.Infeasible ? 1 : 0;
        });
        Assert.InRange(proofs, 15, int.MaxValue);
    }

    [Fact]
    public void ASparseLinearProgramTakesFewerStepsAfterASmallChange()
    {
        int warmSteps = 0, coldSteps = 0;
        Assert.All(Seeds.First(10), seed =>
        {
            var planted = new PlantedQp(seed, sparse: true);
            TestQp qp = planted.Qp;
            Array.Clear(qp.P);
            Array.Clear(qp.SoftWeights);
            for (int j = 0; j < qp.N; j++)
                (qp.Lower[j], qp.Upper[j]) = (Math.Max(qp.Lower[j], -10), Math.Min(qp.Upper[j], 10));
            using var solver = new QpSolver(qp.Problem);
            coldSteps += LifeCycle.Resume(solver).Iterations;
            Assert.Equal(0, LifeCycle.Resume(solver).Iterations);
            Shaken(qp.Q, 1e-2, seed).CopyTo(qp.Q, 0);
            solver.UpdateQ(qp.Q);
            warmSteps += LifeCycle.Resume(solver).Iterations;
            Assert.InRange(qp.KktResidual(solver.X.ToArray(), solver.RowDuals.ToArray()), 0, 1e-4);
        });
        Assert.InRange(warmSteps, 1, 0.7 * coldSteps);
    }

    private static double[] Shaken(double[] values, double share, int seed)
    {
        var random = new Random(seed);
        return [.. values.Select(value => value * (1 + share * random.Normal()))];
    }
}
