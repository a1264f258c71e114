using MgAdmm.Hpc.Hosting;
using MgAdmm.Hpc.LinearAlgebra;
using static MgAdmm.Hpc.Tests.LinearAlgebra.TestMatrix;

namespace MgAdmm.Hpc.Tests.LinearAlgebra;

[Collection(nameof(VectorWidths))]
public sealed class DenseAlgebraTests
{
    private readonly Random random = new(2);

    public static TheoryData<Backend> Both => [Backend.Managed, Backend.OpenBlas];

    [Fact]
    public void VectorRoutinesMatchTheirTwins() => VectorWidths.ForEach(n =>
    {
        double[] x = Vector(n), y = Vector(n), expected = [.. y.Select((value, i) => value + 0.3 * x[i])];
        Expect.Close(Sum(n, i => x[i] * y[i]), VectorOps.Dot(x, y));
        Assert.Equal(x.Select(Math.Abs).DefaultIfEmpty().Max(), VectorOps.MaxAbs(x));
        VectorOps.AddScaled(0.3, x, y);
        Expect.Close(expected, y);
    });

    [Theory]
    [MemberData(nameof(Both))]
    public void MatrixVectorProductsMatchTheirTwins(Backend backend)
    {
        using SolverContext context = Backends.Context(backend);
        VectorWidths.ForEach(n =>
        {
            int m = random.Next(20);
            TestMatrix a = Matrix(n, m), s = Lower(n, Draw);
            double[] x = Vector(m), y = Vector(n), actual = [.. y], ignored = [.. x.Select(_ => double.NaN)];
            context.Algebra.Gemv(false, 2, a.View, x, -3, actual);
            Expect.Close([.. y.Select((old, i) => 2 * Sum(m, k => a[i, k] * x[k]) - 3 * old)], actual);
            context.Algebra.Gemv(true, 2, a.View, y, 0, ignored);
            Expect.Close([.. x.Select((_, j) => 2 * Sum(n, k => a[k, j] * y[k]))], ignored);
            double[] expected = [.. actual.Select((old, i) => old - 2 * Sum(n, k => s.Symmetric(i, k) * y[k]))];
            context.Algebra.Symv(-2, s.View, y, 1, actual);
            Expect.Close(expected, actual);
        });
    }

    [Theory]
    [MemberData(nameof(Both))]
    public void MatrixProductsMatchTheirTwins(Backend backend)
    {
        using SolverContext context = Backends.Context(backend);
        Backends.ForEachOrder(52, [401], n =>
        {
            foreach ((bool flipA, bool flipB) in ((bool, bool)[])[(false, false), (false, true), (true, false), (true, true)])
            {
                int m = random.Next(55), depth = n < 30 && random.Next(6) == 0 ? 261 : random.Next(7);
                double beta = random.Next(3) / 2.0;
                TestMatrix a = flipA ? Matrix(depth, n) : Matrix(n, depth), b = flipB ? Matrix(m, depth) : Matrix(depth, m);
                double Left(int i, int k) => flipA ? a[k, i] : a[i, k];
                double Old(int i, int j) => beta == 0 ? double.NaN : i - j;
                TestMatrix c = new(n, m, Old), square = new(n, n, (i, j) => i >= j ? Old(i, j) : 7);
                context.Algebra.Gemm(flipA, flipB, -2, a.View, b.View, beta, c.View);
                c.ShouldBe(new(n, m, (i, j) => beta * (i - j) - 2 * Sum(depth, k => Left(i, k) * (flipB ? b[j, k] : b[k, j]))));
                context.Algebra.Syrk(flipA, 3, a.View, beta, square.View);
                square.ShouldBe(new(n, n, (i, j) => i >= j ? beta * (i - j) + 3 * Sum(depth, k => Left(i, k) * Left(j, k)) : 7));
            }
        });
    }

    [Theory]
    [MemberData(nameof(Both))]
    public void AKnownFactorIsRecoveredAndSolvedWith(Backend backend)
    {
        using SolverContext context = Backends.Context(backend);
        Backends.ForEachOrder(37, [101], n =>
        {
            TestMatrix l = Lower(n, (i, j) => i == j ? 2 + Draw(i, j) : Draw(i, j) / Math.Sqrt(n));
            TestMatrix a = Lower(n, (i, j) => Sum(j + 1, k => l[i, k] * l[j, k])), factor = a.Copy();
            Assert.True(context.Algebra.Cholesky(factor.View));
            factor.ShouldBe(l);

            double[] x = Vector(n), right = [.. x.Select((_, i) => Sum(n, k => a.Symmetric(i, k) * x[k]))];
            context.Algebra.CholeskySolve(l.View, right);
            Expect.Close(x, right);

            TestMatrix unknown = Matrix(random.Next(60), n), b = new(unknown.View.Rows, n, (i, j) => Sum(j + 1, k => unknown[i, k] * l[j, k]));
            context.Algebra.SolveRightTransposed(l.View, b.View);
            b.ShouldBe(unknown);

            Assert.True(context.Algebra.CholeskyInverse(factor.View));
            factor.ShouldBe(new(n, n, factor.Symmetric), 0);
            new TestMatrix(n, n, (i, j) => Sum(n, k => a.Symmetric(i, k) * factor[k, j])).ShouldBe(new(n, n, (i, j) => i == j ? 1 : 0));
            DenseAlgebra.MirrorLower(a.View);
            a.ShouldBe(new(n, n, a.Symmetric), 0);
        });
    }

    /// <summary>The matrix r^|i−j| has a factor in closed form and a tridiagonal inverse.</summary>
    [Theory]
    [InlineData(Backend.Managed, 257, 1)]
    [InlineData(Backend.Managed, 1003, 1)]
    [InlineData(Backend.Auto, 1003, 1)]
    [InlineData(Backend.OpenBlas, 1003, 1)]
    [InlineData(Backend.Managed, 1003, 2)]
    [InlineData(Backend.OpenBlas, 459, 11)]
    public void LargeFactorsAndInversesMatchAClosedForm(Backend backend, int n, int threads)
    {
        const double R = 0.99, Rest = 1 - R * R;
        using SolverContext context = Backends.Context(backend, threads);
        TestMatrix a = Lower(n, (i, j) => Math.Pow(R, i - j));
        Assert.True(context.Algebra.Cholesky(a.View));
        a.ShouldBe(Lower(n, (i, j) => Math.Pow(R, i - j) * (j == 0 ? 1 : Math.Sqrt(Rest))));
        Assert.True(context.Algebra.CholeskyInverse(a.View));
        a.ShouldBe(new(n, n, (i, j) => (i == j ? (i == 0 || i == n - 1 ? 1 : 1 + R * R) : Math.Abs(i - j) == 1 ? -R : 0) / Rest), 1e-9);
    }

    [Theory]
    [MemberData(nameof(Both))]
    public void CholeskyRefusesWhatIsIndefiniteOrNotFinite(Backend backend)
    {
        using SolverContext context = Backends.Context(backend);
        Backends.ForEachOrder(20, [300], n =>
        {
            foreach (double bad in n == 0 ? [] : (double[])[-5, double.NaN, double.PositiveInfinity, double.NegativeInfinity])
            {
                int row = random.Next(n), column = random.Next(row + 1);
                TestMatrix a = Lower(n, (i, j) => (i, j) == (row, column) ? bad : i == j ? 1 : 0);
                Assert.False(context.Algebra.Cholesky(a.View));
                GC.KeepAlive(a);
            }
        });
    }

    [Theory]
    [InlineData(Backend.Managed, 2)]
    [InlineData(Backend.Managed, 7)]
    [InlineData(Backend.OpenBlas, 3)]
    public void SharedProductsMatchOneThreadAndRepeat(Backend backend, int threads)
    {
        using SolverContext alone = Backends.Context(Backend.Managed), team = Backends.Context(backend, threads);
        foreach ((int n, int m, int depth) in ((int, int, int)[])[(301, 150, 170), (150, 301, 170), (21, 3, 40_000)])
        {
            foreach (bool flip in (bool[])[false, true])
            {
                TestMatrix a = flip ? Matrix(depth, n) : Matrix(n, depth), b = flip ? Matrix(depth, m) : Matrix(m, depth), old = Matrix(n, m + n);
                TestMatrix Run(SolverContext context)
                {
                    TestMatrix c = old.Copy();
                    context.Algebra.Gemm(flip, !flip, 0.01, a.View, b.View, 2, c.View.Block(0, 0, n, m));
                    context.Algebra.Syrk(flip, 0.01, a.View, 2, c.View.Block(0, m, n, n));
                    return c;
                }

                Run(team).ShouldBe(Run(alone));
                Run(team).ShouldBe(Run(team), 0);
                Expect.NoAllocation(() => team.Algebra.Gemm(flip, !flip, 1, a.View, b.View, 0, old.View.Block(0, 0, n, m)));
            }
        }
    }

    [Fact]
    public void LongWorkStopsWhenAsked()
    {
        using SolverContext context = Backends.Context(Backend.Managed);
        context.Stop.Arm(0, null, new CancellationToken(canceled: true));
        TestMatrix a = Lower(400, (i, j) => i == j ? 1 : 0);
        Assert.False(context.Algebra.Cholesky(a.View, context.Stop));
        Assert.False(context.Algebra.CholeskyInverse(a.View, context.Stop));
        Assert.False(new SymmetricEigen(context.Workspace, context.Algebra, 400).Decompose(a.View, new double[400], context.Stop));
        GC.KeepAlive(a);
    }

    private double Draw(int row, int column) => 2 * random.NextDouble() - 1;

    private double[] Vector(int n) => [.. Enumerable.Range(0, n).Select(i => Draw(i, 0))];

    private TestMatrix Matrix(int rows, int columns) => new(rows, columns, Draw);
}
