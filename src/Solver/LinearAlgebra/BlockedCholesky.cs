namespace MgAdmm.Hpc.LinearAlgebra;

/// <summary>Large factorizations and inverses as a series of matrix products, between which a solve can be stopped.</summary>
internal static class BlockedCholesky
{
    public const int LargestUnblocked = 256;

    private const int FactorWidth = 192;
    private const int InverseWidth = 96;
    private const int SolveWidth = 96;

    // The largest side of one product, which bounds the time between two looks at the stop signal.
    private const int Tile = 768;

    public static bool Factor(DenseAlgebra algebra, DenseView a, StopSignal? stop)
    {
        int n = a.Rows, j = 0;
        for (; n - j > LargestUnblocked; j += FactorWidth)
        {
            DenseView corner = a.Block(j, j, FactorWidth, FactorWidth);
            if (!algebra.FactorBlock(corner))
                return false;
            for (int i = j + FactorWidth; i < n; i += Tile)
            {
                int rows = Math.Min(Tile, n - i);
                DenseView panel = a.Block(i, j, rows, FactorWidth);
                if (stop is { IsRaised: true })
                    return false;
                algebra.SolveRightTransposed(corner, panel);
                algebra.Syrk(false, -1, panel, 1, a.Block(i, i, rows, rows));
                for (int k = j + FactorWidth; k < i; k += Tile)
                {
                    if (stop is { IsRaised: true })
                        return false;
                    algebra.Gemm(false, true, -1, panel, a.Block(k, j, Tile, FactorWidth), 1, a.Block(i, k, rows, Tile));
                }
            }
        }

        return algebra.FactorBlock(a.Block(j, j, n - j, n - j));
    }

    /// <summary>The recurrence of <see cref="SmallCholesky.Invert"/>, on wide blocks.</summary>
    public static bool Invert(DenseAlgebra algebra, DenseView a, StopSignal? stop)
    {
        int n = a.Rows, next = Math.Max(0, n - LargestUnblocked + InverseWidth - 1) / InverseWidth * InverseWidth;
        SmallCholesky.Invert(a.Block(next, next, n - next, n - next));
        for (; next > 0; next -= InverseWidth)
        {
            int j = next - InverseWidth, rest = n - next;
            DenseView corner = a.Block(j, j, InverseWidth, InverseWidth);
            DenseView below = a.Block(next, j, rest, InverseWidth), beside = a.Block(j, next, InverseWidth, rest);
            algebra.SolveRight(corner, below);
            Triangles.Transpose(below, beside);
            for (int i = 0; i < rest; i += Tile)
            {
                if (stop is { IsRaised: true })
                    return false;
                int rows = Math.Min(Tile, rest - i);
                algebra.Gemm(false, true, -1, a.Block(next + i, next, rows, rest), beside, 0, below.Block(i, 0, rows, InverseWidth));
            }

            SmallCholesky.Invert(corner);
            algebra.GemmLower(false, -1, beside, below, 1, corner);
            Triangles.MirrorLower(corner);
            Triangles.Transpose(below, beside);
        }

        return true;
    }

    /// <summary>Halves the columns until they fit in cache, which turns most of the work into products.</summary>
    public static void SolveRightTransposed(DenseAlgebra algebra, DenseView factor, DenseView b)
    {
        if (b.Columns <= SolveWidth)
        {
            TriangularSolve.RightTransposed(factor, b);
            return;
        }

        int half = (b.Columns / 2 + 7) & -8, rest = b.Columns - half;
        DenseView left = b.Block(0, 0, b.Rows, half), right = b.Block(0, half, b.Rows, rest);
        SolveRightTransposed(algebra, factor.Block(0, 0, half, half), left);
        algebra.Gemm(false, true, -1, left, factor.Block(half, 0, rest, half), 1, right);
        SolveRightTransposed(algebra, factor.Block(half, half, rest, rest), right);
    }
}
