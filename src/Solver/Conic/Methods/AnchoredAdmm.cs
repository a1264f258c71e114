using System.Runtime.CompilerServices;

namespace MgAdmm.Hpc.Conic;

/// <summary>
/// The steps of <see cref="LinearisedAdmm"/> as a warm-up, which need only find the limits that hold. Near a vertex those steps
/// circle the answer. Here they are relaxed in full (ρ = 2), and the k-th after an anchor is drawn back to it by 1/(k + 1), which
/// averages the circles out (Halpern, 1967). The state is the arguments of the two proximal maps.
/// </summary>
internal sealed class AnchoredAdmm : IIteration
{
    /// <summary>An anchor holds for so many steps, or for this share of all the steps so far.</summary>
    private const double FewestSteps = 20, ShareOfSteps = 0.2;

    /// <summary>Newton's method is the cheaper way on once so many steps have been taken for each change under the last anchor.</summary>
    private const double StepsPerChange = 20;

    /// <summary>Without an optimum one side runs away, and would take σ with it.</summary>
    private const double SigmaRange = 1e3;

    private readonly ScaledQp qp;
    private readonly QpJudge judge;
    private readonly RoundedMatrices matrices;
    private readonly StepMetric metric;
    private readonly bool adaptsSigma;

    // Stacked: x and Ax; Px + A'y and y, with the soft limits' slopes in y; the arguments; those at the anchor; and x and y there.
    private readonly Buffer<double> values, pulls, state, anchor, earlier;
    private readonly Buffer<double> stepSizes;
    private double firstSigma, sigma;
    private int steps, sinceAnchor;
    private bool hasSettled;

    public AnchoredAdmm(ScaledQp qp, QpJudge judge, SolverContext context)
    {
        this.qp = qp;
        this.judge = judge;
        adaptsSigma = context.Options.AdaptSigma;
        (values, pulls, state, anchor, earlier) = (qp.NewUncleared(), qp.NewUncleared(), qp.NewUncleared(), qp.NewUncleared(), qp.NewUncleared());
        stepSizes = qp.NewOverVariables();
        matrices = new RoundedMatrices(qp, context);
        metric = new StepMetric(qp, matrices, context);
    }

    public SolveMethods Method => SolveMethods.Mgadmm;

    /// <summary>Starts from the origin.</summary>
    public void Start(double sigma)
    {
        firstSigma = this.sigma = sigma;
        steps = 0;
        sinceAnchor = 0;
        hasSettled = false;
        judge.Recall();
        values.Span.Clear();
        pulls.Span.Clear();
    }

    public void Step()
    {
        if (steps == 0)
        {
            matrices.Refresh();
            metric.Measure(sigma);
        }

        if (sinceAnchor == 0 && !DropAnchor())
            return;
        Simd.For(qp.RowOffset, new ProximalPoint(qp.Terms, state, stepSizes, values));
        matrices.MultiplyA(values);
        Simd.For(qp.Length - qp.RowOffset, new RowMultiplier(this));
        matrices.MultiplyP(qp.VariablesOf(values), qp.VariablesOf(pulls));
        matrices.AddRows(qp.RowsOf(pulls), qp.VariablesOf(pulls));
        if (++sinceAnchor < Math.Max(FewestSteps, ShareOfSteps * ++steps))
        {
            MoveState(reflection: 1, pull: 1.0 / (sinceAnchor + 1));
            return;
        }

        sinceAnchor = 0;
        hasSettled = StepsPerChange * CountChanges() < steps;
    }

    public Assessment? Assess(bool required)
    {
        if (!required && !hasSettled)
            return null;
        values.Span.CopyTo(judge.Trial.Point);
        for (int i = qp.RowOffset; i < qp.Length; i++)
            judge.Trial.Duals[i] = qp.HasSoft ? OfHardLimits(i) : pulls[i];

        // A settled warm-up gives way to the next method.
        Assessment assessment = judge.Assess(proximalPull: double.PositiveInfinity);
        return hasSettled && assessment.Verdict == SolveStatus.Unsolved ? assessment with { Verdict = SolveStatus.NumericalError } : assessment;
    }

    public void Keep() => judge.Keep();

    /// <summary>The part of a row's multiplier that is beyond the soft limits' slope at a hard limit.</summary>
    private double OfHardLimits(int i)
    {
        Terms terms = qp.Terms;
        double above = double.IsFinite(terms.Upper[i]) ? pulls[i] - terms.SoftGradient(i, terms.Upper[i]) : 0;
        double below = double.IsFinite(terms.Lower[i]) ? pulls[i] - terms.SoftGradient(i, terms.Lower[i]) : 0;
        return above > 0 ? above : Math.Min(below, 0);
    }

    /// <summary>The values that have reached or left a limit or a centre since the anchor.</summary>
    private double CountChanges()
    {
        Terms terms = qp.Terms;
        int ofVariables = 0, ofRows = 0;
        for (int j = 0; j < qp.Variables; j++)
            ofVariables += IsPinned(j, values[j]) != IsPinned(j, earlier[j]) ? 1 : 0;
        for (int i = qp.RowOffset; i < qp.Length; i++)
            ofRows += (pulls[i] == 0) != (earlier[i] == 0) ? 1 : 0;
        return ofVariables + qp.Total(ofRows);

        bool IsPinned(int j, double x) => x == terms.Lower[j] || x == terms.Upper[j] || (x == terms.Centre[j] && terms.L1[j] > 0);
    }

    /// <summary>Anchors at the last point, with σ half way to that under which x and y would have come equally far.</summary>
    /// <returns>False if the solve was stopped.</returns>
    private bool DropAnchor()
    {
        if (steps > 0 && adaptsSigma)
        {
            double primal = 0, dual = qp.Total(Norms.SquaredDistance(qp.RowsOf(pulls), qp.RowsOf(earlier))) / sigma;
            for (int j = 0; j < qp.Variables; j++)
                primal += (values[j] - earlier[j]) * (values[j] - earlier[j]) / stepSizes[j];
            if (dual / primal is > 0 and < double.PositiveInfinity and double ratio)
                sigma = Math.Clamp(sigma * Math.Sqrt(Math.Sqrt(ratio)), firstSigma / SigmaRange, firstSigma * SigmaRange);
        }

        double omega = metric.Omega(sigma);
        if (double.IsNaN(omega))
            return false;
        Elementwise.Scale(1 / omega, metric.Inverse, stepSizes);
        qp.VariablesOf(values).Span.CopyTo(earlier);
        qp.RowsOf(pulls).Span.CopyTo(qp.RowsOf(earlier));
        state.Span.Clear();
        anchor.Span.Clear();
        MoveState(reflection: 0, pull: 0);
        state.Span.CopyTo(anchor);
        return true;
    }

    private void MoveState(double reflection, double pull)
    {
        Simd.For(qp.RowOffset, new Move(this, isRows: false, reflection, pull));
        Simd.For(qp.Length - qp.RowOffset, new Move(this, isRows: true, reflection, pull));
    }

    /// <summary>The point alone would give the arguments x − step·(Px + A'y + q) and y/σ − Ax. The state is reflected in those.</summary>
    private readonly struct Move(AnchoredAdmm admm, bool isRows, double reflection, double pull) : ILaneMap
    {
        private readonly Buffer<double> values = admm.values, pulls = admm.pulls, state = admm.state, anchor = admm.anchor;
        private readonly Buffer<double> q = admm.qp.Q, stepSizes = admm.stepSizes;
        private readonly double inverseSigma = 1 / admm.sigma;
        private readonly int offset = isRows ? admm.qp.RowOffset : 0;

        [MethodImpl(Jit.Inline)]
        public void Apply<TV>(nint k)
            where TV : struct, ILanes<TV, double>
        {
            nint i = offset + k;
            TV next = isRows
                ? TV.Of(inverseSigma) * pulls.Load<TV>(i) - values.Load<TV>(i)
                : values.Load<TV>(i) - stepSizes.Load<TV>(i) * (pulls.Load<TV>(i) + q.Load<TV>(i));
            next = TV.MultiplyAdd(TV.Of(reflection), next - state.Load<TV>(i), next);
            TV.MultiplyAdd(TV.Of(pull), anchor.Load<TV>(i) - next, next).Store(state, i);
        }
    }

    private readonly struct ProximalPoint(Terms terms, Buffer<double> state, Buffer<double> stepSizes, Buffer<double> x) : ILaneMap
    {
        [MethodImpl(Jit.Inline)]
        public void Apply<TV>(nint j)
            where TV : struct, ILanes<TV, double> => terms.Clamp(j, terms.Shrink(j, state.Load<TV>(j), stepSizes.Load<TV>(j))).Store(x, j);
    }

    /// <summary>y = σ·(t − prox(t)), for t = the argument + 2·Ax. It is exactly zero within the limits.</summary>
    private readonly struct RowMultiplier(AnchoredAdmm admm) : ILaneMap
    {
        private readonly Terms terms = admm.qp.Terms;
        private readonly Buffer<double> state = admm.state, values = admm.values, pulls = admm.pulls;
        private readonly double sigma = admm.sigma;
        private readonly int offset = admm.qp.RowOffset;
        private readonly bool hasSoft = admm.qp.HasSoft;

        [MethodImpl(Jit.Inline)]
        public void Apply<TV>(nint row)
            where TV : struct, ILanes<TV, double>
        {
            nint i = offset + row;
            TV target = TV.MultiplyAdd(TV.Of(2), values.Load<TV>(i), state.Load<TV>(i)), free = target;
            if (hasSoft)
                free -= terms.SoftWeight.Load<TV>(i) * terms.Excess(i, target) / (TV.Of(sigma) + terms.SoftWeight.Load<TV>(i));
            (TV.Of(sigma) * (target - terms.Clamp(i, free))).Store(pulls, i);
        }
    }
}
