namespace MgAdmm.Hpc.WorkingSets;

/// <summary>
/// Minimises a smooth loss of Ax plus terms that hold most variables at zero. A step admits the variables that must move, solves for
/// the working set alone by proximal Newton steps, and then passes over all of A once.
/// </summary>
internal sealed class WorkingSetNewton
{
    /// <summary>A dense set has room for so many variables for each row, and never for more than the largest factor.</summary>
    private const int MembersPerRow = 3, LargestFactor = 4000;

    /// <summary>The most columns that a row of a banded A spans.</summary>
    private const int WidestBand = 200;

    private const int MostNewtonSteps = 30, MostIdleSteps = 4;

    /// <summary>The shares of the error that a step leaves: while variables still wait outside, and on one Newton model.</summary>
    private const double RoundReduction = 0.1, ModelReduction = 0.02;

    /// <summary>A step aims at this share of the tolerance. A Newton step that leaves more than this share of the error is slow.</summary>
    private const double Margin = 0.3, Slow = 0.3;

    /// <summary>New members of a dense set cost a pass however few they are, so it looks further ahead.</summary>
    private const double DenseNearness = 0.2, SparseNearness = 0.05;

    /// <summary>Where the model is exact and costs little beside a pass, its steps aim lower by this factor. That spares the pass for the sizes.</summary>
    private const double Thoroughness = 100;

    private readonly IRegression data;
    private readonly VariableTerms terms;
    private readonly StopSignal stop;
    private readonly WorkingSet set;
    private readonly SetModel model;
    private readonly ModelDescent descent;
    private readonly LossState loss;
    private readonly Buffer<double> setGradient, trial, allSizes;
    private double outsideError, restingValue, leastObjective, leastError;
    private int idleSteps;
    private bool isLoaded, isGradientFresh, isModelCutShort, wasComplete, isFirstStep;

    private WorkingSetNewton(ComputeContext context, IRegression data, VariableTerms terms, int capacity)
    {
        Workspace workspace = context.Workspace;
        this.data = data;
        this.terms = terms;
        stop = context.Stop;
        set = new WorkingSet(workspace, terms, capacity, data.IsDense ? DenseNearness : SparseNearness);
        model = data.IsDense ? new GramModel(context, data, set) : new ColumnModel(context, data, set);
        descent = new ModelDescent(context, set, model);
        loss = new LossState(workspace, data, model);
        setGradient = workspace.ReserveUncleared<double>(capacity);
        trial = workspace.ReserveUncleared<double>(capacity);
        allSizes = workspace.ReserveUncleared<double>(data.Columns);
        Gradient = workspace.Reserve<double>(PaddedRows<double>.Pad(data.Columns));
    }

    public SolveMethods Method => SolveMethods.CoordinateDescent | (descent.UsedFace || !data.IsQuadratic ? SolveMethods.Newton : 0);

    public string Description => data.IsDense
        ? "working sets, with coordinate descent and Newton steps on a dense factor"
        : "working sets, with coordinate descent and Newton steps by conjugate gradients";

    /// <summary>The accuracy that the steps aim at.</summary>
    public double Tolerance { get; set; }

    /// <summary>The measures of the present point. A stall has the verdict <see cref="SolveStatus.NumericalError"/>.</summary>
    public Assessment Assessment { get; private set; }

    /// <summary>The loss's, in all the variables, and padded.</summary>
    public Buffer<double> Gradient { get; }

    public Buffer<double> Slopes => loss.Slopes;

    public double LossValue => loss.Value;

    /// <summary>Such an A has a cheap factor, and is often too ill-conditioned for sweeps.</summary>
    public static bool IsBanded(IRegression data)
    {
        bool isBanded = !data.IsDense;
        for (int i = 0; isBanded && i < data.Rows; i++)
            isBanded = data.ColumnsOf(i) is not [int least, .., int most] || most - least < Math.Min(WidestBand, data.Columns / 4);
        return isBanded;
    }

    /// <returns>Null if the variables that cannot rest, or the memory, leave no room for a set.</returns>
    public static WorkingSetNewton? TryCreate(ComputeContext context, IRegression data, VariableTerms terms)
    {
        int capacity = data.Columns, restless = terms.CountRestless();
        if (data.IsDense)
        {
            long useful = terms.Groups.Length > 0 || VectorOps.MaxAbs(terms.Bends) > 0 ? capacity : (long)MembersPerRow * data.Rows + restless;
            capacity = (int)Math.Min(Math.Min(capacity, LargestFactor), useful);
            while (capacity > 0 && GramModel.Bytes(data.Rows, capacity) > context.Workspace.AvailableBytes / 2)
                capacity /= 2;
        }

        bool hasRoom = capacity == data.Columns || capacity > Math.Max(2 * restless, Math.Min(data.Rows, LargestFactor / 4));
        bool isSparse = restless <= data.Rows || restless <= data.Columns / 2;
        return hasRoom && isSparse ? context.Workspace.Try(() => new WorkingSetNewton(context, data, terms, capacity)) : null;
    }

    /// <summary>The next solve starts from zero, and reads A anew.</summary>
    public void Reset() => isLoaded = false;

    /// <summary>Begins a solve with the terms and the loss as they are now.</summary>
    /// <param name="start">A value for every variable, or nothing to go on from the last point.</param>
    /// <param name="haveBendsChanged">Whether the terms' curvature may have.</param>
    /// <returns>False if it cannot start there.</returns>
    public bool Begin(ReadOnlySpan<double> start, bool haveBendsChanged)
    {
        if (!isLoaded)
        {
            set.Clear();
            model.Load();
            loss.Reset();
            isGradientFresh = false;
        }

        int known = set.Count;
        set.Values.Span.CopyTo(trial);
        if (!(isLoaded = terms.AreGroupsConical() && set.Load(start)))
            return false;
        model.Extend(known);
        if (isModelCutShort)
            model.Reweigh();
        isModelCutShort = stop.IsRaised;
        if (haveBendsChanged)
            model.ForgetTerms();
        bool haveMoved = !isGradientFresh || known != set.Count || Norms.SquaredDistance(set.Values, trial.Slice(0, known)) != 0;
        isGradientFresh = loss.Restart(set.Values, haveMoved);
        restingValue = Norms.L1(terms.Centre, terms.L1);
        leastObjective = leastError = double.PositiveInfinity;
        idleSteps = 0;
        wasComplete = true;
        isFirstStep = known > 0;
        descent.UsedFace = false;
        if (!(isLoaded = double.IsFinite(loss.Value)))
            return false;
        Measure(isFirst: true);
        return true;
    }

    public void Step()
    {
        // Where the gap is the larger error, the residuals must fall by as much as it must.
        bool isGapBehind = Assessment.Gap > Assessment.Dual && Assessment.Dual <= Tolerance;
        double target = Margin * Tolerance * (isGapBehind ? Assessment.Dual / Assessment.Gap : 1);
        bool isModelCheap = data.IsDense && data.IsQuadratic;
        target = !Renew() ? Math.Max(target, RoundReduction * Assessment.Dual) : isModelCheap ? target / Thoroughness : target;
        Buffer<double> gradient = setGradient.Slice(0, set.Count);
        if (isFirstStep && !isModelCheap && Coast())
            model.MultiplyTransposed(loss.Slopes, gradient);
        isFirstStep = false;
        double left = Math.Min(1, Assessment.Dual), contraction = 0;
        for (int step = 0; step < MostNewtonSteps && !stop.IsRaised; step++)
        {
            loss.RenewWeights(wasSlow: contraction > Slow);
            if (stop.IsRaised || !TakeNewtonStep(data.IsQuadratic ? target : Math.Max(target, ModelReduction * left)) || data.IsQuadratic)
                break;
            model.MultiplyTransposed(loss.Slopes, gradient);
            double before = left;
            left = SetResiduals.Of(set, gradient, withDataSizes: true, trial).Error;
            contraction = left / before;
            if (!(left > target))
                break;
        }

        isModelCutShort |= stop.IsRaised;
        Measure(isFirst: false);
    }

    /// <summary>Writes the value of every variable.</summary>
    public void GetPoint(Span<double> x)
    {
        x.Clear();
        for (int k = 0; k < set.Count; k++)
            x[set.Members[k].Column] = set.Values[k];
    }

    /// <summary>Drops the members that have come to rest if they are many, and admits those that must move.</summary>
    /// <returns>Whether none of those is left outside.</returns>
    private bool Renew()
    {
        // While many wait outside, members rest only until the next ones come, so they stay and the set doubles.
        int wanted = Math.Max(model.Batch, wasComplete ? Norms.CountNonzeros(set.Values) : set.Count);
        ReadOnlySpan<int> lively = set.FindLively(setGradient);
        bool isFull = set.Capacity - set.Count < set.Violators;
        if (set.Count - lively.Length > (isFull ? 0 : wasComplete ? Math.Max(lively.Length / 2, model.Batch) : set.Count))
        {
            set.Retain(lively);
            model.Retain(lively);
        }

        int known = set.Count;
        wasComplete = set.Admit(wanted);
        model.Extend(known);
        SumDataSizes(known);
        GatherGradient();
        return wasComplete;
    }

    /// <summary>Repeats the move of the solve before, if that lowers the objective. Along a path of penalties it is most of the way.</summary>
    private bool Coast()
    {
        for (int k = 0; k < set.Count; k++)
        {
            (double low, double high) = set.Members[k].Piece(set.Values[k]);
            trial[k] = low < high ? Math.Clamp(set.Values[k] + set.Members[k].LastMove, low, high) : set.Values[k];
        }

        return MoveToTrial(isGuess: true);
    }

    private bool TakeNewtonStep(double target)
    {
        descent.Minimise(setGradient.Slice(0, set.Count), target, trial.Slice(0, set.Count));
        return MoveToTrial(isGuess: false);
    }

    /// <returns>Whether the point moved.</returns>
    private bool MoveToTrial(bool isGuess)
    {
        Buffer<double> x = set.Values, next = trial.Slice(0, set.Count), gradient = setGradient.Slice(0, set.Count);
        Buffer<Member> members = set.Members;
        double change = Norms.SlopeAlong(gradient, x, next);
        for (int k = 0; k < set.Count; k++)
            change += members[k].Change(x[k], next[k]);
        for (int k = 0; k < set.Count; k += members[k].Length)
            change += members[k].GroupWeight > 0 ? members[k].GroupWeight * LengthChange(x.Slice(k, members[k].Length), next.Slice(k, members[k].Length)) : 0;
        double share = double.IsFinite(change) && (change < 0 || !isGuess) && Norms.SquaredDistance(x, next) > 0 ? loss.Advance(next, -change, isGuess) : 0;
        for (int k = 0; k < set.Count && share > 0; k++)
            x[k] = share == 1 ? next[k] : x[k] + share * (next[k] - x[k]);
        isGradientFresh &= share == 0;
        return share > 0;
    }

    /// <summary>‖to‖ − ‖from‖, in a form that does not cancel.</summary>
    private static double LengthChange(Buffer<double> from, Buffer<double> to) =>
        Norms.L2(from) + Norms.L2(to) is > 0 and var sum ? (Norms.SlopeAlong(from, from, to) + Norms.SlopeAlong(to, from, to)) / sum : 0;

    /// <summary>The sizes cost a pass, so they are summed only where the members' own terms do not settle it. No point passes on old ones.</summary>
    private void Measure(bool isFirst)
    {
        if (!isGradientFresh)
            model.MultiplyAllTransposed(loss.Slopes, Gradient);
        isGradientFresh = true;
        GatherGradient();
        outsideError = set.Survey(Gradient, default);
        Assessment = Assess(withDataSizes: false);
        if (Assessment.Error > Tolerance)
        {
            if (!isFirst || Assess(withDataSizes: true).Error <= Tolerance || Assessment.Dual == 1)
                SumDataSizes(0);
            Assessment = Assess(withDataSizes: true);
        }

        bool hasFallen = Assessment.Objective < leastObjective - Accuracy.Cancellation * Tolerance * Math.Abs(Assessment.Objective);
        if (!hasFallen && outsideError > Tolerance)
            SurveyWithDataSizes();
        idleSteps = hasFallen || Assessment.Error < leastError / 2 ? 0 : idleSteps + 1;
        leastObjective = Math.Min(leastObjective, Assessment.Objective);
        leastError = Math.Min(leastError, Assessment.Error);
        if (idleSteps >= MostIdleSteps)
            Assessment = Assessment with { Verdict = SolveStatus.NumericalError };
    }

    /// <summary>For variables outside whose violations may be only rounding.</summary>
    private void SurveyWithDataSizes()
    {
        Buffer<double> magnitudes = loss.Magnitudes(Tolerance);
        allSizes.Span.Clear();
        for (int i = 0; i < data.Rows; i++)
        {
            if (data.IsDense)
                VectorOps.AddMagnitudes(Math.Abs(data.Factor) * magnitudes[i], data.ValuesOf(i), allSizes);
            else
                SparseVectors.AddMagnitudes(Math.Abs(data.Factor) * magnitudes[i], data.ColumnsOf(i), data.ValuesOf(i), allSizes);
        }

        outsideError = set.Survey(Gradient, allSizes);
        Assessment = Assess(withDataSizes: true);
    }

    /// <summary>An offset multiplies the drift and changes no error, so the drift can make the variables' test only so much stricter.</summary>
    private Assessment Assess(bool withDataSizes)
    {
        SetResiduals inside = SetResiduals.Of(set, setGradient, withDataSizes, trial);
        double resting = restingValue;
        for (int k = 0; k < set.Count && restingValue > 0; k++)
            resting -= set.Members[k].Value(0);
        double objective = loss.Value + inside.Value + resting + terms.Constant, dual = Math.Max(inside.Error, outsideError);
        double drift = Accuracy.RelativeGap(inside.Drift, objective, Accuracy.Cancellation * (Math.Abs(loss.Value) + inside.Summands));
        return new Assessment(objective, 0, dual, Math.Min(drift, dual / Accuracy.Cancellation));
    }

    private void GatherGradient()
    {
        for (int k = 0; k < set.Count; k++)
            setGradient[k] = Gradient[set.Members[k].Column];
    }

    private void SumDataSizes(int first)
    {
        if (first == set.Count)
            return;
        model.SumMagnitudes(loss.Magnitudes(Tolerance), first, trial);
        for (int k = first; k < set.Count; k++)
            set.Members[k].DataSize = trial[k];
    }
}
