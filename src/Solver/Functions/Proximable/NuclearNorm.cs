using MgAdmm.Hpc.Functions;

namespace MgAdmm.Hpc.Composite;

/// <summary>
/// Weight times the sum of the singular values of a matrix, stored row after row. They come from the smaller Gram matrix,
/// which costs less than an SVD and does not resolve those below about 1e-8 of the largest.
/// </summary>
public sealed unsafe class NuclearNorm(int rows, int columns, double weight = 1)
    : Penalty(Positive((long)Positive(rows, nameof(rows)) * Positive(columns, nameof(columns)), "rows · columns"), weight)
{
    private readonly int shortSide = Math.Min(rows, columns);
    private readonly bool isWide = rows < columns;
    private Spectrum spectrum = null!;
    private DenseView longVectors;
    private Buffer<double> columnMeans;

    /// <summary>The rank of the last proximal point.</summary>
    public int Rank { get; private set; }

    /// <summary>The largest singular value of <paramref name="x"/>: the dual norm, which a duality gap needs.</summary>
    public double SpectralNorm(ReadOnlySpan<double> x)
    {
        Check.Length(x.Length, Size, nameof(x), "the function's size");
        using Work work = BeginWork();
        fixed (double* start = x)
        {
            bool converged = spectrum.FindValuesOfGram(Transposed(start), isWide, mayStop: false);
            return converged ? Math.Sqrt(Math.Max(spectrum.Values[shortSide - 1], 0)) : double.NaN;
        }
    }

    /// <inheritdoc/>
    public override double Prox(ReadOnlySpan<double> v, double stepSize, Span<double> x)
    {
        CheckArguments(v, stepSize, x);
        using Work work = BeginWork();
        fixed (double* source = v, target = x)
        {
            if (!spectrum.FindValuesOfGram(Transposed(source), isWide, mayStop: true))
                return spectrum.Fail(x);
            double threshold = stepSize * Weight, sum = 0;
            int kept = spectrum.CountAbove(threshold * threshold);
            if (!spectrum.FindVectors(shortSide - kept, kept))
                return spectrum.Fail(x);
            Rank = 0;
            x.Clear();
            if (kept == 0)
                return 0;

            // The product with a singular vector q is s·u, and its length gives s more accurately than the eigenvalue does.
            DenseView q = spectrum.Vectors.Block(0, shortSide - kept, shortSide, kept), u = longVectors.Block(0, 0, longVectors.Rows, kept);
            work.Algebra.Gemm(!isWide, false, 1, Transposed(source), q, 0, u);
            for (int j = 0; j < kept; j++)
            {
                Shrinkage.L2(u.Column(j), threshold, u.Column(j));
                double singularValue = Norms.L2(u.Column(j));
                sum += singularValue;
                Rank += singularValue > 0 ? 1 : 0;
            }

            work.Algebra.Gemm(false, true, 1, isWide ? u : q, isWide ? q : u, 0, Transposed(target));
            return Weight * sum;
        }
    }

    internal override void ShareSizes(Span<double> magnitudes) => MatrixMagnitudes.RaiseToMeans(columnMeans, magnitudes);

    private protected override void Prepare(SolverContext context)
    {
        spectrum = new Spectrum(context, shortSide);
        columnMeans = context.Workspace.Reserve<double>(columns);
        longVectors = new DenseView(context.Workspace.ReserveUncleared<double>(Size), Size / shortSide, shortSide);
    }

    private DenseView Transposed(double* start) => new(start, columns, rows, columns);
}
