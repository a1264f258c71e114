using System.Diagnostics.CodeAnalysis;
using MgAdmm.Hpc.Planning;

namespace MgAdmm.Hpc.Composite;

/// <summary>
/// The base of a solver class with inputs and answers of its own, built on a <see cref="CompositeProblem"/>. To solve a problem
/// as it stands, use <see cref="CompositeSolver"/>.
/// </summary>
/// <param name="options">The settings, or null for the defaults.</param>
[SuppressMessage("ApiDesign", "RS0022", Justification = "Solver has no protected member to expose.")]
public abstract class CompositeModel(SolverOptions? options) : Solver(options)
{
    private Plan? plan;
    private bool isUpdating;

    private Plan Plan => plan ?? throw new InvalidOperationException($"{GetType().Name}'s constructor must call {nameof(Build)}.");

    private protected ModelState State => new(Plan);

    private ModelState Answer => new(Plan, isAnswer: true);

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
        if (plan is not null)
            throw new InvalidOperationException("This model is built already.");
        try
        {
            if (Options.StoppingRule == StoppingRule.Paper)
                throw Check.Refusal($"StoppingRule is Paper, but the paper has rules for its own two problems only.");
            plan = new Plan(this, Context, problem.Splitting, UsesKktResiduals);
            ClearAnswer();

            // A subclass may hold anything, but all that a plain solver holds follows from its parts and its sizes.
            CompleteSetUp(this is CompositeSolver ? plan.Model.Parts.Aggregate(0, (hash, part) => HashCode.Combine(hash, part.GetType())) : null);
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
        var state = new ModelState(Plan, this);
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

    /// <summary>The weights of a constraint's rows in the last solve's proof of infeasibility, or nothing.</summary>
    private protected ReadOnlySpan<double> CertificateOf(Constraint constraint) =>
        Plan[constraint] is var (row, run) && Plan.Proof.Verdict == SolveStatus.Infeasible ? Plan.Proof[row][run] : default;

    /// <summary>A block of the direction that proved the last solve unbounded, or nothing.</summary>
    private protected ReadOnlySpan<double> CertificateOf(Variable variable) =>
        Plan[variable] is var (block, run) && Plan.Proof.Verdict == SolveStatus.Unbounded ? Plan.Proof[block][run] : default;

    private protected override string Describe() => Plan.Description;

    /// <summary>Runs first in every solve, with the solver claimed.</summary>
    private protected virtual void BeforeSolve()
    {
    }

    private protected override SolveResult SolveCore()
    {
        BeforeSolve();
        return Plan.Solve();
    }

    private protected sealed override void ResetCore()
    {
        Plan.Reset();
        Plan.Proof.Drop();
        ClearAnswer();
    }

    private protected sealed override void CopyDataFrom(Solver original)
    {
        Plan.Model.CopyDataFrom(((CompositeModel)original).Plan.Model);
        CopyFrom((CompositeModel)original);
    }

    /// <summary>What is written there is where the general step starts. A route has a cold start of its own.</summary>
    private void ClearAnswer()
    {
        Clear(State);
        Plan.Model.HasNewStart = false;
    }
}
