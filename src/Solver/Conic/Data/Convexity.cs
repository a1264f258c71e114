using System.Runtime.CompilerServices;

namespace MgAdmm.Hpc.Conic;

/// <summary>
/// Refuses a P that is not symmetric, or is indefinite beyond the rounding of its data, and shifts the diagonal of one that is
/// indefinite within it. Entries are held to their own diagonals, so units do not matter.
/// </summary>
internal sealed class Convexity(ScaledQp qp, KktSystem? system, Workspace workspace) : ISymmetricOperator
{
    // Against √(P_ii·P_jj). It lets through data that was computed in single precision.
    private const double Asymmetry = 1e-6;

    // Against the diagonal: first the rounding of the factorization, then that of data with four or five digits.
    private const double ArithmeticShift = 1e-10;
    private const double DataShift = 4e-5;

    /// <summary>The shift is found to within this factor.</summary>
    private const double ShiftAccuracy = 1.5;

    /// <summary>A diagonal entry that is not positive has no size of its own, and counts as this share of the largest.</summary>
    private const double FlatShare = 5e-3;

    /// <summary>Such an entry's shift may be this share of another variable's curvature, in units that the problem makes comparable.</summary>
    private const double FlatShift = 1e-4;

    private readonly Buffer<double> diagonal = qp.DiagonalOfP, shifts = qp.NewStacked();

    /// <summary>For each variable, the root of the size of its diagonal entry.</summary>
    private readonly Buffer<double> roots = qp.NewOverVariables();

    // With no system to factor with: the search for a direction of negative curvature, and its vectors.
    private readonly ConjugateGradients? search = system is null ? new(workspace, qp.Variables) : null;
    private readonly Buffer<double> point = system is null ? qp.NewOverVariables() : default, image = system is null ? qp.NewOverVariables() : default;

    /// <summary>A diagonal entry this small is the rounding of the largest.</summary>
    private double noise;

    /// <summary>Checks P in the user's units, and makes it exactly symmetric and semidefinite.</summary>
    public void Require()
    {
        int n = qp.P.Rows;
        double largest = 0, least = 0;
        for (int j = 0; j < n; j++)
        {
            diagonal[j] = qp.P.Diagonal(j);
            (least, largest) = (Math.Min(least, diagonal[j]), Math.Max(largest, diagonal[j]));
        }

        noise = 1e-15 * largest + 1e-150;
        for (int j = 0; j < n; j++)
        {
            if (diagonal[j] < -noise && -diagonal[j] > FlatShift * ComparableCurvature(j))
                throw NegativeDiagonal(j, diagonal[j]);
            roots[j] = Math.Sqrt(Math.Abs(diagonal[j]) + noise);
        }

        if (qp.P.IsDense)
            SymmetriseDense();
        else
            SymmetriseSparse();

        // The largest row sum of the correlation form bounds its eigenvalues (Gershgorin), and at 2 or less none is negative.
        bool isDominant = n == 0 || (!qp.P.IsDense && (LargestRowSum() <= 2 + ArithmeticShift || IsDominantAsGiven()));
        if (least >= -noise && (isDominant || IsDefinite(ArithmeticShift)))
            qp.Shifts.Span.Clear();
        else
            Shift(largest);
    }

    /// <summary>Adds about the least multiple of the diagonal that makes P semidefinite.</summary>
    private void Shift(double largest)
    {
        for (int j = 0; j < qp.Variables; j++)
        {
            if (diagonal[j] <= 0 && qp.P.DiagonalSlot(j) >= 0 && !qp.P.Row(j).IsZero)
                roots[j] = Math.Sqrt(FlatShare * largest);
        }

        double low = ArithmeticShift, high = DataShift * LargestRowSum();
        if (!IsDefinite(high))
            throw NotConvex();
        while (high > ShiftAccuracy * low)
        {
            double middle = Math.Sqrt(low * high);
            (low, high) = IsDefinite(middle) ? (low, middle) : (middle, high);
        }

        SetShifts(high);
        for (int j = 0; j < qp.Variables; j++)
        {
            if (qp.P.Row(j).IsZero)
                shifts[j] = 0;
            else if (diagonal[j] <= 0 && shifts[j] > noise && (qp.P.DiagonalSlot(j) < 0 || shifts[j] > FlatShift * ComparableCurvature(j)))
                throw NotConvex();
        }

        for (int j = 0; j < qp.Variables; j++)
        {
            qp.Shifts[j] = qp.P.DiagonalSlot(j) < 0 ? 0 : shifts[j];
            if (qp.Shifts[j] > 0)
                qp.P.Values[qp.P.DiagonalSlot(j)] += shifts[j];
        }
    }

    /// <summary>
    /// The largest diagonal entry of P in the units of variable j. Only bounds on both sides, or a row that two variables share,
    /// tell how their units compare: without either, a small negative entry is −1 in other units.
    /// </summary>
    private double ComparableCurvature(int j)
    {
        double curvature = 0, width = qp.Terms.Upper[j] - qp.Terms.Lower[j];
        for (int k = 0; k < qp.Variables; k++)
            Compare(k, (qp.Terms.Upper[k] - qp.Terms.Lower[k]) / width);
        for (int i = 0; i < qp.Rows; i++)
        {
            MatrixRow row = qp.A.Row(i);
            double own = 0;
            for (int k = 0; k < row.Length; k++)
                own = row.Column(k) == j ? row.Value(k) : own;
            for (int k = 0; k < row.Length && own != 0; k++)
                Compare(row.Column(k), own / row.Value(k));
        }

        return qp.Most(curvature);

        void Compare(int other, double ratio) => curvature = Math.Max(curvature, double.IsFinite(ratio) ? diagonal[other] * ratio * ratio : 0);
    }

    private void SetShifts(double relativeShift)
    {
        for (int j = 0; j < qp.Variables; j++)
            shifts[j] = relativeShift * roots[j] * roots[j] + Math.Max(-diagonal[j], 0);
    }

    private static ArgumentException NotConvex() => Check.Refusal($"P is not positive semidefinite, so the problem is not convex.");

    private static ArgumentException NegativeDiagonal(int j, double value) =>
        Check.Refusal($"P[{j}, {j}] is {value}, so P is not positive semidefinite and the problem is not convex.");

    private static ArgumentException Asymmetric(int i, int j, double entry, double mirror) =>
        Check.Refusal($"P[{i}, {j}] is {entry} and P[{j}, {i}] is {mirror}, but P must be symmetric, with both triangles given.");

    private bool IsDefinite(double relativeShift)
    {
        SetShifts(relativeShift);
        if (system is null)
        {
            // Conjugate gradients meet a direction of negative curvature soon, unless the eigenvalue is close to zero.
            new Noise(seed: 1).Fill(search!.Residual);
            return search.Solve(this, ridge: 0, reduction: 1e-24, solution: []);
        }

        system.Forget();
        bool definite = system.Factor(shifts, 2 * noise) && !system.WasRepaired;
        system.Forget();
        return definite;
    }

    /// <summary>The shifted P in its correlation form.</summary>
    void ISymmetricOperator.Apply(ReadOnlySpan<double> x, Span<double> y)
    {
        Scaling.Apply(x, roots, -1, point);
        qp.MultiplyP(point, image);
        for (int j = 0; j < qp.Variables; j++)
            y[j] = (image[j] + (shifts[j] + 2 * noise) * point[j]) / roots[j];
    }

    private double LargestRowSum()
    {
        RowMatrix p = qp.P;
        double largest = 0;
        for (int i = 0; i < p.Rows; i++)
        {
            double sum = 0;
            MatrixRow row = p.Row(i);
            for (int k = 0; k < row.Length; k++)
                sum += row.Column(k) == i ? 0 : Math.Abs(row.Value(k)) / roots[row.Column(k)];
            largest = Math.Max(largest, sum / roots[i]);
        }

        // In a semidefinite matrix no correlation exceeds 1, so a larger sum must not loosen the test.
        return 1 + Math.Min(largest, p.Rows + 1);
    }

    /// <summary>A graph's Laplacian is dominant in the user's units, though not in its correlation form.</summary>
    private bool IsDominantAsGiven()
    {
        for (int i = 0; i < qp.P.Rows; i++)
        {
            SparseRows p = qp.P.Sparse;
            if (Norms.L1(p.Values.Span[p.Starts[i]..p.Starts[i + 1]]) > (2 + ArithmeticShift) * diagonal[i])
                return false;
        }

        return true;
    }

    private void SymmetriseDense()
    {
        const int Tile = 16;
        Buffer<double> p = qp.P.Values;
        nint n = qp.P.Rows, stride = qp.P.Dense.Stride;
        for (nint first = 0; first < n; first += Tile)
        {
            for (nint j = 0, end = Math.Min(first + Tile, n); j < end; j++)
            {
                for (nint i = Math.Max(first, j + 1); i < end; i++)
                {
                    if (p[i * stride + j] != p[j * stride + i])
                        p[i * stride + j] = p[j * stride + i] = Average((int)j, (int)i, p[j * stride + i], p[i * stride + j]);
                }
            }
        }
    }

    private void SymmetriseSparse()
    {
        SparseRows p = qp.P.Sparse;
        for (int i = 0; i < p.Rows; i++)
        {
            for (int k = p.Starts[i]; k < p.Starts[i + 1]; k++)
            {
                int j = p.Columns[k], mirror = j == i ? k : p.Find(j, i);
                if (mirror >= 0 && p.Values[k] != p.Values[mirror])
                    p.Values[k] = p.Values[mirror] = Average(i, j, p.Values[k], p.Values[mirror]);
                else if (mirror < 0)
                    p.Values[k] = 0 * Average(i, j, p.Values[k], 0);
            }
        }
    }

    [MethodImpl(Jit.Inline)]
    private double Average(int i, int j, double entry, double mirror) =>
        Math.Abs(entry - mirror) <= Asymmetry * roots[i] * roots[j] ? entry / 2 + mirror / 2 : throw Asymmetric(i, j, entry, mirror);
}
