using System.Collections.Immutable;

namespace MgAdmm.Hpc.Modeling;

/// <summary>An objective and constraints. It is immutable and holds no values, so it can build any number of solvers, on any threads.</summary>
/// <example>
/// <code>
/// var x = new Variable(n);
/// using ModelSolver solver = Model.Minimize(SumSquares(a * x - b) + 0.1 * Norm1(x)).SubjectTo(x >= 0).Build();
/// </code>
/// </example>
public sealed class Model
{
    /// <summary>The last comes first, so that adding one copies nothing.</summary>
    private readonly ImmutableStack<Constraint> constraints;

    private Model(Expression objective, bool isMaximum, ImmutableStack<Constraint> constraints)
    {
        if (!Expression.Given(objective).Shape.IsScalar)
            throw Check.Refusal($"The objective {objective} is {objective.Shape}, but it must be one number.");
        Objective = objective;
        IsMaximum = isMaximum;
        this.constraints = constraints;
    }

    internal Expression Objective { get; }

    internal bool IsMaximum { get; }

    /// <summary>Seeks the least value of a convex objective. To seek any feasible point, give 0.</summary>
    public static Model Minimize(Expression objective) => new(objective, isMaximum: false, []);

    /// <summary>Seeks the greatest value of a concave objective.</summary>
    public static Model Maximize(Expression objective) => new(objective, isMaximum: true, []);

    /// <summary>A new model with these constraints too.</summary>
    public Model SubjectTo(params IEnumerable<Constraint> constraints)
    {
        ArgumentNullException.ThrowIfNull(constraints);
        ImmutableStack<Constraint> all = this.constraints;
        foreach (Constraint constraint in constraints)
            all = all.Push(constraint ?? throw new ArgumentNullException(nameof(constraints), "One of the constraints is null."));
        return new(Objective, IsMaximum, all);
    }

    /// <summary>Proves the model convex, and sets a solver up for it.</summary>
    /// <param name="options">The settings, or null for the defaults.</param>
    /// <exception cref="ArgumentException">The model is not provably convex. The message prints the subexpression at fault.</exception>
    public ModelSolver Build(SolverOptions? options = null)
    {
        Constraint[] distinct = [.. InOrder().Distinct()];
        ConvexityRules.Require(this, distinct);
        return new ModelSolver(this, distinct, options);
    }

    /// <summary>The objective, and a line for each constraint.</summary>
    public override string ToString() =>
        string.Join("\n", InOrder().Select(constraint => $"subject to {constraint}").Prepend($"{(IsMaximum ? "maximize" : "minimize")} {Objective}"));

    private IEnumerable<Constraint> InOrder() => constraints.Reverse();
}
