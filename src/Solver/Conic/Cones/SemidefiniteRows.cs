using MgAdmm.Hpc.Functions;

namespace MgAdmm.Hpc.Conic;

/// <summary>
/// The semidefinite cone, with the scaling of Helmberg, Kojima and Monteiro: H⁻¹·V is the symmetric part of Z·V·S⁻¹. It needs no
/// eigenvectors, and a sparse V saves one of its two products.
/// </summary>
internal sealed class SemidefiniteRows(int first, int order, RowMatrix a, int firstRow, SolverContext context)
    : ConeRows(first, (int)Packing.Length(order))
{
    /// <summary>A matrix with fewer than one entry in this many is multiplied entry by entry.</summary>
    private const int Sparsity = 12;

    private readonly Spectrum spectrum = new(context, order, mayBeRough: true);
    private readonly DenseView work = NewMatrix(context, order);
    private DenseView sFactor, zFactor, inverse, z, change, product;
    private SchurComplement schur = null!;
    private PencilPair lanczos = null!;

    public override int Degree => order;

    public override bool IsEliminated => true;

    public override long Entries => Packing.Length(schur.Variables.Length);

    public override void AddIdentity(double t, Span<double> v)
    {
        for (int j = 0; j < order; j++)
            v[Packing.Index(j, j, order)] += t;
    }

    /// <summary>A stopped solve still has its last point judged: by one factorization, and then by a bound in place of the eigenvalue.</summary>
    public override double Violation(ReadOnlySpan<double> v, bool dual)
    {
        Packing.Unpack(v, work);
        if (context.Algebra.Cholesky(work))
            return 0;
        Packing.Unpack(v, spectrum.Vectors);
        return spectrum.FindValues() ? Math.Max(double.Epsilon, -spectrum.Values[0]) : Norms.L2(v);
    }

    public override void Project(Span<double> v) => Project(v, isRough: false);

    public override void ProjectRoughly(Span<double> v) => Project(v, isRough: true);

    public override void Split(Span<double> s, Span<double> z, double mu)
    {
        Elementwise.Scale(-1, s, z);
        Packing.Unpack(s, spectrum.Vectors);
        if (!spectrum.Decompose())
            return;
        for (int j = 0; j < order; j++)
            VectorOps.Rescale(Math.Sqrt(CentralPath.Slack(spectrum.Values[j], mu)), spectrum.Vectors.Column(j));
        context.Algebra.Syrk(transpose: false, 1, spectrum.Vectors, 0, work);
        Packing.Pack(work, s);
        VectorOps.AddScaled(1, s, z);
    }

    /// <summary>Each diagonal entry gets the square of its row's length.</summary>
    public override void PoolSquares(Span<double> squares)
    {
        for (int j = 0; j < order; j++)
        {
            for (int i = j + 1, diagonal = Packing.Index(j, j, order), k = diagonal + 1; i < order; i++, k++)
            {
                squares[diagonal] += squares[k] / 2;
                squares[Packing.Index(i, i, order)] += squares[k] / 2;
                squares[k] = 0;
            }
        }
    }

    /// <summary>D·V·D is semidefinite with V, for any diagonal D.</summary>
    public override void SpreadPenalties(Span<double> penalties)
    {
        for (int j = 0; j < order; j++)
        {
            for (int i = j + 1, diagonal = Packing.Index(j, j, order), k = diagonal + 1; i < order; i++, k++)
                penalties[k] = Math.Sqrt(penalties[diagonal] * penalties[Packing.Index(i, i, order)]);
        }
    }

    public override void PrepareInterior(SolverContext context)
    {
        (sFactor, zFactor, change) = (NewMatrix(context, order), NewMatrix(context, order), NewMatrix(context, order));
        (inverse, z, product) = (NewMatrix(context, order), NewMatrix(context, order), spectrum.Vectors);
        schur = new SchurComplement(a, firstRow, order, context);
        lanczos = new PencilPair(context, order);
    }

    public override void ListEntries(int firstNode, int extraNode, Span<(int, int)> entries)
    {
        Buffer<int> variables = schur.Variables;
        for (int j = 0, k = 0; j < variables.Length; j++)
        {
            for (int i = j; i < variables.Length; i++)
                entries[k++] = (variables[i], variables[j]);
        }
    }

    public override bool Linearise(ConePoint point, Span<double> entries)
    {
        if (!point.IsAdmitted && !(Factor(Of(point.S), sFactor) && Factor(Of(point.Z), zFactor)))
            return false;
        Expand(Of(point.Z), z);
        sFactor.Entries.Span.CopyTo(inverse.Entries);
        return context.Algebra.CholeskyInverse(inverse, context.Stop) && schur.Compute(inverse, z, work, product, entries);
    }

    /// <summary>Z − μ·S⁻¹ + (ΔZ·ΔS − Z·residual)·S⁻¹, made symmetric.</summary>
    public override void Aim(ConePoint point, double mu)
    {
        product.Entries.Span.Clear();

        // After a whole step only rounding is left, and that is not worth a product.
        if (VectorOps.MaxAbs(Of(point.Residual)) <= Accuracy.Rounding * VectorOps.MaxAbs(Of(point.S)))
            Of(point.Residual).Clear();
        bool hasTerms = AddProduct(-1, z, Of(point.Residual));
        if (mu > 0)
        {
            Expand(Of(point.Dz), change);
            hasTerms |= AddProduct(1, change, Of(point.Ds));
        }

        Span<double> target = Of(point.Target);
        if (hasTerms || mu > 0)
        {
            for (int j = 0; j < order; j++)
                product[j, j] -= mu;
            TimesInverse(target);
        }
        else
        {
            target.Clear();
        }

        VectorOps.AddScaled(1, Of(point.Z), target);
    }

    public override void Multiply(ReadOnlySpan<double> x, Span<double> result)
    {
        product.Entries.Span.Clear();
        AddProduct(1, z, x);
        TimesInverse(result);
    }

    public override (double Primal, double Dual) LongestSteps(ConePoint point, double primal, double dual)
    {
        Packing.Unpack(Of(point.Ds), work);
        Packing.Unpack(Of(point.Dz), change);
        (double ofS, double ofZ) = lanczos.LeastEigenvalues(work, sFactor, change, zFactor);
        return (ofS * primal < -1 ? -1 / ofS : primal, ofZ * dual < -1 ? -1 / ofZ : dual);
    }

    /// <summary>The longest steps were only estimates. The factors serve the next step.</summary>
    public override bool Admits(ConePoint point, double primalStep, double dualStep, double mu)
    {
        Span<double> trial = Of(point.Target);
        Elementwise.Combine(1, Of(point.S), primalStep, Of(point.Ds), trial);
        if (!Factor(trial, sFactor))
            return false;
        Elementwise.Combine(1, Of(point.Z), dualStep, Of(point.Dz), trial);
        return Factor(trial, zFactor);
    }

    private static DenseView NewMatrix(SolverContext context, int order) =>
        new(context.Workspace.Reserve<double>((long)order * order), order, order);

    private static void Expand(ReadOnlySpan<double> packed, DenseView matrix)
    {
        Packing.Unpack(packed, matrix);
        Triangles.MirrorLower(matrix);
    }

    private void Project(Span<double> v, bool isRough)
    {
        Packing.Unpack(v, work);
        if (spectrum.Project(work, isTrusted: false, isRough) is null)
            spectrum.Fail(v);
        else
            Packing.Pack(work, v);
    }

    private bool Factor(ReadOnlySpan<double> packed, DenseView factor)
    {
        Packing.Unpack(packed, factor);
        return context.Algebra.Cholesky(factor, context.Stop);
    }

    /// <summary>product += sign·left·right.</summary>
    /// <returns>False if the right factor is zero.</returns>
    private bool AddProduct(double sign, DenseView left, ReadOnlySpan<double> right)
    {
        int count = Norms.CountNonzeros(right);
        if ((long)Sparsity * count > right.Length)
        {
            Expand(right, work);
            context.Algebra.Gemm(false, false, sign, left, work, 1, product);
            return true;
        }

        for (int j = 0, k = 0; j < order && count > 0; j++)
        {
            for (int i = j; i < order; i++, k++)
            {
                if (right[k] == 0)
                    continue;
                double entry = sign * right[k] * Packing.Unit(i, j);
                VectorOps.AddScaled(entry, left.Column(i), product.Column(j));
                if (i != j)
                    VectorOps.AddScaled(entry, left.Column(j), product.Column(i));
            }
        }

        return count > 0;
    }

    /// <summary>Packs the symmetric part of product·S⁻¹.</summary>
    private void TimesInverse(Span<double> result)
    {
        context.Algebra.Gemm(false, false, 0.5, product, inverse, 0, work);
        Triangles.Transpose(work, product);
        VectorOps.AddScaled(1, product.Entries, work.Entries);
        Packing.Pack(work, result);
    }
}
