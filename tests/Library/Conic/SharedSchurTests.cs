using static MgAdmm.Hpc.Tests.Plain;

namespace MgAdmm.Hpc.Tests.Conic;

public class SharedSchurTests
{
    /// <summary>Lovász's ϑ of an odd cycle. In a turned basis every matrix is dense, and the answer is the same.</summary>
    [Theory]
    [InlineData(201, false)]
    [InlineData(31, true)]
    public void ThreadsReachAClosedFormWithTheSameBitsAndNoAllocation(int n, bool isTurned)
    {
        double Basis(int k, int i) => isTurned ? Math.Sqrt(2.0 / (n + 1)) * double.SinPi((i + 1.0) * (k + 1) / (n + 1)) : i == k ? 1 : 0;
        double[] ones = Each(n, i => Enumerable.Range(0, n).Sum(k => Basis(k, i)));
        List<double> offset = [], values = [];
        List<int> starts = [0], columns = [];
        for (int j = 0; j < n; j++)
        {
            for (int i = j; i < n; i++)
            {
                double weight = i == j ? 1 : Math.Sqrt(2);
                offset.Add(-weight * ones[i] * ones[j]);
                for (int k = 0; k <= n; k++)
                {
                    double entry = k == n ? (i == j ? 1 : 0) : Basis(k, i) * Basis((k + 1) % n, j) + Basis(k, j) * Basis((k + 1) % n, i);
                    if (entry == 0)
                        continue;
                    columns.Add(k);
                    values.Add(weight * entry);
                }

                starts.Add(columns.Count);
            }
        }

        var qp = new QpProblem
        {
            Q = Each(n + 1, k => k == n ? 1 : 0),
            A = MatrixSpan.SparseRows(offset.Count, n + 1, starts.ToArray(), columns.ToArray(), values.ToArray()),
        };
        using var solver = new ConeSolver(new() { Qp = qp, Cones = [RowCone.Semidefinite(n)], Offset = offset.ToArray() }, new() { Threads = 3 });
        SolveResult result = solver.Solve(TestContext.Current.CancellationToken);
        Assert.Equal(SolveStatus.Solved, result.Status);
        Expect.Close(n * double.CosPi(1.0 / n) / (1 + double.CosPi(1.0 / n)), result.Objective, 1e-5);
        double[] first = solver.X.ToArray();
        Expect.NoAllocation(() =>
        {
            solver.Reset();
            solver.Solve(CancellationToken.None);
        });
        Assert.Equal(first, solver.X.ToArray());
    }
}
