using MgAdmm.Hpc.Interop;

namespace MgAdmm.Hpc.LinearAlgebra;

/// <summary>
/// One solver's use of the process's BLAS. Each Try method returns false with nothing changed if the call cannot be made: the
/// library's buffers do not fit the memory limit, the solve was stopped while it waited for one, or the process is ending.
/// The caller then does the work in managed code.
/// </summary>
internal sealed unsafe class NativeAlgebra : IDisposable
{
    private const int MillisecondsBetweenPolls = 1;

    private readonly BlasLibrary library;
    private readonly StopSignal stop;
    private readonly Workspace workspace;
    private readonly long unchargedBytes;
    private int callers;

    /// <param name="library">The library.</param>
    /// <param name="workspace">Whose limit the buffers count against.</param>
    /// <param name="stop">Ends a wait for a buffer.</param>
    /// <param name="threads">How many of the solver's threads may call at once.</param>
    /// <param name="isRequired">Whether the buffers come first. If not, they get what the problem leaves, so they never crowd it out.</param>
    public NativeAlgebra(BlasLibrary library, Workspace workspace, StopSignal stop, int threads, bool isRequired)
    {
        this.library = library;
        this.workspace = workspace;
        this.stop = stop;
        if (isRequired)
            workspace.Charge(threads * library.BufferBytes);
        else
            unchargedBytes = threads * library.BufferBytes;
        callers = Fits ? threads : 0;
        library.Gate.AddCallers(callers);
    }

    /// <summary>Whether the buffers fit the memory limit. That is settled once the solver is constructed.</summary>
    public bool Fits => unchargedBytes <= workspace.AvailableBytes;

    /// <summary>y += alpha·op(A)·x.</summary>
    public bool TryGemv(bool transpose, double alpha, DenseView a, ReadOnlySpan<double> x, Span<double> y)
    {
        using CallGate.Pass pass = Enter();
        if (pass.IsHeld)
            library.Blas.Gemv(transpose, alpha, ToNative(a), x, 1, y);
        return pass.IsHeld;
    }

    /// <summary>y += alpha·A·x.</summary>
    public bool TrySymv(double alpha, DenseView a, ReadOnlySpan<double> x, Span<double> y)
    {
        using CallGate.Pass pass = Enter();
        if (pass.IsHeld)
            library.Blas.Symv(alpha, ToNative(a), x, 1, y);
        return pass.IsHeld;
    }

    public bool TryMultiply(in Product p)
    {
        using CallGate.Pass pass = Enter();
        if (!pass.IsHeld)
            return false;
        if (p.IsSymmetric)
            library.Blas.Syrk(p.TransposeA, p.Alpha, ToNative(p.A), p.Beta, ToNative(p.C));
        else
            library.Blas.Gemm(p.TransposeA, p.TransposeB, p.Alpha, ToNative(p.A), ToNative(p.B), p.Beta, ToNative(p.C));
        return true;
    }

    /// <summary>B = B·L⁻ᵀ.</summary>
    public bool TrySolveRightTransposed(DenseView factor, DenseView b)
    {
        using CallGate.Pass pass = Enter();
        if (pass.IsHeld)
            library.Blas.Trsm(transpose: true, ToNative(factor), ToNative(b));
        return pass.IsHeld;
    }

    /// <summary>x = (L·L')⁻¹·x.</summary>
    public bool TryCholeskySolve(DenseView factor, Span<double> x)
    {
        using CallGate.Pass pass = Enter();
        if (!pass.IsHeld)
            return false;
        library.Blas.Trsv(transpose: false, ToNative(factor), x);
        library.Blas.Trsv(transpose: true, ToNative(factor), x);
        return true;
    }

    public bool TryCholesky(DenseView a, out bool isDefinite)
    {
        using CallGate.Pass pass = Enter();
        isDefinite = pass.IsHeld && IsFinite(a) && library.Lapack.Potrf(ToNative(a)) && IsFinite(a);
        return pass.IsHeld;
    }

    /// <inheritdoc cref="Lapack.Sytrd"/>
    public bool TryReduce(DenseView a, Span<double> diagonal, Span<double> offDiagonal, Span<double> tau, Span<double> work)
    {
        using CallGate.Pass pass = Enter();
        if (pass.IsHeld)
            library.Lapack.Sytrd(ToNative(a), diagonal, offDiagonal, tau, work);
        return pass.IsHeld;
    }

    /// <summary>Leaves this solver's buffers to the next.</summary>
    public void Dispose() => library.Gate.RemoveCallers(Interlocked.Exchange(ref callers, 0));

    private static NativeMatrix ToNative(DenseView a) => DenseAlgebra.ToNative(a);

    private static bool IsFinite(DenseView a) => double.IsFinite(Triangles.MaxAbsLower(a));

    private CallGate.Pass Enter()
    {
        if (!Fits)
            return default;
        CallGate gate = library.Gate;
        CallGate.Pass pass = gate.TryEnter(0);
        while (!pass.IsHeld && !gate.IsClosed && !stop.IsRaised)
            pass = gate.TryEnter(MillisecondsBetweenPolls);
        return pass;
    }
}
