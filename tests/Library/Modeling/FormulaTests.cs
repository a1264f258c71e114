using MgAdmm.Hpc.Modeling;
using static MgAdmm.Hpc.Modeling.Atoms;

namespace MgAdmm.Hpc.Tests;

/// <summary>Shapes, values, text and refusals.</summary>
public sealed class FormulaTests
{
    private static readonly double[,] Table = { { 1, -2, 3 }, { 4, 5, -6 } };

    private readonly Variable x = new(3, "x"), y = new(2, "y"), m = new(2, 3, "M");
    private readonly Parameter weight = new(name: "w");

    public static TheoryData<string> Kinds => ["variable", "parameter", "dense", "sparse"];

    [Theory]
    [MemberData(nameof(Kinds))]
    public void EachOperationHasItsValueOnEachKindOfLeaf(string kind)
    {
        var parameter = new Parameter(2, 3);
        Expression a = kind switch
        {
            "variable" => m,
            "parameter" => parameter,
            "dense" => Table,
            _ => MatrixSpan.Triplets(2, 3, [1, 0, 0, 0, 1, 1, 0], [2, 0, 1, 2, 0, 1, 0], [-6, 3, -2, 3, 4, 5, -2]),
        };
        double[] three = [1, 2, 3], two = [1, -1], six = [1, 1, 1, 2, 2, 2];
        var tall = new Constant(MatrixSpan.Triplets(3, 2, [0, 2, 1], [0, 0, 1], [1, 1, 2]));
        (Expression Formula, double[] Value)[] affine =
        [
            (a[1], [4, 5, -6]), (a[0, ^1], [3]), (a[.., 1], [-2, 5]), (a[1, 1..], [5, -6]), (a[..1, ..2], [1, -2]), (a[[1, 1]][.., 0], [4, 4]),
            (a.T, [1, 4, -2, 5, 3, -6]), (Flatten(a)[[5, 0]], [-6, 1]), (Reshape(a, 3, 2)[1], [3, 4]),
            (a * three, [6, -4]), (two * a, [-3, -7, 9]), (a * tall, [4, -4, -2, 10]), ((tall * a)[1], [8, 10, -12]), (a[0] * three, [6]),
            (-a * three / 2, [-3, 2]), ((a + a - 3 * a)[0], [-1, 2, -3]), (1 - a[0], [0, 3, -2]), (a[0, 0] * three, [1, 2, 3]),
            (a + three, [2, 0, 6, 5, 7, -3]), (a - six, [0, -3, 2, 2, 3, -8]), (a - a[.., ..1], [0, -3, 2, 0, 1, -10]), (a[.., ..1] + two, [2, 3]),
            (Sum(a), [5]), (Sum(a, 0), [5, 3, -3]), (Sum(a, 1), [2, 3]), (Mean(a, 0), [2.5, 1.5, -1.5]), (Dot(a, six), [8]), (Dot(Table, a), [91]),
            (Multiply(three, a), [1, -4, 9, 4, 10, -18]), (a[0] / three, [1, -1, 1]), (Trace(a * tall), [14]), (Trace(a[.., 1..]), [-8]),
            (Diag(a[.., ..2]), [1, 5]), (Diag(a[.., 0]), [1, 0, 0, 4]), (Diag(a[0]) * three, [1, -4, 9]), (Diag(two) * a[.., 0], [1, -4]),
            (Diff(a), [3, 7, -9]), (Diff(a, axis: 1), [-3, 5, 1, -11]), (Diff(a[0], 2), [8]),
            (HStack(a[0, 0], 7, a[.., 2]), [1, 7, 3, -6]), (HStack(a[.., 1..], two), [-2, 3, 1, 5, -6, -1]), (VStack(a[1], three).T[0], [4, 1]),
            (QuadForm(two, a[.., ..2]), [4]), (a[1] * tall, [-2, 10]), (a * tall[.., 0], [4, -2]), (a[0] - tall[.., 1], [1, -4, 3]), (a[1][2], [-6]),
            (a[1][1..], [5, -6]), (a[1.., 0], [4]), (Dot(tall.T, a), [14]), (tall[.., 0] * a[0], [4]),
        ];
        (Expression Formula, double[] Value)[] curved =
        [
            (Norm1(a), [21]), (Norm1(a, 1), [6, 15]), (NormInf(a), [6]), (NormFrobenius(a), [Math.Sqrt(91)]), (Norm2(a, 1), [Math.Sqrt(14), Math.Sqrt(77)]),
            (Norm2(a[..1]), [Math.Sqrt(14)]), (Norm2(a), [Math.Sqrt((91 + Math.Sqrt(6273)) / 2)]), (NormNuclear(a), [Math.Sqrt(91 + 2 * Math.Sqrt(502))]),
            (SumSquares(a), [91]), (Max(a, 0), [4, 5, 3]), (Min(a), [-6]), (Maximum(a[0], 2), [2, 2, 3]), (Minimum(a[0], a[1]), [1, -2, -6]),
            (Huber(a[0], 2), [1, 4, 8]), (Huber(a[0]), [1, 3, 5]), (Pos(a[0]), [1, 0, 3]), (Neg(a[0]), [0, 2, 0]), (LogDet(a[.., ..2]), [Math.Log(4)]),
            (LogSumExp(1000 * a[0]), [3000]), (Logistic(1000 * a[0]), [1000, 0, 3000]), (Entropy(a[.., 0] - 1), [0, -3 * Math.Log(3)]),
            (QuadForm(a[.., 0], new double[] { 2, 1, 1, 3 }), [58]), (QuadForm(a[.., 0], -Diag(new double[] { 1, 2 })), [-33]),
        ];
        Variable[] copies = [.. affine.Select(item => new Variable(item.Value.Length))];
        using ModelSolver solver = Model.Minimize(SumSquares(m - parameter)).SubjectTo(affine.Zip(copies, (item, copy) => Flatten(item.Formula) == copy))
            .Build(new SolverOptions { Tolerance = 1e-9 });
        solver.Set(parameter, [1, -2, 3, 4, 5, -6]);
        LifeCycle.Resume(solver);
        Assert.All(affine.Zip(copies), pair => Expect.Close(pair.First.Value, solver.Value(pair.Second), 1e-6));
        Assert.All(affine.Concat(curved), item => Expect.Close(item.Value, solver.Value(item.Formula), 1e-5));
    }

    [Fact]
    public void FormulasPrintAsTheyWereWritten()
    {
        Assert.Equal("Sum(x) - 0.5 * Norm1(x - [1, 2, 3])", (Sum(x) - 0.5 * Norm1(x - new double[] { 1, 2, 3 })).ToString());
        Assert.Equal("w * (x[0..2] - (y + M[0..2, 1])) / w", (weight * (x[..2] - (y + m[.., 1])) / weight).ToString());
        Assert.Equal("risk: Norm2([2 x 3] * x) <= 5", (Norm2(Table * x) <= 5).Named("risk").ToString());
        Assert.Equal("maximize Min(M.T[0])\nsubject to Psd(Diag(y))", Model.Maximize(Min(m.T[0])).SubjectTo(Psd(Diag(y))).ToString());
    }

    [Fact]
    public void WhatIsNotProvablyConvexIsRefusedByItsSubexpression()
    {
        static void Refused(Expression objective, string culprit) => Expect.Refusal(() => Model.Minimize(objective).Build(), culprit);
        void RefusedLimit(Constraint constraint, string culprit) => Expect.Refusal(() => Model.Minimize(Sum(x)).SubjectTo(constraint).Build(), culprit);
        Refused(SumSquares(y) - 2 * Norm1(x), ": Norm1(x) is convex, where it must be concave");
        Refused(Sum(Abs(y)) + Sum(Sqrt(x)), ": Sqrt(x) is concave, where it must be convex");
        Refused(1 + Sum(Log(Abs(x))), ": Log(Abs(x)) is neither");
        Refused(SumSquares(Abs(x) - 1), ": SumSquares(Abs(x) - 1) is neither");
        Refused(SumSquares(Abs(x) + weight), ": SumSquares(Abs(x) + w) is neither");
        Refused(Dot(new double[] { 1, -1 }, Abs(y)), ": Dot([1, -1], Abs(y)) is neither");
        Refused(-weight * Norm2(x), ": Norm2(x) is convex");
        Refused(0 * Sum(Log(Abs(x))), ": Log(Abs(x)) is neither");
        Refused(-Sum(Entropy(Sqrt(x))), ": Entropy(Sqrt(x)) is neither");
        Refused(NormNuclear(Abs(m)), ": NormNuclear(Abs(M)) is neither");
        Refused(QuadForm(Abs(y), new double[] { 1, -1, -1, 1 }), "is neither");
        Expect.Refusal(() => Model.Maximize(weight * Max(x)).Build(), ": Max(x) is convex");
        RefusedLimit(Norm2(x) == 1, ": Norm2(x) is convex, where it must be affine");
        RefusedLimit(Norm2(x) >= 1, ": Norm2(x) is convex, where it must be concave");
        RefusedLimit(x <= Exp(x), ": Exp(x) is convex");
        RefusedLimit(Psd(Diag(Sqrt(x))), ": Sqrt(x) is concave, where it must be affine");
        RefusedLimit(Custom(() => new Composite.L1Norm(3), x) <= 1, "Custom(x) is inside a constraint");
        Expect.Refusal(() => _ = x[0] * y[1], "x[0]", "y[1]");
        Expect.Refusal(() => _ = Dot(x, x), "both have variables");
        Expect.Refusal(() => _ = 1 / x, "division by x");
    }

    [Theory]
    [InlineData(1, 2, 2, 1)]
    [InlineData(1, 1, 0, 1)]
    [InlineData(1e9, 0, 0, -1e-3)]
    [InlineData(0, 1e-3, 1e-3, 1)]
    public void AnIndefiniteOrUnsymmetricFormIsRefused(double a, double b, double c, double d)
    {
        Expect.Refusal(() => QuadForm(y, new double[] { a, b, c, d }), "QuadForm(y, ", "indefinite");
        const int Order = 3000;
        int[] rest = [.. Enumerable.Range(2, Order - 2)];
        Expect.Refusal(
            () => QuadForm(new Variable(Order), MatrixSpan.Triplets(Order, Order, [0, 0, 1, 1, .. rest], [0, 1, 0, 1, .. rest], [a, b, c, d, .. rest.Select(_ => 1.0)])),
            "indefinite");
    }

    [Fact]
    public void ShapesThatDisagreeAndBadNumbersAreRefused()
    {
        Expect.Refusal(() => _ = x + y, "x + y", "3 x 1", "2 x 1");
        Expect.Refusal(() => _ = m <= m.T, "M <= M.T");
        Expect.Refusal(() => _ = m - new Variable(6), "2 x 3", "6 x 1");
        Expect.Refusal(() => _ = Table * y, "[2 x 3] * y");
        Expect.Refusal(() => Dot(Table, m.T), "disagree");
        Expect.Refusal(() => Dot(new double[2], x), "disagree");
        Expect.Refusal(() => _ = x[3], "index 3", "x");
        Expect.Refusal(() => _ = x[2..2], "empty");
        Expect.Refusal(() => Psd(m), "Psd(M)", "square");
        Expect.Refusal(() => Max(x, 0), "Maximum");
        Expect.Refusal(() => VStack(x, y), "stacked");
        Expect.Refusal(() => Model.Minimize(Abs(x)), "Abs(x)", "one number");
        Expect.Refusal(() => _ = new Variable(0), "size");
        Expect.Refusal(() => _ = x + double.NaN, "NaN");
        Expect.Refusal(() => _ = x / 0, "zero");
        Expect.Refusal(() => Sqrt(-1), "Sqrt(-1)");
        Expect.Refusal(() => Model.Minimize(Norm1(x - double.PositiveInfinity)).Build(), "Infinity");
        Expect.Refusal(() => Model.Minimize(0).SubjectTo(x >= double.PositiveInfinity).Build(), "Infinity");
        Assert.Throws<ArgumentNullException>(() => x + (Expression)null!);
    }
}
