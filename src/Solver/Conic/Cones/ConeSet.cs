namespace MgAdmm.Hpc.Conic;

/// <summary>
/// A problem's cones, which take its last rows. The values v there must have v − apex in the cones, and the multipliers y must have
/// −y in the duals. Such rows have no limits, and their apex is their <see cref="Terms.Centre"/>.
/// </summary>
internal sealed class ConeSet
{
    /// <summary>A floor may be ten times the size that no offset changes.</summary>
    private const double FloorShare = 1e-2;

    /// <summary>A point at an apex has no slack to be sized by.</summary>
    private const double ApexShare = 1e-6;

    /// <summary>With this many variables and rows for each cone, the form of the cones' blocks hardly changes the cost of a factor.</summary>
    private const int ValuesForEachOfFew = 50;

    private readonly ScaledQp qp;
    private readonly Buffer<double> scratch, slacks, allowances;
    private readonly double tolerance;

    public ConeSet(ScaledQp qp, ReadOnlySpan<RowCone> cones, SolverContext context)
    {
        this.qp = qp;
        Rows = qp.Rows - qp.PlainRows;
        scratch = context.Workspace.ReserveUncleared<double>(Rows);
        (slacks, allowances) = (qp.NewUncleared(), qp.NewUncleared());
        tolerance = context.Options.Tolerance;
        Members = MembersOf(cones, qp.A, qp.PlainRows, context);
        qp.TiedRows = [.. Members.Select(cone => (qp.PlainRows + cone.First, cone.Size))];
    }

    public ConeRows[] Members { get; }

    public int Rows { get; }

    public Buffer<double> Apex => Of(qp.Terms.Centre);

    /// <summary>The cones, on the rows of <paramref name="a"/> from <paramref name="firstRow"/> on. Only the interior point reads those.</summary>
    public static ConeRows[] MembersOf(ReadOnlySpan<RowCone> cones, RowMatrix? a, int firstRow, SolverContext context)
    {
        var members = new ConeRows[cones.Length];
        bool areFew = a is not null && cones.Length <= (a.Rows + a.Columns) / ValuesForEachOfFew;
        for (int k = 0, first = 0; k < cones.Length; first += cones[k++].Size)
        {
            RowCone cone = cones[k];
            members[k] = cone.Kind switch
            {
                ConeKind.Semidefinite => new SemidefiniteRows(first, (int)cone.Parameter, a!, firstRow + first, context),
                ConeKind.Exponential => new ExponentialRows(first),
                ConeKind.Power => new PowerRows(first, cone.Parameter),
                _ => new SecondOrderRows(first, cone.Size, isRotated: cone.Kind == ConeKind.Rotated, areFew),
            };
        }

        return members;
    }

    /// <summary>The cones' part of a stacked vector.</summary>
    public Buffer<double> Of(Buffer<double> stacked) => stacked.Slice(qp.RowOffset + qp.PlainRows, Rows);

    /// <summary>Moves multipliers into their cones, along the identities.</summary>
    public void Admit(Buffer<double> duals)
    {
        // If the move cancels all of y, what rounding leaves must still be inside.
        const double Overshoot = 1 + 1e-12;
        Elementwise.Scale(-1, Of(duals), scratch);
        foreach (ConeRows cone in Members)
            cone.AddIdentity(-Overshoot * cone.Violation(cone.Of(scratch), dual: true), cone.Of(Of(duals)));
    }

    /// <summary>Judges the cones' rows.</summary>
    /// <param name="point">Stacked values.</param>
    /// <param name="duals">Stacked multipliers.</param>
    /// <param name="sizes">Of the point.</param>
    public ConeResiduals Measure(Buffer<double> point, Buffer<double> duals, in PointSizes sizes)
    {
        Elementwise.Combine(1, Of(point), -1, Apex, scratch);
        double worst = 0, gap = 0, lengths = 0;
        bool isInside = true;
        foreach (ConeRows cone in Members)
        {
            Span<double> slack = cone.Of(scratch), y = cone.Of(Of(duals));
            double violation = cone.Violation(slack, dual: false), work = VectorOps.Dot(y, slack), apex = VectorOps.MaxAbs(cone.Of(Apex));
            lengths += Norms.L2(y) * (Norms.L2(slack) + ApexShare * apex);
            isInside &= violation == 0;
            if (violation != 0)
            {
                cone.AddIdentity(violation, slack);
                double inside = VectorOps.Dot(y, slack);
                work = Math.Abs(inside) + Math.Abs(inside - work);
            }

            // Rounding excuses a miss only while it is small beside the data. Beyond that it may hide one.
            double hidden = Math.Max(0, sizes.PrimalRounding - ExactProducts.LargestAllowance * (apex + qp.Units.Primal));
            double floor = Math.Min(Of(qp.Scale)[cone.First], sizes.PrimalFloor);
            double size = floor + Math.Min(apex, OptimalityTest.MostFloors * floor);
            worst = Math.Max(worst, (Math.Max(violation - sizes.PrimalRounding, 0) + hidden) / size);
            gap += Math.Abs(work);
        }

        if (worst <= tolerance && !isInside && !HoldsRowByRow(point, sizes))
            worst = 2 * tolerance;
        return new(worst, gap, lengths + FloorShare * (Members.Length + qp.Variables) * sizes.PrimalFloor * sizes.DualFloor);
    }

    /// <summary>The largest violation of the rows' motions along a direction.</summary>
    public double Blocking(Buffer<double> motions)
    {
        double worst = 0;
        foreach (ConeRows cone in Members)
            worst = Math.Max(worst, cone.Violation(cone.Of(Of(motions)), dual: false));
        return worst;
    }

    /// <summary>Whether a stacked vector lies in the cones once each entry is changed by at most its own allowance. It spoils the vector.</summary>
    public bool Allow(Buffer<double> stacked, Buffer<double> changes)
    {
        // It makes an exact zero count as inside, and excuses nothing else.
        const double Nudge = 1e-100;
        foreach (ConeRows cone in Members)
        {
            Span<double> v = cone.Of(Of(stacked)), allowance = cone.Of(Of(changes)), identity = cone.Of(scratch);
            identity.Clear();
            cone.AddIdentity(1, identity);
            for (int i = 0; i < v.Length; i++)
                v[i] += identity[i] * (allowance[i] + Nudge);
            if (cone.Violation(v, dual: false) == 0)
                continue;

            // The entries that the identity does not reach may shrink instead.
            for (int i = 0; i < v.Length; i++)
                v[i] -= identity[i] == 0 ? Math.Clamp(v[i], -allowance[i], allowance[i]) : 0;
            if (cone.Violation(v, dual: false) != 0)
                return false;
        }

        return true;
    }

    /// <summary>
    /// A small factor of a cone magnifies its error by the large one. So the point must also get inside with each row moved only by
    /// the tolerance of its own entries and offset.
    /// </summary>
    private bool HoldsRowByRow(Buffer<double> point, in PointSizes sizes)
    {
        Elementwise.Combine(1, Of(point), -1, Apex, Of(slacks));
        Buffer<double> allowance = Of(allowances), apex = Apex;
        double reach = OptimalityTest.MostFloors * (tolerance * sizes.PrimalFloor + sizes.PrimalRounding);
        for (int i = 0; i < Rows; i++)
        {
            MatrixRow row = qp.A.Row(qp.PlainRows + i);
            allowance[i] = OptimalityTest.MostFloors * tolerance * Math.Abs(apex[i]);
            for (int k = 0; k < row.Length; k++)
                allowance[i] += reach * Math.Abs(row.Value(k));
        }

        return Allow(slacks, allowances);
    }
}

/// <summary>What the cones add to the test of optimality.</summary>
/// <param name="Primal">The largest violation, against its cone's own size.</param>
/// <param name="Slackness">What the slacks and the violations are worth at the multipliers.</param>
/// <param name="SlacknessSize">A size for that which, unlike the objective, no offset and no single huge cost can enlarge.</param>
internal readonly record struct ConeResiduals(double Primal, double Slackness, double SlacknessSize);
