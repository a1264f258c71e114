using System.Diagnostics.CodeAnalysis;
using MgAdmm.Hpc.Mgadmm;

namespace MgAdmm.Hpc.Composite;

/// <summary>
/// The base of a solver class with inputs and answers of its own, built on a <see cref="CompositeProblem"/>. To solve a problem
/// as it stands, use <see cref="CompositeSolver"/>.
/// </summary>
/// <param name="options">The settings, or null for the defaults.</param>
[SuppressMessage("ApiDesign", "RS0022", Justification = "Solver has no protected member to expose.")]
public abstract class CompositeModel(SolverOptions? options) : Solver(options)
{
    private CompositeIteration? iteration;
    private bool isUpdating;

    private CompositeIteration Iteration =>
        iteration ?? throw new InvalidOperationException($"{GetType().Name}'s constructor must call {nameof(Build)}.");

    private protected ModelState State => new(Iteration.Model);

    private ModelState Answer => new(Iteration.Model, isAnswer: true);

    /// <summary>
    /// Whether <see cref="Certify"/> reads the KKT residuals. A model with a whole test of its own saves their time and memory by
    /// returning false, and is given +∞ for them. It is read once, by <see cref="Build"/>.
    /// </summary>
    protected virtual bool UsesKktResiduals => true;

    internal Optimality Judge(Optimality kkt)
    {
        Optimality point = Certify(Answer, kkt);
        return point.Verdict == SolveStatus.Solved ? point with { Verdict = SolveStatus.Unsolved } : point;
    }

    internal void Keep() => Publish(Answer);

    internal void EndUpdate()
    {
        if (!isUpdating)
            return;
        isUpdating = false;
        new Use(this).Dispose();
    }

    /// <summary>Sets the solver up, and then calls <see cref="Clear"/>. Call it once, from the constructor.</summary>
    /// <exception cref="ArgumentException">The problem breaks a condition for convergence, or a part serves another solver.</exception>
    protected void Build(CompositeProblem problem)
    {
        ArgumentNullException.ThrowIfNull(problem);
        using Use use = BeginUse();
        if (iteration is not null)
            throw new InvalidOperationException("This model is built already.");
        try
        {
            if (Options.StoppingRule == StoppingRule.Paper)
                throw Check.Refusal($"StoppingRule is Paper, but the paper has rules for its own two problems only.");
            iteration = new CompositeIteration(this, Context, problem, UsesKktResiduals);
            Clear(State);
            CompleteSetUp(hasParts: true);
        }
        catch
        {
            Dispose();
            throw;
        }
    }

    /// <summary>A zeroed array that counts against <see cref="SolverOptions.MemoryLimitBytes"/>. Call it from the constructor.</summary>
    protected T[] Reserve<T>(long length)
        where T : unmanaged => Context.Workspace.NewArray<T>(length);

    /// <summary>Holds the solver against other threads until the result is disposed. Begin each method that changes data with it.</summary>
    /// <exception cref="InvalidOperationException">The solver is in use.</exception>
    protected ModelState BeginUpdate()
    {
        var state = new ModelState(Iteration.Model, this);
        _ = BeginUse();
        isUpdating = true;
        return state;
    }

    /// <summary>Judges the current point. Override it to test your own problem's conditions, such as a duality gap.</summary>
    /// <param name="state">The point.</param>
    /// <param name="kkt">The objective and the KKT residuals of the composite problem, which is the default result.</param>
    protected virtual Optimality Certify(ModelState state, Optimality kkt) => kkt;

    /// <summary>Stores the point just certified as the answer: it is the best of this solve so far.</summary>
    protected abstract void Publish(ModelState state);

    /// <summary>Clears the answer. The values and multipliers are zero, and may be set to a better start.</summary>
    protected abstract void Clear(ModelState state);

    /// <summary>For a pool: takes the data that the model holds outside its parts and right sides, which are copied for it.</summary>
    /// <param name="original">A model built the same way, which must only be read.</param>
    protected virtual void CopyFrom(CompositeModel original)
    {
    }

    /// <summary>Runs first in every solve, with the solver claimed.</summary>
    private protected virtual void BeforeSolve()
    {
    }

    private protected ReadOnlySpan<double> CertificateOf(Constraint constraint) => Answer.Multiplier(constraint);

    private protected override SolveResult SolveCore()
    {
        BeforeSolve();
        Iteration.Begin();
        SolveStatus status = Context.Driver.Run(Iteration);
        if (status is SolveStatus.NumericalError or SolveStatus.Infeasible or SolveStatus.Unbounded || !Iteration.Model.IsFinite())
            Iteration.Reset();
        return Context.Driver.Result(status);
    }

    private protected sealed override void ResetCore()
    {
        Iteration.Reset();
        Clear(State);
    }

    private protected sealed override void CopyDataFrom(Solver original)
    {
        Iteration.Model.CopyDataFrom(((CompositeModel)original).Iteration.Model);
        CopyFrom((CompositeModel)original);
    }
}
