namespace MgAdmm.Hpc.LinearAlgebra;

/// <summary>
/// Cuppen's method for a symmetric tridiagonal matrix of norm about one. The matrix is two halves and a term of rank one. In the
/// halves' eigenvectors that is D + z·z', which a <see cref="SecularEquation"/> solves. The last product is most of the work, and
/// it is done only for the eigenvectors that are asked for. With workers, the first two halves are conquered side by side.
/// </summary>
internal sealed class DivideAndConquer(Workspace workspace, DenseAlgebra algebra, int largestOrder, WorkerTeam? team) : IParallelJob
{
    /// <summary>Up to this order the QR iteration is faster.</summary>
    public const int LargestUndivided = 16;

    // The eigenvectors of one product, which bounds the time between two looks at the stop signal.
    private const int PanelWidth = 192;

    private const int SmallestShared = 128;

    private const double Negligible = 5e-16;

    private readonly SecularEquation secular = new(workspace, largestOrder, team);
    private readonly DivideAndConquer? partner = team is null ? null : new(workspace, algebra, largestOrder / 2 + 8, null);
    private readonly Buffer<double> z = workspace.Reserve<double>(largestOrder);
    private readonly Buffer<double> merged = workspace.Reserve<double>(largestOrder);
    private readonly Buffer<double> panel =
        workspace.ReserveUncleared<double>((long)CacheLine<double>.Stride(largestOrder) * Math.Min(PanelWidth, largestOrder));

    private readonly Buffer<Rows> supports = workspace.Reserve<Rows>(largestOrder);

    // The halves' eigenvectors that z mixes, and those that stay eigenvectors, each by ascending value.
    private readonly Buffer<int> mixed = workspace.Reserve<int>(largestOrder), settled = workspace.Reserve<int>(largestOrder);

    // Each mixed vector's column in the basis. Each merged eigenvalue's root, or its column if it is settled.
    private readonly Buffer<int> slots = workspace.Reserve<int>(largestOrder), sources = workspace.Reserve<int>(largestOrder);

    private DenseView basis;
    private int upperRows, upperOnly, lowerOnly;
    private double tolerance;
    private Part sharedUpper, sharedLower;
    private bool hasConquered;

    /// <summary>Where a vector is not zero.</summary>
    private enum Rows
    {
        Upper,
        Both,
        Lower,
    }

    /// <summary>Leaves the eigenvalues in <paramref name="d"/>, ascending. False if stopped or not converged.</summary>
    /// <param name="d">The diagonal.</param>
    /// <param name="e">The entries below it, which are lost.</param>
    /// <param name="vectors">Scratch, for now.</param>
    /// <param name="room">A matrix of the same order, which <see cref="FindVectors"/> will read.</param>
    /// <param name="stop">Polled between the products.</param>
    public bool FindValues(Buffer<double> d, Buffer<double> e, DenseView vectors, DenseView room, StopSignal? stop)
    {
        tolerance = Negligible * Math.Max(VectorOps.MaxAbs(d), VectorOps.MaxAbs(e.Slice(0, d.Length - 1)));
        for (int j = 0; j < vectors.Columns; j++)
            vectors.Column(j).Span.Clear();
        return Divide(d, e, vectors, room, stop);
    }

    /// <summary>Writes the eigenvectors from <paramref name="first"/> on into the columns of <paramref name="vectors"/>. False if stopped.</summary>
    public bool FindVectors(int first, DenseView vectors, StopSignal? stop)
    {
        int k = secular.Count, firstRoot = k, roots = 0, lowerRows = basis.Rows - upperRows;
        foreach (int source in sources.Slice(first, vectors.Columns).Span)
        {
            firstRoot = Math.Min(firstRoot, source);
            roots += source < k ? 1 : 0;
        }

        for (int done = 0; done < roots; done += PanelWidth)
        {
            if (stop is { IsRaised: true })
                return false;
            int width = Math.Min(PanelWidth, roots - done);
            var u = new DenseView(panel, k, width, CacheLine<double>.Stride(k));
            for (int j = 0; j < width; j++)
                secular.WriteVector(firstRoot + done + j, u.Column(j));
            DenseView upper = basis.Block(0, 0, upperRows, k - lowerOnly), lower = basis.Block(upperRows, upperOnly, lowerRows, k - upperOnly);
            algebra.Gemm(false, false, 1, upper, u.Block(0, 0, upper.Columns, width), 0, vectors.Block(0, done, upperRows, width));
            algebra.Gemm(false, false, 1, lower, u.Block(upperOnly, 0, lower.Columns, width), 0, vectors.Block(upperRows, done, lowerRows, width));
        }

        // The products lie at the front, and move back to let the settled vectors in.
        for (int j = vectors.Columns - 1; j >= roots; j--)
        {
            int source = sources[first + j];
            Buffer<double> vector = source < k ? vectors.Column(--roots) : basis.Column(source);
            vector.Span.CopyTo(vectors.Column(j));
        }

        return true;
    }

    void IParallelJob.Run(int worker, int workers)
    {
        if (worker == 0)
            hasConquered = Conquer(sharedUpper);
        else if (worker == 1)
            partner!.hasConquered = partner.Conquer(sharedLower);
    }

    private bool Divide(Buffer<double> d, Buffer<double> e, DenseView vectors, DenseView room, StopSignal? stop)
    {
        int n = d.Length, half = (n / 2 + 4) & -8, rest = n - half;
        double coupling = e[half - 1];
        d[half - 1] -= Math.Abs(coupling);
        d[half] -= Math.Abs(coupling);
        Part upper = new(d.Slice(0, half), e.Slice(0, half - 1), vectors.Block(0, 0, half, half), room.Block(0, 0, half, half), stop);
        Part lower =
            new(d.Slice(half, rest), e.Slice(half, rest - 1), vectors.Block(half, half, rest, rest), room.Block(half, half, rest, rest), stop);
        if (!(n >= SmallestShared && team is { IsRunning: false } ? ConquerSideBySide(upper, lower) : Conquer(upper) && Conquer(lower)))
            return false;

        double root = Math.Sqrt(Math.Abs(coupling));
        for (int j = 0; j < n; j++)
        {
            z[j] = j < half ? root * vectors[half - 1, j] : Math.CopySign(root, coupling) * vectors[half, j];
            supports[j] = j < half ? Rows.Upper : Rows.Lower;
        }

        upperRows = half;
        basis = room.Block(0, 0, n, n);
        Deflate(d, vectors, length: Math.Sqrt(2) * root);
        GatherBasis(vectors);
        if (!secular.Solve(slots))
            return false;
        MergeValues(d);
        return true;
    }

    private bool Conquer(in Part part) => part.D.Length <= LargestUndivided
        ? TridiagonalQr.Diagonalize(part.D, part.E, part.Vectors)
        : Divide(part.D, part.E, part.Vectors, part.Room, part.Stop) && FindVectors(0, part.Vectors, part.Stop);

    private bool ConquerSideBySide(in Part upper, in Part lower)
    {
        sharedUpper = upper;
        sharedLower = lower;
        partner!.tolerance = tolerance;
        team!.Run(this);
        return hasConquered && partner.hasConquered;
    }

    /// <summary>Settles each vector whose part of z·z' is negligible, also after a rotation with a neighbour of nearly the same value.</summary>
    private void Deflate(Buffer<double> d, DenseView vectors, double length)
    {
        int n = d.Length, count = 0, settledCount = 0;
        for (int upper = 0, lower = upperRows; upper < upperRows || lower < n;)
        {
            int j = lower == n || (upper < upperRows && d[upper] <= d[lower]) ? upper++ : lower++;
            if (length * Math.Abs(z[j]) <= tolerance)
            {
                Settle(d, j, settledCount++);
                continue;
            }

            if (count > 0 && TryRotateAway(d, vectors, mixed[count - 1], j))
                Settle(d, mixed[--count], settledCount++);
            mixed[count++] = j;
        }

        secular.Clear();
        foreach (int j in mixed.Slice(0, count).Span)
            secular.Add(d[j], z[j]);
    }

    /// <summary>Moves z_i into z_j, unless that would leave an entry between them that matters.</summary>
    private bool TryRotateAway(Buffer<double> d, DenseView vectors, int i, int j)
    {
        double squares = z[i] * z[i] + z[j] * z[j], gap = d[j] - d[i];
        if (Math.Abs(gap * z[i] * z[j]) > tolerance * squares)
            return false;
        double radius = Math.Sqrt(squares), sine = -z[i] / radius;
        TridiagonalQr.Rotate(vectors.Column(i), vectors.Column(j), z[j] / radius, sine);
        z[j] = radius;
        d[i] += sine * sine * gap;
        d[j] -= sine * sine * gap;
        supports[j] = supports[i] == supports[j] ? supports[j] : Rows.Both;
        return true;
    }

    private void Settle(Buffer<double> d, int j, int place)
    {
        for (; place > 0 && d[settled[place - 1]] > d[j]; place--)
            settled[place] = settled[place - 1];
        settled[place] = j;
    }

    /// <summary>Copies the mixed vectors by their supports, so that the products skip the zero blocks, and then the settled ones.</summary>
    private void GatherBasis(DenseView vectors)
    {
        int k = secular.Count;
        upperOnly = lowerOnly = 0;
        foreach (int j in mixed.Slice(0, k).Span)
        {
            upperOnly += supports[j] == Rows.Upper ? 1 : 0;
            lowerOnly += supports[j] == Rows.Lower ? 1 : 0;
        }

        Span<int> nextSlot = [0, upperOnly, k - lowerOnly];
        for (int i = 0; i < k; i++)
        {
            slots[i] = nextSlot[(int)supports[mixed[i]]]++;
            vectors.Column(mixed[i]).Span.CopyTo(basis.Column(slots[i]));
        }

        for (int i = k; i < basis.Columns; i++)
            vectors.Column(settled[i - k]).Span.CopyTo(basis.Column(i));
    }

    private void MergeValues(Buffer<double> d)
    {
        int n = d.Length, k = secular.Count;
        for (int place = 0, root = 0, other = k; place < n; place++)
        {
            bool takesRoot = other == n || (root < k && secular.Root(root) <= d[settled[other - k]]);
            merged[place] = takesRoot ? secular.Root(root) : d[settled[other - k]];
            sources[place] = takesRoot ? root++ : other++;
        }

        merged.Slice(0, n).Span.CopyTo(d);
    }

    private readonly record struct Part(Buffer<double> D, Buffer<double> E, DenseView Vectors, DenseView Room, StopSignal? Stop);
}
