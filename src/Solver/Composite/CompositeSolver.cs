namespace MgAdmm.Hpc.Composite;

/// <summary>
/// Solves a <see cref="CompositeProblem"/> to a relative KKT residual. To change its data between solves, change its parts.
/// </summary>
public sealed class CompositeSolver : CompositeModel
{
    private readonly Dictionary<Variable, double[]> values;
    private readonly Dictionary<Constraint, double[]> multipliers;

    /// <summary>Sets up the problem as it stands now. Its parts serve this solver until it is disposed.</summary>
    /// <exception cref="ArgumentException">The problem breaks a condition for convergence, or a part serves another solver.</exception>
    public CompositeSolver(CompositeProblem problem, SolverOptions? options = null)
        : this(problem, options, ranks: null)
    {
    }

    /// <summary>With ranks, a loss may send messages, so every rank must evaluate the parts as stated and in the same order.</summary>
    internal CompositeSolver(CompositeProblem problem, SolverOptions? options, Ranks? ranks)
        : base(options)
    {
        ArgumentNullException.ThrowIfNull(problem);
        if (ranks is not null)
            Context.Join(ranks);
        values = problem.Splitting.Variables.ToDictionary(variable => variable, variable => Reserve<double>(variable.Size));
        multipliers = problem.Splitting.Constraints.ToDictionary(constraint => constraint, constraint => Reserve<double>(constraint.Size));
        Build(problem);
    }

    /// <summary>Variables and parts that a factory captured would be those of one solver, whoever has rented it.</summary>
    internal override bool CanBePooled => false;

    /// <summary>A block of the answer. With a proximable function it is that map's result, so zeros, bounds and ranks are exact.</summary>
    public ReadOnlySpan<double> Value(Variable variable) =>
        values.GetValueOrDefault(variable) ?? throw Check.Refusal($"{variable} was not part of this solver's problem at construction.");

    /// <summary>A constraint's z at the answer, in the Lagrangian's term ⟨z, left side − right side⟩.</summary>
    public ReadOnlySpan<double> Multiplier(Constraint constraint) =>
        multipliers.GetValueOrDefault(constraint)
            ?? throw Check.Refusal($"The constraint was not part of this solver's problem at construction.");

    /// <summary>
    /// If the last solve was infeasible, this constraint's part of weights z with which ⟨z, left side − right side⟩, summed over the
    /// constraints, is positive wherever the functions are finite. The largest magnitude of all is 1. For other statuses it is empty.
    /// </summary>
    public ReadOnlySpan<double> Certificate(Constraint constraint) => CertificateOf(constraint);

    /// <summary>
    /// If the last solve was unbounded, this block of a direction that keeps the constraints and lowers the objective without end.
    /// The largest magnitude of all is 1. For other statuses it is empty.
    /// </summary>
    public ReadOnlySpan<double> Certificate(Variable variable) => CertificateOf(variable);

    /// <summary>Replaces a constraint's right side.</summary>
    public void UpdateRightSide(Constraint constraint, ReadOnlySpan<double> rightSide)
    {
        using ModelState state = BeginUpdate();
        Replace(state.RightSide(constraint), rightSide, nameof(rightSide));
        constraint.TakeConstantFrom(state.RightSide(constraint));
    }

    /// <summary>Starts the next solve with this value of a block.</summary>
    public void WarmStart(Variable variable, ReadOnlySpan<double> value)
    {
        using ModelState state = BeginUpdate();
        Replace(state.Value(variable), value, nameof(value));
    }

    /// <summary>Starts the next solve with this multiplier of a constraint.</summary>
    public void WarmStart(Constraint constraint, ReadOnlySpan<double> multiplier)
    {
        using ModelState state = BeginUpdate();
        Replace(state.Multiplier(constraint), multiplier, nameof(multiplier));
    }

    /// <inheritdoc/>
    protected override void Publish(ModelState state)
    {
        foreach ((Variable variable, double[] value) in values)
            state.Value(variable).CopyTo(value);
        foreach ((Constraint constraint, double[] multiplier) in multipliers)
            state.Multiplier(constraint).CopyTo(multiplier);
    }

    /// <inheritdoc/>
    protected override void Clear(ModelState state) => Publish(state);

    private static void Replace(Span<double> stored, ReadOnlySpan<double> given, string name)
    {
        Check.Length(given.Length, stored.Length, name, "as many as at construction");
        Check.Finite(given, name);
        given.CopyTo(stored);
    }
}
