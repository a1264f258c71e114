using System.Numerics;
using System.Runtime.CompilerServices;

namespace MgAdmm.Hpc.Covariance;

/// <summary>
/// Block coordinate descent on the dual of an entrywise problem. A step sweeps every component that still needs it. The
/// change in a sweep predicts the gap, so the certificate is computed only when it is likely to pass.
/// </summary>
internal sealed unsafe class CoordinateDescent : IFirstMethod, IParallelJob
{
    /// <summary>Below this order, all the sweeps of a solve take less than waking a thread.</summary>
    private const int SmallestShared = 128;

    /// <summary>
    /// An ADMM step takes as long as about 5·n²·(n + 100) of the descent's multiplications. ADMM needs some 60 steps on the
    /// ill-conditioned problems that slow the descent down, so that is when it takes over.
    /// </summary>
    private const long PatientWork = 300, LeastWork = 1_000_000;

    /// <summary>A long run is measured this often, whatever the prediction, so that it reports progress.</summary>
    private const int LongestUnmeasured = 16;

    /// <summary>This much of the shrunk S in the first W saves about a sweep. With all of it, W is often indefinite.</summary>
    private const double SoftShare = 0.6;

    private readonly ScaledProblem problem;
    private readonly Estimate estimate;
    private readonly DualityGap gap;
    private readonly SolverContext context;
    private readonly WorkerTeam? team;
    private readonly Buffer<double> dual, scratch;
    private readonly Buffer<DescentState> states;
    private readonly Buffer<long> loads;
    private readonly int scratchLength;
    private double allowedGap;
    private long workLeft;
    private int sweeps;

    public CoordinateDescent(ScaledProblem problem, Estimate estimate, DualityGap gap, SolverContext context)
    {
        (this.problem, this.estimate, this.gap, this.context) = (problem, estimate, gap, context);
        int p = problem.Data.Order;
        team = p >= SmallestShared ? context.StartTeam() : null;
        scratchLength = (int)Sweep.ScratchLength(p);
        dual = context.Workspace.ReserveUncleared<double>(problem.BlocksLength);
        scratch = context.Workspace.ReserveUncleared<double>((long)scratchLength * (team?.Size ?? 1));
        states = context.Workspace.Reserve<DescentState>(p);
        loads = context.Workspace.Reserve<long>(team?.Size ?? 1);
    }

    public SolveMethods Method => SolveMethods.CoordinateDescent;

    /// <summary>Whether another method stands by, so that slow progress is a reason to give up.</summary>
    public bool HasFallback { get; set; }

    /// <summary>Starts from the estimate as it stands, and with W as <paramref name="origin"/> says.</summary>
    public void Start(Origin origin)
    {
        sweeps = 0;
        workLeft = HasFallback ? LeastWork : long.MaxValue;
        for (int c = 0; c < problem.Count; c++)
        {
            long order = problem[c].Order;
            workLeft += HasFallback ? PatientWork * order * order * (order + 100) : 0;
            bool isSingle = states[c].IsSingle;
            if (origin == Origin.Iterate)
                states[c] = DescentState.New(isSingle, isWarm: true, states[c].Tolerance);
            else if (origin != Origin.Guess || !StartAtInverse(c))
                StartCold(c, isSingle: true, SoftShare);
            if (order > 1)
                continue;
            estimate.SetDiagonal(problem[c]);
            gap[c] = new() { Primal = 1, Dual = 1 };
            states[c].Prediction = 0;
            states[c].IsMeasured = true;
        }
    }

    [MethodImpl(Jit.Hot)]
    public void Step()
    {
        // A component rests once it is well within its share of the gap.
        double restingGap = allowedGap / (4 * problem.Data.Order);
        int busy = 0;
        loads.Span.Clear();
        for (int c = 0; c < problem.Count; c++)
        {
            int order = problem[c].Order, worker = 0;
            for (int other = 1; other < loads.Length; other++)
                worker = loads[other] < loads[worker] ? other : worker;
            bool rests = states[c].Prediction <= restingGap * order;
            states[c].Worker = rests ? -1 : worker;
            loads[worker] += rests ? 0 : (long)order * order;
            busy += !rests && order >= SmallestShared / 4 ? 1 : 0;
        }

        if (team is not null && busy > 1)
            team.Run(this);
        else
            Run(0, 1);
        for (int c = 0; c < problem.Count; c++)
            workLeft -= states[c].Worker >= 0 ? states[c].Work : 0;
        sweeps++;
    }

    /// <summary>A component's sweep does not depend on who runs it, so every thread count gives the same bits.</summary>
    public void Run(int worker, int workers)
    {
        for (int c = 0; c < problem.Count; c++)
        {
            if (states[c].Worker >= 0 && (workers == 1 || states[c].Worker == worker) && !context.Stop.IsRaised)
                SweepComponent(c, scratch.Start + (nint)worker * scratchLength);
        }
    }

    public Assessment? Assess(bool required)
    {
        double predicted = 0, objective = 0;
        bool givesUp = workLeft < 0;
        for (int c = 0; c < problem.Count; c++)
        {
            predicted += states[c].Prediction;
            objective += ApproximateObjective(c);
            givesUp |= states[c].GivesUp;
        }

        allowedGap = gap.Allowed(objective);
        bool last = required || givesUp;
        if (!last && predicted > allowedGap && (sweeps == 0 || sweeps % LongestUnmeasured != 0))
            return null;
        for (int c = 0; c < problem.Count; c++)
        {
            if (!states[c].IsMeasured || (last && !(gap[c].Primal <= problem[c].Order)))
                Measure(c, last);
        }

        Assessment total = gap.Total();
        return double.IsFinite(total.Objective) ? total with { Verdict = givesUp ? SolveStatus.NumericalError : SolveStatus.Unsolved } : null;
    }

    public void Keep() => gap.Keep();

    /// <summary>The certified objective if there is one; else n − Σ log X_jj, which is near it at the optimum.</summary>
    private double ApproximateObjective(int c)
    {
        if (double.IsFinite(gap[c].Dual))
            return gap[c].Dual;
        DenseView x = estimate.Block(problem[c]).Values;
        double sum = 0;
        for (int j = 0; j < x.Rows; j++)
            sum += 1 - Math.Log(x[j, j]);
        return sum;
    }

    private void StartCold(int c, bool isSingle, double softShare = 0)
    {
        EntrywiseBlock block = problem.Block(problem[c]);
        double shrinkage = DualPoint.LargestShrinkage(block);
        if (isSingle)
            DualPoint.StartSingle(block, (1 - softShare) * (1 - shrinkage), softShare, (float*)problem[c].In(dual).Start);
        else
            DualPoint.Start(block.Covariance, 1 - shrinkage, problem[c].In(dual).Start);
        states[c] = DescentState.New(isSingle, isWarm: false, (isSingle ? 0.02 : 1e-3) * shrinkage * shrinkage);
        states[c].IsGuessed = softShare > 0;
    }

    /// <summary>W = X⁻¹, scaled to a unit diagonal.</summary>
    private bool StartAtInverse(int c)
    {
        DenseView w = problem[c].In(problem.Scratch);
        if (!estimate.Invert(problem[c], w, context))
            return false;
        for (int j = 0; j < w.Rows; j++)
            scratch[j] = 1 / Math.Sqrt(w[j, j]);
        for (int j = 0; j < w.Rows; j++)
        {
            for (int i = 0; i < w.Rows; i++)
                w[i, j] *= scratch[i] * scratch[j];
        }

        DualPoint.Start(w, 1, problem[c].In(dual).Start);
        states[c] = DescentState.New(isSingle: false, isWarm: true, 0) with { Prediction = double.Epsilon };
        return true;
    }

    private void SweepComponent(int c, double* vectors)
    {
        ref DescentState state = ref states[c];
        Component component = problem[c];
        var sweep = new Sweep
        {
            Block = problem.Block(component),
            Dual = component.In(dual).Start,
            Primal = estimate.Block(component),
            Gram = component.In(problem.Scratch).Start,
            Scratch = vectors,
            Tolerance = state.Tolerance,
            Relaxation = state.Relaxation,
            Margin = state.Margin,
            WorkLimit = workLeft,
        };
        if (state.IsSingle)
            RunSweep<float>(ref sweep);
        else
            RunSweep<double>(ref sweep);
        state.IsMeasured = false;
        state.Work = sweep.Work;
        if (context.Stop.IsRaised || sweep.Work > workLeft)
            return;
        if (sweep.Failed)
        {
            Recover(c);
            return;
        }

        state.Record(sweep, component.Order);
        if (state.IsSingle && state.NeedsDoublePrecision(component.Order))
        {
            DualPoint.Widen(component.In(dual).Start, (nint)component.Order * component.Stride);
            state.SwitchToDouble();
        }
    }

    [MethodImpl(Jit.Inline)]
    private void RunSweep<T>(ref Sweep sweep)
        where T : unmanaged, IFloatingPointIeee754<T>
    {
        var kernel = new ColumnSweep<T>(ref sweep, context.Stop);
        Simd.Run<ColumnSweep<T>, T>(ref kernel);
    }

    /// <summary>W was not positive definite: tries a safe start, then a careful one in double precision, then gives up.</summary>
    private void Recover(int c)
    {
        DescentState failed = states[c];
        estimate.SetDiagonal(problem[c]);
        if (failed.IsGuessed || !failed.IsCareful)
            StartCold(c, isSingle: failed.IsGuessed);
        states[c].IsCareful = !failed.IsGuessed;
        states[c].HasFailed = failed.IsCareful;
    }

    private void Measure(int c, bool last)
    {
        ref DescentState state = ref states[c];
        Component component = problem[c];
        PatternMatrix x = estimate.Block(component);
        x.Symmetrize();
        if (gap.MeasurePrimal(c) && state.Prediction < double.PositiveInfinity)
        {
            DenseView w = component.In(problem.Scratch);
            DualPoint.MakeFeasible(problem.Block(component), component.In(dual).Start, state.IsSingle, x, w);
            double logDetOfProduct = IsSparse(x) ? DualPoint.LogDetOfProductAtLeast(w, x, scratch.Start, context.Stop) : double.NaN;
            if (double.IsFinite(logDetOfProduct))
                gap.OfferDual(c, component.Order + logDetOfProduct - gap[c].LogDet);
            else
                gap.MeasureDual(c);
        }

        if (last)
            gap.Repair(c);
        state.Calibrate(Math.Abs(gap[c].Primal - gap[c].Dual));
    }

    /// <summary>Whether the product W·X costs less than factoring W.</summary>
    private static bool IsSparse(PatternMatrix x)
    {
        long entries = 0;
        for (int j = 0; j < x.Order; j++)
            entries += x.Degree(j) + 4;
        return entries * 16 < (long)x.Order * x.Order;
    }
}
