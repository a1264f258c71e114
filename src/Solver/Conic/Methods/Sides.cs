using System.Runtime.CompilerServices;

namespace MgAdmm.Hpc.Conic;

/// <summary>
/// The separable terms as an interior-point method sees them: one-sided conditions sign·(v − limit) + s = compliance·z,
/// with s, z > 0. A hard limit has no compliance and a soft one has 1/weight. An ℓ1 term is −w·v plus a side at its
/// centre whose z is capped at 2w; the cap is a second pair (s₂, 2w − z), which takes the slack on the other side.
/// An equality has no sides: its other terms are constant.
/// </summary>
internal sealed class Sides
{
    private readonly ScaledQp qp;
    private readonly Buffer<int> owner;
    private readonly Buffer<double> signs, limits, compliances, residuals, weights, offsets;

    // The first sides are the capped ones, and their second pairs follow the last side.
    private readonly Buffer<double> s, z, ds, dz, targets, keptTargets;
    private int count, capped, ofVariables;

    public Sides(ScaledQp qp, Workspace workspace)
    {
        this.qp = qp;
        long most = 4L * (qp.Variables + qp.PlainRows);
        owner = workspace.ReserveUncleared<int>(most);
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

    public static long Bytes(ScaledQp qp) => 4L * (qp.Length - qp.Rows + qp.PlainRows) * (4 + 12 * 8) + 1024;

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
        for (int i = 0; i < qp.RowOffset + qp.PlainRows; i++)
        {
            if (terms.Lower[i] == terms.Upper[i] || IsIdle(i))
                continue;
            Add(i, -1, terms.Lower[i], 0);
            Add(i, 1, terms.Upper[i], 0);
            if (terms.SoftWeight[i] > 0)
            {
                Add(i, -1, terms.SoftLower[i], 1 / terms.SoftWeight[i]);
                Add(i, 1, terms.SoftUpper[i], 1 / terms.SoftWeight[i]);
            }
        }

        ofVariables = count;
        while (qp.FirstOwn > 0 && ofVariables > 0 && owner[ofVariables - 1] >= qp.RowOffset)
            ofVariables--;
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
    public void AddMultipliers(Buffer<double> totals)
    {
        for (int k = 0; k < capped; k++)
            totals[owner[k]] += (z[k] - z[count + k]) / 2;
        for (int k = capped; k < count; k++)
            totals[owner[k]] += signs[k] * z[k];
    }

    /// <summary>Eliminates s and z from the Newton equations: Δz = weight·(sign·Δv + offset). Adds the weights to the curvature.</summary>
    /// <returns>The largest residual of a side's equation.</returns>
    public double Linearise(Buffer<double> values, double delta, Buffer<double> curvature)
    {
        double miss = 0;
        for (int k = 0; k < count; k++)
        {
            double residual = signs[k] * (values[owner[k]] - limits[k]) + s[k] - compliances[k] * z[k];
            double resistance = compliances[k] + delta + s[k] / z[k];
            if (k < capped)
                (residual, resistance) = (residual - s[count + k], resistance + s[count + k] / z[count + k]);
            (residuals[k], miss) = (residual, double.MaxNative(miss, Math.Abs(residual)));
            curvature[owner[k]] += weights[k] = 1 / resistance;
        }

        return qp.Most(miss);
    }

    /// <summary>Aims at s·z = 0.</summary>
    public void AimAtZero() => Elementwise.Scale(-1, s.Span[..Pairs], targets.Span[..Pairs]);

    /// <summary>Aims at s·z = <paramref name="mu"/>, less the second-order term of the last direction.</summary>
    public void AimAt(double mu) => Simd.For(Pairs, new Corrector(s, z, ds, dz, mu, targets));

    /// <summary>Also aims the products that these steps would leave outside a band around <paramref name="mu"/> at that band.</summary>
    public void AimAtCentre(StepLengths steps, double mu)
    {
        targets.Span[..Pairs].CopyTo(keptTargets);
        Simd.For(Pairs, new BandCorrector(new MovedProduct(s, z, ds, dz, steps.Primal, steps.Dual), z, mu, targets));
    }

    /// <summary>Undoes <see cref="AimAtCentre"/>.</summary>
    public void RestoreAim() => keptTargets.Span[..Pairs].CopyTo(targets);

    /// <summary>Adds to each value's pull the change of its multiplier at Δv = 0.</summary>
    public void AddPulls(Buffer<double> pulls)
    {
        for (int k = 0; k < count; k++)
        {
            offsets[k] = residuals[k] + targets[k] - (k < capped ? targets[count + k] : 0);
            pulls[owner[k]] += signs[k] * weights[k] * offsets[k];
        }
    }

    /// <summary>Recovers Δs and Δz from Δv.</summary>
    /// <returns>The longest steps that keep s and z from turning negative.</returns>
    public StepLengths Follow(Buffer<double> direction)
    {
        for (int k = 0; k < count; k++)
            dz[k] = weights[k] * (signs[k] * direction[owner[k]] + offsets[k]);
        for (int k = 0; k < capped; k++)
            dz[count + k] = -dz[k];
        Simd.For(Pairs, new SlackChange(s, z, dz, targets, ds));
        return new(1 / qp.Most(Simd.Max(Pairs, new Shrinking(s, ds))), 1 / qp.Most(Simd.Max(Pairs, new Shrinking(z, dz))));
    }

    public double ProductAfter(double primalStep, double dualStep) =>
        qp.Total(Simd.Sum(Own(s).Length, new MovedProduct(Own(s), Own(z), Own(ds), Own(dz), primalStep, dualStep)));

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

    // A target is the wanted change of s·z, divided by z.
    private readonly struct Corrector(Buffer<double> s, Buffer<double> z, Buffer<double> ds, Buffer<double> dz, double mu, Buffer<double> targets) : ILaneMap
    {
        [MethodImpl(Jit.Inline)]
        public void Apply<TV>(nint k)
            where TV : struct, ILanes<TV, double> =>
            ((TV.Of(mu) - ds.Load<TV>(k) * dz.Load<TV>(k)) / z.Load<TV>(k) - s.Load<TV>(k)).Store(targets, k);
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

    private readonly struct SlackChange(Buffer<double> s, Buffer<double> z, Buffer<double> dz, Buffer<double> targets, Buffer<double> ds) : ILaneMap
    {
        [MethodImpl(Jit.Inline)]
        public void Apply<TV>(nint k)
            where TV : struct, ILanes<TV, double> => (targets.Load<TV>(k) - s.Load<TV>(k) * dz.Load<TV>(k) / z.Load<TV>(k)).Store(ds, k);
    }

    private readonly struct Shrinking(Buffer<double> values, Buffer<double> changes) : ILaneTerm
    {
        [MethodImpl(Jit.Inline)]
        public TV Term<TV>(nint k)
            where TV : struct, ILanes<TV, double> => -changes.Load<TV>(k) / values.Load<TV>(k);
    }

    private readonly struct MovedProduct(Buffer<double> s, Buffer<double> z, Buffer<double> ds, Buffer<double> dz, double primalStep, double dualStep) : ILaneTerm
    {
        [MethodImpl(Jit.Inline)]
        public TV Term<TV>(nint k)
            where TV : struct, ILanes<TV, double> =>
            TV.MultiplyAdd(TV.Of(primalStep), ds.Load<TV>(k), s.Load<TV>(k)) * TV.MultiplyAdd(TV.Of(dualStep), dz.Load<TV>(k), z.Load<TV>(k));
    }
}
