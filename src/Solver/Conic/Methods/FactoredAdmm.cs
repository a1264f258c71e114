using System.Runtime.CompilerServices;
using MgAdmm.Hpc.Mgadmm;

namespace MgAdmm.Hpc.Conic;

/// <summary>
/// MGADMM on (x; Ax) − s = 0, with every separable term and every cone on s. The x-step is exact in the metric P + εI + Σ_x + A'·Σ_r·A
/// for the diagonal Σ of <see cref="Penalties"/>, whose factor makes the step count independent of the conditioning of A.
/// </summary>
internal sealed class FactoredAdmm(ScaledQp qp, KktSystem system, QpJudge judge, SolverContext context, bool accelerates) : IIteration
{
    private const int CheckInterval = 10;

    private readonly Relaxation relaxation = new(context.Options, 1.6);
    private readonly bool adapts = context.Options.AdaptSigma;
    private readonly Penalties penalties = new(qp, system);
    private readonly Buffer<double> x = qp.NewOverVariables(), work = qp.NewStacked(), target = qp.NewStacked();
    private readonly Buffer<double> slack = qp.NewStacked(), z = qp.NewStacked(), exactZ = qp.NewStacked(), slackChange = qp.NewStacked();
    private readonly Buffer<double> anchor = qp.NewStacked(), anchorImage = qp.NewStacked();
    private readonly Anderson? anderson = accelerates ? NewAnderson(qp, context.Workspace) : null;
    private double proximal;
    private int steps;
    private bool isAnchorStale;
    private RoughSteps rough;

    public SolveMethods Method => relaxation.Method;

    /// <summary>Starts from the answer.</summary>
    /// <param name="firstSigma">The σ of a row with a limit.</param>
    public void Start(double firstSigma)
    {
        steps = 0;
        rough = default;
        slackChange.Span.Clear();
        judge.Recall();
        OptimalityTest start = judge.Trial;
        start.Measure();
        qp.VariablesOf(start.Point).Span.CopyTo(x);
        start.Point.Span.CopyTo(slack);
        start.Duals.Span.CopyTo(exactZ);
        for (int i = 0; i < qp.Length; i++)
            z[i] = start.Duals[i] + qp.Terms.SoftGradient(i, slack[i]);
        penalties.Start(firstSigma, slack, z);
        proximal = Penalties.FreeShare * qp.Units.Penalty;
        Restart();
    }

    public void Step()
    {
        if (adapts && penalties.IsDue(steps))
        {
            penalties.Adapt(slack, z, work, target);
            Restart();
        }

        if (!system.Factor(penalties.Values, proximal))
        {
            proximal *= 100;
            Restart();
            return;
        }

        if (steps % CheckInterval == 0 || isAnchorStale)
            MoveAnchor();
        Simd.For(qp.Length, new RightSide(this, qp));
        VectorOps.AddScaled(-1, anchorImage, work);
        system.Solve(work);
        VectorOps.AddScaled(1, anchor, work);
        qp.VariablesOf(work).Span.CopyTo(x);
        Buffer<double> state = anderson?.Output ?? target;
        Simd.For(qp.Length, new Relax(this, qp.RowOffset, relaxation.Rho, state));

        // The argument of the proximal map is the whole state, and the map still follows, so no guess is ever part of an answer.
        if (anderson?.Extrapolate(mayGuess: true) == true)
            state = anderson.Next;
        state.Span.CopyTo(target);
        int plainValues = qp.Cones is null ? qp.Length : qp.RowOffset + qp.PlainRows;
        Simd.For(plainValues, new SecondBlock(this, qp.Terms, relaxation.Tau));
        if (qp.Cones is { } cones)
            StepOnCones(cones, plainValues);
        steps++;
    }

    public Assessment? Assess(bool required)
    {
        if (!required && steps % CheckInterval != 0)
            return null;
        qp.VariablesOf(slack).Span.CopyTo(judge.Trial.Point);
        exactZ.Span.CopyTo(judge.Trial.Duals);
        double weight = proximal + Penalties.FreeShare * qp.Units.Penalty;
        return judge.Assess(proximalPull: qp.Cones is not null ? 0 : weight * Norms.L2(qp.VariablesOf(slackChange)));
    }

    public void Keep() => judge.Keep();

    /// <summary>Each step that it remembers takes two vectors, and a row of two small matrices.</summary>
    private static Anderson NewAnderson(ScaledQp qp, Workspace workspace)
    {
        const long MostBytes = 256 << 20, LeastMemory = 5, MostMemory = 20;
        long fitting = Math.Min(MostBytes, workspace.AvailableBytes / 2) / (2L * sizeof(double) * (qp.Length + MostMemory));
        return new Anderson(workspace, qp.Length, memory: (int)Math.Clamp(fitting, LeastMemory, MostMemory));
    }

    /// <summary>After a change of the metric.</summary>
    private void Restart()
    {
        anderson?.Reset();
        isAnchorStale = true;
    }

    /// <summary>
    /// Penalties far apart cost the factor digits. So each solve is for the change from a recent (x; z), whose product with the system
    /// is kept, and its error shrinks with that change.
    /// </summary>
    private void MoveAnchor()
    {
        isAnchorStale = false;
        x.Span.CopyTo(anchor);
        qp.RowsOf(z).Span.CopyTo(qp.RowsOf(anchor));
        qp.MultiplyP(anchor, qp.VariablesOf(anchorImage));
        qp.A.AddRows(qp.RowsOf(anchor), qp.VariablesOf(anchorImage));
        qp.A.Multiply(anchor, qp.RowsOf(anchorImage));
        for (int j = 0; j < qp.Variables; j++)
            anchorImage[j] += (proximal + penalties.Values[j]) * x[j];
        for (int i = qp.RowOffset; i < qp.RowOffset + qp.Rows; i++)
            anchorImage[i] -= z[i] / penalties.Values[i];
    }

    /// <summary>As <see cref="SecondBlock"/>. The penalties' roots map each cone onto itself, so the proximal map is a projection.</summary>
    private void StepOnCones(ConeSet cones, int first)
    {
        Buffer<double> projected = cones.Of(work);
        Elementwise.Multiply(cones.Of(penalties.Roots), cones.Apex, projected);
        Elementwise.Combine(1, cones.Of(target), -1, projected, cones.Of(target));
        cones.Of(target).Span.CopyTo(projected);
        if (steps % CheckInterval == 0)
            rough.Record(Math.Sqrt(Simd.Sum(cones.Rows, new SquaredStep(this, cones.Apex, first))), Norms.L2(projected));
        foreach (ConeRows cone in cones.Members)
        {
            if (rough.AreAllowed)
                cone.ProjectRoughly(cone.Of(projected));
            else
                cone.Project(cone.Of(projected));
        }

        Simd.For(cones.Rows, new AfterProjection(this, cones.Apex, first, relaxation.Tau));
    }

    private readonly struct RightSide(FactoredAdmm admm, ScaledQp qp) : ILaneMap
    {
        private readonly int rowOffset = qp.RowOffset;
        private readonly double proximal = admm.proximal;
        private readonly Buffer<double> x = admm.x, q = qp.Q, penalties = admm.penalties.Values, slack = admm.slack, z = admm.z, result = admm.work;

        [MethodImpl(Jit.Inline)]
        public void Apply<TV>(nint i)
            where TV : struct, ILanes<TV, double> => (i < rowOffset
                ? TV.Of(proximal) * x.Load<TV>(i) - q.Load<TV>(i) + penalties.Load<TV>(i) * slack.Load<TV>(i) - z.Load<TV>(i)
                : slack.Load<TV>(i) - z.Load<TV>(i) / penalties.Load<TV>(i)).Store(result, i);
    }

    /// <summary>√σ·(s + ρ·(Ax − s) + z/σ). A row's solved part is z + σ·(Ax − s), which gives Ax with no product.</summary>
    private readonly struct Relax(FactoredAdmm admm, int rowOffset, double rho, Buffer<double> result) : ILaneMap
    {
        private readonly Buffer<double> solved = admm.work, roots = admm.penalties.Roots, slack = admm.slack, z = admm.z;

        [MethodImpl(Jit.Inline)]
        public void Apply<TV>(nint i)
            where TV : struct, ILanes<TV, double>
        {
            TV root = roots.Load<TV>(i), inverse = TV.Of(1) / root, s = slack.Load<TV>(i), multiplier = z.Load<TV>(i);
            TV miss = i < rowOffset ? root * (solved.Load<TV>(i) - s) : inverse * (solved.Load<TV>(i) - multiplier);
            (root * s + TV.Of(rho) * miss + inverse * multiplier).Store(result, i);
        }
    }

    /// <summary>The s-step and the z-step.</summary>
    private readonly struct SecondBlock(FactoredAdmm admm, Terms terms, double tau) : ILaneMap
    {
        private readonly Buffer<double> state = admm.target, roots = admm.penalties.Roots, slack = admm.slack;
        private readonly Buffer<double> z = admm.z, exactZ = admm.exactZ, slackChange = admm.slackChange;

        [MethodImpl(Jit.Inline)]
        public void Apply<TV>(nint i)
            where TV : struct, ILanes<TV, double>
        {
            TV root = roots.Load<TV>(i), inverse = TV.Of(1) / root, sigma = root * root, step = inverse * inverse;
            TV target = inverse * state.Load<TV>(i), weight = terms.SoftWeight.Load<TV>(i), multiplier = z.Load<TV>(i);
            TV free = terms.Shrink(i, target, step) - weight / (sigma + weight) * terms.Excess(i, target), next = terms.Clamp(i, free);
            TV total = sigma * (target - next);
            (next - slack.Load<TV>(i)).Store(slackChange, i);
            next.Store(slack, i);
            (TV.Less(default, TV.Abs(free - next)) & (total - weight * terms.Excess(i, next))).Store(exactZ, i);
            (multiplier + TV.Of(tau) * (total - multiplier)).Store(z, i);
        }
    }

    /// <summary>How far the argument of the projection is from the one that s and z came from.</summary>
    private readonly struct SquaredStep(FactoredAdmm admm, Buffer<double> apex, int first) : ILaneTerm
    {
        private readonly Buffer<double> state = admm.target, roots = admm.penalties.Roots, slack = admm.slack, z = admm.z;

        [MethodImpl(Jit.Inline)]
        public TV Term<TV>(nint k)
            where TV : struct, ILanes<TV, double>
        {
            nint i = first + k;
            TV root = roots.Load<TV>(i), step = state.Load<TV>(i) - root * (slack.Load<TV>(i) - apex.Load<TV>(k)) - z.Load<TV>(i) / root;
            return step * step;
        }
    }

    private readonly struct AfterProjection(FactoredAdmm admm, Buffer<double> apex, int first, double tau) : ILaneMap
    {
        private readonly Buffer<double> state = admm.target, projected = admm.work, roots = admm.penalties.Roots, slack = admm.slack;
        private readonly Buffer<double> z = admm.z, exactZ = admm.exactZ;

        [MethodImpl(Jit.Inline)]
        public void Apply<TV>(nint k)
            where TV : struct, ILanes<TV, double>
        {
            nint i = first + k;
            TV root = roots.Load<TV>(i), inverse = TV.Of(1) / root, inside = projected.Load<TV>(i), multiplier = z.Load<TV>(i);
            TV next = TV.MultiplyAdd(inverse, inside, apex.Load<TV>(k)), total = root * (state.Load<TV>(i) - inside);
            next.Store(slack, i);
            total.Store(exactZ, i);
            (multiplier + TV.Of(tau) * (total - multiplier)).Store(z, i);
        }
    }
}
