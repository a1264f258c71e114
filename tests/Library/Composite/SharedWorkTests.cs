using MgAdmm.Hpc.Composite;
using MgAdmm.Hpc.Parts;
using static MgAdmm.Hpc.Tests.Plain;

namespace MgAdmm.Hpc.Tests;

/// <summary>Each model is just large enough for one kind of its work to be shared among threads.</summary>
public sealed class SharedWorkTests
{
    private const int Samples = 8001, Features = 40;

    private static readonly double[] Dense = new Random(1).Vector(Samples * Features), Noise = new Random(2).Vector(Samples);

    private static readonly Dictionary<string, Func<CompositeProblem, Variable>> Models = new()
    {
        ["dense logistic"] = problem => Fit(problem, new LogisticLoss(Labels()), new MatrixMap(MatrixSpan.Dense(Samples, Features, Dense))),
        ["sparse Poisson"] = problem => Fit(problem, new PoissonLoss([.. Labels().Select(label => label + 1)]), Sparse()),
        ["softmax"] = problem => Fit(problem, new SoftmaxLoss([.. Enumerable.Range(0, Samples / 3).Select(i => i % 3)], classes: 3), Sparse()),
        ["entropy"] = problem => Near(problem, x => problem.AddPenalty(new NegativeEntropy(Samples), x)),
        ["cones"] = problem => Near(problem, x => problem.AddPenalty(new ConeProduct([.. Enumerable.Repeat(RowCone.SecondOrder(3), Samples / 3)]), x)),
        ["blocks"] = problem => Near(problem, x =>
        {
            for (int first = 0; first + 64 <= Samples / 2; first += 64)
                problem.AddPenalty(new NuclearNorm(8, 8), new SelectionMap(Samples, [.. Enumerable.Range(first, 64)]) * x);
        }),
    };

    public static MatrixTheoryData<string, Algorithm> Cases => new(Models.Keys, [Algorithm.Auto, Algorithm.Mgadmm]);

    [Theory]
    [MemberData(nameof(Cases))]
    public void ThreadsGiveOneThreadsAnswerAndRepeatTheirBits(string name, Algorithm algorithm)
    {
        double[] Solve(int threads)
        {
            var problem = new CompositeProblem();
            Variable x = Models[name](problem);
            using var solver = new CompositeSolver(problem, new SolverOptions { Algorithm = algorithm, Threads = threads, Tolerance = 1e-8 });
            LifeCycle.Resume(solver);
            double[] first = solver.Value(x).ToArray();
            if (threads > 1)
                LifeCycle.Solve(solver);
            Assert.Equal(first, solver.Value(x));
            return first;
        }

        Expect.Close(Solve(1), Solve(3), 1e-4);
    }

    [Fact]
    public void APartWorksAloneOutsideASolveAndAfterItsSolver()
    {
        var problem = new CompositeProblem();
        var map = new MatrixMap(MatrixSpan.Dense(Samples, Features, Dense));
        Fit(problem, new LeastSquares(Noise), map);
        using (var solver = new CompositeSolver(problem, new SolverOptions { Threads = 2 }))
            LifeCycle.Resume(solver);
        double[] product = new double[Features];
        map.ApplyTransposed(Noise, product);
        Expect.Close(TransposeTimes(Dense, Noise), product, 1e-11);
    }

    private static double[] Labels() => Each(Samples, i => Dense[i * Features] + Noise[i] > 0 ? 1 : -1);

    private static MatrixMap Sparse()
    {
        int[] stored = [.. Enumerable.Range(0, Dense.Length).Where(k => k % 9 == 0)];
        return new(MatrixSpan.Triplets(
            Samples, Features, stored.Select(k => k / Features).ToArray(), stored.Select(k => k % Features).ToArray(), stored.Select(k => Dense[k]).ToArray()));
    }

    private static Variable Fit(CompositeProblem problem, SmoothFunction loss, LinearMap map)
    {
        Variable x = problem.AddX(Features);
        problem.AddSmooth(loss, map * x);
        return problem.AddPenalty(new L1Norm(Features, 3), x);
    }

    private static Variable Near(CompositeProblem problem, Action<Variable> addTerms)
    {
        Variable x = problem.AddX(Samples);
        problem.AddSmooth(new LeastSquares(Noise), x);
        addTerms(x);
        return x;
    }
}
