using System.Runtime.CompilerServices;

namespace MgAdmm.Hpc.Conic;

/// <summary>
/// The dual active-set method of Goldfarb and Idnani (1983), for small problems with a definite P and hard limits alone.
/// The point is always optimal for the limits in the working set; a step adds the most violated one and drops those whose
/// multipliers reach zero on the way. With the responses cached, a step makes no product with P or A.
/// </summary>
internal sealed class DualActiveSet(ScaledQp qp, CurvatureFactor factor, QpJudge judge, SolverContext context) : IIteration
{
    // A normal whose own part is a smaller share of it than this depends on those of the working set.
    private const double Dependent = 1e-11;

    private readonly ResponseCache responses = new(qp, factor, context.Workspace);
    private readonly GrowingCholesky gram = new(context.Workspace, qp.Variables);
    private readonly Buffer<int> members = context.Workspace.ReserveUncleared<int>(qp.Variables);
    private readonly Buffer<double> unconstrained = qp.NewUncleared(), values = qp.NewUncleared();

    // For each member: its multiplier, and the limit that holds it, with +1 for an upper one, −1 for a lower one and 0 for an equality.
    private readonly Buffer<double> multipliers = qp.NewOverVariables(), limits = qp.NewOverVariables(), sides = qp.NewOverVariables();
    private readonly Buffer<double> solved = qp.NewOverVariables(), changes = qp.NewOverVariables();
    private readonly double negligible = 1e-3 * context.Options.Tolerance;
    private int violated;
    private bool started, judgeStart, stuck;

    public SolveMethods Method => SolveMethods.ActiveSet;

    private ReadOnlySpan<int> Members => members.Slice(0, gram.Order);

    /// <summary>Starts from the limits that hold the answer.</summary>
    /// <param name="mayBeSolved">Whether the answer itself is worth judging first.</param>
    /// <returns>False if the method does not suit the problem.</returns>
    public bool TryStart(bool mayBeSolved)
    {
        if (qp.HasL1 || qp.HasSoft || !responses.Prepare())
            return false;
        judge.Recall();
        started = false;
        judgeStart = mayBeSolved;
        stuck = false;
        return true;
    }

    public void Step()
    {
        if (started)
            stuck = !Enforce(violated);
        else
            TakeOverWorkingSet();
        started = true;

        unconstrained.Span.CopyTo(values);
        for (int k = 0; k < gram.Order; k++)
            VectorOps.AddScaled(-multipliers[k], responses.Of(members[k], Members), values);
        violated = MostViolated();
    }

    public Assessment? Assess(bool required)
    {
        if (!started)
            return required || judgeStart ? judge.Assess() : null;
        bool ended = violated < 0 || stuck;
        if (!ended && !required)
            return null;
        OptimalityTest trial = judge.Trial;
        qp.VariablesOf(values).Span.CopyTo(trial.Point);
        trial.Duals.Span.Clear();
        for (int k = 0; k < gram.Order; k++)
            (trial.Point[members[k]], trial.Duals[members[k]]) = (limits[k], multipliers[k]);

        // If it has ended and this is not a solution, the problem is infeasible or needs a method that refines.
        Assessment assessment = judge.Assess(proximalPull: double.PositiveInfinity);
        return ended && assessment.Verdict == SolveStatus.Unsolved ? assessment with { Verdict = SolveStatus.NumericalError } : assessment;
    }

    public void Keep() => judge.Keep();

    private void TakeOverWorkingSet()
    {
        Elementwise.Scale(-1, qp.Q, qp.VariablesOf(unconstrained));
        qp.RowsOf(unconstrained).Span.Clear();
        responses.Respond(unconstrained);

        gram.Clear();
        Terms terms = qp.Terms;
        Buffer<double> duals = judge.Trial.Duals;
        for (int i = 0; (i = Simd.FirstAtLeast(i, qp.Length, new Holds(terms, duals), 1)) < qp.Length; i++)
        {
            if (double.IsFinite(duals[i] > 0 ? terms.Upper[i] : terms.Lower[i]) && Pivot(i) is > 0 and double pivot)
                Add(i, duals[i] > 0 ? 1 : -1, 0, pivot);
        }

        for (int wrong = 0; wrong >= 0;)
        {
            for (int k = 0; k < gram.Order; k++)
                multipliers[k] = unconstrained[members[k]] - limits[k];
            gram.Forward(multipliers);
            gram.Backward(multipliers);
            wrong = -1;
            for (int k = gram.Order - 1; k >= 0; k--)
            {
                if (multipliers[k] * sides[k] < 0)
                    Drop(wrong = k);
            }
        }
    }

    /// <summary>Raises a value's multiplier until the value meets its limit.</summary>
    /// <returns>False if nothing can make it do so.</returns>
    private bool Enforce(int value)
    {
        double side = values[value] > qp.Terms.Upper[value] ? 1 : -1, multiplier = 0;
        double violation = side * (values[value] - (side > 0 ? qp.Terms.Upper[value] : qp.Terms.Lower[value]));
        while (true)
        {
            double pivot = Pivot(value), step = pivot > 0 ? violation / pivot : double.PositiveInfinity;
            solved.Span.CopyTo(changes);
            gram.Backward(changes);
            int blocking = -1;
            for (int k = 0; k < gram.Order; k++)
            {
                double rate = side * changes[k] * sides[k];
                if (rate > 0 && multipliers[k] * sides[k] < step * rate)
                    (step, blocking) = (multipliers[k] * sides[k] / rate, k);
            }

            if (!double.IsFinite(step))
                return false;
            for (int k = 0; k < gram.Order; k++)
                multipliers[k] -= side * step * changes[k];
            (multiplier, violation) = (multiplier + side * step, violation - step * pivot);
            if (blocking < 0)
            {
                Add(value, side, multiplier, pivot);
                return true;
            }

            Drop(blocking);
        }
    }

    /// <summary>How far a value moves for a unit multiplier while the members keep their limits; zero if it cannot.</summary>
    private double Pivot(int value)
    {
        Buffer<double> response = responses.Of(value, Members);
        for (int k = 0; k < gram.Order; k++)
            solved[k] = response[members[k]];
        double pivot = response[value] - gram.Forward(solved);
        return pivot > Dependent * response[value] && gram.Order < qp.Variables ? pivot : 0;
    }

    [MethodImpl(Jit.Inline)]
    private void Add(int value, double side, double multiplier, double pivot)
    {
        int k = gram.Order;
        double lower = qp.Terms.Lower[value], upper = qp.Terms.Upper[value];
        (members[k], multipliers[k], limits[k], sides[k]) = (value, multiplier, side > 0 ? upper : lower, lower == upper ? 0 : side);
        gram.Append(solved, pivot);
    }

    private void Drop(int index)
    {
        gram.Remove(index);
        for (int k = index; k < gram.Order; k++)
            (members[k], multipliers[k], limits[k], sides[k]) = (members[k + 1], multipliers[k + 1], limits[k + 1], sides[k + 1]);
    }

    /// <returns>−1 if no violation matters at the tolerance.</returns>
    private int MostViolated()
    {
        for (int k = 0; k < gram.Order; k++)
            values[members[k]] = limits[k];
        var violations = new Violations(qp.Terms, values);
        double most = Simd.Max(qp.Length, violations);
        if (!(most > negligible * VectorOps.MaxAbs(qp.VariablesOf(values))))
            return -1;
        return Simd.FirstAtLeast(0, qp.Length, violations, most);
    }

    /// <summary>1 for an equality or a value with a multiplier.</summary>
    private readonly struct Holds(Terms terms, Buffer<double> duals) : ILaneTerm
    {
        [MethodImpl(Jit.Inline)]
        public TV Term<TV>(nint i)
            where TV : struct, ILanes<TV, double> => (TV.Less(default, TV.Abs(duals.Load<TV>(i))) | terms.IsEquality<TV>(i)) & TV.Of(1);
    }

    private readonly struct Violations(Terms terms, Buffer<double> values) : ILaneTerm
    {
        [MethodImpl(Jit.Inline)]
        public TV Term<TV>(nint i)
            where TV : struct, ILanes<TV, double> =>
                TV.Max(terms.Lower.Load<TV>(i) - values.Load<TV>(i), values.Load<TV>(i) - terms.Upper.Load<TV>(i));
    }
}
