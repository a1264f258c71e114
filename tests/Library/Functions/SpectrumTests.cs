using MgAdmm.Hpc.Functions;
using MgAdmm.Hpc.Hosting;
using MgAdmm.Hpc.Tests.LinearAlgebra;
using static MgAdmm.Hpc.Tests.LinearAlgebra.TestMatrix;

namespace MgAdmm.Hpc.Tests.Functions;

public sealed class SpectrumTests
{
    [Theory]
    [InlineData(7, 0)]
    [InlineData(7, 5)]
    [InlineData(60, 0)]
    [InlineData(60, 4)]
    [InlineData(60, 30)]
    [InlineData(60, 55)]
    [InlineData(60, 60)]
    public void AProjectionKeepsThePositiveEigenvaluesFromEitherSide(int order, int rank)
    {
        using SolverContext context = Backends.Context(Backend.Managed);
        double Value(int k) => k < rank ? 1 + k % 3 : -1 - k;
        TestMatrix a = SymmetricEigenTests.WithValues(order, Value);
        Assert.Equal(rank, new Spectrum(context, order).Project(a.View, isTrusted: true));
        a.ShouldBe(SymmetricEigenTests.WithValues(order, k => Math.Max(0, Value(k))), 1e-13);
    }

    [Fact]
    public void ATrustedProjectionIsSemidefiniteInTheUnitsOfItsOwnRows()
    {
        const int Order = 40;
        using SolverContext context = Backends.Context(Backend.Managed);
        TestMatrix even = SymmetricEigenTests.WithValues(Order, k => k % 8 == 0 ? -1 : 1 + k);
        TestMatrix a = Lower(Order, (i, j) => (i, j) == (Order - 1, Order - 1) ? -1e10 : even[i, j]);
        Assert.InRange(new Spectrum(context, Order).Project(a.View, isTrusted: true)!.Value, Order / 2 + 1, Order - 2);
        TestMatrix correlation = Lower(Order, (i, j) => i == j ? 1 + 1e-12 : a[i, j] / Math.Sqrt(a[i, i] * a[j, j]));
        Assert.True(context.Algebra.Cholesky(correlation.View));
    }
}
