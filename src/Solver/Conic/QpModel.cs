namespace MgAdmm.Hpc.Conic;

/// <summary>Turns a user's problem into the scaled one and its linear system, and does the same for new values of its matrices.</summary>
internal sealed class QpModel
{
    private readonly MatrixSource p, a;
    private readonly Equilibration equilibration;
    private readonly Convexity convexity;
    private readonly Buffer<double> earlierP;
    private readonly bool keepUnits;
    private bool matricesWereUpdated;

    public QpModel(
        in QpProblem problem, SolverContext context, ReadOnlySpan<RowCone> cones = default, ReadOnlySpan<double> offset = default,
        double mostOperations = double.PositiveInfinity)
    {
        int coneRows = QpChecks.Problem(problem, cones, offset), n = problem.Q.Length;
        if (coneRows > 0 && context.Options.StoppingRule == StoppingRule.Paper)
            throw Check.Refusal($"StoppingRule is Paper, but the paper has no rule for cones.");
        Workspace workspace = context.Workspace;
        bool dense = context.Ranks is null
            ? coneRows == 0 && IsBetterDense(problem, workspace.AvailableBytes)
            : SpreadQp.IsBetterDense(problem, context.Ranks, workspace.AvailableBytes);

        // A large regression that is not better dense does without a factor: planning one would cost more than a solve.
        bool isRegression = coneRows == 0 && SoftRegression.Fits(problem, context);
        bool needsNoFactor = isRegression && !dense && problem.A.Values.Length > SoftRegression.FewEntries;
        bool isKeptDense = needsNoFactor && problem.A.Layout == MatrixLayout.Dense && problem.P.Rows == 0;
        dense |= isKeptDense;
        p = new MatrixSource(problem.P, "P", n, dense, problem.PIsTriangle, context);
        a = new MatrixSource(problem.A, "A", n, dense, isTriangle: false, context);
        Qp = new ScaledQp(p.Matrix, a.Matrix, context, coneRows) { Constant = problem.Constant };
        if (coneRows > 0)
            Qp.Cones = new ConeSet(Qp, cones, context);
        equilibration = new Equilibration(Qp);
        keepUnits = context.Options.StoppingRule == StoppingRule.Paper;
        earlierP = workspace.ReserveUncleared<double>(p.Matrix.Values.Length);
        Judge = new QpJudge(Qp, context);
        Regression = isRegression ? SoftRegression.TryCreate(problem, Qp, Judge, context) : null;
        System = isKeptDense || (needsNoFactor && Regression is not null) ? null
            : Qp.Cones is not null ? ConePlanner.CreateSystem(Qp, Qp.Cones, context, mostOperations)
            : context.Ranks is not null ? SpreadQp.CreateSystem(Qp, context.Ranks, context)
            : dense ? QpMethods.CreateDenseSystem(Qp, context)
            : SparseKkt.TryCreate(Qp, context, workspace.AvailableBytes - QpStrategy.Bytes(Qp), mostOperations);
        convexity = new Convexity(Qp, System, workspace);

        Qp.SetBounds(problem.Lower, problem.Upper);
        convexity.Require();
        Equilibrate();
        Qp.SetQ(problem.Q);
        Qp.SetRowLimits(problem.RowLower, problem.RowUpper);
        Qp.SetL1(problem.L1Weights, problem.L1Centre);
        Qp.SetSoftLimits(problem.SoftLower, problem.SoftUpper, problem.SoftWeights);
        if (coneRows > 0)
            Qp.SetOffset(offset);
    }

    public ScaledQp Qp { get; }

    public QpJudge Judge { get; }

    public SoftRegression? Regression { get; }

    /// <summary>Null if a factor would not fit the memory limit, or take too many operations.</summary>
    public KktSystem? System { get; }

    /// <summary>An empty span leaves its matrix as it is. A refusal leaves both.</summary>
    public void UpdateMatrices(ReadOnlySpan<double> pValues, ReadOnlySpan<double> aValues)
    {
        if (!pValues.IsEmpty)
            p.Validate(pValues);
        if (!aValues.IsEmpty)
            a.Validate(aValues);
        System?.Forget();
        matricesWereUpdated = true;
        Qp.RescaleVectors(equilibration.Undo(Qp.Scale));
        try
        {
            if (!pValues.IsEmpty)
                ReplaceP(pValues);
            if (!aValues.IsEmpty)
                a.Load(aValues);
        }
        finally
        {
            Equilibrate();
        }
    }

    public void CopyFrom(QpModel original)
    {
        Qp.CopyFrom(original.Qp, matricesWereUpdated || original.matricesWereUpdated);
        matricesWereUpdated = original.matricesWereUpdated;
    }

    /// <summary>
    /// Dense kernels do about ten entries in the time of one sparse one, and a sparse factor has fill. For a tiny problem
    /// the dense storage is smaller than the sparse factor's bookkeeping.
    /// </summary>
    private static bool IsBetterDense(in QpProblem problem, long availableBytes)
    {
        const double TinyEntries = 8000, LeastDensity = 0.1;
        double n = problem.Q.Length, entries = n * (n + problem.A.Rows);
        bool fixedZeros = problem.P.Layout == MatrixLayout.DenseWithFixedZeros || problem.A.Layout == MatrixLayout.DenseWithFixedZeros;
        if (entries <= TinyEntries)
            return true;
        double stored = (problem.PIsTriangle ? 2.0 : 1) * problem.P.CountEntries() + problem.A.CountEntries();
        double denseValues = entries + 2 * n * n;
        bool fits = sizeof(double) * denseValues < 0.9 * availableBytes, sparseIsLarger = !fixedZeros && 3 * stored > denseValues;
        return stored >= LeastDensity * entries && (fits || sparseIsLarger);
    }

    private void Equilibrate()
    {
        Buffer<double> factors = equilibration.Apply(keepUnits);
        Qp.RescaleVectors(factors);
        (System as DenseKkt)?.OfP?.Follow(factors);
    }

    private void ReplaceP(ReadOnlySpan<double> values)
    {
        Qp.P.Values.Span.CopyTo(earlierP);
        p.Load(values);
        try
        {
            convexity.Require();
        }
        catch (ArgumentException)
        {
            earlierP.Span.CopyTo(Qp.P.Values);
            throw;
        }
    }
}
