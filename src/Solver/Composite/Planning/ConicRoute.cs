using System.Runtime.InteropServices;
using MgAdmm.Hpc.Conic;
using MgAdmm.Hpc.Functions;
using MgAdmm.Hpc.Mgadmm;

namespace MgAdmm.Hpc.Planning;

/// <summary>Solves a statement as a quadratic or cone program.</summary>
internal sealed class ConicRoute : IRoute
{
    /// <summary>The Schur complement of a semidefinite cone is worth its factors up to this many variables, or so many for each row.</summary>
    private const int FewVariables = 300, VariablesPerOrder = 10;

    /// <summary>The most entries that are worth an exponential cone each: where Newton steps serve too, and where they do not.</summary>
    private const int MostSmoothExponentials = 500, MostExponentials = 20_000;

    /// <summary>A factorization may take this many operations, or so many for each entry: some twenty then cost as much as the general steps.</summary>
    private const double AlwaysAffordable = 2e9, OperationsPerEntry = 20_000;

    /// <summary>Variables whose units differ by at most this factor are all held by the QP's judge.</summary>
    private const double WidestSpread = 1e3;

    /// <summary>The lowering and the solver hold about so many bytes for each entry of a map.</summary>
    private const int BytesPerEntry = 80;

    private readonly Statement statement;
    private readonly ConicLayout layout;
    private readonly ConicVectors data;
    private readonly ConicWriter writer;
    private readonly ConicReader reader;
    private readonly ConicMatrices matrices;
    private readonly QpCore core;
    private readonly Buffer<double> overVariables, overRows;
    private readonly bool hasSquares;
    private long loadedVersion;

    private ConicRoute(SolverContext context, Statement statement, long mapVersion)
    {
        Workspace workspace = context.Workspace;
        this.statement = statement;
        loadedVersion = mapVersion;
        layout = new ConicLayout(workspace, statement.Columns, statement.Operands);
        hasSquares = layout.Placements.Any(place => place.Calls.HasSquares || place.Operand is { Term: not null, Shape: FunctionShape.Quadratic });
        data = new ConicVectors(workspace, layout);
        writer = new ConicWriter(layout, data, statement.Columns);
        reader = new ConicReader(workspace, statement, layout, data);
        matrices = new ConicMatrices(workspace, layout);
        overVariables = workspace.ReserveUncleared<double>(layout.Variables);
        overRows = workspace.ReserveUncleared<double>(matrices.Rows.Rows);
        writer.Write();
        var problem = new QpProblem
        {
            P = matrices.Hessian(data.Diagonal),
            Q = data.Q,
            Constant = data.Constant,
            A = matrices.Rows.AsMatrix(),
            RowLower = data.RowLower,
            RowUpper = data.RowUpper,
            Lower = data.Lower,
            Upper = data.Upper,
            L1Weights = data.L1,
            L1Centre = data.Centre,
            SoftLower = data.SoftLower,
            SoftUpper = data.SoftUpper,
            SoftWeights = data.SoftWeights,
        };
        double mostOperations = Math.Max(AlwaysAffordable, OperationsPerEntry * (matrices.Rows.Count + (double)layout.Hessian.Count));
        core = new QpCore(new QpModel(problem, context, CollectionsMarshal.AsSpan(layout.Cones), data.Offset, mostOperations), context);
        data.Accept();
        NoteUnits();
        HeadStart = HeadStarts.For(statement, isPlainQp: layout.Cones.Count == 0 && layout.Variables == statement.Columns);
    }

    public string Description => $"It is restated as a {core.Description}";

    public int HeadStart { get; }

    public double DiagonalShift { get; private set; }

    public bool MayOverlookVariables { get; private set; }

    public bool MayUnderstateGap { get; private set; }

    /// <summary>The route, or null if the parts do not allow it or its factors do not pay.</summary>
    public static ConicRoute? TryCreate(SolverContext context, Statement statement)
    {
        if (!Suits(statement, context.Workspace.AvailableBytes))
            return null;
        return context.Workspace.Try(() =>
        {
            try
            {
                var route = new ConicRoute(context, statement, statement.Model.CatchUp());
                return route.core.HasNewtonSteps ? route : null;
            }
            catch (ArgumentException)
            {
                // Numbers that the parts allow may overflow on the way, or lie beyond a QP's limits.
                return null;
            }
        });
    }

    public SolveStatus Solve(long mapVersion, bool hasNewStart, Proof proof)
    {
        if (!TryLoad(mapVersion))
            return SolveStatus.Unsolved;
        if (hasNewStart)
        {
            reader.GuessStart(overVariables, overRows);
            if (Check.FirstNotFinite(overVariables) < 0 && Check.FirstNotFinite(overRows) < 0)
                core.WarmStart(overVariables, overRows);
        }

        SolveResult result = core.Solve();
        DiagonalShift = result.DiagonalShift;
        if (result.Status == SolveStatus.Unbounded)
            reader.ReadRay(core.Answer.Certificate, proof);
        if (result.Status == SolveStatus.Infeasible)
            ReadContradiction(core.Answer.Certificate, proof);
        return result.Status;
    }

    public Assessment Deliver(Assessment best)
    {
        QpAnswer answer = core.Answer;
        reader.ReadAnswer(answer.X, answer.RowDuals, answer.VariableDuals);
        double objective = statement.Settle(), gain = reader.ChangeAtArguments(answer.X);
        MayUnderstateGap = gain > statement.Tolerance * Math.Abs(objective);
        return best with { Objective = objective + gain };
    }

    public bool TryTighten() => false;

    public void Reset() => core.Reset();

    private static bool Suits(Statement statement, long availableBytes)
    {
        Operand[] operands = statement.Operands;
        if (operands.Any(operand => operand.Shape == FunctionShape.Opaque) || !operands.All(operand => operand.IsListable))
            return false;

        // With nothing but smooth terms that bend, the general step is Newton's method already.
        bool isSmooth = operands.All(operand => operand.Term?.IsLinear == false);
        int Exponentials(bool smooth) => operands.Sum(operand => operand.Shape == FunctionShape.Exponential && operand.Term is not null == smooth ? operand.Size : 0);
        return !isSmooth && !HeadStarts.IsOneProximalMap(statement) && Exponentials(smooth: true) <= MostSmoothExponentials && Exponentials(smooth: false) <= MostExponentials
            && BytesPerEntry * operands.Sum(operand => operand.EntryCount) <= Math.Min(availableBytes, (long)BytesPerEntry * int.MaxValue / 8)
            && operands.All(operand => operand.Shape != FunctionShape.Conic || HasSmallSchurComplement(operand, statement.Columns));
    }

    private static bool HasSmallSchurComplement(Operand operand, int columns)
    {
        int order = new CallSurvey(operand).LargestOrder;
        double variables = Math.Min(columns, Packing.Length(order) * operand.EntryCount / operand.Size);
        return variables <= Math.Max(FewVariables, VariablesPerOrder * order);
    }

    /// <summary>A QP's judge gives all variables one floor in its scaled units. A square that is faint in those can hide under it.</summary>
    private void NoteUnits() => MayOverlookVariables = hasSquares && core.SpreadOfUnits() > WidestSpread;

    private void ReadContradiction(ReadOnlySpan<double> rowWeights, Proof proof)
    {
        matrices.Rows.MultiplyTransposed(rowWeights, overVariables);
        Elementwise.Scale(-1, overVariables, overVariables);
        reader.ReadContradiction(rowWeights, overVariables, proof);
    }

    /// <returns>False if the solver refuses the data, as it does numbers that have overflowed.</returns>
    private bool TryLoad(long mapVersion)
    {
        writer.Write();
        try
        {
            Load(mapVersion != loadedVersion);
            loadedVersion = mapVersion;
            data.Accept();
            return true;
        }
        catch (ArgumentException)
        {
            loadedVersion = -1;
            data.Expire();
            return false;
        }
    }

    private void Load(bool haveMapsChanged)
    {
        if (haveMapsChanged)
            matrices.ListRows();
        if (data.HasChanged(data.Bounds))
            core.UpdateBounds(data.Lower, data.Upper);
        if (haveMapsChanged || data.HasChanged(data.Diagonal))
            core.UpdateMatrices(matrices.Hessian(data.Diagonal).Values, matrices.Rows.AsMatrix().Values);
        if (data.HasChanged(data.Q))
            core.UpdateQ(data.Q);
        if (data.HasChanged(data.Kinks))
            core.UpdateL1(data.L1, data.Centre);
        if (data.HasChanged(data.RowLimits))
            core.UpdateRowLimits(data.RowLower, data.RowUpper);
        if (data.HasChanged(data.Softness))
            core.UpdateSoftLimits(data.SoftLower, data.SoftUpper, data.SoftWeights);
        if (data.HasChanged(data.Offset))
            core.UpdateOffset(data.Offset);
        core.UpdateConstant(data.Constant);
        if (haveMapsChanged || data.HasChanged(data.Diagonal) || data.HasChanged(data.SoftWeights))
            NoteUnits();
    }
}
