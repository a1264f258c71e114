using MgAdmm.Hpc.Conic;

namespace MgAdmm.Hpc;

/// <summary>
/// Solves a <see cref="QpProblem"/>, and solves it again after updates. An update replaces all the parts that it names, with the
/// meanings they have in the problem: an empty span removes an optional part. A refused update changes nothing.
/// </summary>
public sealed class QpSolver : Solver
{
    private readonly QpCore core;

    /// <summary>Checks and copies the problem, and reserves all the memory that solves and updates will use.</summary>
    /// <exception cref="ArgumentException">Sizes disagree, a value is not allowed, or P is not symmetric and semidefinite.</exception>
    /// <exception cref="InsufficientMemoryException">The problem does not fit <see cref="SolverOptions.MemoryLimitBytes"/>.</exception>
    public QpSolver(in QpProblem problem, SolverOptions? options = null)
        : this(problem, options, ranks: null)
    {
    }

    /// <summary>With ranks, the rows are this rank's share.</summary>
    internal QpSolver(in QpProblem problem, SolverOptions? options, Ranks? ranks)
        : base(options)
    {
        try
        {
            if (ranks is not null)
                Context.Join(ranks);
            core = new QpCore(new QpModel(problem, Context), Context);
            CompleteSetUp();
        }
        catch
        {
            Dispose();
            throw;
        }
    }

    /// <summary>The number of variables.</summary>
    public int Variables => core.Variables;

    /// <summary>The number of rows of A.</summary>
    public int Rows => core.Rows;

    /// <summary>The answer. A solve leaves it within its bounds, and exactly on a bound or an ℓ1 centre where that holds it.</summary>
    public ReadOnlySpan<double> X => core.Answer.X;

    /// <summary>The multipliers of the rows' hard limits: positive where the upper limit binds, negative where the lower does.</summary>
    public ReadOnlySpan<double> RowDuals => core.Answer.RowDuals;

    /// <summary>For each variable, the multiplier of its bounds, signed as for a row, plus the subgradient of its ℓ1 term.</summary>
    public ReadOnlySpan<double> VariableDuals => core.Answer.VariableDuals;

    /// <summary>
    /// If infeasible, weights that combine the rows into one that the bounds cannot meet. If unbounded, a direction of
    /// descent that no limit blocks. Its largest magnitude is 1. For other statuses it is empty.
    /// </summary>
    public ReadOnlySpan<double> Certificate => core.Answer.Certificate;

    /// <summary>Constructs a solver, solves and disposes it.</summary>
    /// <inheritdoc cref="QpSolver(in QpProblem, SolverOptions?)" path="/exception"/>
    public static QpSolution SolveOnce(in QpProblem problem, SolverOptions? options = null, CancellationToken cancellationToken = default)
    {
        using var solver = new QpSolver(problem, options);
        return new QpSolution(solver.Solve(cancellationToken), solver.core.Answer);
    }

    /// <summary>Replaces the linear cost.</summary>
    public void UpdateQ(ReadOnlySpan<double> q)
    {
        using Use use = BeginUse();
        core.UpdateQ(q);
    }

    /// <summary>Replaces the rows' hard limits.</summary>
    public void UpdateRowLimits(ReadOnlySpan<double> lower, ReadOnlySpan<double> upper)
    {
        using Use use = BeginUse();
        core.UpdateRowLimits(lower, upper);
    }

    /// <summary>Replaces the variables' bounds.</summary>
    public void UpdateBounds(ReadOnlySpan<double> lower, ReadOnlySpan<double> upper)
    {
        using Use use = BeginUse();
        core.UpdateBounds(lower, upper);
    }

    /// <summary>Replaces the ℓ1 weights and their centre.</summary>
    public void UpdateL1(ReadOnlySpan<double> weights, ReadOnlySpan<double> centre)
    {
        using Use use = BeginUse();
        core.UpdateL1(weights, centre);
    }

    /// <summary>Replaces the rows' soft limits and their weights.</summary>
    public void UpdateSoftLimits(ReadOnlySpan<double> lower, ReadOnlySpan<double> upper, ReadOnlySpan<double> weights)
    {
        using Use use = BeginUse();
        core.UpdateSoftLimits(lower, upper, weights);
    }

    /// <summary>
    /// Replaces the values of P, of A or of both, in the order of <see cref="MatrixSpan.Values"/> at construction. Here an
    /// empty span keeps its matrix. The problem is scaled again, and a new P is checked, which costs one factorization.
    /// </summary>
    public void UpdateMatrices(ReadOnlySpan<double> pValues, ReadOnlySpan<double> aValues)
    {
        using Use use = BeginUse();
        core.UpdateMatrices(pValues, aValues);
    }

    /// <summary>Starts the next solve from this point instead of the last answer, which it replaces.</summary>
    /// <param name="x">The variables.</param>
    /// <param name="rowDuals">The rows' multipliers, or empty for zeros.</param>
    public void WarmStart(ReadOnlySpan<double> x, ReadOnlySpan<double> rowDuals = default)
    {
        using Use use = BeginUse();
        core.WarmStart(x, rowDuals);
    }

    private protected override SolveResult SolveCore() => core.Solve();

    private protected override string Describe() => $"It is a {core.Description}.";

    private protected override void ResetCore() => core.Reset();

    private protected override void CopyDataFrom(Solver original) => core.CopyFrom(((QpSolver)original).core);
}
