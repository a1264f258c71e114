namespace MgAdmm.Hpc.Conic;

/// <summary>What <see cref="QpSolver"/> and <see cref="ConeSolver"/> both are: a model, its checked updates, and where a solve starts.</summary>
internal sealed class QpCore
{
    private const double NearError = 0.1;

    private readonly QpModel model;
    private readonly QpStrategy strategy;
    private readonly Driver driver;
    private bool warm;

    public QpCore(QpModel model, SolverContext context)
    {
        this.model = model;
        strategy = new QpStrategy(model.Qp, model.System, model.Judge, context, model.Regression);
        driver = context.Driver;
        if (model.Qp.Ranks is { } ranks)
            SpreadQp.Agree(model.Qp, ranks);
    }

    public int Variables => model.Qp.Variables;

    public int Rows => model.Qp.Rows;

    public QpAnswer Answer => model.Judge.Answer;

    /// <inheritdoc cref="QpMethods.HasNewtonSteps"/>
    public bool HasNewtonSteps => strategy.Methods.HasNewtonSteps;

    /// <summary>Its kind, its size and its methods, with no article and no full stop.</summary>
    public string Description => FormattableString.Invariant(
        $"{(model.Qp.Cones is null ? "quadratic" : "cone")} program of {Variables} variables and {Rows} rows, for {strategy.Methods.Description}");

    /// <summary>How widely the variables' units differ, times how widely those of the soft rows' weights do.</summary>
    public double SpreadOfUnits()
    {
        ScaledQp qp = model.Qp;
        return Norms.Spread(qp.Scale.Span[..Variables]) * (qp.HasSoft ? Math.Sqrt(Norms.Spread(qp.RowsOf(qp.Terms.SoftWeight))) : 1);
    }

    public void UpdateConstant(double constant)
    {
        Check.Finite(constant, "Constant");
        model.Qp.Constant = constant;
    }

    public void UpdateQ(ReadOnlySpan<double> q)
    {
        QpChecks.Q(q, Variables);
        model.Qp.SetQ(q);
    }

    public void UpdateRowLimits(ReadOnlySpan<double> lower, ReadOnlySpan<double> upper)
    {
        QpChecks.RowLimits(lower, upper, model.Qp.PlainRows);
        model.Qp.SetRowLimits(lower, upper);
    }

    public void UpdateBounds(ReadOnlySpan<double> lower, ReadOnlySpan<double> upper)
    {
        QpChecks.Bounds(lower, upper, Variables);
        model.Qp.SetBounds(lower, upper);
    }

    public void UpdateL1(ReadOnlySpan<double> weights, ReadOnlySpan<double> centre)
    {
        QpChecks.L1(weights, centre, Variables);
        model.Qp.SetL1(weights, centre);
    }

    public void UpdateSoftLimits(ReadOnlySpan<double> lower, ReadOnlySpan<double> upper, ReadOnlySpan<double> weights)
    {
        QpChecks.SoftLimits(lower, upper, weights, model.Qp.PlainRows);
        model.Qp.SetSoftLimits(lower, upper, weights);
    }

    public void UpdateMatrices(ReadOnlySpan<double> pValues, ReadOnlySpan<double> aValues)
    {
        if (model.Qp.Ranks is not null)
            throw new NotSupportedException("The matrices of a problem that is spread over ranks cannot be updated. Create a new solver.");
        model.UpdateMatrices(pValues, aValues);
    }

    public void WarmStart(ReadOnlySpan<double> x, ReadOnlySpan<double> rowDuals = default)
    {
        QpChecks.Start(x, rowDuals, Variables, Rows);
        x.CopyTo(Answer.X);
        if (rowDuals.IsEmpty)
            Answer.RowDuals.Clear();
        rowDuals.CopyTo(Answer.RowDuals);
        Answer.VariableDuals.Clear();
        warm = true;
        model.Qp.HasChanged = false;
    }

    public void UpdateOffset(ReadOnlySpan<double> offset)
    {
        QpChecks.Offset(offset, Rows - model.Qp.PlainRows);
        model.Qp.SetOffset(offset);
    }

    public SolveResult Solve()
    {
        if (!warm)
            Reset();
        if (model.Qp.Ranks is { } ranks)
        {
            SpreadQp.Agree(model.Qp, ranks);
            ranks.RequireSame(Fingerprint.Of(warm ? 1 : 0).And(Answer.X).And(Answer.VariableDuals), "the point to start from");
        }

        SolveStatus status = strategy.Run(warm);

        // A solve that was cut short goes on next time if it had come near. A diverged point would only mislead.
        bool cutShort = status is SolveStatus.IterationLimit or SolveStatus.TimeLimit or SolveStatus.Cancelled;
        bool isNear = driver.BestError < (warm ? double.MaxValue : NearError);
        warm = status == SolveStatus.Solved || (cutShort && isNear);
        SolveResult result = driver.Result(status);
        ReadOnlySpan<double> shifts = model.Qp.Shifts;
        double largestShift = VectorOps.MaxAbs(shifts), added = 0;
        for (int j = 0; j < Variables && largestShift > 0; j++)
            added += shifts[j] * Answer.X[j] * Answer.X[j] / 2;
        return result with { Objective = result.Objective - added, DiagonalShift = largestShift };
    }

    public void Reset()
    {
        warm = false;
        Answer.Clear();
        strategy.Reset();
        model.System?.Forget();
    }

    public void CopyFrom(QpCore original) => model.CopyFrom(original.model);
}
