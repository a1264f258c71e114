using MgAdmm.Hpc.Generators;

namespace MgAdmm.Hpc.Benchmarks;

/// <summary>Seeded solvers of the models other than the QP.</summary>
internal static class OtherModels
{
    public static CovarianceSolver Lasso(int variables, double lambda) =>
        new(new CovarianceProblem { Covariance = BandedCovariance.Generate(variables, seed: 1).Covariance, Lambda = lambda });

    public static CovarianceSolver Groups(int variables) => new(BandedCovariance.Generate(variables, seed: 1).Problem(GroupNorm.L2));

    public static LogisticSolver Logistic(int samples, int features)
    {
        var random = new Random(1);
        double[] data = random.Gaussians(samples * features);
        double[] labels = [.. data.Chunk(features).Select(row => row[..5].Sum() + random.NextGaussian() > 0 ? 1.0 : -1)];
        return new LogisticSolver(new LogisticProblem { Features = MatrixSpan.Dense(samples, features, data), Labels = labels, Lambda = 0.005 });
    }

    /// <summary>A least-norm point whose images lie in cones of every kind.</summary>
    public static ConeSolver Cones()
    {
        const int Variables = 30;
        var random = new Random(1);
        RowCone[] cones = [.. Enumerable.Repeat(RowCone.SecondOrder(4), 5), RowCone.Exponential, RowCone.Power(0.3), RowCone.Semidefinite(3)];
        int[] rows = [.. Enumerable.Range(0, cones.Sum(cone => cone.Size))], diagonal = rows[..Variables];
        var a = new PlainMatrix(rows.Length, Variables, rows.SelectMany(i => new[] { (i, i % Variables, 1.0), (i, (i + 7) % Variables, 0.3 * random.NextGaussian()) }));
        var qp = new QpProblem { P = MatrixSpan.Triplets(Variables, Variables, diagonal, diagonal, [.. diagonal.Select(_ => 1.0)]), Q = random.Gaussians(Variables), A = a.Span };
        return new ConeSolver(new ConeProblem { Qp = qp, Cones = cones });
    }

    /// <summary>A matrix of rank one, with one entry in twenty corrupted.</summary>
    public static RobustPcaSolver RobustPca(int order)
    {
        var random = new Random(1);
        double[] left = random.Gaussians(order), right = random.Gaussians(order);
        double[] data = [.. random.Gaussians(order * order, density: 0.05).Select((spike, k) => 10 * spike + left[k / order] * right[k % order])];
        return new RobustPcaSolver(new RobustPcaProblem { Rows = order, Columns = order, Data = data });
    }
}
