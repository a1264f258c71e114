namespace MgAdmm.Hpc.Tests.Conic;

public class RoughProjectionTests
{
    /// <summary>The least t with t·I − A semidefinite, for the matrix min(i, j), whose largest eigenvalue is known, divided by that.</summary>
    [Theory]
    [InlineData(2, SolveStatus.Solved)]
    [InlineData(0.5, SolveStatus.Infeasible)]
    public void EarlyStepsInSinglePrecisionSpoilNeitherAnAnswerNorACertificate(double limit, SolveStatus expected)
    {
        const int Order = 104;
        double scale = 4 * Math.Pow(double.SinPi(0.5 / (2 * Order + 1)), 2);
        (int I, int J)[] entries = [.. Enumerable.Range(0, Order).SelectMany(j => Enumerable.Range(j, Order - j).Select(i => (i, j)))];
        double[] identity = [.. entries.Select(entry => entry.I == entry.J ? 1.0 : 0)];
        double[] offset = [.. entries.Select(entry => -scale * (entry.J + 1) * (entry.I == entry.J ? 1 : Math.Sqrt(2)))];
        var qp = new QpProblem { Q = [1], A = MatrixSpan.Dense(identity.Length, 1, identity), Upper = [limit] };
        SolveResult result = ConeSolver.SolveOnce(
            new() { Qp = qp, Cones = [RowCone.Semidefinite(Order)], Offset = offset },
            new() { Algorithm = Algorithm.Mgadmm, Tolerance = 1e-10 }, TestContext.Current.CancellationToken).Result;
        Assert.Equal(expected, result.Status);
        if (expected == SolveStatus.Solved)
            Expect.Close(1, result.Objective, 1e-8);
    }
}
