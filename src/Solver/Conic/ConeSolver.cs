using MgAdmm.Hpc.Conic;

namespace MgAdmm.Hpc;

/// <summary>Solves a <see cref="ConeProblem"/>, with the life cycle and the updates of <see cref="QpSolver"/>. The cones stay fixed.</summary>
public sealed class ConeSolver : Solver
{
    private readonly QpCore core;

    /// <inheritdoc cref="QpSolver(in QpProblem, SolverOptions?)"/>
    public ConeSolver(in ConeProblem problem, SolverOptions? options = null)
        : base(options)
    {
        try
        {
            core = new QpCore(new QpModel(problem.Qp, Context, problem.Cones, problem.Offset), Context);
            CompleteSetUp();
        }
        catch
        {
            Dispose();
            throw;
        }
    }

    /// <inheritdoc cref="QpSolver.Variables"/>
    public int Variables => core.Variables;

    /// <inheritdoc cref="QpSolver.Rows"/>
    public int Rows => core.Rows;

    /// <summary>The answer. A solve leaves it within its bounds.</summary>
    public ReadOnlySpan<double> X => core.Answer.X;

    /// <summary>The multipliers y of all the rows: positive where an upper limit binds. On a cone's rows, −y is in the dual cone.</summary>
    public ReadOnlySpan<double> RowDuals => core.Answer.RowDuals;

    /// <inheritdoc cref="QpSolver.VariableDuals"/>
    public ReadOnlySpan<double> VariableDuals => core.Answer.VariableDuals;

    /// <inheritdoc cref="QpSolver.Certificate"/>
    public ReadOnlySpan<double> Certificate => core.Answer.Certificate;

    /// <inheritdoc cref="QpSolver.SolveOnce"/>
    public static QpSolution SolveOnce(in ConeProblem problem, SolverOptions? options = null, CancellationToken cancellationToken = default)
    {
        using var solver = new ConeSolver(problem, options);
        return new QpSolution(solver.Solve(cancellationToken), solver.core.Answer);
    }

    /// <inheritdoc cref="QpSolver.UpdateQ"/>
    public void UpdateQ(ReadOnlySpan<double> q)
    {
        using Use use = BeginUse();
        core.UpdateQ(q);
    }

    /// <inheritdoc cref="QpSolver.UpdateRowLimits"/>
    public void UpdateRowLimits(ReadOnlySpan<double> lower, ReadOnlySpan<double> upper)
    {
        using Use use = BeginUse();
        core.UpdateRowLimits(lower, upper);
    }

    /// <inheritdoc cref="QpSolver.UpdateBounds"/>
    public void UpdateBounds(ReadOnlySpan<double> lower, ReadOnlySpan<double> upper)
    {
        using Use use = BeginUse();
        core.UpdateBounds(lower, upper);
    }

    /// <inheritdoc cref="QpSolver.UpdateL1"/>
    public void UpdateL1(ReadOnlySpan<double> weights, ReadOnlySpan<double> centre)
    {
        using Use use = BeginUse();
        core.UpdateL1(weights, centre);
    }

    /// <inheritdoc cref="QpSolver.UpdateSoftLimits"/>
    public void UpdateSoftLimits(ReadOnlySpan<double> lower, ReadOnlySpan<double> upper, ReadOnlySpan<double> weights)
    {
        using Use use = BeginUse();
        core.UpdateSoftLimits(lower, upper, weights);
    }

    /// <summary>Replaces the offset of the cones' rows. Empty means zero.</summary>
    public void UpdateOffset(ReadOnlySpan<double> offset)
    {
        using Use use = BeginUse();
        core.UpdateOffset(offset);
    }

    /// <inheritdoc cref="QpSolver.UpdateMatrices"/>
    public void UpdateMatrices(ReadOnlySpan<double> pValues, ReadOnlySpan<double> aValues)
    {
        using Use use = BeginUse();
        core.UpdateMatrices(pValues, aValues);
    }

    /// <inheritdoc cref="QpSolver.WarmStart"/>
    public void WarmStart(ReadOnlySpan<double> x, ReadOnlySpan<double> rowDuals = default)
    {
        using Use use = BeginUse();
        core.WarmStart(x, rowDuals);
    }

    private protected override SolveResult SolveCore() => core.Solve();

    private protected override string Describe() => $"It is a {core.Description}.";

    private protected override void ResetCore() => core.Reset();

    private protected override void CopyDataFrom(Solver original) => core.CopyFrom(((ConeSolver)original).core);
}
