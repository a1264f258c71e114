using System.Diagnostics;
using MgAdmm.Hpc.Interop;

namespace MgAdmm.Hpc.LinearAlgebra;

/// <summary>
/// The symmetric eigendecomposition in three steps: reduce to a tridiagonal matrix, diagonalize that, and transform back those
/// eigenvectors that are wanted. Every method reads a lower triangle, and is false if that is not finite, or if stopped.
/// A rough one reduces in single precision, which halves that step's time: see <see cref="RoughSteps"/>.
/// </summary>
internal sealed class SymmetricEigen
{
    // Crossovers, from the benchmarks' "dense" report.
    private const int SmallestReducedNatively = 2500;
    private const int SmallestWithoutVectors = 48;
    private const int SmallestRough = 100;

    private readonly DenseAlgebra algebra;
    private readonly NativeAlgebra? native;
    private readonly Householder<double> householder;
    private readonly Householder<float>? rough;
    private readonly bool isShared;
    private readonly Reflections reflections;
    private readonly DivideAndConquer? divided;
    private readonly TridiagonalRoot? root;
    private readonly Buffer<double> diagonal, offDiagonal, tau, storage, room;
    private DenseView reduced;
    private double scale;

    public SymmetricEigen(Workspace workspace, DenseAlgebra algebra, int largestOrder, bool mayBeRough = false)
    {
        this.algebra = algebra;
        if (algebra.Backend == Backend.OpenBlas || largestOrder >= SmallestReducedNatively)
            native = algebra.StartNative();
        diagonal = workspace.Reserve<double>(largestOrder);
        offDiagonal = workspace.Reserve<double>(largestOrder);
        tau = workspace.Reserve<double>(largestOrder);
        room = workspace.ReserveUncleared<double>(Math.Max((long)CacheLine<double>.Stride(largestOrder) * largestOrder, Lapack.SytrdWork(largestOrder)));
        storage = workspace.ReserveUncleared<double>((long)CacheLine<double>.Stride(largestOrder) * CacheLine<double>.Padded(largestOrder));
        WorkerTeam? team = largestOrder >= Householder<double>.SmallestShared ? algebra.StartSharing() : null;
        isShared = team is not null;
        householder = new(workspace, largestOrder, storage, team);
        if (mayBeRough && largestOrder >= SmallestRough && algebra.Backend != Backend.OpenBlas)
            rough = new(workspace, largestOrder, room, team);
        reflections = new Reflections(workspace, algebra, largestOrder);
        divided = largestOrder > DivideAndConquer.LargestUndivided ? new DivideAndConquer(workspace, algebra, largestOrder, team) : null;
        root = largestOrder >= SmallestWithoutVectors ? new TridiagonalRoot(workspace, largestOrder) : null;
    }

    private int Order => reduced.Rows;

    private Buffer<double> Diagonal => diagonal.Slice(0, Order);

    private Buffer<double> OffDiagonal => offDiagonal.Slice(0, Order);

    private DenseView Room => new(room, Order, Order, CacheLine<double>.Stride(Order));

    /// <summary>Leaves the eigenvectors in the columns, and the values ascending.</summary>
    public bool Decompose(DenseView a, Span<double> values, StopSignal? stop = null) =>
        a.Rows == 0 || (FindValues(a, a, values, stop) && FindVectors(0, a, stop));

    /// <summary>The eigenvalues, ascending. The scratch matrix may be A, which is otherwise only read.</summary>
    public bool FindValues(DenseView a, DenseView scratch, Span<double> values, StopSignal? stop, bool isRough = false)
    {
        if (!Reduce(a, isRough, stop) || !Diagonalize(scratch, stop))
            return false;
        Diagonal.Span.CopyTo(values);
        return true;
    }

    /// <summary>After <see cref="FindValues"/>, fills the columns with the eigenvectors from <paramref name="first"/> on.</summary>
    public bool FindVectors(int first, DenseView vectors, StopSignal? stop)
    {
        if (Order <= DivideAndConquer.LargestUndivided)
            Triangles.Copy(Room.Block(0, first, Order, vectors.Columns), vectors);
        else if (!divided!.FindVectors(first, vectors, stop))
            return false;
        return reflections.Apply(reduced, tau, vectors, stop);
    }

    /// <summary>Replaces lower(A) by the positive definite X with X − t·X⁻¹ = A, which is the proximal point of −t·log det.</summary>
    public bool MapLogDet(DenseView a, double t, out double logDet, StopSignal? stop, bool isRough = false)
    {
        logDet = double.NaN;
        if (!Reduce(a, isRough, stop))
            return false;

        // X = √t·(B + √(B² + I)) with B = A/(2√t).
        double unit = Math.Sqrt(t), toUnits = 1 / (2 * unit * scale);
        if (Order < SmallestWithoutVectors || !(toUnits * TridiagonalRoot.Norm(Diagonal, OffDiagonal) <= TridiagonalRoot.LargestNorm))
            return Diagonalize(a, stop) && FindVectors(0, a, stop) && ComposeLogDet(a, t, out logDet);
        VectorOps.Rescale(toUnits, Diagonal);
        VectorOps.Rescale(toUnits, OffDiagonal);
        logDet = Order * Math.Log(unit) + root!.Compute(Diagonal, OffDiagonal, unit, a, IsRough(isRough), stop);
        return !double.IsNaN(logDet) && reflections.ApplyOnBothSides(reduced, tau, a, root.Bandwidth, stop);
    }

    private bool IsRough(bool isAllowed) => isAllowed && rough is not null && Order >= SmallestRough;

    private bool Reduce(DenseView a, bool isRough, StopSignal? stop)
    {
        Debug.Assert(a.Columns == a.Rows && a.Rows > 0 && a.Rows <= tau.Length);
        double largest = Triangles.MaxAbsLower(a);
        if (!double.IsFinite(largest))
            return false;

        // A power of two brings the entries near one without rounding them.
        scale = largest == 0 ? 1 : Math.ScaleB(1, -Math.Clamp(Math.ILogB(largest), -1022, 1022));
        reduced = new DenseView(storage, a.Rows, a.Rows, CacheLine<double>.Stride(a.Rows));
        offDiagonal[Order - 1] = 0;
        if (IsRough(isRough))
        {
            rough!.Load(a, scale);
            if (!rough.Reduce(diagonal, offDiagonal, tau, stop))
                return false;
            rough.Widen(reduced, tau);
            return true;
        }

        householder.Load(a, scale);
        bool prefersNative = algebra.Backend == Backend.OpenBlas || (Order >= SmallestReducedNatively && !isShared);
        bool isReduced = prefersNative && native is not null && native.TryReduce(reduced, diagonal, offDiagonal, tau, room);
        return (isReduced || householder.Reduce(diagonal, offDiagonal, tau, stop)) && stop is not { IsRaised: true };
    }

    private bool Diagonalize(DenseView scratch, StopSignal? stop)
    {
        bool converged = Order <= DivideAndConquer.LargestUndivided
            ? TridiagonalQr.Diagonalize(Diagonal, OffDiagonal, Room)
            : divided!.FindValues(Diagonal, OffDiagonal, scratch, Room, stop);
        VectorOps.Rescale(1 / scale, Diagonal);
        return converged && double.IsFinite(VectorOps.MaxAbs(Diagonal));
    }

    /// <summary>Each eigenvalue μ becomes the positive root of x² − μ·x − t, in the form that does not cancel.</summary>
    private bool ComposeLogDet(DenseView vectors, double t, out double logDet)
    {
        logDet = 0;
        for (int j = 0; j < Order; j++)
        {
            double value = diagonal[j], radical = Math.Sqrt(value * value + 4 * t);
            double mapped = value >= 0 ? (value + radical) / 2 : 2 * t / (radical - value);
            logDet += Math.Log(mapped);
            Elementwise.Scale(Math.Sqrt(mapped), vectors.Column(j), Room.Column(j));
        }

        algebra.Syrk(transpose: false, 1, Room, 0, vectors);
        return true;
    }
}
