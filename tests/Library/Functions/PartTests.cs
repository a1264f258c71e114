using MgAdmm.Hpc.Composite;
using MgAdmm.Hpc.Parts;
using MgAdmm.Hpc.Tests.Models;
using static MgAdmm.Hpc.Tests.Plain;

namespace MgAdmm.Hpc.Tests;

public sealed class PartTests
{
    private const int Size = 36;
    private const double Slack = 1e-9;

    private static readonly double[] Weights = Each(Size, i => i % 4 * 0.5);

    /// <summary>Each function beside its definition.</summary>
    private static readonly Dictionary<string, (Func<ProximableFunction> Create, Func<double[], double> Value)> Functions = new()
    {
        ["l1"] = (() => new L1Norm(Size, 0.7), x => 0.7 * x.Sum(Math.Abs)),
        ["weighted l1"] = (() => new L1Norm(Weights, 2), x => 2 * Dot(Weights, [.. x.Select(Math.Abs)])),
        ["elastic net"] = (() => new ElasticNet(Size, 2, 0.25), x => 0.5 * x.Sum(Math.Abs) + 0.75 * Dot(x, x)),
        ["groups"] = (() => new GroupL2Norm([1, 15, 20], 2, [1, 0, 3]), x => 2 * Math.Abs(x[0]) + 6 * Length(x[16..])),
        ["max norm"] = (() => new LInfinityNorm(Size, 3), x => 3 * x.Max(Math.Abs)),
        ["box"] = (() => new Box(Size, -1, double.PositiveInfinity), x => Indicator(x.Min() >= -1)),
        ["uneven box"] = (() => new Box(new double[Size], Weights), x => Indicator(x.Min() >= 0 && Minus(x, Weights).Max() <= 0)),
        ["simplex"] = (() => new Simplex(Size, 2), x => Indicator(x.Min() >= 0 && Math.Abs(x.Sum() - 2) < Slack)),
        ["l1 ball"] = (() => new L1Ball(Size, 4), x => Indicator(x.Sum(Math.Abs) < 4 + Slack)),
        ["l2 ball"] = (() => new L2Ball(Size, 4), x => Indicator(Length(x) < 4 + Slack)),
        ["max ball"] = (() => new LInfinityBall(Size, 0.5), x => Indicator(x.Max(Math.Abs) <= 0.5)),
        ["cone"] = (() => new SecondOrderCone(3), x => Indicator(Length(x[1..]) < x[0] + Slack)),
        ["psd"] = (() => new PsdCone(6), x => Indicator(x.SequenceEqual(Transpose(x, 6)) && Eigenvalues(x).Min() > -Slack)),
        ["packed psd"] = (() => new PsdCone(8, packed: true), x => Indicator(Eigenvalues(Unpack(x, 8)).Min() > -Slack)),
        ["log det"] = (() => new NegativeLogDet(6, 0.5), x => -0.5 * Eigenvalues(x).Sum(Math.Log)),
        ["hinge"] = (() => new HingeLoss(Each(Size, i => i % 2), 2), x => 2 * Each(Size, i => Math.Max(0, 1 - (2 * (i % 2) - 1) * x[i])).Sum()),
        ["pinball"] = (() => new PinballLoss(Weights, 0.8, 2), x => 2 * Minus(Weights, x).Sum(miss => Math.Max(0.8 * miss, -0.2 * miss))),
        ["entropy"] = (() => new NegativeEntropy(Size, 2), x => 2 * x.Sum(t => t == 0 ? 0 : t * Math.Log(t))),
        ["barrier"] = (() => new LogBarrier(Size, 2), x => -2 * x.Sum(Math.Log)),
        ["cones"] = (
            () => new ConeProduct(RowCone.SecondOrder(3), RowCone.Semidefinite(2)),
            x => Indicator(Length(x[1..3]) < x[0] + Slack && Eigenvalues(Unpack(x[3..], 2)).Min() > -Slack)),
        ["exponential cone"] = (() => new ConeProduct(RowCone.Exponential), x => Indicator(x[1] > Slack ? x[1] * Math.Exp(x[0] / x[1]) < x[2] + 1e-7 : x[0] < 1e-7 && x[2] >= 0)),
        ["wide nuclear"] = (() => new NuclearNorm(4, 9, 2), x => 2 * SingularValues(x, 4).Sum()),
        ["tall nuclear"] = (() => new NuclearNorm(12, 3, 2), x => 2 * SingularValues(x, 12).Sum()),
    };

    public static TheoryData<string> FunctionNames => [.. Functions.Keys];

    [Theory]
    [MemberData(nameof(FunctionNames))]
    public void AProximalMapIsOptimalAndNonExpansive(string name)
    {
        var random = new Random(name.Length);
        ProximableFunction function = Functions[name].Create();
        var points = new List<(double Step, double[] V, double[] X, double Value)>();
        for (int trial = 0; trial < 36; trial++)
        {
            double step = Math.Pow(5, trial % 3 - 1), scale = Math.Pow(4, trial % 4 - 2);
            double[] v = Each(function.Size, i => trial % 2 * (points.LastOrDefault().V?[i] ?? 0) + scale * random.Normal());
            double[] x = new double[v.Length];
            double value = function.Prox(v, step, x);
            Expect.Close(Functions[name].Value(x), value, 1e-9);
            points.Add((step, v, x, value));
        }

        foreach ((double step, double[] v, double[] x, double value) in points)
        {
            foreach ((double otherStep, double[] w, double[] u, double otherValue) in points)
            {
                Assert.True(otherValue >= value + Dot(Minus(v, x), Minus(u, x)) / step - Slack);
                Assert.True(otherStep != step || Length(Minus(u, x)) <= Length(Minus(w, v)) + Slack);
            }
        }

        Assert.Empty(PartChecker.Check(function));
        Expect.NoAllocation(() => function.Prox(points[0].V, 1, points[0].X));
        Expect.Refusal(() => function.Prox(points[0].V, 1, new double[1]), "x has 1 entries");
    }

    [Fact]
    public void EachMapIsItsMatrix()
    {
        double[] dense = [1, 0, 2, 0, -3, 4];
        (LinearMap Map, double[] Matrix)[] maps =
        [
            (new MatrixMap(MatrixSpan.Dense(2, 3, dense)), dense),
            (new MatrixMap(MatrixSpan.SparseRows(2, 3, [0, 2, 4], [2, 0, 1, 2], [2, 1, -3, 4])), dense),
            (new MatrixMap(MatrixSpan.SparseColumns(2, 3, [0, 1, 2, 4], [0, 1, 0, 1], [1, -3, 2, 4])), dense),
            (new MatrixMap(MatrixSpan.Triplets(2, 3, [1, 0, 1, 0, 1], [2, 0, 1, 2, 2], [1, 1, -3, 2, 3])), dense),
            (new DiagonalMap([2, -1]), [2, 0, 0, -1]),
            (new IdentityMap(2) { Scale = 3 }, [3, 0, 0, 3]),
            (new DifferenceMap(3), [-1, 1, 0, 0, -1, 1]),
            (new DifferenceMap(4, lag: 3), [-1, 0, 0, 1]),
            (new SelectionMap(3, [2, 0, 2]), [0, 0, 1, 1, 0, 0, 0, 0, 1]),
            (new TransposedMap(new SelectionMap(2, [1, 0, 1])), [0, 1, 0, 1, 0, 1]),
            (new TransposedMap(new DifferenceMap(3)), [-1, 0, 1, -1, 0, 1]),
            (new StackedMap(new DifferenceMap(2), new IdentityMap(2)), [-1, 1, 1, 0, 0, 1]),
            (new DifferenceMap(2) * new DifferenceMap(3), [1, -2, 1]),
            (new DiagonalMap([2, -1]) + new SelectionMap(2, [1, 1]), [2, 1, 0, 0]),
            (LinearMap.Kronecker(new DifferenceMap(2), new DiagonalMap([2, 3])), [-2, 0, 2, 0, 0, -3, 0, 3]),
            (LinearMap.Kronecker(new DiagonalMap([2, 3]), new DifferenceMap(2)), [-2, 2, 0, 0, 0, 0, -3, 3]),
            (LinearMap.ImageGradient(2, 2), [-1, 1, 0, 0, -1, 0, 1, 0, 0, 0, 0, 0, 0, -1, 0, 1, 0, 0, -1, 1, 0, 0, 0, 0, .. new double[8]]),
        ];
        foreach ((LinearMap map, double[] matrix) in maps)
        {
            double[] x = new Random(1).Vector(map.Columns), y = new double[map.Rows];
            Expect.NoAllocation(() => map.Apply(x, y));
            Expect.Close(Times(matrix, x), y);
            Expect.NoAllocation(() => map.ApplyTransposed(y, x));
            Expect.Close(TransposeTimes(matrix, y), x);
            Assert.Empty(PartChecker.Check(map));
            double[] listed = new double[matrix.Length];
            for (int i = 0; i < map.Rows; i++)
                map.Entries.CopyRow(i, listed.AsSpan(i * map.Columns, map.Columns));
            Expect.Close(matrix, listed);
            if (map is not MatrixMap stored)
                continue;
            double[] deviations = new double[3];
            stored.GetColumnStatistics(x, deviations);
            Expect.Close([0.5, -1.5, 3, 0.5, 1.5, 1], [.. x, .. deviations]);
        }
    }

    [Fact]
    public void EachSmoothFunctionPassesTheChecker()
    {
        double[] labels = Each(Size, i => i % 2);
        SmoothFunction[] functions =
        [
            new LeastSquares(Weights, 2), new HuberLoss(Weights, 0.3), new LogisticLoss(labels, 3), new SquaredHingeLoss(labels),
            new LinearCost(Weights), new QuadraticForm(MatrixSpan.Dense(8, 8, ModelData.HiddenFactors(8, 4, 1, 1))), new Poisson(Weights),
            new PoissonLoss(Weights, 2), new SoftmaxLoss([0, 2, 1, 1], classes: 3, weight: 2),
        ];
        Assert.All(functions, function => Assert.Empty(PartChecker.Check(function)));
    }

    [Fact]
    public void TheLikelihoodsAreTheirFormulas()
    {
        Expect.Close(2 * (Math.E - 3 + Math.Exp(-2)), new PoissonLoss([3, 0], 2).Evaluate([1, -2], new double[2]));
        Expect.Close(2 * (Math.Log(1 + Math.E) + Math.Log(2)), new SoftmaxLoss([0, 1], 2, 2).Evaluate([0, 1, 900, 900], new double[4]));
    }

    [Theory]
    [InlineData(0)]
    [InlineData(30)]
    [InlineData(200)]
    public void ALargeMatrixTimesASparseVectorIsItsProduct(int nonzeros)
    {
        var random = new Random(1);
        double[] matrix = random.Vector(200 * 1000), x = Each(1000, j => j % 5 == 0 && j / 5 < nonzeros ? random.Normal() : 0), y = Each(200, _ => 1);
        new MatrixMap(MatrixSpan.Dense(200, 1000, matrix)).Apply(x, y);
        Expect.Close(Times(matrix, x), y);
    }

    [Fact]
    public void TheCheckerNamesEachKindOfFault()
    {
        static void Finds(string word, IReadOnlyList<string> findings) =>
            Assert.Contains(findings, finding => finding.Contains(word, StringComparison.Ordinal));
        Finds("adjoint", PartChecker.Check(new RunningSum(5) { WrongTranspose = true }));
        Finds("not linear", PartChecker.Check(new RunningSum(5) { Offset = 1 }));
        Finds("RowSpan", PartChecker.Check(new RunningSum(5) { ClaimedSpan = 1 }));
        Finds("finite differences", PartChecker.Check(new EntrywiseSmooth(5, x => x * x, x => 2.01 * x)));
        Finds("not convex", PartChecker.Check(new EntrywiseSmooth(1, Math.Sin, Math.Cos)));
        Finds("majorant", PartChecker.Check(new EntrywiseSmooth(5, x => x * x, x => 2 * x, lipschitz: 1.9)));
        Finds("optimality", PartChecker.Check(new EntrywiseProx(5, Math.Abs, (v, _) => Soft(v, 1))));
        Finds("optimality", PartChecker.Check(new EntrywiseProx(5, x => 2 * Math.Abs(x), Soft)));
        Finds("non-expansive", PartChecker.Check(new EntrywiseProx(5, _ => 0, (v, _) => Math.Round(v))));
        Assert.Empty(PartChecker.Check(new RunningSum(5)));
        Assert.Empty(PartChecker.Check(new EntrywiseProx(5, Math.Abs, Soft)));
    }

    [Fact]
    public void BadDataIsRefusedByName()
    {
        Expect.Refusal(() => _ = new L1Norm(3, -1), "Weight", "-1");
        Expect.Refusal(() => _ = new L1Norm([1, double.NaN]), "weights[1]", "NaN");
        Expect.Refusal(() => _ = new L2Ball(0, 1), "size is 0");
        Expect.Refusal(() => new L1Norm(2).UpdateWeights([1, 2]), "one weight for all");
        Expect.Refusal(() => new Box(2, 0, 1).Update([0, 0], [2, 2]), "as it was built");
        Expect.Refusal(() => _ = new Box([0, 2], [1, 1]), "lower[1]", "2");
        Expect.Refusal(() => _ = new GroupL2Norm([2, 0]), "groupSizes[1]");
        Expect.Refusal(() => _ = new LogisticLoss([1, 2]), "labels[1]", "2");
        Expect.Refusal(() => _ = new PsdCone(100_000), "10000000000");
        Expect.Refusal(() => _ = new SelectionMap(2, [0, 2]), "indices[1]");
        Expect.Refusal(() => _ = new StackedMap(new IdentityMap(2), new IdentityMap(3)), "maps[1]", "3 columns");
        Expect.Refusal(() => _ = new QuadraticForm(MatrixSpan.Dense(2, 2, [1, 1, 0, 1])), "symmetric");
        Expect.Refusal(() => _ = new QuadraticForm(MatrixSpan.Dense(2, 2, [1, 0, 0, -1e-4])), "negative eigenvalue");
        int[] diagonal = [.. Enumerable.Range(0, 3000)];
        Expect.Refusal(() => _ = new QuadraticForm(MatrixSpan.Triplets(3000, 3000, diagonal, diagonal, Each(3000, i => i - 100))),
            "negative eigenvalue");
        Assert.InRange(
            new QuadraticForm(MatrixSpan.Triplets(3000, 3000, diagonal, diagonal, Each(3000, i => i))).Lipschitz!.Value, 2999, 3060);
    }

    private static double Indicator(bool isInside) => isInside ? 0 : double.PositiveInfinity;

    private static double[] Unpack(double[] x, int order) =>
        ModelData.Symmetric(order, (i, j) => x[j * (2 * order - j + 1) / 2 + i - j] / (i == j ? 1 : Math.Sqrt(2)));
}
