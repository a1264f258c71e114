using MgAdmm.Hpc.Composite;
using MgAdmm.Hpc.Functions;
using MgAdmm.Hpc.Mgadmm;
using MgAdmm.Hpc.WorkingSets;

namespace MgAdmm.Hpc.Planning;

/// <summary>Solves a statement with one loss of mapped variables, whose other functions act on variables or on groups of them.</summary>
internal sealed class WorkingSetRoute : IRoute, IIteration
{
    /// <summary>Each tightening divides the tolerance by this, down to the least. The next solves undo it by degrees.</summary>
    private const double Tightening = 10, Loosening = 1.3, LeastTolerance = 1e-14;

    private readonly SolverContext context;
    private readonly Statement statement;
    private readonly Operand lossOperand;
    private readonly LossOperand loss;
    private readonly ConicLayout layout;
    private readonly ConicVectors data;
    private readonly ConicWriter writer;
    private readonly ConicReader reader;
    private readonly VariableTerms terms;
    private readonly WorkingSetNewton? method;
    private readonly Buffer<double> point, gradient, duals, groupDuals, slopes;
    private double lossValue, tolerance = double.PositiveInfinity;
    private long loadedVersion;
    private bool isTightened, hasPoint;

    private WorkingSetRoute(SolverContext context, Statement statement, Operand lossOperand, bool hasCurvature)
    {
        Workspace workspace = context.Workspace;
        this.context = context;
        this.statement = statement;
        this.lossOperand = lossOperand;
        loadedVersion = statement.Model.CatchUp();
        loss = new LossOperand(context, lossOperand, statement.Columns, hasCurvature);
        layout = new ConicLayout(workspace, statement.Columns, statement.Operands.Where(operand => operand != lossOperand), keepsGroups: true);
        data = new ConicVectors(workspace, layout);
        writer = new ConicWriter(layout, data, statement.Columns);
        reader = new ConicReader(workspace, statement, layout, data);
        point = workspace.ReserveUncleared<double>(statement.Columns);
        gradient = workspace.ReserveUncleared<double>(statement.Columns);
        duals = workspace.ReserveUncleared<double>(statement.Columns);
        groupDuals = workspace.Reserve<double>(layout.Groups.Count > 0 ? statement.Columns : 0);
        slopes = workspace.ReserveUncleared<double>(lossOperand.Row is null ? 0 : loss.Rows);
        terms = new VariableTerms
        {
            Costs = data.Q,
            Bends = data.Diagonal,
            L1 = data.L1,
            Centre = data.Centre,
            Lower = data.Lower,
            Upper = data.Upper,
            Groups = [.. layout.Groups],
            GroupWeights = data.GroupWeights,
        };
        writer.Write();
        data.Accept();
        bool areGroupsApart = terms.Groups.SelectMany(group => group).Distinct().Count() == terms.Groups.Sum(group => group.Length);
        bool hasCheapFactor = WorkingSetNewton.IsBanded(loss) && lossOperand.Shape <= FunctionShape.Quadratic;
        if (layout.Plain.Count == 0 && areGroupsApart && terms.AreGroupsConical() && !hasCheapFactor)
            method = WorkingSetNewton.TryCreate(context, loss, terms);
    }

    public string Description => $"Its {lossOperand.Function!.Name} is minimised on {method!.Description}";

    public int HeadStart => 0;

    public double DiagonalShift => 0;

    public bool MayOverlookVariables => false;

    public bool MayUnderstateGap => false;

    SolveMethods IIteration.Method => method!.Method;

    /// <summary>The route, or null if the statement is of another kind.</summary>
    public static WorkingSetRoute? TryCreate(SolverContext context, Statement statement)
    {
        static bool IsOnVariables(Operand operand) =>
            operand.Term?.IsLinear == true || operand is { Function: not null, IsDirect: true, Shape: FunctionShape.Entrywise or FunctionShape.Groups };
        if (statement.Operands.Where(operand => !IsOnVariables(operand)).ToArray() is not [{ Term: { } term, IsListable: true } loss]
            || term.Function.Hessian is not null || !statement.Operands.Any(operand => operand.Holder is not null)
            || loss.Pieces.Any(piece => piece.Map is not (null or MatrixMap)) && 12 * loss.EntryCount > context.Workspace.AvailableBytes / 2)
        {
            return null;
        }

        bool hasCurvature = term.FindCurvature(context.Workspace);
        return context.Workspace.Try(() => new WorkingSetRoute(context, statement, loss, hasCurvature) is { method: not null } route ? route : null);
    }

    public SolveStatus Solve(long mapVersion, bool hasNewStart, Proof proof)
    {
        tolerance = method!.Tolerance = isTightened ? tolerance / Tightening : Math.Min(context.Options.Tolerance, Loosening * tolerance);
        isTightened = false;
        bool haveMapsChanged = mapVersion != loadedVersion;
        if (haveMapsChanged)
        {
            loss.CatchUp();
            method.Reset();
        }

        loadedVersion = mapVersion;
        writer.Write();
        terms.Constant = data.Constant;
        bool takesStart = hasNewStart || (haveMapsChanged && hasPoint), haveBendsChanged = data.HasChanged(data.Diagonal);
        if (haveBendsChanged)
            data.Accept();
        if (hasNewStart)
            statement.GetPoint(point);
        if (HasShiftedGroups() || !method.Begin(takesStart ? point : default(Buffer<double>), haveBendsChanged))
            return SolveStatus.Unsolved;
        SolveStatus status = context.Driver.Run(this);
        if (status == SolveStatus.NumericalError)
            Restart();
        return status;
    }

    public Assessment Deliver(Assessment best)
    {
        terms.GetSubgradients(point, gradient, duals, groupDuals);
        reader.ReadAnswer(point, default, duals, groupDuals);
        if (lossOperand.Row is { } row)
            VectorOps.AddScaled(lossOperand.Scale, slopes, row.Multiplier);
        return best with { Objective = lossValue + statement.Settle(known: lossOperand) };
    }

    public bool TryTighten() => isTightened = method!.Tolerance > LeastTolerance;

    public void Reset()
    {
        Restart();
        isTightened = hasPoint = false;
    }

    void IIteration.Step() => method!.Step();

    /// <summary>The driver ends at the solver's tolerance, so a point that must be more accurate is put forward only when it is.</summary>
    Assessment? IIteration.Assess(bool required)
    {
        Assessment assessment = method!.Assessment;
        bool isEarly = assessment.Error > method.Tolerance && assessment.Error <= context.Options.Tolerance && assessment.Verdict == SolveStatus.Unsolved;
        return isEarly && !required ? null : assessment;
    }

    void IIteration.Keep()
    {
        method!.GetPoint(point);
        method.Gradient.Span[..gradient.Length].CopyTo(gradient);
        method.Slopes.Span[..slopes.Length].CopyTo(slopes);
        lossValue = method.LossValue;
        hasPoint = true;
    }

    private void Restart()
    {
        method!.Reset();
        tolerance = double.PositiveInfinity;
    }

    private bool HasShiftedGroups()
    {
        bool isShifted = false;
        foreach (Placement place in layout.Placements)
            isShifted |= place.Operand is { Shape: FunctionShape.Groups, HasOffset: true };
        return isShifted;
    }
}
