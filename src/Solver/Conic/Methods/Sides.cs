using System.Runtime.CompilerServices;

namespace MgAdmm.Hpc.Conic;

/// <summary>
/// The separable terms as an interior-point method sees them: one-sided conditions sign·(v − limit) + s = compliance·z,
/// with s, z > 0. A hard limit has no compliance and a soft one has 1/weight. An ℓ1 term is −w·v plus a side at its
/// centre whose z is capped at 2w; the cap is a second pair (s₂, 2w − z), which takes the slack on the other side.
/// An equality has no sides: its other terms are constant. Nor has a plain square, which is an equality with a compliance.
/// </summary>
internal sealed class Sides
{
    private readonly ScaledQp qp;
    private readonly IndexRuns owners;
    private readonly Buffer<int> owner;
    private readonly Buffer<double> signs, limits, compliances, residuals, weights, offsets;

    // The first sides are the capped ones, and their second pairs follow the last side.
    private readonly Buffer<double> s, z, ds, dz, targets, keptTargets;
    private int count, capped, ofVariables;

    public Sides(ScaledQp qp, Workspace workspace)
    {
        this.qp = qp;
        long most = 4L * (qp.Variables + qp.PlainRows);
        owners = new IndexRuns(most, workspace);
        owner = owners.Indices;
        (signs, limits, compliances, residuals, weights, offsets) = (Doubles(), Doubles(), Doubles(), Doubles(), Doubles(), Doubles());
        (s, z, ds, dz, targets) = (Doubles(), Doubles(), Doubles(), Doubles(), Doubles());
        keptTargets = Doubles();

        Buffer<double> Doubles() => workspace.ReserveUncleared<double>(most);
    }

    public int Pairs => count + capped;

    /// <summary>The pairs of all ranks.</summary>
    public double AllPairs { get; private set; }

    /// <summary>⟨s, z⟩.</summary>
    public double Product => qp.Total(VectorOps.Dot(Own(s), Own(z)));

    public static long Bytes(ScaledQp qp) => 4L * (qp.Length - qp.Rows + qp.PlainRows) * (5 + 12 * 8) + 1024;

    public void Collect()
    {
        Terms terms = qp.Terms;
        count = 0;
        for (int j = 0; j < qp.Variables; j++)
        {
            if (terms.L1[j] > 0 && terms.Lower[j] < terms.Upper[j])
                Add(j, 1, terms.Centre[j], 0);
        }

        capped = count;
        CollectLimits(0, qp.Variables);
        ofVariables = count;
        CollectLimits(qp.RowOffset, qp.RowOffset + qp.PlainRows);
        owners.FindRuns(0, capped);
        owners.FindRuns(capped, count);
        AllPairs = qp.Total(Own(s).Length);
    }

    /// <summary>Adds each side's pull towards its limit to a least-squares problem for the first point. Far limits pull less.</summary>
    public void PullToLimits(double penalty, double reach, Buffer<double> curvature, Buffer<double> pulls)
    {
        for (int k = 0; k < count; k++)
        {
            double weight = penalty / Math.Max(1, limits[k] / reach * (limits[k] / reach));
            curvature[owner[k]] += weight;
            pulls[owner[k]] -= weight * limits[k];
        }
    }

    /// <summary>Puts every pair on the central path, with slacks no smaller than the point's violations suggest.</summary>
    /// <returns>The least slack.</returns>
    public double Centre(Buffer<double> values, double leastSlack, double penalty)
    {
        double shift = leastSlack;
        for (int k = 0; k < count; k++)
        {
            s[k] = signs[k] * (limits[k] - values[owner[k]]);
            shift = Math.Max(shift, -s[k]);
        }

        shift = qp.Most(shift);
        double mu = penalty * shift * shift;
        for (int k = 0; k < capped; k++)
        {
            double slack = s[k];
            (s[k], s[count + k]) = (Math.Max(slack, 0) + shift, Math.Max(-slack, 0) + shift);
            z[k] = z[count + k] = qp.Terms.L1[owner[k]];
        }

        for (int k = capped; k < count; k++)
        {
            s[k] = Math.Max(s[k], 0) + shift;
            z[k] = mu / s[k];
        }

        return shift;
    }

    /// <summary>Puts every pair on the central path, near the slacks and the multipliers of an earlier answer.</summary>
    public void Recentre(Buffer<double> values, Buffer<double> duals, double mu, double penalty)
    {
        for (int k = 0; k < count; k++)
        {
            double slack = signs[k] * (limits[k] - values[owner[k]]), weight = qp.Terms.L1[owner[k]];
            double subgradient = Math.Clamp(duals[owner[k]], -weight, weight);
            if (k < capped)
            {
                double below = mu / CentralPath.Slack(Math.Max(slack, 0) - (weight + subgradient) / penalty, mu / penalty);
                double above = mu / CentralPath.Slack(Math.Max(-slack, 0) - (weight - subgradient) / penalty, mu / penalty);
                z[k] = 2 * weight * below / (below + above);
                z[count + k] = 2 * weight * above / (below + above);
                s[k] = mu / z[k];
                s[count + k] = mu / z[count + k];
                continue;
            }

            double multiplier = compliances[k] > 0 ? -slack / compliances[k] : signs[k] * (duals[owner[k]] - subgradient);
            s[k] = CentralPath.Slack(Math.Max(slack, 0) - Math.Max(multiplier, 0) / penalty, mu / penalty);
            z[k] = mu / s[k];
        }
    }

    /// <summary>Adds each side's multiplier to its value's.</summary>
    public void AddMultipliers(Buffer<double> totals) => owners.Max(count, new Multipliers(this, totals));

    /// <summary>Eliminates s and z from the Newton equations: Δz = weight·(sign·Δv + offset). Adds the weights to the curvature.</summary>
    /// <returns>The largest residual of a side's equation.</returns>
    public double Linearise(Buffer<double> values, double delta, Buffer<double> curvature) =>
        qp.Most(owners.Max(count, new Elimination(this, values, delta, curvature)));

    /// <summary>Aims at s·z = 0.</summary>
    public void AimAtZero() => Elementwise.Scale(-1, s.Span[..Pairs], targets.Span[..Pairs]);

    /// <summary>Aims at s·z = <paramref name="mu"/>, less a share of the second-order term of the last direction.</summary>
    public void AimAt(double mu, double share) => Simd.For(Pairs, new Corrector(s, z, ds, dz, mu, share, targets));

    /// <summary>Also aims the products that these steps would leave outside a band around <paramref name="mu"/> at that band.</summary>
    public void AimAtCentre(StepLengths steps, double mu)
    {
        targets.Span[..Pairs].CopyTo(keptTargets);
        Simd.For(Pairs, new BandCorrector(new MovedProduct(s, z, ds, dz, steps.Primal, steps.Dual), z, mu, targets));
    }

    /// <summary>Undoes <see cref="AimAtCentre"/>.</summary>
    public void RestoreAim() => keptTargets.Span[..Pairs].CopyTo(targets);

    /// <summary>Adds to each value's pull the change of its multiplier at Δv = 0.</summary>
    public void AddPulls(Buffer<double> pulls) => owners.Max(count, new Pulls(this, pulls));

    /// <summary>Recovers Δs and Δz from Δv.</summary>
    /// <returns>The longest steps that keep s and z from turning negative.</returns>
    public StepLengths Follow(Buffer<double> direction)
    {
        owners.Max(count, new MultiplierChange(this, direction));
        double primal = Simd.Max(Pairs, new SlackChange(s, z, dz, targets, ds));
        return new(1 / qp.Most(primal), 1 / qp.Most(Simd.Max(Pairs, new Shrinking(z, dz))));
    }

    public double ProductAfter(double primalStep, double dualStep) =>
        qp.Total(Simd.Sum(Own(s).Length, new MovedProduct(Own(s), Own(z), Own(ds), Own(dz), primalStep, dualStep)));

    /// <summary>For the pair that ends the longest primal step, s times z after the dual step; and the same the other way round.</summary>
    public (double Primal, double Dual) BlockingProducts(StepLengths longest)
    {
        StepLengths whole = longest.Times(1);
        return (qp.Most(Simd.Max(Pairs, new BlockingProduct(s, ds, longest.Primal, z, dz, whole.Dual))),
            qp.Most(Simd.Max(Pairs, new BlockingProduct(z, dz, longest.Dual, s, ds, whole.Primal))));
    }

    public void Move(double primalStep, double dualStep)
    {
        VectorOps.AddScaled(primalStep, ds.Span[..Pairs], s.Span[..Pairs]);
        VectorOps.AddScaled(dualStep, dz.Span[..Pairs], z.Span[..Pairs]);
    }

    /// <summary>
    /// Rounds the interior point to a vertex-like one. A pair with z > penalty·s counts as active: its variable goes exactly
    /// to its limit or centre, and its row keeps its multiplier. Other rows get none.
    /// </summary>
    public void Round(double penalty, Buffer<double> point, Buffer<double> duals)
    {
        for (int k = 0; k < count; k++)
        {
            if (compliances[k] > 0 || z[k] <= penalty * s[k] || (k < capped && z[count + k] <= penalty * s[count + k]))
                continue;
            if (owner[k] < qp.RowOffset)
                point[owner[k]] = limits[k];
            else
                duals[owner[k]] += signs[k] * z[k];
        }
    }

    /// <summary>Gives each row the multipliers of its hard limits, active or not.</summary>
    public void AddRowMultipliers(Buffer<double> duals)
    {
        for (int k = capped; k < count; k++)
            duals[owner[k]] += compliances[k] > 0 ? 0 : signs[k] * z[k];
    }

    /// <summary>The pairs that this rank counts in a sum: all on the first rank, and on the others those of the rows.</summary>
    private Buffer<double> Own(Buffer<double> pairs) => qp.FirstOwn == 0 ? pairs.Slice(0, Pairs) : pairs.Slice(ofVariables, count - ofVariables);

    /// <summary>One kind of limit after another, so that neighbouring sides mostly have neighbouring owners.</summary>
    private void CollectLimits(int first, int end)
    {
        Terms terms = qp.Terms;
        int kinds = qp.HasSoft && first > 0 ? 4 : 2;
        for (int kind = 0; kind < kinds; kind++)
        {
            Buffer<double> ofKind = kind switch { 0 => terms.Lower, 1 => terms.Upper, 2 => terms.SoftLower, _ => terms.SoftUpper };
            for (int i = first; i < end; i++)
            {
                if (double.IsFinite(ofKind[i]) && terms.Lower[i] != terms.Upper[i] && (kind < 2 || IsSoftLimit(i)) && !IsIdle(i))
                    Add(i, kind % 2 == 0 ? -1 : 1, ofKind[i], kind < 2 ? 0 : 1 / terms.SoftWeight[i]);
            }
        }

        bool IsSoftLimit(int i) => terms.SoftWeight[i] > 0 && !terms.IsSquare(i);
    }

    /// <summary>A row of zeros that meets its limits. Its slack cannot move, so its multiplier would only grow.</summary>
    [MethodImpl(Jit.Inline)]
    private bool IsIdle(int i) =>
        i >= qp.RowOffset && i - qp.RowOffset < qp.Rows && qp.A.Row(i - qp.RowOffset).IsZero && qp.Terms.Lower[i] <= 0 && qp.Terms.Upper[i] >= 0;

    [MethodImpl(Jit.Inline)]
    private void Add(int value, double sign, double limit, double compliance)
    {
        if (double.IsFinite(limit))
            (owner[count], signs[count], limits[count], compliances[count++]) = (value, sign, limit, compliance);
    }

    private readonly struct Multipliers(Sides sides, Buffer<double> totals) : IIndexedTerm
    {
        private readonly Buffer<double> signs = sides.signs, z = sides.z;
        private readonly nint count = sides.count, capped = sides.capped;

        [MethodImpl(Jit.Inline)]
        public TV Term<TV>(nint k, nint at)
            where TV : struct, ILanes<TV, double>
        {
            TV multiplier = k < capped ? (z.Load<TV>(k) - z.Load<TV>(count + k)) * TV.Of(0.5) : signs.Load<TV>(k) * z.Load<TV>(k);
            (totals.Load<TV>(at) + multiplier).Store(totals, at);
            return default;
        }
    }

    private readonly struct Elimination(Sides sides, Buffer<double> values, double delta, Buffer<double> curvature) : IIndexedTerm
    {
        private readonly Buffer<double> signs = sides.signs, limits = sides.limits, compliances = sides.compliances, s = sides.s, z = sides.z;
        private readonly Buffer<double> residuals = sides.residuals, weights = sides.weights;
        private readonly nint count = sides.count, capped = sides.capped;

        [MethodImpl(Jit.Inline)]
        public TV Term<TV>(nint k, nint at)
            where TV : struct, ILanes<TV, double>
        {
            TV compliance = compliances.Load<TV>(k), slack = s.Load<TV>(k), multiplier = z.Load<TV>(k);
            TV residual = signs.Load<TV>(k) * (values.Load<TV>(at) - limits.Load<TV>(k)) + slack - compliance * multiplier;
            TV resistance = compliance + TV.Of(delta) + slack / multiplier;
            if (k < capped)
            {
                residual -= s.Load<TV>(count + k);
                resistance += s.Load<TV>(count + k) / z.Load<TV>(count + k);
            }

            TV weight = TV.Of(1) / resistance;
            residual.Store(residuals, k);
            weight.Store(weights, k);
            (curvature.Load<TV>(at) + weight).Store(curvature, at);
            return TV.Abs(residual);
        }
    }

    private readonly struct Pulls(Sides sides, Buffer<double> pulls) : IIndexedTerm
    {
        private readonly Buffer<double> signs = sides.signs, weights = sides.weights, residuals = sides.residuals, targets = sides.targets, offsets = sides.offsets;
        private readonly nint count = sides.count, capped = sides.capped;

        [MethodImpl(Jit.Inline)]
        public TV Term<TV>(nint k, nint at)
            where TV : struct, ILanes<TV, double>
        {
            TV offset = residuals.Load<TV>(k) + targets.Load<TV>(k);
            if (k < capped)
                offset -= targets.Load<TV>(count + k);
            offset.Store(offsets, k);
            (pulls.Load<TV>(at) + signs.Load<TV>(k) * weights.Load<TV>(k) * offset).Store(pulls, at);
            return default;
        }
    }

    private readonly struct MultiplierChange(Sides sides, Buffer<double> direction) : IIndexedTerm
    {
        private readonly Buffer<double> signs = sides.signs, weights = sides.weights, offsets = sides.offsets, dz = sides.dz;
        private readonly nint count = sides.count, capped = sides.capped;

        [MethodImpl(Jit.Inline)]
        public TV Term<TV>(nint k, nint at)
            where TV : struct, ILanes<TV, double>
        {
            TV change = weights.Load<TV>(k) * (signs.Load<TV>(k) * direction.Load<TV>(at) + offsets.Load<TV>(k));
            change.Store(dz, k);
            if (k < capped)
                (-change).Store(dz, count + k);
            return default;
        }
    }

    // A target is the wanted change of s·z, divided by z.
    private readonly struct Corrector(
        Buffer<double> s, Buffer<double> z, Buffer<double> ds, Buffer<double> dz, double mu, double share, Buffer<double> targets) : ILaneMap
    {
        [MethodImpl(Jit.Inline)]
        public void Apply<TV>(nint k)
            where TV : struct, ILanes<TV, double> =>
            ((TV.Of(mu) - TV.Of(share) * ds.Load<TV>(k) * dz.Load<TV>(k)) / z.Load<TV>(k) - s.Load<TV>(k)).Store(targets, k);
    }

    private readonly struct BandCorrector(MovedProduct moved, Buffer<double> z, double mu, Buffer<double> targets) : ILaneMap
    {
        private const double Band = 10;

        [MethodImpl(Jit.Inline)]
        public void Apply<TV>(nint k)
            where TV : struct, ILanes<TV, double>
        {
            TV product = moved.Term<TV>(k), top = TV.Of(Band * mu);
            TV change = TV.Max(Projection.Clamp(product, TV.Of(mu / Band), top) - product, -top);
            (targets.Load<TV>(k) + change / z.Load<TV>(k)).Store(targets, k);
        }
    }

    /// <summary>Finds Δs, and gives the share of s that it takes.</summary>
    private readonly struct SlackChange(Buffer<double> s, Buffer<double> z, Buffer<double> dz, Buffer<double> targets, Buffer<double> ds) : ILaneTerm
    {
        [MethodImpl(Jit.Inline)]
        public TV Term<TV>(nint k)
            where TV : struct, ILanes<TV, double>
        {
            TV change = targets.Load<TV>(k) - s.Load<TV>(k) * dz.Load<TV>(k) / z.Load<TV>(k);
            change.Store(ds, k);
            return -change / s.Load<TV>(k);
        }
    }

    private readonly struct Shrinking(Buffer<double> values, Buffer<double> changes) : ILaneTerm
    {
        [MethodImpl(Jit.Inline)]
        public TV Term<TV>(nint k)
            where TV : struct, ILanes<TV, double> => -changes.Load<TV>(k) / values.Load<TV>(k);
    }

    private readonly struct BlockingProduct(
        Buffer<double> values, Buffer<double> changes, double longest, Buffer<double> partners, Buffer<double> theirChanges, double theirStep) : ILaneTerm
    {
        private const double PastRounding = 1 + 1e-12;

        [MethodImpl(Jit.Inline)]
        public TV Term<TV>(nint k)
            where TV : struct, ILanes<TV, double> => TV.LessOrEqual(values.Load<TV>(k), TV.Of(-PastRounding * longest) * changes.Load<TV>(k))
                & (values.Load<TV>(k) * TV.MultiplyAdd(TV.Of(theirStep), theirChanges.Load<TV>(k), partners.Load<TV>(k)));
    }

    private readonly struct MovedProduct(Buffer<double> s, Buffer<double> z, Buffer<double> ds, Buffer<double> dz, double primalStep, double dualStep) : ILaneTerm
    {
        [MethodImpl(Jit.Inline)]
        public TV Term<TV>(nint k)
            where TV : struct, ILanes<TV, double> =>
            TV.MultiplyAdd(TV.Of(primalStep), ds.Load<TV>(k), s.Load<TV>(k)) * TV.MultiplyAdd(TV.Of(dualStep), dz.Load<TV>(k), z.Load<TV>(k));
    }
}
