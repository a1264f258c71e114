using System.Runtime.CompilerServices;
using MgAdmm.Hpc.Mgadmm;

namespace MgAdmm.Hpc.Conic;

/// <summary>
/// MGADMM on (x; Ax) − s = 0, with every separable term on s. The x-step is exact in the metric P + εI + σ·(I + A'A),
/// whose factor makes the step count independent of the conditioning of A.
/// </summary>
internal sealed class FactoredAdmm(ScaledQp qp, KktSystem system, QpJudge judge, SolverContext context) : IPenalisedIteration
{
    private const int CheckInterval = 10;
    private const double ProximalShare = 1e-6;

    // An equality is always active, so a stiffer penalty costs nothing there. A value with no term needs none.
    private const double EqualityFactor = 1e3;

    // With cones, a lighter one makes the x step too inexact for a point at an apex.
    private readonly double freeFactor = qp.Cones is null ? 1e-6 : 1e-3;
    private readonly Relaxation relaxation = new(context.Options, 1.6);
    private readonly Buffer<double> x = qp.NewOverVariables(), work = qp.NewStacked(), penalties = qp.NewStacked();
    private readonly Buffer<double> slack = qp.NewStacked(), z = qp.NewStacked(), exactZ = qp.NewStacked(), slackChange = qp.NewStacked();
    private readonly Anderson? anderson = qp.Cones is null ? null : new(context.Workspace, qp.Length, memory: 10);
    private double sigma, proximal;
    private int steps;

    public SolveMethods Method => relaxation.Method;

    public int SigmaPeriod => 30;

    public double Sigma
    {
        get => sigma;
        set
        {
            Terms terms = qp.Terms;
            (sigma, proximal) = (value, ProximalShare * value);
            for (int i = 0; i < qp.Length; i++)
            {
                bool free = double.IsInfinity(terms.Lower[i]) && double.IsInfinity(terms.Upper[i]) && terms.L1[i] == 0 && terms.SoftWeight[i] == 0;
                double stiffness = terms.Lower[i] == terms.Upper[i] ? EqualityFactor : 1;
                penalties[i] = value * (free ? freeFactor : stiffness);
            }

            qp.Cones?.Of(penalties).Span.Fill(value);
            anderson?.Reset();
        }
    }

    /// <summary>Starts from the answer.</summary>
    public void Start(double firstSigma)
    {
        (Sigma, steps) = (firstSigma, 0);
        slackChange.Span.Clear();
        judge.Recall();
        OptimalityTest start = judge.Trial;
        start.Measure();
        qp.VariablesOf(start.Point).Span.CopyTo(x);
        start.Point.Span.CopyTo(slack);
        start.Duals.Span.CopyTo(exactZ);
        for (int i = 0; i < qp.Length; i++)
            z[i] = start.Duals[i] + qp.Terms.SoftGradient(i, slack[i]);
    }

    public void Step()
    {
        if (!system.Factor(penalties, proximal))
        {
            proximal *= 100;
            return;
        }

        for (int j = 0; j < qp.RowOffset; j++)
            work[j] = proximal * x[j] - qp.Q[j] + penalties[j] * slack[j] - z[j];
        for (int i = qp.RowOffset; i < qp.Length; i++)
            work[i] = slack[i] - z[i] / penalties[i];
        system.Solve(work);
        qp.VariablesOf(work).Span.CopyTo(x);
        if (anderson is not null)
            Accelerate(anderson);
        Simd.For(qp.Cones is null ? qp.Length : qp.RowOffset + qp.PlainRows, new SecondBlock(this, qp, relaxation));
        if (qp.Cones is { } cones)
            StepOnCones(cones);
        steps++;
    }

    public Assessment? Assess(bool required)
    {
        if (!required && steps % CheckInterval != 0)
            return null;
        qp.VariablesOf(slack).Span.CopyTo(judge.Trial.Point);
        exactZ.Span.CopyTo(judge.Trial.Duals);
        return judge.Assess(proximalPull: qp.Cones is not null ? 0 : (proximal + freeFactor * sigma) * Norms.L2(qp.VariablesOf(slackChange)));
    }

    public void Keep() => judge.Keep();

    /// <summary>The last step's residuals are Δz/σ and σ·Δs. Each counts against its own size.</summary>
    public double Imbalance()
    {
        (double primalSize, double dualSize) = qp.Cones is null
            ? (judge.Trial.Sizes.Primal, judge.Trial.Sizes.Dual)
            : (Math.Max(Norms.L2(qp.RowsOf(slack)), judge.Trial.Sizes.Primal), Math.Max(Norms.L2(z), judge.Trial.Sizes.Dual));
        return Math.Sqrt(qp.L2(work) / primalSize / (sigma * qp.L2(slackChange) / dualSize));
    }

    /// <summary>Extrapolates the argument of the proximal map, which is the whole state, by changing the solved vector that gives it.</summary>
    private void Accelerate(Anderson acceleration)
    {
        Buffer<double> plain = acceleration.Output;
        for (int i = 0; i < qp.Length; i++)
        {
            double miss = i < qp.RowOffset ? work[i] - slack[i] : (work[i] - z[i]) / penalties[i];
            slackChange[i] = plain[i] = (slack[i] + relaxation.Rho * miss + z[i] / penalties[i]) * Math.Sqrt(penalties[i]);
        }

        if (!acceleration.Extrapolate(mayGuess: true))
            return;
        Buffer<double> next = acceleration.Next;
        for (int i = 0; i < qp.Length; i++)
        {
            double root = Math.Sqrt(penalties[i]);
            work[i] += (next[i] - slackChange[i]) / relaxation.Rho * (i < qp.RowOffset ? 1 / root : root);
        }
    }

    /// <summary>As <see cref="SecondBlock"/>, with a projection for the proximal map.</summary>
    private void StepOnCones(ConeSet cones)
    {
        Buffer<double> solved = cones.Of(work), s = cones.Of(slack), multipliers = cones.Of(z), total = cones.Of(exactZ), change = cones.Of(slackChange);
        Elementwise.Scale(-1, s, change);
        Elementwise.Combine(relaxation.Rho / sigma, solved, (1 - relaxation.Rho) / sigma, multipliers, total);
        VectorOps.AddScaled(1, total, s);
        s.Span.CopyTo(total);
        cones.Project(slack);
        Elementwise.Combine(sigma, total, -sigma, s, total);
        VectorOps.AddScaled(1, s, change);
        Elementwise.Combine(1 / sigma, total, -1 / sigma, multipliers, solved);
        VectorOps.AddScaled(relaxation.Tau * sigma, solved, multipliers);
    }

    /// <summary>The s-step and the z-step. A row's solved part is z + σ·(Ax − s), which gives Ax with no product.</summary>
    private readonly struct SecondBlock(FactoredAdmm admm, ScaledQp qp, Relaxation relaxation) : ILaneMap
    {
        private readonly Terms terms = qp.Terms;
        private readonly int rowOffset = qp.RowOffset;
        private readonly Buffer<double> solved = admm.work, penalties = admm.penalties, slack = admm.slack;
        private readonly Buffer<double> z = admm.z, exactZ = admm.exactZ, slackChange = admm.slackChange;

        [MethodImpl(Jit.Inline)]
        public void Apply<TV>(nint i)
            where TV : struct, ILanes<TV, double>
        {
            TV sigma = penalties.Load<TV>(i), step = TV.Of(1) / sigma, s = slack.Load<TV>(i), multiplier = z.Load<TV>(i);
            TV miss = i < rowOffset ? solved.Load<TV>(i) - s : (solved.Load<TV>(i) - multiplier) * step;
            TV target = s + TV.Of(relaxation.Rho) * miss + multiplier * step, weight = terms.SoftWeight.Load<TV>(i);
            TV free = terms.Shrink(i, target, step) - weight / (sigma + weight) * terms.Excess(i, target), next = terms.Clamp(i, free);
            TV total = sigma * (target - next);
            next.Store(slack, i);
            (next - s).Store(slackChange, i);
            ((total - multiplier) * step).Store(solved, i);
            (TV.Less(default, TV.Abs(free - next)) & (total - weight * terms.Excess(i, next))).Store(exactZ, i);
            (multiplier + TV.Of(relaxation.Tau) * (total - multiplier)).Store(z, i);
        }
    }
}
