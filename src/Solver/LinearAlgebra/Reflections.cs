namespace MgAdmm.Hpc.LinearAlgebra;

/// <summary>
/// Multiplies by the Q of a tridiagonal reduction, a panel of reflections at a time. A panel's product is I − U·V' with U = V·L⁻ᵀ,
/// where L is the lower triangle of V'·V with 1/τ on its diagonal.
/// </summary>
internal sealed class Reflections(Workspace workspace, DenseAlgebra algebra, int largestOrder)
{
    private const int Width = 24;

    // V, and then U, W and U again, so that [U W] and [W U] are both matrices.
    private readonly Buffer<double> panels = workspace.ReserveUncleared<double>(4L * Width * CacheLine<double>.Stride(largestOrder));
    private readonly Buffer<double> weights = workspace.ReserveUncleared<double>((long)Width * largestOrder);
    private readonly Buffer<double> square = workspace.ReserveUncleared<double>(Width * Width);
    private DenseView v, u;

    /// <summary>Z = Q·Z. False if stopped.</summary>
    public bool Apply(DenseView reduced, Buffer<double> tau, DenseView z, StopSignal? stop)
    {
        for (int first = LastPanel(z.Rows); first >= 0 && z.Columns > 0; first -= Width)
        {
            if (stop is { IsRaised: true })
                return false;
            Load(reduced, tau, first);
            Reflect(z.Block(first, 0, v.Rows, z.Columns));
        }

        return true;
    }

    /// <summary>lower(F) = Q·F·Q', for a symmetric F with a bandwidth. False if stopped.</summary>
    public bool ApplyOnBothSides(DenseView reduced, Buffer<double> tau, DenseView f, int bandwidth, StopSignal? stop)
    {
        for (int first = LastPanel(f.Rows); first >= 0; first -= Width)
        {
            if (stop is { IsRaised: true })
                return false;
            Load(reduced, tau, first);
            int reached = Math.Min(first, bandwidth);
            Reflect(f.Block(first, first - reached, v.Rows, reached));
            ReflectBothSides(f.Block(first, first, v.Rows, v.Rows));
        }

        return true;
    }

    private static int LastPanel(int order) => order > 1 ? (order - 2) / Width * Width : -1;

    /// <summary>Starting at row <paramref name="first"/>, one above the panel, keeps the columns aligned.</summary>
    private void Load(DenseView reduced, Buffer<double> tau, int first)
    {
        int rows = reduced.Rows - first, count = Math.Min(Width, rows - 1);
        var both = new DenseView(panels, rows, 2 * count, CacheLine<double>.Stride(rows));
        v = both.Block(0, 0, rows, count);
        u = both.Block(0, count, rows, count);
        for (int k = 0; k < count; k++)
        {
            bool isIdentity = tau[first + k] == 0;
            reduced.Column(first + k).Slice(first, rows).Span.CopyTo(v.Column(k));
            v.Column(k).Span[..(isIdentity ? rows : k + 1)].Clear();
            v[k + 1, k] = isIdentity ? 0 : 1;
            v.Column(k).Span.CopyTo(u.Column(k));
        }

        var l = new DenseView(square, count, count, Width);
        algebra.Syrk(true, 1, v, 0, l);
        for (int k = 0; k < count; k++)
            l[k, k] = tau[first + k] == 0 ? 1 : 1 / tau[first + k];
        TriangularSolve.RightTransposed(l, u);
    }

    private void Reflect(DenseView z)
    {
        var projected = new DenseView(weights, v.Columns, z.Columns, Width);
        algebra.Gemm(true, false, 1, v, z, 0, projected);
        algebra.Gemm(false, false, -1, u, projected, 1, z);
    }

    /// <summary>F −= U·W' + W·U', with W = F·V − U·(V'·F·V)/2.</summary>
    private void ReflectBothSides(DenseView f)
    {
        int rows = v.Rows, count = v.Columns;
        var all = new DenseView(panels, rows, 4 * count, v.Stride);
        DenseView w = all.Block(0, 2 * count, rows, count), projected = new(weights, count, rows, Width), core = new(square, count, count, Width);
        Triangles.MirrorLower(f);
        algebra.Gemm(true, false, 1, v, f, 0, projected);
        algebra.Gemm(false, false, 1, projected, v, 0, core);
        Triangles.Transpose(projected, w);
        algebra.Gemm(false, false, -0.5, u, core, 1, w);
        for (int k = 0; k < count; k++)
            u.Column(k).Span.CopyTo(all.Column(3 * count + k));
        algebra.GemmLower(true, -1, all.Block(0, count, rows, 2 * count), all.Block(0, 2 * count, rows, 2 * count), 1, f);
    }
}
