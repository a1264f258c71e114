using MgAdmm.Hpc.Composite;
using MgAdmm.Hpc.Models;

namespace MgAdmm.Hpc;

/// <summary>
/// Solves a <see cref="LogisticProblem"/>. The loss acts on a free block x of standardised coefficients and the intercept; the
/// penalty and the limits act on copies in y. Solved means that the optimality conditions and a gap hold at the sparse copy.
/// </summary>
public sealed class LogisticSolver : CompositeModel
{
    /// <summary>With no penalty, separable classes leave the loss no minimum. It then counts as at least this.</summary>
    private const double LeastLoss = 1e-3;

    /// <summary>A penalty is faint below this share of the floor. Slopes that agree to this share of the tolerance have one gradient.</summary>
    private const double FaintPenalty = 1e-3, SameSlopes = 1e-7;

    private readonly FeatureGroups groups;
    private readonly FeatureSpreads spreads;
    private readonly ScaledMatrix design;
    private readonly LogisticLoss loss;
    private readonly GroupL2Norm penalty;
    private readonly LogisticRows? rows;
    private readonly Variable x, sparse;
    private readonly double[] means, deviations, groupWeights, point, gradient, force, margins, slopes, coefficients, rowDuals;
    private readonly double[] floors, rawGradient;
    private double leastGroupWeight;

    /// <summary>Copies the problem and reserves all memory.</summary>
    public LogisticSolver(in LogisticProblem problem, SolverOptions? options = null)
        : base(options)
    {
        int n = problem.Features.Rows, p = problem.Features.Columns;
        if (n == 0 || p == 0)
            throw Require.Refusal($"Features is {n} x {p}, but it needs a sample and a feature.");
        if (problem.A.Rows == 0 && !(problem.RowLower.IsEmpty && problem.RowUpper.IsEmpty))
            throw Require.Refusal($"RowLower or RowUpper is given, but A has no rows.");
        RequireBothClasses(problem.Labels, n);
        (means, deviations, coefficients, rowDuals) =
            (Reserve<double>(p), Reserve<double>(p), Reserve<double>(p), Reserve<double>(problem.A.Rows));
        (point, gradient, force) = (Reserve<double>(p + 1L), Reserve<double>(p + 1L), Reserve<double>(p + 1L));
        (margins, slopes) = (Reserve<double>(n), Reserve<double>(n));
        groups = new FeatureGroups(p, problem.Groups, problem.Weights);
        groupWeights = Reserve<double>(groups.Count);
        design = new ScaledMatrix(problem.Features, nameof(problem.Features), Reserve<double>(p), scalesRows: false);
        spreads = new FeatureSpreads(design.Matrix, Reserve<double>);
        floors = Reserve<double>(p);
        rawGradient = Reserve<double>(p);
        loss = new LogisticLoss(problem.Labels, 1.0 / n);
        penalty = new GroupL2Norm(groups.Sizes, Require.Weight(problem.Lambda, nameof(Lambda)));

        var composite = new CompositeProblem();
        x = composite.AddX(p + 1);
        composite.AddSmooth(loss, design * x);
        sparse = composite.AddPenalty(penalty, new SelectionMap(p + 1, groups.Order) * x);
        rows = problem.A.Rows == 0 ? null : new LogisticRows(problem, composite, x, design.ColumnFactors);
        Standardise();
        Build(composite);
    }

    /// <summary>The penalty λ.</summary>
    public double Lambda => penalty.Weight;

    /// <summary>β, in the features' own units, with exact zeros.</summary>
    public ReadOnlySpan<double> Coefficients => coefficients;

    /// <summary>b.</summary>
    public double Intercept { get; private set; }

    /// <summary>The multiplier of each row: positive at its upper limit, negative at its lower.</summary>
    public ReadOnlySpan<double> RowDuals => rowDuals;

    /// <inheritdoc/>
    protected override bool UsesKktResiduals => false;

    /// <summary>Constructs a solver, solves and disposes it.</summary>
    public static LogisticSolution SolveOnce(
        in LogisticProblem problem, SolverOptions? options = null, CancellationToken cancellationToken = default)
    {
        using var solver = new LogisticSolver(problem, options);
        return new LogisticSolution(solver.Solve(cancellationToken), solver);
    }

    /// <summary>Replaces λ.</summary>
    public void UpdateLambda(double lambda)
    {
        using ModelState state = BeginUpdate();
        penalty.Weight = Require.Weight(lambda, nameof(lambda));
    }

    /// <summary>Replaces the samples. The features' values come in the order of <see cref="MatrixSpan.Values"/> at construction.</summary>
    public void UpdateData(ReadOnlySpan<double> features, ReadOnlySpan<double> labels)
    {
        using ModelState state = BeginUpdate();
        RequireBothClasses(labels, design.Rows);
        design.Matrix.Update(features);
        loss.Update(labels);
        Standardise();
    }

    /// <summary>Replaces the limits of the rows. An empty span is no limit.</summary>
    public void UpdateRowLimits(ReadOnlySpan<double> lower, ReadOnlySpan<double> upper)
    {
        using ModelState state = BeginUpdate();
        if (rows is null && !(lower.IsEmpty && upper.IsEmpty))
            throw Require.Refusal($"Limits are given, but the problem has no rows.");
        rows?.SetLimits(lower, upper);
        rows?.Rescale();
    }

    /// <summary>Starts the next solve from these coefficients.</summary>
    public void WarmStart(ReadOnlySpan<double> coefficients, double intercept)
    {
        using ModelState state = BeginUpdate();
        Require.Matrix(coefficients, 1, means.Length, nameof(coefficients));
        Require.Matrix([intercept], 1, 1, nameof(intercept));
        Span<double> start = state.Value(x), copy = state.Value(sparse);
        start[^1] = intercept;
        for (int k = 0; k < copy.Length; k++)
        {
            int j = groups.Order[k];
            start[j] = copy[k] = coefficients[j] / design.ColumnFactors[j];
            start[^1] -= design.Offsets[j] * start[j];
        }
    }

    /// <inheritdoc/>
    protected override Optimality Certify(ModelState state, Optimality kkt)
    {
        ReadOnlySpan<double> copy = state.Value(sparse);
        for (int k = 0; k < copy.Length; k++)
            point[groups.Order[k]] = copy[k];
        point[^1] = state.Value(x)[^1];
        design.Apply(point, margins);
        double objective = loss.Evaluate(margins, slopes), errorRate = 0;
        design.ApplyTransposedNear(slopes, gradient, SameSlopes * Options.Tolerance);
        foreach (double slope in slopes)
            errorRate += Math.Abs(slope);
        Optimality ofRows = rows?.Measure(state, point, force, Options.Tolerance) ?? default;

        // A standardised feature's gradient sums terms of about the error rate in all. That sizes those with little or no penalty.
        double floor = Math.Max(1e-2 * errorRate, 1e-6), penalties = 0, drift = gradient[^1] * point[^1];
        for (int g = 0; g < groups.Count; g++)
            penalties += Lambda * groupWeights[g] * Length(point, g);
        for (int j = 0; j < means.Length; j++)
            drift += (gradient[j] += force[j]) * point[j];
        objective += penalties;
        double gap = Accuracy.RelativeGap(Math.Abs(drift + penalties) + ofRows.Gap, objective, penalties > 0 ? 0 : LeastLoss);

        // What holds against the penalties alone needs no floor, unless they are so faint that rounding counts.
        Array.Clear(floors);
        double residual = Math.Max(Accuracy.Relative(gradient[^1], floor), Stationarity());
        if (residual <= Options.Tolerance && Lambda * leastGroupWeight >= FaintPenalty * floor)
            return ofRows with { Objective = objective, DualResidual = residual, Gap = gap };
        floors.AsSpan().Fill(floor);
        residual = Math.Max(Accuracy.Relative(gradient[^1], floor), Stationarity());
        if (Math.Max(gap, Math.Max(residual, ofRows.PrimalResidual)) <= Options.Tolerance && objective > Options.Tolerance * LeastLoss)
        {
            LowerFloorsToSpreads(errorRate);
            residual = Math.Max(residual, Stationarity());
        }

        return ofRows with { Objective = objective, DualResidual = residual, Gap = gap };
    }

    /// <inheritdoc/>
    protected override void Publish(ModelState state)
    {
        Intercept = point[^1];
        for (int j = 0; j < coefficients.Length; j++)
        {
            coefficients[j] = design.ColumnFactors[j] * point[j];
            Intercept += design.Offsets[j] * point[j];
        }

        rows?.GetDuals(state, rowDuals);
    }

    /// <inheritdoc/>
    protected override void Clear(ModelState state)
    {
        Array.Clear(coefficients);
        Array.Clear(rowDuals);
        Intercept = 0;
        design.Forget();
    }

    /// <inheritdoc/>
    protected override void CopyFrom(CompositeModel original)
    {
        rows?.CopyFrom(((LogisticSolver)original).rows!);
        Standardise();
    }

    private static double Square(double value) => value * value;

    private static void RequireBothClasses(ReadOnlySpan<double> labels, int samples)
    {
        Require.Count(labels, samples, "Labels");
        if (labels.IndexOfAnyExcept(1.0, 0.0, -1.0) is >= 0 and int i)
            throw Require.Refusal($"Labels[{i}] is {labels[i]}, but it must be 1 for one class, and 0 or -1 for the other.");
        if (!labels.Contains(1) || !labels.ContainsAnyExcept(1))
            throw Require.Refusal($"Labels has one class only, so the intercept has no finite value.");
    }

    /// <summary>The largest distance of a feature's gradient from its penalty's subgradients, against the penalty or the floor.</summary>
    private double Stationarity()
    {
        double worst = 0;
        for (int g = 0; g < groups.Count; g++)
        {
            double threshold = Lambda * groupWeights[g], length = Length(point, g), pull = Length(gradient, g);
            if (length == 0 && pull <= threshold)
                continue;
            foreach (int j in groups.Members(g))
            {
                double residual = gradient[j];
                if (length > 0)
                    residual += threshold * point[j] / length;
                else
                    residual *= 1 - threshold / pull;
                worst = Math.Max(worst, Accuracy.Relative(residual, Math.Max(threshold, floors[j])));
            }
        }

        return worst;
    }

    /// <summary>Takes the gradient anew, with the lower floor, for each feature whose standard deviation overstates its terms.</summary>
    private void LowerFloorsToSpreads(double errorRate)
    {
        spreads.Measure(slopes, errorRate);
        double slopeSum = gradient[^1];
        bool isRaw = false;
        for (int j = 0; j < floors.Length; j++)
        {
            double factor = design.ColumnFactors[j], size = factor * spreads.Sizes[j];
            if (!(size > 0 && size < floors[j]))
                continue;
            if (!isRaw)
                design.Matrix.ApplyTransposed(slopes, rawGradient);
            isRaw = true;
            floors[j] = size;
            gradient[j] = factor * (rawGradient[j] - spreads.Centres[j] * slopeSum) + force[j];
        }
    }

    private double Length(double[] vector, int group)
    {
        if (groups.Count == means.Length)
            return Math.Abs(vector[groups.Order[group]]);
        double sum = 0;
        foreach (int j in groups.Members(group))
            sum += Square(vector[j]);
        return Math.Sqrt(sum);
    }

    /// <summary>
    /// The features of a group share one scale, which keeps its norm round. Sparse columns are centred only where that matters.
    /// </summary>
    private void Standardise()
    {
        design.Matrix.GetColumnStatistics(means, deviations);
        for (int g = 0; g < groups.Count; g++)
        {
            double spread = Length(deviations, g) / Math.Sqrt(groups.Sizes[g]), level = Length(means, g);

            // A feature too faint to pay its penalty would get a huge factor, and then make all the rows nearly parallel.
            spread = Math.Max(spread, rows is null ? 0 : 30 * Lambda * groups.Weights[g]);
            double factor = spread > 1e-12 * level ? 1 / spread : level > 0 ? 1 / level : 1;
            groupWeights[g] = factor * groups.Weights[g];
            foreach (int j in groups.Members(g))
            {
                design.ColumnFactors[j] = factor;
                design.Offsets[j] = design.IsDense || Math.Abs(means[j]) > deviations[j] ? -factor * means[j] : 0;
            }
        }

        leastGroupWeight = double.PositiveInfinity;
        foreach (double weight in groupWeights)
            leastGroupWeight = Math.Min(leastGroupWeight, weight);
        design.Offsets[^1] = 1;
        design.FactorsChanged();
        penalty.UpdateWeights(groupWeights);
        rows?.Rescale();
    }
}
