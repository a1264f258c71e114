using MgAdmm.Hpc.WorkingSets;

namespace MgAdmm.Hpc.Conic;

/// <summary>A QP whose rows are all soft and whose Hessian is diagonal, such as a lasso, solved on working sets.</summary>
internal sealed class SoftRegression : IRegression, IIteration
{
    /// <summary>With so many entries in A, a sparse factor costs little to plan.</summary>
    public const int FewEntries = 50_000;

    /// <summary>With fewer variables, the active set is as fast.</summary>
    private const int FewestVariables = 100;

    /// <summary>Where the judge wants more than the method's own test, that aims lower by this factor.</summary>
    private const double Tightening = 30;

    private readonly ScaledQp qp;
    private readonly QpJudge judge;
    private readonly double tolerance;
    private WorkingSetNewton method = null!;
    private long loadedVersion;

    private SoftRegression(ScaledQp qp, QpJudge judge, double tolerance)
    {
        this.qp = qp;
        this.judge = judge;
        this.tolerance = tolerance;
        IsDense = qp.A.IsDense || qp.A.Values.Length == (long)Rows * Columns;
    }

    public int Rows => qp.Rows;

    public int Columns => qp.Variables;

    public bool IsDense { get; }

    public double Factor => 1;

    public bool IsQuadratic { get; private set; }

    public SolveMethods Method => method.Method;

    public string Description => method.Description;

    /// <summary>Whether a problem that has passed its checks is of this kind as it is stated, and most of its variables can rest at zero.</summary>
    public static bool Fits(in QpProblem problem, ComputeContext context)
    {
        if (problem.Q.Length < FewestVariables || problem.SoftWeights.IsEmpty
            || context is not { Ranks: null, Options: { Algorithm: Algorithm.Auto, StoppingRule: StoppingRule.Certified } })
        {
            return false;
        }

        foreach ((int row, int column, _) in problem.P.Entries())
        {
            if (row != column)
                return false;
        }

        static double At(ReadOnlySpan<double> values, int j, double absent) => values.IsEmpty ? absent : values[j];
        int restless = 0;
        for (int j = 0; j < problem.Q.Length; j++)
        {
            var member = new Member { L1 = At(problem.L1Weights, j, 0), Centre = At(problem.L1Centre, j, 0), Lower = At(problem.Lower, j, -1), Upper = At(problem.Upper, j, 1) };
            restless += member.CanRest ? 0 : 1;
        }

        return 2 * restless <= problem.Q.Length && AreAbsent(problem.RowLower) && AreAbsent(problem.RowUpper);
    }

    /// <returns>Null if A is banded, or there is no room for a set.</returns>
    public static SoftRegression? TryCreate(in QpProblem problem, ScaledQp qp, QpJudge judge, SolverContext context)
    {
        var regression = new SoftRegression(qp, judge, context.Options.Tolerance);
        int n = qp.Variables;
        qp.SetBounds(problem.Lower, problem.Upper);
        qp.SetL1(problem.L1Weights, problem.L1Centre);
        qp.NoteNewMatrices();
        var terms = new VariableTerms
        {
            Costs = qp.Q.Slice(0, n),
            Bends = qp.DiagonalOfP.Slice(0, n),
            L1 = qp.Terms.L1.Slice(0, n),
            Centre = qp.Terms.Centre.Slice(0, n),
            Lower = qp.Terms.Lower.Slice(0, n),
            Upper = qp.Terms.Upper.Slice(0, n),
        };
        if (WorkingSetNewton.IsBanded(regression) || WorkingSetNewton.TryCreate(context, regression, terms) is not { } method)
            return null;
        regression.method = method;
        return regression;
    }

    /// <returns>False if an update has given a row a hard limit, or the start is too dense.</returns>
    public bool TryStart(bool warm)
    {
        Terms terms = qp.Terms;
        if (!AreAbsent(OfRows(terms.Lower)) || !AreAbsent(OfRows(terms.Upper)))
            return false;
        bool isQuadratic = OfRows(terms.SoftLower).Span.SequenceEqual(OfRows(terms.SoftUpper));
        if (!warm || qp.MatrixVersion != loadedVersion || isQuadratic != IsQuadratic)
            method.Reset();
        loadedVersion = qp.MatrixVersion;
        IsQuadratic = isQuadratic;
        method.Tolerance = tolerance;
        judge.Recall();
        return method.Begin(judge.Trial.Point, haveBendsChanged: false);
    }

    public ReadOnlySpan<int> ColumnsOf(int row) => qp.A.Row(row).Columns;

    public ReadOnlySpan<double> ValuesOf(int row, int worker) => qp.A.Row(row).Values;

    public void MultiplyTransposed(Buffer<double> slopes, Buffer<double> product)
    {
        product.Span.Clear();
        qp.A.AddRows(slopes, product);
    }

    public void GetOffset(Span<double> offset) => offset.Clear();

    public double Evaluate(Buffer<double> argument, Buffer<double> slopes)
    {
        Terms terms = qp.Terms;
        double sum = 0;
        for (int i = 0, k = qp.RowOffset; i < Rows; i++, k++)
        {
            double excess = terms.Excess(k, Lane<double>.Of(argument[i])).Sum();
            sum += excess * (slopes[i] = terms.SoftWeight[k] * excess);
        }

        return sum / 2;
    }

    public bool TryGetCurvature(Buffer<double> argument, Buffer<double> slopes, Buffer<double> curvature)
    {
        Terms terms = qp.Terms;
        for (int i = 0, k = qp.RowOffset; i < Rows; i++, k++)
            curvature[i] = terms.SoftLower[k] < argument[i] && argument[i] < terms.SoftUpper[k] ? 0 : terms.SoftWeight[k];
        return true;
    }

    public void Step() => method.Step();

    /// <summary>The judge's passes over A are spent on a point that the method's own test has passed, or given up on.</summary>
    public Assessment? Assess(bool required)
    {
        Assessment own = method.Assessment;
        if (!required && own.Error > method.Tolerance && own.Verdict == SolveStatus.Unsolved)
            return null;
        method.GetPoint(qp.VariablesOf(judge.Trial.Point));
        judge.Trial.Duals.Span.Clear();
        Assessment judged = judge.Assess();
        method.Tolerance /= Tightening;
        return judged.Verdict == SolveStatus.Unsolved ? judged with { Verdict = own.Verdict } : judged;
    }

    public void Keep() => judge.Keep();

    private static bool AreAbsent(ReadOnlySpan<double> limits)
    {
        bool areAbsent = true;
        foreach (double limit in limits)
            areAbsent &= Math.Abs(limit) >= QpChecks.Infinite;
        return areAbsent;
    }

    private Buffer<double> OfRows(Buffer<double> stacked) => stacked.Slice(qp.RowOffset, Rows);
}
