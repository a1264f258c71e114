using System.Diagnostics;
using System.Runtime.CompilerServices;
using MgAdmm.Hpc.Interop;

namespace MgAdmm.Hpc.LinearAlgebra;

/// <summary>
/// One solver's dense linear algebra. Small work goes to the managed kernels and large work to the native library, by shape alone.
/// Symmetric and triangular matrices are in the lower triangle. Sizes may be zero, and a beta of zero ignores the old contents.
/// </summary>
internal sealed unsafe class DenseAlgebra : IDisposable
{
    // Crossovers, from the benchmarks' "dense" report.
    private const int SmallestNativeSide = 96;
    private const long FewestNativeProducts = 300 * 300 * 300;
    private const int CrowdedStride = 256;

    private readonly Workspace workspace;
    private readonly StopSignal stop;
    private readonly int threads;
    private readonly Func<WorkerTeam?>? startTeam;
    private readonly bool alwaysNative;
    private NativeAlgebra? native;
    private SharedProducts? shared;
    private SharedSolves? sharedSolves;

    public DenseAlgebra(Backend backend, Workspace workspace, StopSignal? stop = null, int threads = 1, Func<WorkerTeam?>? startTeam = null)
    {
        Backend = backend;
        this.workspace = workspace;
        this.stop = stop ?? new StopSignal();
        this.threads = threads;
        this.startTeam = startTeam;
        alwaysNative = backend == Backend.OpenBlas;
        if (alwaysNative)
            Use(NativeBackend.Library ?? throw Unavailable());
        workspace.OnFirstLargeBuffer = PrepareForLargeWork;
    }

    public Backend Backend { get; }

    public static void MirrorLower(DenseView a) => Triangles.MirrorLower(a);

    public static NativeMatrix ToNative(DenseView a) => new(a.Start, a.Rows, a.Columns, a.Stride);

    /// <summary>Sends native work to this library. It maps buffers, so it belongs to the set-up.</summary>
    public void Use(BlasLibrary library)
    {
        native?.Dispose();
        native = new NativeAlgebra(library, workspace, stop, threads, isRequired: alwaysNative);
    }

    /// <summary>The process's library, or null if there is none or this solver may not use it. Ask during set-up, and only for large work.</summary>
    public NativeAlgebra? StartNative()
    {
        if (native is null && Backend == Backend.Auto && NativeBackend.Library is { } library)
            Use(library);
        return native is { Fits: true } ? native : null;
    }

    /// <summary>Shares large work from now on among the workers, of which one thread has none. Ask during set-up.</summary>
    public WorkerTeam? StartSharing()
    {
        WorkerTeam? team = startTeam?.Invoke();
        if (team is not null && shared is null)
        {
            shared = new SharedProducts(this, team);
            sharedSolves = new SharedSolves(this, team);
        }

        return team;
    }

    public void Dispose() => native?.Dispose();

    /// <summary>y = alpha·A·x + beta·y, or with A'.</summary>
    public void Gemv(bool transpose, double alpha, DenseView a, ReadOnlySpan<double> x, double beta, Span<double> y)
    {
        Debug.Assert(x.Length == (transpose ? a.Rows : a.Columns) && y.Length == (transpose ? a.Columns : a.Rows));
        VectorOps.Rescale(beta, y);
        if (alwaysNative && native!.TryGemv(transpose, alpha, a, x, y))
            return;
        fixed (double* source = x, target = y)
        {
            if (transpose)
                MatrixVector.AddTransposed(alpha, a, source, target);
            else
                MatrixVector.Add(alpha, a, source, target);
        }
    }

    /// <summary>y = alpha·A·x + beta·y.</summary>
    public void Symv(double alpha, DenseView a, ReadOnlySpan<double> x, double beta, Span<double> y)
    {
        Debug.Assert(a.Columns == a.Rows && x.Length == a.Rows && y.Length == a.Rows);
        VectorOps.Rescale(beta, y);
        if (alwaysNative && native!.TrySymv(alpha, a, x, y))
            return;
        fixed (double* source = x, target = y)
            MatrixVector.AddSymmetric(alpha, a, source, target);
    }

    /// <summary>C = alpha·op(A)·op(B) + beta·C.</summary>
    public void Gemm(bool transposeA, bool transposeB, double alpha, DenseView a, DenseView b, double beta, DenseView c)
    {
        var product = new Product(transposeA, transposeB, alpha, a, b, beta, c, IsSymmetric: false);
        Debug.Assert(c.Rows == (transposeA ? a.Columns : a.Rows));
        Debug.Assert((product.Depth, c.Columns) == (transposeB ? (b.Columns, b.Rows) : (b.Rows, b.Columns)));
        if (shared is null || !shared.TryRun(product))
            MultiplyAlone(product);
    }

    /// <summary>lower(C) = alpha·A·A' + beta·C, or with A'·A.</summary>
    public void Syrk(bool transpose, double alpha, DenseView a, double beta, DenseView c)
    {
        var product = new Product(transpose, !transpose, alpha, a, a, beta, c, IsSymmetric: true);
        Debug.Assert(c.Columns == c.Rows && c.Rows == (transpose ? a.Columns : a.Rows));
        if (shared is null || !shared.TryRun(product))
            MultiplyAlone(product);
    }

    /// <summary>lower(C) = alpha·A·op(B) + beta·C.</summary>
    public void GemmLower(bool transposeB, double alpha, DenseView a, DenseView b, double beta, DenseView c)
    {
        var product = new Product(false, transposeB, alpha, a, b, beta, c, IsSymmetric: true);
        if (shared is null || !shared.TryRun(product))
            MultiplyAlone(product);
    }

    /// <summary>Works out a product on the calling thread.</summary>
    public void MultiplyAlone(in Product p)
    {
        // The BLAS has no triangle of a product of two different matrices.
        bool isOffered = !p.IsSymmetric || p.A.Start == p.B.Start;
        if (native is not null && isOffered && (alwaysNative ? p.Size > 0 : IsFasterNatively(p)) && native.TryMultiply(p))
            return;
        MatrixProduct.Multiply(p.Alpha, Strided.Of(p.A, p.TransposeA), Strided.Of(p.B, p.TransposeB), p.Depth, p.Beta, p.C, p.IsSymmetric);
    }

    /// <summary>B = B·L⁻ᵀ.</summary>
    public void SolveRightTransposed(DenseView factor, DenseView b)
    {
        Debug.Assert(factor.Rows == b.Columns && factor.Columns == b.Columns);
        if (sharedSolves is not null && sharedSolves.TryRun(factor, b, isTransposed: true))
            return;
        if (!alwaysNative || !native!.TrySolveRightTransposed(factor, b))
            BlockedCholesky.SolveRightTransposed(this, factor, b);
    }

    /// <summary>B = B·L⁻¹, for a narrow B.</summary>
    public void SolveRight(DenseView factor, DenseView b)
    {
        if (sharedSolves is null || !sharedSolves.TryRun(factor, b, isTransposed: false))
            TriangularSolve.Right(factor, b);
    }

    /// <summary>Overwrites the lower triangle with L. False if A is not positive definite or not finite, or if stopped.</summary>
    public bool Cholesky(DenseView a, StopSignal? stop = null) =>
        a.Rows <= BlockedCholesky.LargestUnblocked ? FactorBlock(a) : BlockedCholesky.Factor(this, a, stop);

    /// <summary>x = (L·L')⁻¹·x.</summary>
    public void CholeskySolve(DenseView factor, Span<double> x)
    {
        Debug.Assert(factor.Rows == x.Length && factor.Columns == x.Length);
        if (alwaysNative && native!.TryCholeskySolve(factor, x))
            return;
        fixed (double* target = x)
            TriangularSolve.ForwardAndBack(factor, target);
    }

    /// <summary>Overwrites L with (L·L')⁻¹, in both triangles. False if stopped.</summary>
    public bool CholeskyInverse(DenseView factor, StopSignal? stop = null) => BlockedCholesky.Invert(this, factor, stop);

    /// <summary>Factors a matrix in one piece.</summary>
    [MethodImpl(Jit.Inline)]
    public bool FactorBlock(DenseView a) => alwaysNative && native!.TryCholesky(a, out bool isDefinite) ? isDefinite : SmallCholesky.Factor(a);

    /// <summary>With 512-bit vectors the managed product wins at every size, unless it must walk along rows that share a few cache sets.</summary>
    private static bool IsFasterNatively(in Product p)
    {
        bool isLarge = Math.Min(p.C.Rows, p.C.Columns) >= SmallestNativeSide && p.Size >= FewestNativeProducts;
        return isLarge && (Simd.Bits < 512 || (p.TransposeB && p.B.Stride % CrowdedStride == 0));
    }

    private static InvalidOperationException Unavailable() =>
        new($"Backend is OpenBlas, but it could not be loaded. {string.Join("; ", NativeBackend.Attempts)}.");

    // Both steps take milliseconds and allocate, so they belong to the set-up, and only to that of a solver with room for a large matrix.
    private void PrepareForLargeWork()
    {
        StartNative();
        StartSharing();
    }
}
