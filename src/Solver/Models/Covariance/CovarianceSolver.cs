using MgAdmm.Hpc.Covariance;

namespace MgAdmm.Hpc;

/// <summary>
/// Solves a <see cref="CovarianceProblem"/>, again and again as S or λ change, with no allocation.
/// <see cref="SolveStatus.Solved"/> means that the gap between the answer and a feasible dual point is within the tolerance.
/// </summary>
public sealed class CovarianceSolver : Solver
{
    private readonly CovarianceData data;
    private readonly MethodSequence methods;
    private SolveStatus status;

    /// <summary>Checks and copies the problem, and reserves all the memory that solving it needs.</summary>
    /// <exception cref="ArgumentException">The problem or an option is not valid.</exception>
    /// <exception cref="InsufficientMemoryException">The problem does not fit the memory limit.</exception>
    public CovarianceSolver(in CovarianceProblem problem, SolverOptions? options = null)
        : base(options)
    {
        try
        {
            data = new CovarianceData(problem, Context.Workspace);
            methods = new MethodSequence(data, Context, problem.MajorizedStep);
            CompleteSetUp();
        }
        catch
        {
            Dispose();
            throw;
        }
    }

    /// <summary>The order p.</summary>
    public int Variables => data.Order;

    /// <summary>The present size of the penalty.</summary>
    public double Lambda => data.Lambda;

    /// <summary>
    /// The answer X, p × p: exactly symmetric, positive definite and with exact zeros, at a limit too. It is empty before the
    /// first solve, and if the problem is unbounded or infeasible. The next solve overwrites it.
    /// </summary>
    public ReadOnlySpan<double> Precision => HasAnswer ? methods.Estimate.Answer : default;

    /// <summary>The nonzeros of <see cref="Precision"/> above the diagonal.</summary>
    public int Edges => HasAnswer ? methods.Estimate.Edges : 0;

    /// <summary>
    /// If unbounded, a p × p positive semidefinite direction along which the objective falls without end. If infeasible,
    /// multipliers y of the constraints with y'b = 1 that no positive definite X can meet. Otherwise empty.
    /// </summary>
    public ReadOnlySpan<double> Certificate => status switch
    {
        SolveStatus.Unbounded => methods.Estimate.Answer,
        SolveStatus.Infeasible => methods.Admm!.Multipliers,
        _ => default,
    };

    internal CovarianceData Data => data;

    internal MethodSequence Methods => methods;

    private bool HasAnswer => status is not (SolveStatus.Unsolved or SolveStatus.Unbounded or SolveStatus.Infeasible);

    /// <summary>Sets up, solves and disposes in one call.</summary>
    /// <inheritdoc cref="CovarianceSolver(in CovarianceProblem, SolverOptions?)" path="/exception"/>
    public static CovarianceSolution SolveOnce(
        in CovarianceProblem problem, SolverOptions? options = null, CancellationToken cancellationToken = default)
    {
        using var solver = new CovarianceSolver(problem, options);
        SolveResult result = solver.Solve(cancellationToken);
        return solver.ToSolution(result, solver.HasAnswer ? solver.methods.Estimate.Answer : []);
    }

    /// <summary>Replaces S, p × p.</summary>
    public void UpdateCovariance(ReadOnlySpan<double> covariance)
    {
        using Use use = BeginUse();
        data.SetCovariance(covariance, nameof(covariance));
        methods.DataChanged();
    }

    /// <summary>Replaces λ.</summary>
    public void UpdateLambda(double lambda)
    {
        using Use use = BeginUse();
        data.SetLambda(lambda);
        methods.DataChanged();
    }

    /// <summary>Replaces the values that the linear constraints must take.</summary>
    public void UpdateConstraintValues(ReadOnlySpan<double> values)
    {
        using Use use = BeginUse();
        Check.Length(values.Length, data.Constraints?.Count ?? 0, nameof(values), "one for each constraint");
        data.Constraints?.SetValues(values, nameof(values));
        methods.DataChanged();
    }

    /// <summary>Makes the next solve start from a symmetric positive definite p × p matrix, which stands as the answer until then.</summary>
    public void WarmStart(ReadOnlySpan<double> precision)
    {
        using Use use = BeginUse();
        Buffer<double> copy = methods.Scratch.Slice(0, data.Covariance.Length);
        data.CheckFinite(precision, nameof(precision));
        data.CopySymmetric(precision, nameof(precision), copy);
        if (!PrecisionMatrix.Factor(Context.Algebra, copy, Variables, copy))
            throw Check.Refusal($"precision is not positive definite, so a solve cannot start from it.");
        data.CopySymmetric(precision, nameof(precision), copy);
        methods.Estimate.Publish(copy);
        methods.Restart(Origin.Guess);
        status = SolveStatus.IterationLimit;
    }

    /// <summary>Writes the inverse of <see cref="Precision"/>, the estimate of the covariance, p × p.</summary>
    /// <exception cref="InvalidOperationException">There is no answer.</exception>
    public void GetCovariance(Span<double> destination)
    {
        using Use use = BeginUse();
        PrecisionMatrix.Invert(Context.Algebra, Precision, Variables, destination);
    }

    /// <summary>Writes the partial correlations −X_ij/√(X_ii·X_jj), p × p, with 1 on the diagonal.</summary>
    /// <exception cref="InvalidOperationException">There is no answer.</exception>
    public void GetPartialCorrelations(Span<double> destination)
    {
        using Use use = BeginUse();
        PrecisionMatrix.PartialCorrelations(Precision, Variables, destination);
    }

    /// <summary>⟨S, X⟩ − log det X at the answer: twice the negative log-likelihood of a sample, less a constant.</summary>
    internal double Loss(ReadOnlySpan<double> covariance) => VectorOps.Dot(covariance, Precision) - methods.AnswerLogDet;

    internal CovarianceSolution ToSolution(SolveResult result, double[] precision) =>
        new(result, Lambda, Variables, Edges, precision, Certificate.ToArray());

    private protected override SolveResult SolveCore()
    {
        SolveResult result = methods.Solve();
        status = result.Status;
        return result;
    }

    private protected override string Describe() => methods.Description;

    private protected override void ResetCore()
    {
        methods.Restart(Origin.Cold);
        methods.Estimate.ClearAnswer();
        status = SolveStatus.Unsolved;
    }

    private protected override void CopyDataFrom(Solver original) => data.CopyFrom(((CovarianceSolver)original).data);
}
