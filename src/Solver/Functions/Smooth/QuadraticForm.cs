using MgAdmm.Hpc.Functions;

namespace MgAdmm.Hpc.Composite;

/// <summary>x'Px/2 for a symmetric positive semidefinite P. Add a <see cref="LinearCost"/> for a linear term.</summary>
public sealed class QuadraticForm : SmoothFunction
{
    private const int LargestFactoredOrder = 2000;

    /// <summary>The share of the largest eigenvalue below which a negative one counts as rounding.</summary>
    private const double Rounding = 1e-8;

    private readonly MatrixMap matrix;

    /// <summary>The form of <paramref name="p"/>, with both triangles given.</summary>
    /// <exception cref="ArgumentException">The matrix is not symmetric, or it has a negative eigenvalue.</exception>
    public QuadraticForm(MatrixSpan p)
        : base(p.Rows == p.Columns ? p.Rows : throw Check.Refusal($"P is {p.Rows} x {p.Columns}, but it must be square."))
    {
        matrix = Include(new MatrixMap(p));
        using var context = new SolverContext(SolverOptions.Default);
        RequireSymmetry(context.Workspace);
        double largest = new Lanczos(context.Workspace, Size).UpperBound(new Shifted(matrix, 1, 0));
        if (!IsSemidefinite(context, largest))
            throw Check.Refusal($"P has a negative eigenvalue, but the method converges only for convex functions.");
        Lipschitz = largest;
    }

    /// <inheritdoc/>
    public override double? Lipschitz { get; }

    internal override LinearMap Hessian => matrix;

    internal override FunctionShape Shape => FunctionShape.Quadratic;

    /// <inheritdoc/>
    public override double Evaluate(ReadOnlySpan<double> x, Span<double> gradient)
    {
        CheckArguments(x, gradient);
        matrix.Apply(x, gradient);
        return VectorOps.Dot(x, gradient) / 2;
    }

    internal override void Lower(ConicTerm term) => term.Quadratic(matrix.Entries);

    private void RequireSymmetry(Workspace workspace)
    {
        Buffer<double> probe = workspace.Reserve<double>(Size), left = workspace.Reserve<double>(Size);
        Buffer<double> right = workspace.Reserve<double>(Size);
        new Noise(seed: 1).Fill(probe);
        matrix.Apply(probe, left);
        matrix.ApplyTransposed(probe, right);
        double size = VectorOps.MaxAbs(left);
        for (int i = 0; i < Size; i++)
        {
            if (Math.Abs(left[i] - right[i]) > 1e-10 * size)
                throw Check.Refusal($"Row {i} of P differs from column {i}, but P must be symmetric, with both triangles given.");
        }
    }

    private bool IsSemidefinite(SolverContext context, double largest)
    {
        if (Size > LargestFactoredOrder || !(largest > 0))
        {
            // Too large to factor: Lanczos finds a negative eigenvalue unless it is a small share of the largest.
            const double slack = 1e-3;
            double shift = Math.Max(largest, 0);
            var lanczos = new Lanczos(context.Workspace, Size) { Slack = slack };
            return lanczos.UpperBound(new Shifted(matrix, -1, shift)) <= shift * (1 + 10 * slack);
        }

        var dense = new DenseView(context.Workspace.Reserve<double>((long)Size * Size), Size, Size);
        for (int i = 0; i < Size; i++)
        {
            matrix.TryCopyRow(i, dense.Column(i));
            dense[i, i] += Rounding * largest;
        }

        return context.Algebra.Cholesky(dense);
    }

    private sealed class Shifted(LinearMap map, double sign, double shift) : ISymmetricOperator
    {
        public void Apply(ReadOnlySpan<double> x, Span<double> y)
        {
            map.Apply(x, y);
            Elementwise.Combine(sign, y, shift, x, y);
        }
    }
}
