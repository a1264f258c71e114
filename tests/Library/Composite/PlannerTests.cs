using MgAdmm.Hpc.Composite;
using MgAdmm.Hpc.Parts;
using MgAdmm.Hpc.Tests.Models;
using static MgAdmm.Hpc.Tests.Plain;

namespace MgAdmm.Hpc.Tests;

public sealed class PlannerTests
{
    private const int Rows = 24, Size = 6;

    private static readonly double[] A = new Random(1).Vector(Rows * Size), B = new Random(2).Vector(Rows), Labels = Each(Rows, i => i % 3 == 0 ? 1 : -1);

    /// <summary>Each has a conic form, which shares no code with its proximal map or its gradient.</summary>
    private static readonly Dictionary<string, Func<ModelPart>> Parts = new()
    {
        ["l1"] = () => new L1Norm(Rows, 0.3),
        ["elastic net"] = () => new ElasticNet(Rows, 0.3, 0.5),
        ["groups"] = () => new GroupL2Norm([4, 1, 19], 0.5),
        ["max norm"] = () => new LInfinityNorm(Rows, 2),
        ["box"] = () => new Box(Rows, -3, 2.5),
        ["l1 ball"] = () => new L1Ball(Rows, 20),
        ["l2 ball"] = () => new L2Ball(Rows, 5),
        ["hinge"] = () => new HingeLoss(Labels, 0.5),
        ["pinball"] = () => new PinballLoss(Labels, 0.8),
        ["huber"] = () => new HuberLoss(Labels, 0.4),
        ["squared hinge"] = () => new SquaredHingeLoss(Labels),
        ["logistic"] = () => new LogisticLoss(Labels),
        ["poisson"] = () => new PoissonLoss(Each(Rows, i => i % 4), 0.2),
        ["softmax"] = () => new SoftmaxLoss([0, 1, 2, 0, 1, 2, 2, 2], classes: 3),
    };

    public static TheoryData<string> PartNames => [.. Parts.Keys];

    /// <summary>The loss vanishes at the targets, which lie inside the ball.</summary>
    [Fact]
    public void ALargeEntryDoesNotMoveTheSmallOnes()
    {
        foreach (int seed in Seeds.First(4))
        {
            double[] target = new Random(seed).Vector(Size), units = Each(Size, j => j == 0 ? 1e-5 : 1);
            var problem = new CompositeProblem();
            Variable x = problem.AddX(Size);
            problem.AddPenalty(new L2Ball(Size, 1e6), x);
            problem.AddPenalty(new PinballLoss(target, 0.3), new DiagonalMap(units) * x);
            using var solver = new CompositeSolver(problem);
            Assert.Equal(SolveStatus.Solved, solver.Solve().Status);
            Expect.Close(target.AsSpan(1), solver.Value(x)[1..], 1e-5);
        }
    }

    [Theory]
    [MemberData(nameof(PartNames))]
    public void APlanAgreesWithTheGeneralStep(string name) => AssertPlansAgree("restated", problem =>
    {
        Variable x = problem.AddX(Size);
        LinearExpression argument = new MatrixMap(MatrixSpan.Dense(Rows, Size, A)) * x - B;
        ModelPart part = Parts[name]();
        problem.AddSmooth(new LeastSquares(Each(Size, j => j - 2), 3), x);
        if (part is SmoothFunction smooth)
            problem.AddSmooth(smooth, argument);
        else
            problem.AddPenalty((ProximableFunction)part, argument);
        return (x, problem.AddInequality(new DifferenceMap(Size) * x, Each(Size - 1, j => 0.1 * j)));
    });

    [Theory]
    [InlineData(true)]
    [InlineData(false)]
    public void ManyLikeTermsBecomeOne(bool areUsers)
    {
        const int Terms = 60;
        double[] b = new Random(1).Vector(Terms), expected = Each(Terms, j => Soft(b[j], 0.01 * j));
        var problem = new CompositeProblem();
        Variable x = problem.AddX(Terms);
        problem.AddSmooth(new LeastSquares(b), x);
        ProximableFunction Norm(double weight) => areUsers ? new EntrywiseProx(1, t => weight * Math.Abs(t), (v, step) => Soft(v, weight * step)) : new L1Norm(1, weight);
        Variable[] copies = [.. Enumerable.Range(0, Terms).Select(j => problem.AddPenalty(Norm(0.01 * j), new SelectionMap(Terms, [j]) * x))];
        using var solver = new CompositeSolver(problem, new SolverOptions { Tolerance = 1e-9 });
        LifeCycle.Solve(solver);
        Assert.InRange(solver.DescribePlan().Length, 1, 600);
        Expect.Close(expected, [.. copies.Select(copy => solver.Value(copy)[0])], 1e-7);
        Expect.Close(Minus(b, expected), [.. copies.Select(copy => solver.Multiplier(copy.Definition!)[0])], 1e-7);
    }

    [Fact]
    public void AUsersFunctionOnAMappedBlockGetsAFactor()
    {
        (double[] a, double[] b) = ModelData.Stretches(60, 20, seed: 1, correlation: 0.99);
        var problem = new CompositeProblem();
        Variable x = problem.AddX(new EntrywiseProx(20, _ => 0, (v, _) => Math.Max(v, 0)));
        problem.AddSmooth(new LeastSquares(b), new MatrixMap(MatrixSpan.Dense(60, 20, a)) * x);
        using var solver = new CompositeSolver(problem, new SolverOptions { Tolerance = 1e-9 });
        Assert.InRange(LifeCycle.Solve(solver).Iterations, 1, 300);
        Assert.Contains("dense factor", solver.DescribePlan(), StringComparison.Ordinal);
        double[] answer = solver.Value(x).ToArray(), gradient = TransposeTimes(a, Minus(Times(a, answer), b));
        Expect.Close(new double[20], Each(20, j => Math.Min(answer[j], gradient[j])), 1e-5);
    }

    /// <summary>The heavy penalty holds all entries at their mean, and charges a thousandfold for a tie that is off by the tolerance.</summary>
    [Fact]
    public void AHeavyPenaltyIsCountedAtItsArgument()
    {
        for (int seed = 0; seed < 100; seed++)
        {
            var random = new Random(seed);
            var problem = new CompositeProblem();
            var hinge = new HingeLoss(Labels, 0);
            double[] a = random.Vector(Rows * 3);
            Variable x = problem.AddX(new Simplex(3));
            problem.AddPenalty(new L1Norm(2, 1e3), new DifferenceMap(3) * x);
            problem.AddPenalty(hinge, new MatrixMap(MatrixSpan.Dense(Rows, 3, a)) * x);
            problem.AddPenalty(new LInfinityNorm(3, 1e-3), x + [1, 0, 0]);
            using var solver = new CompositeSolver(problem);
            foreach (double weight in (double[])[0, 1e-4, 1e-3, 1e-2])
            {
                hinge.Weight = weight;
                double optimum = 4e-3 / 3 + weight * Times(a, Each(3, _ => 1.0 / 3)).Zip(Labels, (score, label) => Math.Max(0, 1 - label * score)).Sum();
                Assert.Equal(1, LifeCycle.Resume(solver).Objective / optimum, 1e-5);
            }
        }
    }

    [Theory]
    [InlineData(true)]
    [InlineData(false)]
    public void ALossThatBendsEveryVariableNeedsOnlyTheGeneralStep(bool hasMatrix)
    {
        const int P = 120;
        (double[] a, double[] b) = ModelData.Stretches(hasMatrix ? 2 * P : P, P, seed: 1);
        var problem = new CompositeProblem();
        Variable x = problem.AddX(P);
        problem.AddSmooth(new LeastSquares(b), hasMatrix ? new MatrixMap(MatrixSpan.Dense(2 * P, P, a)) * x : x);
        problem.AddPenalty(new L2Ball(P, 2), x);
        using var solver = new CompositeSolver(problem);
        Assert.Equal(SolveMethods.Mgadmm, LifeCycle.Solve(solver).Methods);
        double[] u = solver.Value(x).ToArray(), gradient = hasMatrix ? TransposeTimes(a, Minus(Times(a, u), b)) : Minus(u, b);
        Expect.Close(Each(P, j => -2 * gradient[j] / Length(gradient)), u, 1e-5);
    }

    /// <summary>A cost on a box alone: each entry goes to the limit that its cost prefers.</summary>
    [Theory]
    [InlineData(Algorithm.Auto)]
    [InlineData(Algorithm.Mgadmm)]
    public void ALinearCostMayStandOnABox(Algorithm algorithm)
    {
        var problem = new CompositeProblem();
        Variable x = problem.AddX(new Box(3, -1, 2));
        problem.AddSmooth(new LinearCost([1, -2, 3]), x);
        using var solver = new CompositeSolver(problem, new SolverOptions { Algorithm = algorithm });
        LifeCycle.Solve(solver);
        Expect.Close([-1, 2, -1], solver.Value(x), 1e-6);
    }

    /// <summary>Smoothing on a grid has a sparse factor. With too little memory for it, conjugate gradients take its place.</summary>
    [Theory]
    [InlineData(null, "sparse factor")]
    [InlineData(5_000_000L, "conjugate gradients")]
    public void TheGeneralStepSolvesAGridWithOrWithoutAFactor(long? memory, string words)
    {
        const int Side = 60;
        double[] b = new Random(1).Vector(Side * Side);
        var problem = new CompositeProblem();
        Variable x = problem.AddX(b.Length);
        problem.AddSmooth(new LeastSquares(b), x);
        problem.AddPenalty(new EntrywiseProx(2 * b.Length, t => 2 * t * t, (v, step) => v / (1 + 4 * step)), LinearMap.ImageGradient(Side, Side) * x);
        using var solver = new CompositeSolver(problem, new SolverOptions { MemoryLimitBytes = memory, Tolerance = 1e-8 });
        Assert.Contains(words, solver.DescribePlan(), StringComparison.Ordinal);
        LifeCycle.Solve(solver);
        double[] u = solver.Value(x).ToArray();
        double Pull(int k, int other, bool isInside) => isInside ? 4 * (u[k] - u[other]) : 0;
        Expect.Close(b, Each(b.Length, k =>
            u[k] + Pull(k, k - 1, k % Side > 0) + Pull(k, k + 1, k % Side < Side - 1) + Pull(k, k - Side, k >= Side) + Pull(k, k + Side, k < b.Length - Side)), 1e-5);
    }

    [Fact]
    public void ALoweredProblemFollowsItsPartsAndAPoolRestoresThem()
    {
        (CompositeSolver Solver, Variable X, Action Update) Create(double[] matrix, double[] targets, double weight)
        {
            var problem = new CompositeProblem();
            Variable x = problem.AddX(Size);
            var map = new MatrixMap(MatrixSpan.Dense(Rows, Size, matrix));
            var loss = new PinballLoss(targets, 0.3, weight);
            problem.AddPenalty(loss, map * x);
            problem.AddSmooth(new LeastSquares(new double[Size]), x);
            double[] otherMatrix = Transpose(A, Size);
            void Update()
            {
                map.Update(otherMatrix);
                loss.Update(Labels);
                loss.Weight = 2;
            }

            return (new CompositeSolver(problem, new SolverOptions { Tolerance = 1e-9 }), x, Update);
        }

        var (original, updated, fresh) = (Create(A, B, 1), Create(A, B, 1), Create(Transpose(A, Size), Labels, 2));
        Assert.Contains("restated", original.Solver.DescribePlan(), StringComparison.Ordinal);
        LifeCycle.Check(original.Solver, updated.Solver, fresh.Solver, _ => updated.Update(),
            solver => solver.Value(new[] { original, updated, fresh }.Single(one => one.Solver == solver).X).ToArray());
    }

    private static void AssertPlansAgree(string words, Func<CompositeProblem, (Variable X, Constraint Rows)> state)
    {
        (double Objective, double[] X, double[] Z) Solve(Algorithm algorithm)
        {
            var problem = new CompositeProblem();
            (Variable x, Constraint rows) = state(problem);
            using var solver = new CompositeSolver(problem, new SolverOptions { Algorithm = algorithm, Tolerance = 1e-8 });
            Assert.Equal(algorithm == Algorithm.Auto, solver.DescribePlan().Contains(words, StringComparison.Ordinal));
            return (LifeCycle.Solve(solver).Objective, solver.Value(x).ToArray(), solver.Multiplier(rows).ToArray());
        }

        var (planned, general) = (Solve(Algorithm.Auto), Solve(Algorithm.Mgadmm));
        Expect.Close(general.Objective, planned.Objective, 1e-7);
        Expect.Close(general.X, planned.X, 1e-3);
        Expect.Close(general.Z, planned.Z, 1e-2);
    }
}
