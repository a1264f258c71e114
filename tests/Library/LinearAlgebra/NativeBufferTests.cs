using System.Diagnostics;
using MgAdmm.Hpc.Hosting;
using MgAdmm.Hpc.Interop;
using MgAdmm.Hpc.LinearAlgebra;
using static MgAdmm.Hpc.Tests.LinearAlgebra.TestMatrix;

namespace MgAdmm.Hpc.Tests.LinearAlgebra;

/// <summary>How the native library's buffers are counted, shared and waited for.</summary>
public sealed class NativeBufferTests
{
    private const int Order = 20;

    [Fact]
    public void PlacesFollowTheCallersUpToTheCap()
    {
        List<int> provided = [];
        var gate = new CallGate(4, calls =>
        {
            provided.Add(calls);
            return true;
        });
        gate.AddCallers(2);
        gate.RemoveCallers(2);
        gate.AddCallers(2);
        Assert.Equal([1, 2], provided);
        gate.AddCallers(10);
        Assert.Equal([1, 2, 3, 4], provided);
    }

    [Fact]
    public void NoMoreCallsEnterThanThereAreBuffers()
    {
        var gate = new CallGate(4, calls => calls <= 2);
        gate.AddCallers(4);
        using (CallGate.Pass first = gate.TryEnter(0), second = gate.TryEnter(0))
        {
            Assert.True(first.IsHeld && second.IsHeld);
            Assert.False(gate.TryEnter(1).IsHeld);
        }

        Assert.True(gate.TryEnter(0).IsHeld);
    }

    [Fact]
    public void ClosingWaitsForTheCallsInsideAndAdmitsNoMore()
    {
        var gate = new CallGate(2, _ => true);
        var closing = new Thread(gate.Close);
        using (gate.TryEnter(0))
        {
            closing.Start();
            Assert.False(closing.Join(50));
        }

        closing.Join();
        gate.AddCallers(2);
        Assert.False(gate.TryEnter(0).IsHeld);
    }

    [Fact]
    public void ADisposedSolverLeavesItsBufferToTheNext()
    {
        BlasLibrary library = Backends.Bundle();
        for (int k = 0; k < 3; k++)
        {
            using SolverContext context = On(library);
        }

        Assert.Equal(1, library.Gate.Places);
        using SolverContext first = On(library), second = On(library);
        Assert.Equal(2, library.Gate.Places);
    }

    [Theory]
    [InlineData("deadline")]
    [InlineData("token")]
    [InlineData("exit")]
    public void AWaitEndsWithTheSolveAndManagedCodeDoesTheWork(string end)
    {
        BlasLibrary library = Backends.Bundle();
        using SolverContext context = On(library);
        using var cancellation = new CancellationTokenSource();
        TimeSpan soon = TimeSpan.FromMilliseconds(20);
        if (end == "exit")
            library.Gate.Close();
        if (end == "token")
            cancellation.CancelAfter(soon);

        // The only place stays taken, so a wait that ignored the signal would never end.
        using CallGate.Pass other = library.Gate.TryEnter(0);
        context.Stop.Arm(Stopwatch.GetTimestamp(), end == "deadline" ? soon : null, cancellation.Token);
        CheckEveryRoutine(context.Algebra);
        Assert.Equal(end != "exit", context.Stop.IsRaised);
        SymmetricEigenTests.Check(new SymmetricEigen(context.Workspace, context.Algebra, Order), Lower(Order, (i, j) => Math.Sin(i + j * j)));
    }

    [Fact]
    public void TheBuffersGetWhatTheProblemLeavesOfTheMemoryLimit()
    {
        const int Threads = 2, Megabyte = 1 << 20;
        long buffers = Threads * Backends.Bundle().BufferBytes;
        using var context = new SolverContext(new SolverOptions { Threads = Threads }, buffers + Megabyte);
        context.Workspace.ReserveUncleared<byte>(Megabyte);
        Assert.NotNull(context.Algebra.StartNative());
        context.Workspace.ReserveUncleared<byte>(1);
        Assert.Null(context.Algebra.StartNative());
    }

    [Fact]
    public void AMemoryLimitBelowTheBufferMeansManagedCode()
    {
        const int Large = 512;
        long limit = Backends.Bundle().BufferBytes;
        double[] Multiply(Backend backend, long? bytes)
        {
            using var context = new SolverContext(new SolverOptions { Backend = backend }, bytes ?? long.MaxValue);
            Buffer<double> a = context.Workspace.Reserve<double>(Large * Large), gram = context.Workspace.Reserve<double>(Large * Large);
            new Noise(1).Fill(a);
            context.Algebra.Syrk(false, 1, new DenseView(a, Large, Large), 0, new DenseView(gram, Large, Large));
            return gram.Span.ToArray();
        }

        double[] managed = Multiply(Backend.Managed, null);
        Assert.NotEqual(managed, Multiply(Backend.Auto, null));
        Assert.Equal(managed, Multiply(Backend.Auto, limit));
        Assert.Throws<InsufficientMemoryException>(() => Multiply(Backend.OpenBlas, limit));
    }

    private static SolverContext On(BlasLibrary library)
    {
        var context = new SolverContext(new SolverOptions { Backend = Backend.OpenBlas });
        context.Algebra.Use(library);
        return context;
    }

    /// <summary>Forms A = G·G' + I from a known G, and then solves with its factor.</summary>
    private static void CheckEveryRoutine(DenseAlgebra algebra)
    {
        var g = new TestMatrix(Order, Order, (i, j) => Math.Cos(i * j + i));
        TestMatrix a = Lower(Order, (i, j) => i == j ? 1 : 0);
        algebra.Syrk(false, 1, g.View, 1, a.View);
        a.ShouldBe(Lower(Order, (i, j) => (i == j ? 1 : 0) + Sum(Order, k => g[i, k] * g[j, k])));
        double[] x = [.. Enumerable.Range(0, Order).Select(i => Math.Sin(i))], y = new double[Order];
        algebra.Gemv(false, 1, g.View, x, 0, y);
        Expect.Close([.. x.Select((_, i) => Sum(Order, k => g[i, k] * x[k]))], y);
        algebra.Symv(1, a.View, x, 0, y);
        Assert.True(algebra.Cholesky(a.View));
        algebra.CholeskySolve(a.View, y);
        Expect.Close(x, y, 1e-10);
        TestMatrix b = g.Copy();
        algebra.SolveRightTransposed(a.View, b.View);
        new TestMatrix(Order, Order, (i, j) => Sum(j + 1, k => b[i, k] * a[j, k])).ShouldBe(g, 1e-10);
    }
}
