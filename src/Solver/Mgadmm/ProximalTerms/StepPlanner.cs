using MgAdmm.Hpc.Composite;
using MgAdmm.Hpc.Maps;

namespace MgAdmm.Hpc.Mgadmm;

/// <summary>Chooses each block's metric and each smooth term's majorant, from sizes and structure alone.</summary>
internal static class StepPlanner
{
    private const int WidestBand = 100;
    private const int LargestFactor = 4000;
    private const int RowsPerColumn = 8;
    private const int FewestColumnsToSample = 64;

    /// <summary>A solve with a factor may cost this many products with the block's maps, or <see cref="AlwaysAffordable"/>.</summary>
    private const int ProductsPerSolve = 30;
    private const double AlwaysAffordable = 2e6;

    /// <summary>An entry of a map costs a sparse solve about as much as this many cost a dense one.</summary>
    private const int SparseHandicap = 15;

    /// <summary>For each entry of the maps: the bytes of a sparse factor's bookkeeping, and the most fill and operations that it may take.</summary>
    private const int BytesPerEntry = 120, MostFill = 50, OperationsPerEntry = 20_000;

    /// <summary>Whether the step may depart from the paper's. MGADMM with a fixed σ, and the baseline, are left exactly as printed.</summary>
    public static bool IsTuned(SolverOptions options) => options.Algorithm == Algorithm.Auto || options is { Algorithm: Algorithm.Mgadmm, AdaptSigma: true };

    /// <param name="context">The solver's.</param>
    /// <param name="model">The blocks.</param>
    /// <param name="isStandIn">Whether the steps run only if another method gives up, and so are not worth a sparse factor's plan.</param>
    public static void Plan(SolverContext context, BlockModel model, bool isStandIn)
    {
        bool isTuned = IsTuned(context.Options);
        SignProbes? probes = isTuned ? new SignProbes(context.Workspace, model.Terms.Select(term => term.Size).Append(model.Probe.Length).Max()) : null;
        foreach (Block block in model.Blocks)
        {
            bool isFree = block.Function is null && block.Variable.ProximalWeight is null;
            block.Metric = (isFree ? Solving(context, block, isTuned && !isStandIn) : null) ?? new ProximalMetric(context, block, probes);
            block.Centre.Span.Clear();
        }

        foreach (SmoothTerm term in model.Terms.Where(term => term.Newton is null && !term.IsExact))
        {
            bool mayBeatItsBound = isTuned && term.Function.Hessian is null && term.Function.Lipschitz > 0;
            if (term.Function.Lipschitz is null || mayBeatItsBound)
                term.Search = new Backtracking(term);
        }

        foreach (Block block in model.Blocks)
            PlaceInSweep(block);
        foreach (ConstraintRow row in model.Constraints)
            row.Weighting = probes is null ? null : RowWeighting.For(context, row, probes);
    }

    /// <summary>The steps in words, with no full stop.</summary>
    public static string Describe(BlockModel model, Relaxation relaxation)
    {
        string Side(bool isY)
        {
            IEnumerable<string> steps = model.Blocks.Where(block => block.IsY == isY)
                .CountBy(block => block.Function is null ? block.Metric.Description : $"the proximal map of {block.Function.Name}")
                .Select(kind => kind.Value == 1 ? kind.Key : FormattableString.Invariant($"{kind.Key} ({kind.Value} blocks)"));
            return string.Join(" and ", steps.DefaultIfEmpty("nothing"));
        }

        string method = relaxation.Method == SolveMethods.Baseline ? "The baseline ADMM" : "MGADMM";
        string models = model.Terms.Any(term => term.Newton is not null) ? ", on Newton models of the losses" : "";
        return $"{method} runs with {Side(isY: false)} for x, and {Side(isY: true)} for y{models}";
    }

    private static void PlaceInSweep(Block block)
    {
        bool IsEarlier(Block other) => block.Function is null && (other.Function is not null || other.Variable.Index < block.Variable.Index);
        SmoothTerm[] terms = TermsOf(block);
        bool hasOwnModels = terms.All(term => term.Links.Length == 1 && (term.IsExact || term.Newton is not null));
        block.FollowsACoupledBlock = Neighbours(block).Any(IsEarlier);
        block.HasMemory = !(block.Metric.IsExact && hasOwnModels && Neighbours(block).All(IsEarlier));
        block.IsCentredAtZero = !block.HasMemory && block.Metric is ProximalMetric or DiagonalMetric && terms.All(term => term.IsExact);
    }

    private static SmoothTerm[] TermsOf(Block block) => [.. block.Links.Select(link => link.Row).OfType<SmoothTerm>()];

    /// <summary>The other blocks of its side that share a row with it.</summary>
    private static IEnumerable<Block> Neighbours(Block block) =>
        block.Links.SelectMany(link => link.Row.Links).Select(link => link.Block).Where(other => other != block && other.IsY == block.IsY);

    /// <summary>The cheapest way to solve with the block's Hessian, or null if it is a multiple of I or must be linearised.</summary>
    private static Metric? Solving(SolverContext context, Block block, bool mayBeSparse)
    {
        bool HasCurvature(SmoothTerm term) => term.FindCurvature(context.Workspace);
        SmoothTerm[] terms = TermsOf(block);
        bool allowsNewton = context.Options.Algorithm == Algorithm.Auto && !Neighbours(block).Any()
            && terms.All(term => term.Function.IsSpherical || HessianOf(term.Links[0]) is not null || HasCurvature(term));
        if (block.Links.All(link => ShapeOf(link) is null) && !(allowsNewton && terms.Any(HasCurvature)))
            return null;
        bool isModelled = allowsNewton || terms.All(term => term.Function.IsSpherical || HessianOf(term.Links[0]) is not null);
        if ((Factored(context, block, mayBeSparse) ?? (isModelled && IsTuned(context.Options) ? new IterativeMetric(context, block) : null)) is not { } metric)
            return null;
        foreach (SmoothTerm term in terms)
        {
            term.Hessian = HessianOf(term.Links[0]);
            int? sampleSize = metric is DenseMetric ? SampleSize(term) : null;
            term.Newton = allowsNewton && HasCurvature(term) ? new NewtonModel(context.Workspace, term, sampleSize) : null;
        }

        return metric;
    }

    private static Metric? Factored(SolverContext context, Block block, bool mayBeSparse)
    {
        Link[] wide = [.. block.Links.Where(link => SpanOf(link) > Math.Min(WidestBand, (block.Size - 1) / 4))];
        Link[] narrow = [.. block.Links.Except(wide)];
        int bandwidth = narrow.Select(SpanOf).DefaultIfEmpty().Max();
        long rank = wide.Sum(link => (long)link.Row.Size);
        bool isBanded = rank <= (block.Size > LargestFactor ? block.Size : block.Size / 2) && wide.All(link => HessianOf(link) is null);
        double solveCost = SolveCost(context, block, wide, bandwidth, isBanded ? rank : null);
        if (mayBeSparse && TrySparse(context, block, solveCost) is { } sparse)
            return sparse;
        if (double.IsPositiveInfinity(solveCost))
            return null;
        var band = new BandedPart(context.Workspace, block.Size, narrow, bandwidth);
        if (wide.Length == 0 && bandwidth == 0)
            return new DiagonalMetric(context, block, band);
        return isBanded ? new BandedMetric(context, block, band, wide) : new DenseMetric(context, block, band, wide);
    }

    /// <summary>A sparse factor, if its solves cost less than the other's and its fill is worth less than conjugate gradients.</summary>
    private static SparseMetric? TrySparse(SolverContext context, Block block, double otherCost)
    {
        LinearMap[] maps = [.. block.Links.Select(ShapeOf).OfType<LinearMap>()];
        LinearMap[] hessians = [.. block.Links.Select(HessianOf).OfType<LinearMap>()];
        if (hessians.Length > 1 || !maps.All(map => map.IsListable))
            return null;
        double entries = block.Size + maps.Sum(map => map.EntryCount + map.Rows);
        if (SparseHandicap * entries > otherCost)
            return null;
        double mostBytes = Math.Min(context.Workspace.AvailableBytes / 2, BytesPerEntry * entries + sizeof(double) * Math.Min(otherCost / 2, MostFill * entries));
        return SparseMetric.TryCreate(context, block, hessians.FirstOrDefault()?.Entries, (long)mostBytes, OperationsPerEntry * entries);
    }

    /// <summary>
    /// The multiplications of a solve with a band and a correction of this rank, or with no rank a dense factor. It is +∞ if that
    /// is not affordable. It uses the block's centre as scratch.
    /// </summary>
    private static double SolveCost(SolverContext context, Block block, Link[] wide, int bandwidth, double? rank)
    {
        double n = block.Size, productCost = block.Links.Sum(link => ShapeOf(link)?.Cost ?? n);
        double solveCost = n * n, factorEntries = n * (n * (wide.Length + 1) + GramMatrix.ChunkRows);
        if (rank is { } k)
        {
            factorEntries = 2 * n * k + k * k;
            solveCost = factorEntries + 2 * n * bandwidth;
        }

        double bandEntries = n * (bandwidth + 1) * (block.Links.Length - wide.Length + 1);
        bool isAffordable = (rank ?? n) <= LargestFactor
            && solveCost <= Math.Max(AlwaysAffordable, ProductsPerSolve * productCost)
            && sizeof(double) * (factorEntries + bandEntries) <= context.Workspace.AvailableBytes / 2
            && wide.Select(link => ShapeOf(link)!).All(map => (double)map.Rows * map.Cost <= RowReader.MostProbing || map.TryCopyRow(0, block.Centre));
        return isAffordable ? solveCost : double.PositiveInfinity;
    }

    /// <summary>The matrix that gives a link's share of the Hessian its pattern, or null if that share is diagonal.</summary>
    private static LinearMap? ShapeOf(Link link) => HessianOf(link) ?? link.Map;

    private static int SpanOf(Link link) => ShapeOf(link)?.RowSpan ?? 0;

    private static LinearMap? HessianOf(Link link) =>
        link is { Map: null, Row: SmoothTerm { Links.Length: 1 } term } ? term.Function.Hessian : null;

    /// <summary>A tall dense matrix's Gram matrix costs many passes over it, and a few rows for each column estimate it well.</summary>
    private static int? SampleSize(SmoothTerm term)
    {
        if (term.Links[0].Map is not { Columns: >= FewestColumnsToSample } map)
            return null;
        bool isTall = map.Rows / map.Columns >= 2 * RowsPerColumn, isDense = map.Cost > (long)map.Rows * map.Columns / 2;
        return isTall && isDense ? RowsPerColumn * map.Columns : null;
    }
}
