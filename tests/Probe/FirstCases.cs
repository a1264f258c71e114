using MgAdmm.Hpc.Composite;
using static MgAdmm.Hpc.Modeling.Atoms;
using static MgAdmm.Hpc.Probe.Problems;

namespace MgAdmm.Hpc.Probe;

/// <summary>A case for each path through a QP, and for each other solver.</summary>
internal static class FirstCases
{
    private const int DenseVariables = 16, SparseVariables = 100, Order = 8;

    public static string[] Names { get; } =
    [
        "active-set", "newton", "interior-point", "infeasible", "unbounded", "sparse-infeasible", "sparse-unbounded", "fixed-variables", "qp-mgadmm",
        "covariance", "covariance-groups", "covariance-mgadmm", "logistic", "robust-pca", "correlation", "latent", "composite",
        "cones", "joint", "formula",
    ];

    public static FirstCase Named(string name) => name switch
    {
        "active-set" => new BandedQp(DenseVariables).Case(),
        "newton" => new BandedQp(DenseVariables) { Curvature = 0 }.Case(),
        "interior-point" => new BandedQp(SparseVariables).Case(),
        "infeasible" => new BandedQp(DenseVariables) { Lower = 5 }.Case(),
        "unbounded" => new BandedQp(DenseVariables) { Curvature = 0, RowUpper = double.PositiveInfinity }.Case(),
        "sparse-infeasible" => new BandedQp(SparseVariables) { Lower = 5 }.Case(),
        "sparse-unbounded" => new BandedQp(SparseVariables) { Curvature = 0, RowUpper = double.PositiveInfinity }.Case(),
        "fixed-variables" => new BandedQp(SparseVariables) { FixedVariables = SparseVariables / 2 }.Case(),
        "qp-mgadmm" => new BandedQp(DenseVariables) { Algorithm = Algorithm.Mgadmm }.Case(),
        "covariance" => Covariance(Algorithm.Auto, grouped: false),
        "covariance-groups" => Covariance(Algorithm.Auto, grouped: true),
        "covariance-mgadmm" => Covariance(Algorithm.Mgadmm, grouped: false),
        "logistic" => Logistic(),
        "robust-pca" => RobustPca(),
        "correlation" => Correlation(),
        "latent" => Latent(),
        "composite" => Lasso(),
        "cones" => Cones(),
        "joint" => Joint(),
        "formula" => Formula(),
        _ => throw new ArgumentException($"Choose from: {string.Join(", ", Names)}."),
    };

    private static FirstCase Covariance(Algorithm algorithm, bool grouped)
    {
        double[] s = Gram(Order, new Random(1)), next = Gram(Order, new Random(2));
        return FirstCase.Of(
            () => new CovarianceSolver(
                new CovarianceProblem { Covariance = s, Lambda = 0.05, Groups = grouped ? CovarianceGroups.Diagonals(Order, GroupNorm.L2) : null },
                new SolverOptions { Algorithm = algorithm }),
            solver =>
            {
                solver.UpdateCovariance(next);
                solver.UpdateLambda(0.1);
            });
    }

    /// <summary>The nearest point in one cone of each kind.</summary>
    private static FirstCase Cones()
    {
        RowCone[] cones = [RowCone.SecondOrder(7), RowCone.Exponential, RowCone.Power(0.3), RowCone.Semidefinite(3)];
        int n = cones.Sum(cone => cone.Size);
        int[] diagonal = [.. Enumerable.Range(0, n)];
        double[] ones = Repeat(1, n), q = Draw(n, new Random(1));
        return FirstCase.Of(
            () =>
            {
                var identity = MatrixSpan.Triplets(n, n, diagonal, diagonal, ones);
                return new ConeSolver(new ConeProblem { Qp = new QpProblem { P = identity, Q = q, A = identity }, Cones = cones });
            },
            solver => solver.UpdateOffset(q));
    }

    /// <summary>A portfolio with trading costs and a limit on its risk.</summary>
    private static FirstCase Formula()
    {
        var random = new Random(1);
        double[] factors = Draw(3 * Order, random), today = Draw(Order, random), next = Draw(Order, random), holdings = Repeat(1.0 / Order, Order);
        Modeling.Variable w = new(Order);
        Modeling.Parameter returns = new(Order), held = new(Order);
        Modeling.Expression risk = Norm2(new Modeling.Constant(MatrixSpan.Dense(3, Order, factors)) * w);
        Modeling.Constraint budget = Sum(w) == 1;
        return FirstCase.Of(
            () =>
            {
                Modeling.ModelSolver solver = Modeling.Model.Maximize(Dot(returns, w) - 0.1 * Norm1(w - held)).SubjectTo(budget, w >= 0, risk <= 0.5).Build();
                solver.Set(returns, today);
                solver.Set(held, holdings);
                return solver;
            },
            solver =>
            {
                solver.Set(held, solver.Value(w));
                solver.Set(returns, next);
                _ = solver.Value(risk);
                _ = solver.Dual(budget);
            });
    }

    private static FirstCase Joint()
    {
        double[] s = [.. Gram(Order, new Random(1)), .. Gram(Order, new Random(2))];
        return FirstCase.Of(
            () => new JointCovarianceSolver(new JointCovarianceProblem { Covariances = s, Graphs = 2, Lambda = 0.05, Coupling = 0.05 }),
            solver => solver.UpdatePenalties(0.1, 0.1));
    }

    private static FirstCase Logistic()
    {
        const int Samples = 40;
        var random = new Random(1);
        double[] features = Draw(Samples * Order, random), labels = [.. Draw(Samples, random).Select(value => value > 0 ? 1.0 : -1)];
        return FirstCase.Of(
            () => new LogisticSolver(new LogisticProblem { Features = MatrixSpan.Dense(Samples, Order, features), Labels = labels, Lambda = 0.02 }),
            solver =>
            {
                solver.UpdateData(features, labels);
                solver.UpdateLambda(0.01);
            });
    }

    private static FirstCase RobustPca()
    {
        double[] data = Repeat(1, Order * Order), next = Repeat(2, Order * Order);
        data[3] = next[5] = 9;
        return FirstCase.Of(
            () => new RobustPcaSolver(new RobustPcaProblem { Rows = Order, Columns = Order, Data = data }), solver => solver.UpdateData(next));
    }

    private static FirstCase Correlation()
    {
        double[] estimate = Gram(Order, new Random(1)), next = Gram(Order, new Random(2));
        return FirstCase.Of(
            () => new NearestCorrelationSolver(new NearestCorrelationProblem { Estimate = estimate }), solver => solver.UpdateEstimate(next, []));
    }

    private static FirstCase Latent()
    {
        double[] s = Gram(Order, new Random(1)), next = Gram(Order, new Random(2));
        return FirstCase.Of(
            () => new LatentCovarianceSolver(new LatentCovarianceProblem { Covariance = s, Lambda = 0.1, TracePenalty = 0.2 }),
            solver => solver.UpdateCovariance(next));
    }

    private static FirstCase Lasso()
    {
        const int Samples = 20;
        var random = new Random(1);
        double[] a = Draw(Samples * Order, random), b = Draw(Samples, random);
        L1Norm? penalty = null;
        return FirstCase.Of(
            () =>
            {
                var problem = new CompositeProblem();
                Variable x = problem.AddX(Order);
                problem.AddSmooth(new LeastSquares(b), new MatrixMap(MatrixSpan.Dense(Samples, Order, a)) * x);
                problem.AddPenalty(penalty = new L1Norm(Order, weight: 0.5), x);
                return new CompositeSolver(problem);
            },
            _ => penalty!.Weight = 1);
    }

    /// <summary>Costs that pull x ≥ Lower up against twice as many rows, each with three positive entries.</summary>
    private sealed class BandedQp(int n)
    {
        private const int Band = 3;

        public double Curvature { get; init; } = 1;

        public double Lower { get; init; }

        public double RowUpper { get; init; } = 1;

        public int FixedVariables { get; init; }

        public Algorithm Algorithm { get; init; }

        public FirstCase Case()
        {
            int m = 2 * n;
            var random = new Random(1);
            int[] diagonal = [.. Enumerable.Range(0, n)], rows = new int[Band * m], columns = new int[Band * m];
            double[] p = Repeat(Curvature, n), a = new double[Band * m];
            for (int k = 0; k < a.Length; k++)
            {
                rows[k] = k / Band;
                columns[k] = (k / Band + k % Band) % n;
                a[k] = 0.5 + random.NextDouble();
            }

            double[] q = [.. Draw(n, random).Select(value => value - 1)], nextQ = [.. q.Reverse()];
            double[] rowLower = Repeat(-1, m), rowUpper = Repeat(RowUpper, m), lower = Repeat(Lower, n), upper = Repeat(double.PositiveInfinity, n);
            Array.Fill(upper, Lower, 0, FixedVariables);
            return FirstCase.Of(
                () => new QpSolver(
                    new QpProblem
                    {
                        P = MatrixSpan.Triplets(n, n, diagonal, diagonal, p),
                        Q = q,
                        A = MatrixSpan.Triplets(m, n, rows, columns, a),
                        RowLower = rowLower,
                        RowUpper = rowUpper,
                        Lower = lower,
                        Upper = upper,
                    },
                    new SolverOptions { Algorithm = Algorithm }),
                solver =>
                {
                    solver.UpdateQ(nextQ);
                    solver.UpdateRowLimits(rowLower, rowUpper);
                    solver.UpdateBounds(lower, upper);
                    solver.UpdateMatrices(p, a);
                    solver.WarmStart(lower);
                });
        }
    }
}
