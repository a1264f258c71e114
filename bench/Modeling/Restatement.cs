using MgAdmm.Hpc.Composite;
using MgAdmm.Hpc.Generators;
using MgAdmm.Hpc.Modeling;
using static MgAdmm.Hpc.Benchmarks.PlainQp;
using static MgAdmm.Hpc.Modeling.Atoms;
using Variable = MgAdmm.Hpc.Modeling.Variable;

namespace MgAdmm.Hpc.Benchmarks;

/// <summary>A seeded everyday model as a formula, and as someone who knows the lower levels would state it.</summary>
internal sealed record Restatement(string Name, Model Formula, Func<Solver> ByHand)
{
    public static IEnumerable<Restatement> All() =>
        new Func<Random, Restatement>[] { Lasso, Classifier, LeastDeviations, Steps, Transport, RiskLimit, LeastEigenvalue }.Select(make => make(new Random(1)));

    private static Restatement Lasso(Random random)
    {
        const int m = 300, n = 3000;
        double[] a = random.Gaussians(m * n), b = random.Gaussians(m);
        var x = new Variable(n);
        return new("Lasso, 300 × 3,000", Model.Minimize(SumSquares(MatrixSpan.Dense(m, n, a) * x - b) / 2 + 30 * Norm1(x)), () =>
        {
            var problem = new CompositeProblem();
            problem.AddSmooth(new LeastSquares(b), new MatrixMap(MatrixSpan.Dense(m, n, a)) * problem.AddX(new L1Norm(n, 30)));
            return new CompositeSolver(problem);
        });
    }

    private static Restatement Classifier(Random random)
    {
        const int m = 3000, n = 60;
        double[] a = random.Gaussians(m * n), labels = [.. a.Chunk(n).Select(row => row[0] + row[1] + 4 * random.NextDouble() > 2 ? 1.0 : -1)];
        var x = new Variable(n);
        return new("Ridge logistic regression, 3,000 × 60", Model.Minimize(Sum(Logistic(-Multiply(labels, MatrixSpan.Dense(m, n, a) * x))) + SumSquares(x) / 2), () =>
        {
            var problem = new CompositeProblem();
            Composite.Variable block = problem.AddX(n);
            problem.AddSmooth(new LogisticLoss(labels), new MatrixMap(MatrixSpan.Dense(m, n, a)) * block);
            problem.AddSmooth(new LeastSquares(new double[n]), block);
            return new CompositeSolver(problem);
        });
    }

    private static Restatement LeastDeviations(Random random)
    {
        const int m = 1500, n = 40;
        double[] a = random.Gaussians(m * n), b = random.Gaussians(m);
        var rows = new PlainMatrix(m, n + m, a.Select((value, k) => (k / n, k % n, value)).Concat(Band(m, n, -1)));
        return new(
            "Least absolute deviations, 1,500 × 40",
            Model.Minimize(Norm1(MatrixSpan.Dense(m, n, a) * new Variable(n) - b)),
            () => new QpSolver(new QpProblem { Q = new double[n + m], L1Weights = [.. new double[n], .. Repeat(1, m)], A = rows.Span, RowLower = b, RowUpper = b }));
    }

    private static Restatement Steps(Random random)
    {
        const int n = 8000;
        double[] b = [.. random.Gaussians(n).Select((noise, i) => noise + i / 500 % 3)], zeros = new double[n - 1];
        var x = new Variable(n);
        PlainMatrix p = new(2 * n - 1, 2 * n - 1, Band(n, 0, 2)), rows = new(n - 1, 2 * n - 1, [.. Band(n - 1, 0, -1), .. Band(n - 1, 1, 1), .. Band(n - 1, n, -1)]);
        return new("Total variation of 8,000 points", Model.Minimize(SumSquares(x - b) + 40 * Norm1(Diff(x))), () => new QpSolver(new QpProblem
        {
            P = p.Span,
            Q = [.. b.Select(value => -2 * value), .. zeros],
            Constant = b.Sum(value => value * value),
            L1Weights = [.. new double[n], .. Repeat(40, n - 1)],
            A = rows.Span,
            RowLower = zeros,
            RowUpper = zeros,
        }));
    }

    private static Restatement Transport(Random random)
    {
        const int m = 60, n = 120;
        double[] costs = [.. random.Gaussians(m * n).Select(Math.Abs)];
        var flow = new Variable(m, n);
        var rows = new PlainMatrix(m + n, m * n, Enumerable.Range(0, m * n).SelectMany(k => new[] { (k / n, k, 1.0), (m + k % n, k, 1.0) }));
        return new(
            "Transport, 60 × 120",
            Model.Minimize(Dot(costs, flow)).SubjectTo(flow >= 0, Sum(flow, axis: 1) <= 2.5, Sum(flow, axis: 0) == 1),
            () => new QpSolver(new QpProblem
            {
                Q = costs,
                Lower = new double[m * n],
                A = rows.Span,
                RowLower = [.. Repeat(double.NegativeInfinity, m), .. Repeat(1, n)],
                RowUpper = [.. Repeat(2.5, m), .. Repeat(1, n)],
            }));
    }

    private static Restatement RiskLimit(Random random)
    {
        const int k = 30, n = 400;
        double[] factors = random.Gaussians(k * n), losses = random.Gaussians(n);
        var w = new Variable(n);
        var rows = new PlainMatrix(k + 2, n, factors.Select((value, i) => (2 + i / n, i % n, value)).Concat(Enumerable.Range(0, n).Select(j => (0, j, 1.0))));
        return new(
            "Portfolio of 400 with a risk limit",
            Model.Minimize(Dot(losses, w)).SubjectTo(Sum(w) == 1, w >= 0, Norm2(MatrixSpan.Dense(k, n, factors) * w) <= 0.5),
            () => new ConeSolver(new ConeProblem
            {
                Qp = new QpProblem { Q = losses, Lower = new double[n], A = rows.Span, RowLower = [1], RowUpper = [1] },
                Cones = [RowCone.SecondOrder(k + 1)],
                Offset = [0.5, .. new double[k]],
            }));
    }

    private static Restatement LeastEigenvalue(Random random)
    {
        const int n = 50;
        double[] c = random.Gaussians(n * n), identity = new PlainMatrix(n, n, Band(n, 0, 1)).ToDense();
        var x = Variable.Symmetric(n);
        return new("Least eigenvalue, of order 50", Model.Minimize(Dot(c, x)).SubjectTo(Trace(x) == 1, Psd(x)), () =>
        {
            var problem = new CompositeProblem();
            Composite.Variable block = problem.AddX(new PsdCone(n));
            problem.AddSmooth(new LinearCost(c), block);
            problem.AddConstraint(new MatrixMap(MatrixSpan.Dense(1, n * n, identity)) * block, [1]);
            return new CompositeSolver(problem);
        });
    }

    private static IEnumerable<(int, int, double)> Band(int rows, int firstColumn, double value) => Enumerable.Range(0, rows).Select(i => (i, firstColumn + i, value));
}
