using MgAdmm.Hpc.Composite;

namespace MgAdmm.Hpc.Modeling;

/// <summary>
/// Solves a <see cref="Model"/>, again and again as its parameters change, each time from the last answer and with no allocation. A result's
/// objective is the formula's value. For a maximum it is −∞ if infeasible and +∞ if unbounded.
/// </summary>
public sealed class ModelSolver : CompositeModel
{
    /// <summary>A solve that ends with a larger residual may have diverged, so its point is no start for other data.</summary>
    private const double NearError = 0.1;

    private readonly FormulaGraph graph;
    private readonly ParameterValues parameters;
    private readonly FormulaValues values;
    private readonly DualValues duals;
    private readonly MergedLimits limits;
    private readonly DataFeed[] feeds;
    private readonly Composite.Variable[] blocks;
    private readonly VariableHome[] homes;
    private readonly Cell objective;
    private readonly DataFeed objectiveOffset;
    private readonly double direction;
    private readonly bool isObjectiveExact;
    private bool isInfeasible, isAstray;

    internal ModelSolver(Model model, Constraint[] constraints, SolverOptions? options)
        : base(options)
    {
        try
        {
            graph = new FormulaGraph(FormulaLowering.RootsOf(model, constraints));
            parameters = new ParameterValues(graph);
            duals = new DualValues(constraints, Context.Workspace);
            ModelDraft draft = FormulaLowering.Lower(model, constraints, graph, parameters.Table, duals);
            parameters.Place(Context.Workspace);
            var assembly = new PartAssembly(draft, parameters, duals);
            values = new FormulaValues(graph, parameters, Context.Workspace);
            limits = assembly.Limits;
            duals.Complete(limits, Context.Workspace);
            feeds = [.. assembly.Feeds];
            blocks = [.. assembly.Layout.Blocks];
            homes = assembly.Layout.Homes;
            objective = graph[model.Objective];
            objectiveOffset = assembly.ObjectiveOffset;
            direction = model.IsMaximum ? -1 : 1;
            isObjectiveExact = assembly.IsObjectiveExact;
            Build(assembly.Problem);
        }
        catch
        {
            Dispose();
            throw;
        }
    }

    /// <summary>Gives a parameter its values, which are copied. A matrix holds its rows in turn.</summary>
    /// <exception cref="ArgumentException">
    /// The length is wrong, or a value is not finite, or makes a weight negative, or leaves the domain of a function of it. Nothing is changed.
    /// </exception>
    public void Set(Parameter parameter, ReadOnlySpan<double> values)
    {
        ArgumentNullException.ThrowIfNull(parameter);
        using Use use = BeginUse();
        parameters.Set(parameter, values);
        this.values.Expire();
    }

    /// <summary>Gives a parameter of one entry its value.</summary>
    /// <inheritdoc cref="Set(Parameter, ReadOnlySpan{double})" path="/exception"/>
    public void Set(Parameter parameter, double value) => Set(parameter, new ReadOnlySpan<double>(in value));

    /// <summary>
    /// An expression's entries at the answer, row after row, until the next solve or <c>Set</c>. Any formula of the model's variables and parameters
    /// will do, but one that is no part of the model allocates.
    /// </summary>
    public ReadOnlySpan<double> Value(Expression expression) => values.Of(Expression.Given(expression));

    /// <summary>
    /// A constraint's duals at the answer. Those of an inequality are not negative, and those of <see cref="Atoms.Psd"/> are a positive
    /// semidefinite matrix. For a == b, the Lagrangian of the minimised objective has ⟨z, a − b⟩.
    /// </summary>
    public ReadOnlySpan<double> Dual(Constraint constraint) => duals.Of(constraint ?? throw new ArgumentNullException(nameof(constraint)));

    /// <summary>
    /// After <see cref="SolveStatus.Infeasible"/>, the constraints that its proof uses, and otherwise none. Within the atoms' domains no point meets
    /// them all, though fewer might conflict too. It allocates.
    /// </summary>
    public IReadOnlyList<Constraint> FindConflict()
    {
        using Use use = BeginUse();
        return isInfeasible ? duals.UsedBy(duals.Ties.Select(tie => CertificateOf(tie).ToArray())) : [];
    }

    /// <inheritdoc/>
    protected override void Publish(ModelState state)
    {
        foreach (VariableHome home in homes)
        {
            Cell cell = graph.Cells[home.Cell];
            ((Variable)cell.Node).Read(state.Value(blocks[home.Block]).Slice(home.First, home.Count), cell.Values);
        }

        duals.Keep(state);
        values.Expire();
    }

    /// <inheritdoc/>
    protected override void Clear(ModelState state)
    {
        isInfeasible = isAstray = false;
        Publish(state);
    }

    /// <inheritdoc/>
    protected override void CopyFrom(CompositeModel original)
    {
        parameters.CopyFrom(((ModelSolver)original).parameters);
        limits.Expire();
        foreach (DataFeed feed in feeds)
            feed.Expire();
    }

    private protected override SolveResult SolveCore()
    {
        parameters.RequireAll();
        if (parameters.Changed != 0)
            Deliver();
        SolveResult result = limits.AreCrossed ? Crossed() : base.SolveCore();
        isInfeasible = result.Status == SolveStatus.Infeasible;
        isAstray = result.Status != SolveStatus.Solved && Math.Max(result.Gap, Math.Max(result.PrimalResidual, result.DualResidual)) > NearError;
        return result with { Objective = FormulaValue(result.Objective) };
    }

    private void Deliver()
    {
        parameters.Table.ComputeProducts(parameters.Slots);
        limits.Refresh(parameters.Slots, parameters.Changed);
        foreach (DataFeed feed in feeds)
        {
            if (!feed.Refresh(parameters.Slots, parameters.Changed))
                continue;
            feed.Receiver?.Invoke(feed.Values);
            if (feed.RightSideOf is { } constraint)
                feed.Values.CopyTo(State.RightSide(constraint));
        }

        parameters.Changed = 0;
        if (isAstray)
            ResetCore();
    }

    /// <summary>Limits that cross are their own certificate.</summary>
    private SolveResult Crossed()
    {
        ResetCore();
        return Context.Driver.Result(SolveStatus.Infeasible);
    }

    /// <summary>A point that is feasible only within the tolerance may lie outside an atom's domain, and then the lowered value serves.</summary>
    private double FormulaValue(double lowered)
    {
        if (!isObjectiveExact && double.IsFinite(lowered) && values.Of(objective)[0] is var exact && double.IsFinite(exact))
            return exact;
        return direction * (lowered + objectiveOffset.Values[0]);
    }
}
