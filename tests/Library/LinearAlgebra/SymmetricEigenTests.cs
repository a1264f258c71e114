using MgAdmm.Hpc.Hosting;
using MgAdmm.Hpc.LinearAlgebra;
using static MgAdmm.Hpc.Tests.LinearAlgebra.TestMatrix;

namespace MgAdmm.Hpc.Tests.LinearAlgebra;

[Collection(nameof(VectorWidths))]
public sealed class SymmetricEigenTests
{
    private readonly Random random = new(3);

    [Theory]
    [InlineData(Backend.Managed)]
    [InlineData(Backend.OpenBlas)]
    public void VectorsAreOrthonormalAndRebuildTheMatrix(Backend backend)
    {
        using SolverContext context = Backends.Context(backend);
        var eigen = new SymmetricEigen(context.Workspace, context.Algebra, 70);
        Backends.ForEachOrder(19, [41, 70], n =>
        {
            Check(eigen, Lower(n, (_, _) => random.NextDouble() - 0.5));
            Check(eigen, Lower(n, (_, _) => 0));
            Check(eigen, Lower(n, (_, _) => 1));
            Check(eigen, Lower(n, (i, j) => i == j ? Math.Abs(i - n / 2) : i == j + 1 ? 1 : 0));
            Check(eigen, Lower(n, (i, j) => i == j + 1 ? Math.Pow(10, -random.Next(200)) : 0));
            Check(eigen, Lower(n, (i, j) => Math.Pow(1e-4, i + j) * random.NextDouble()));
            Check(eigen, Lower(n, (i, j) => Math.Pow(1e-4, 2 * n - i - j) * random.NextDouble()));
            Check(eigen, Lower(n, (i, j) => (i == j ? 1 : 0) + 1e-15 * random.NextDouble()));
            Check(eigen, Lower(n, (i, j) => i == j + 1 ? 1 : 0));
            Check(eigen, Lower(n, (i, j) => i == j ? i % 3 : 0));
            Check(eigen, WithValues(n, k => k % 3 - 1));
            Check(eigen, WithValues(n, k => k % 4 + 1e-13 * k));
            Check(eigen, WithValues(n, k => Math.Pow(-0.5, k)));
            Check(eigen, Lower(n, (_, _) => 1e300 * random.NextDouble()));
            Check(eigen, Lower(n, (_, _) => 1e-300 * random.NextDouble()));
        });
    }

    [Theory]
    [InlineData(Backend.Managed, double.NaN)]
    [InlineData(Backend.OpenBlas, double.NaN)]
    [InlineData(Backend.OpenBlas, double.PositiveInfinity)]
    public void AMatrixThatIsNotFiniteIsRefused(Backend backend, double bad)
    {
        using SolverContext context = Backends.Context(backend);
        TestMatrix a = Lower(90, (i, j) => (i, j) == (70, 3) ? bad : 1), before = a.Copy();
        Assert.False(new SymmetricEigen(context.Workspace, context.Algebra, 90).Decompose(a.View, new double[90]));
        Assert.False(new SymmetricEigen(context.Workspace, context.Algebra, 90).MapLogDet(a.View, 1, out _, null));
        Assert.Equal(before[89, 0], a[89, 0]);
    }

    /// <summary>Copies of Wilkinson's matrix, whose eigenvalues come in close pairs, with a weak link between each and the next.</summary>
    [Theory]
    [InlineData(1e-4)]
    [InlineData(1e-8)]
    [InlineData(1e-14)]
    public void TightClustersKeepTheirVectorsApart(double link)
    {
        const int Size = 21, Order = 11 * Size;
        using SolverContext context = Backends.Context(Backend.Managed);
        TestMatrix glued = Lower(Order, (i, j) => (i - j, i % Size) switch
        {
            (0, int place) => Math.Abs(place - Size / 2),
            (1, 0) => link,
            (1, _) => 1,
            _ => 0,
        });
        Check(new SymmetricEigen(context.Workspace, context.Algebra, Order), glued);
    }

    [Fact]
    public void SomeVectorsAreThoseOfTheWholeDecomposition()
    {
        using SolverContext context = Backends.Context(Backend.Managed);
        var eigen = new SymmetricEigen(context.Workspace, context.Algebra, 90);
        Backends.ForEachOrder(0, [5, 16, 17, 90], n =>
        {
            // The rows that stand alone put settled vectors between the others.
            TestMatrix a = Lower(n, (i, j) => i == j || j > n / 4 ? random.NextDouble() - 0.5 : 0), whole = a.Copy();
            Assert.True(n == 0 || eigen.Decompose(whole.View, new double[n]));
            for (int trial = 0; trial < n; trial++)
            {
                int first = random.Next(n), count = random.Next(n - first + 1);
                var part = new TestMatrix(n, count, (_, _) => double.NaN);
                Assert.True(eigen.FindVectors(first, part.View, null));
                part.ShouldBe(new TestMatrix(n, count, (i, j) => whole[i, first + j]), 1e-14);
            }
        });
    }

    [Theory]
    [InlineData(1, 1, 0)]
    [InlineData(1e-3, 1, 0)]
    [InlineData(0, 2, 0)]
    [InlineData(30, 0.1, 0)]
    [InlineData(500, 1, 0)]
    [InlineData(1, 1, -300)]
    [InlineData(1, 1, 300)]
    [InlineData(1e6, 1, 0)]
    [InlineData(1e150, 1e300, 0)]
    [InlineData(1e-150, 1e-300, 0)]
    [InlineData(1e-300, 1e20, 0)]
    public void TheLogDetMapMovesEachEigenvalueToItsRoot(double spread, double t, double centre)
    {
        using SolverContext context = Backends.Context(Backend.Managed);
        var eigen = new SymmetricEigen(context.Workspace, context.Algebra, 131);
        Backends.ForEachOrder(0, [1, 20, 49, 131], n =>
        {
            double[] values = [.. Enumerable.Range(0, n).Select(k => centre + spread * (k % 5 == 0 ? 1 : 2 * random.NextDouble() - 1))];
            double[] roots = [.. values.Select(value => Math.Sqrt(t) * Math.Exp(Math.Asinh(value / (2 * Math.Sqrt(t)))))];
            double size = Math.Abs(centre) + spread + Math.Sqrt(t), logDet = 0;
            TestMatrix x = WithValues(n, k => values[k]);
            Assert.True(n == 0 || eigen.MapLogDet(x.View, t, out logDet, null));
            x.ShouldBe(x.Copy(), 0);
            Lower(n, (i, j) => x[i, j] / size).ShouldBe(WithValues(n, k => roots[k] / size), 3e-14);
            Expect.Close(roots.Sum(Math.Log), logDet, 1e-10);
        });
    }

    [Theory]
    [InlineData(1)]
    [InlineData(2)]
    public void ARoughDecompositionIsOrthogonalAndOfANearbyMatrix(int threads)
    {
        using SolverContext context = Backends.Context(Backend.Managed, threads);
        var eigen = new SymmetricEigen(context.Workspace, context.Algebra, 209, mayBeRough: true);
        Backends.ForEachOrder(0, threads == 1 ? [100, 113] : [209], n =>
        {
            Func<int, int, double>[] kinds =
                [(_, _) => random.NextDouble() - 0.5, (_, _) => 1e-200, (i, j) => Math.Pow(0.1, i + j), (i, j) => i == j ? i % 3 : 0];
            foreach (Func<int, int, double> kind in n == 0 ? [] : kinds)
            {
                TestMatrix a = Lower(n, kind), q = a.Copy();
                double[] values = new double[n];
                Assert.True(eigen.FindValues(q.View, q.View, values, null, isRough: true) && eigen.FindVectors(0, q.View, null));
                double norm = values.Max(Math.Abs);
                Lower(n, (i, j) => Sum(n, k => q[k, i] * q[k, j])).ShouldBe(Lower(n, (i, j) => i == j ? 1 : 0), 1e-13);
                Lower(n, (i, j) => Sum(n, k => q[i, k] * values[k] * q[j, k]) / norm).ShouldBe(Lower(n, (i, j) => a[i, j] / norm), 2e-6);

                TestMatrix rough = a.Copy();
                Assert.True(eigen.MapLogDet(rough.View, 1, out _, null, isRough: true) && eigen.MapLogDet(a.View, 1, out _, null));
                rough.ShouldBe(a, 2e-6 * (1 + norm));
            }
        });
    }

    [Fact]
    public void StepsAreRoughOnlyWhileTheyAreLongAndShrinking()
    {
        static int CountRough(Func<int, double> step)
        {
            RoughSteps rough = default;
            Assert.False(rough.AreAllowed);
            return Enumerable.Range(0, 1000).Count(k =>
            {
                rough.Record(step(k), size: 1);
                return rough.AreAllowed;
            });
        }

        Assert.Equal(5, CountRough(k => Math.Pow(0.1, k)));
        Assert.InRange(CountRough(k => 0.1 + Math.Pow(0.5, k)), 10, 40);
        Assert.InRange(CountRough(k => 1.0 / (k + 1)), 950, 1000);
    }

    [Fact]
    public void ThreadsRepeatTheirBitsAndAllocateNothing()
    {
        const int Order = 270;
        using SolverContext context = Backends.Context(Backend.Managed, threads: 3);
        var eigen = new SymmetricEigen(context.Workspace, context.Algebra, Order);
        TestMatrix a = Lower(Order, (_, _) => random.NextDouble() - 0.5), first = a.Copy(), second = a.Copy();
        Check(eigen, a);
        Assert.True(eigen.MapLogDet(first.View, 1, out _, null) && eigen.MapLogDet(second.View, 1, out _, null));
        first.ShouldBe(second, 0);
        double[] values = new double[Order];
        Expect.NoAllocation(() => eigen.Decompose(first.View, values));
        Expect.NoAllocation(() => eigen.MapLogDet(second.View, 1, out _, null));
    }

    /// <summary>The matrix with these eigenvalues in the sine basis.</summary>
    internal static TestMatrix WithValues(int n, Func<int, double> value)
    {
        var basis = new TestMatrix(n, n, (k, i) => Math.Sqrt(2.0 / (n + 1)) * double.SinPi((i + 1.0) * (k + 1) % (2 * n + 2) / (n + 1)));
        return Lower(n, (i, j) => Sum(n, k => basis[k, i] * value(k) * basis[k, j]));
    }

    internal static void Check(SymmetricEigen eigen, TestMatrix a)
    {
        int n = a.View.Rows;
        TestMatrix q = a.Copy();
        double[] values = new double[n];
        Assert.True(eigen.Decompose(q.View, values));
        Assert.Equal(values.Order(), values);
        double norm = values.Select(Math.Abs).Append(double.Epsilon).Max();

        // A copy has a fresh border, so this shows that nothing was written outside.
        q.ShouldBe(q.Copy(), 0);
        Lower(n, (i, j) => Sum(n, k => q[k, i] * q[k, j])).ShouldBe(Lower(n, (i, j) => i == j ? 1 : 0), 1e-13);
        Lower(n, (i, j) => Sum(n, k => q[i, k] * (values[k] / norm) * q[j, k])).ShouldBe(Lower(n, (i, j) => a[i, j] / norm), 1e-13);
    }
}
