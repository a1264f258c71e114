using System.Diagnostics;

namespace MgAdmm.Hpc.Functions;

/// <summary>The eigendecomposition behind the proximal maps of functions of matrices.</summary>
internal sealed class Spectrum(SolverContext context, int order, bool mayBeRough = false)
{
    /// <summary>A diagonal entry, against the norm, below which the norm's rounding would be over 1e-12 of it.</summary>
    private const double SmallRow = 1e-3;

    private static long ticks;

    private readonly SymmetricEigen eigen = new(context.Workspace, context.Algebra, order, mayBeRough);

    /// <summary>The time that the process has spent in decompositions, in stopwatch ticks. Only benchmarks read it.</summary>
    public static long Ticks => Interlocked.Read(ref ticks);

    /// <summary>The lower triangle to decompose, and then the eigenvectors.</summary>
    public DenseView Vectors { get; } = new(context.Workspace.ReserveUncleared<double>((long)order * order), order, order);

    /// <summary>Ascending.</summary>
    public Buffer<double> Values { get; } = context.Workspace.Reserve<double>(order);

    /// <summary>Takes the symmetric part of a square matrix.</summary>
    public void Load(ReadOnlySpan<double> matrix) => Load(matrix, Vectors);

    /// <summary>Writes the lower triangle of a square matrix's symmetric part.</summary>
    public unsafe void Load(ReadOnlySpan<double> matrix, DenseView lower)
    {
        fixed (double* start = matrix)
            Triangles.MeanWithTranspose(new DenseView(start, order, order, order), lower);
    }

    /// <summary>Writes the whole of a symmetric matrix.</summary>
    public static void Store(DenseView lower, Span<double> matrix)
    {
        Triangles.MirrorLower(lower);
        lower.Entries.Span.CopyTo(matrix);
    }

    public bool Decompose(bool mayStop = true) => FindValues(mayStop) && FindVectors(0, order, mayStop);

    /// <summary>The eigenvalues alone, at less than half the cost.</summary>
    public bool FindValues(bool mayStop = true)
    {
        using var timer = new SpectralTimer();
        return eigen.FindValues(Vectors, Vectors, Values, mayStop ? context.Stop : null);
    }

    /// <summary>After the eigenvalues, some of the columns of <see cref="Vectors"/>.</summary>
    public bool FindVectors(int first, int count, bool mayStop = true)
    {
        using var timer = new SpectralTimer();
        return eigen.FindVectors(first, Vectors.Block(0, first, order, count), mayStop ? context.Stop : null);
    }

    /// <summary>The squared singular values of a matrix. The vectors to be found are its left singular ones, or the right if transposed.</summary>
    public bool FindValuesOfGram(DenseView matrix, bool transpose, bool mayStop)
    {
        using (new SpectralTimer())
            context.Algebra.Syrk(transpose, 1, matrix, 0, Vectors);
        return FindValues(mayStop);
    }

    /// <summary>Replaces the lower triangle in <see cref="Vectors"/> by its proximal point under −t·log det.</summary>
    public bool MapLogDet(double t, out double logDet)
    {
        using var timer = new SpectralTimer();
        return eigen.MapLogDet(Vectors, t, out logDet, context.Stop);
    }

    /// <summary>
    /// Projects a lower triangle on the semidefinite cone, from the side of the spectrum that has fewer eigenvalues. Taking the
    /// negative part away leaves the rounding of the whole matrix in every entry. If the result <paramref name="isTrusted"/> to be
    /// in the cone and has a row too small for that, it is composed from the positive part, which is semidefinite row by row.
    /// </summary>
    /// <returns>The rank, or null if it failed.</returns>
    public int? Project(DenseView matrix, bool isTrusted, bool isRough = false)
    {
        using var timer = new SpectralTimer();
        if (!eigen.FindValues(matrix, Vectors, Values, context.Stop, isRough))
            return null;
        int rank = CountAbove(0);
        if (2 * rank > order)
        {
            if (!AddPart(0, order - rank, 1, matrix))
                return null;
            if (!isTrusted || rank == order || !HasSmallRow(matrix))
                return rank;
        }

        return AddPart(order - rank, rank, 0, matrix) ? rank : null;
    }

    public int CountAbove(double level)
    {
        int count = 0;
        while (count < order && Values[order - 1 - count] > level)
            count++;
        return count;
    }

    /// <summary>What a proximal map gives when the decomposition fails. A stopped one leaves the last iterate for the next solve.</summary>
    public double Fail(Span<double> result)
    {
        if (!context.Stop.IsRaised)
            result.Fill(double.NaN);
        return double.NaN;
    }

    /// <summary>lower(matrix) = beta·matrix + Σ |λ|·q·q' over some eigenvalues.</summary>
    private bool AddPart(int first, int count, double beta, DenseView matrix)
    {
        DenseView part = Vectors.Block(0, first, order, count);
        if (!eigen.FindVectors(first, part, context.Stop))
            return false;
        for (int j = 0; j < count; j++)
            VectorOps.Rescale(Math.Sqrt(Math.Abs(Values[first + j])), part.Column(j));
        context.Algebra.Syrk(transpose: false, 1, part, beta, matrix);
        return true;
    }

    private bool HasSmallRow(DenseView matrix)
    {
        double least = SmallRow * Math.Max(-Values[0], Values[order - 1]);
        for (int j = 0; j < order; j++)
        {
            if (matrix[j, j] < least)
                return true;
        }

        return false;
    }

    private readonly struct SpectralTimer() : IDisposable
    {
        private readonly long start = Stopwatch.GetTimestamp();

        public void Dispose() => Interlocked.Add(ref ticks, Stopwatch.GetTimestamp() - start);
    }
}
