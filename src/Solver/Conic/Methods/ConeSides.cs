namespace MgAdmm.Hpc.Conic;

/// <summary>
/// The cones as the interior-point method sees them, beside its <see cref="Sides"/>. A cone's rows are equalities v − apex = s whose
/// multipliers are −z, and its scaling is a block of the KKT matrix.
/// </summary>
internal sealed class ConeSides : IKktBlocks
{
    /// <summary>No step is sought beyond this, since a share of it is a whole one.</summary>
    private const double LongestSought = 1.1;

    private readonly ScaledQp qp;
    private readonly ConeSet cones;
    private readonly ConeRows[] members, eliminated;
    private readonly ConePoint point;
    private readonly Buffer<double> motions, forces;

    public ConeSides(ScaledQp qp, ConeSet cones, SolverContext context)
    {
        (this.qp, this.cones) = (qp, cones);
        members = cones.Members;
        eliminated = [.. members.Where(cone => cone.IsEliminated)];
        point = new ConePoint(context.Workspace, cones.Rows);
        (motions, forces) = (qp.NewStacked(), qp.NewStacked());
        foreach (ConeRows cone in members)
            cone.PrepareInterior(context);
        Degree = members.Sum(cone => cone.Degree);
        ExtraNodes = 2 * members.Sum(cone => cone.ExtraPairs);
        Values = context.Workspace.ReserveUncleared<double>(members.Sum(cone => cone.Entries));
    }

    public int Degree { get; }

    public int ExtraNodes { get; }

    public bool IsActive { get; set; }

    public Buffer<double> Values { get; }

    /// <summary>⟨s, z⟩.</summary>
    public double Product => VectorOps.Dot(point.S, point.Z);

    public void ListEntries(Span<(int, int)> entries)
    {
        int extraNode = qp.Length;
        foreach (ConeRows cone in members)
        {
            cone.ListEntries(qp.RowOffset + qp.PlainRows + cone.First, extraNode, entries);
            entries = entries[(int)cone.Entries..];
            extraNode += 2 * cone.ExtraPairs;
        }
    }

    public void RecoverMultipliers(Buffer<double> solution)
    {
        if (eliminated.Length > 0)
            qp.A.Multiply(solution, qp.RowsOf(motions));
        foreach (ConeRows cone in eliminated)
            cone.Multiply(cone.Of(cones.Of(motions)), cone.Of(cones.Of(solution)));
    }

    public void AddProduct(double factor, Buffer<double> stacked, Buffer<double> rows)
    {
        if (eliminated.Length == members.Length)
            return;
        Buffer<double> multipliers = cones.Of(stacked), products = cones.Of(motions);
        foreach (ConeRows cone in members)
        {
            if (cone.IsEliminated)
                cone.Of(products).Clear();
            else
                cone.Multiply(cone.Of(multipliers), cone.Of(products));
        }

        VectorOps.AddScaled(-factor, products, rows.Slice(qp.PlainRows, cones.Rows));
    }

    /// <summary>Adds each cone's pull towards its apex to a least-squares problem for the first point.</summary>
    public void PullToApexes(double penalty, Buffer<double> curvature, Buffer<double> pulls)
    {
        cones.Of(curvature).Span.Fill(penalty);
        Elementwise.Scale(-penalty, cones.Apex, cones.Of(pulls));
    }

    /// <summary>The largest distance of a row from its apex.</summary>
    public double Spread(Buffer<double> values)
    {
        Elementwise.Combine(1, cones.Of(values), -1, cones.Apex, point.Residual);
        return VectorOps.MaxAbs(point.Residual);
    }

    /// <summary>Starts on the central path, with every slack a multiple of its identity. Caution enlarges the matrices.</summary>
    public void Centre(Buffer<double> values, double shift, double mu, double caution)
    {
        Elementwise.Combine(1, cones.Of(values), -1, cones.Apex, point.Residual);
        point.IsAdmitted = false;
        point.S.Span.Clear();
        point.Z.Span.Clear();
        foreach (ConeRows cone in members)
        {
            double size = shift + Norms.L2(cone.Of(point.Residual));
            cone.AddIdentity(cone.IsEliminated ? caution * size : size, cone.Of(point.S));
            cone.AddIdentity(mu / size, cone.Of(point.Z));
        }
    }

    /// <summary>Puts every cone on the central path, near the slacks and the multipliers of an earlier answer.</summary>
    public void Recentre(Buffer<double> values, Buffer<double> duals, double mu, double penalty)
    {
        point.IsAdmitted = false;
        Elementwise.Combine(1, cones.Of(values), 1 / penalty, cones.Of(duals), point.S);
        VectorOps.AddScaled(-1, cones.Apex, point.S);
        foreach (ConeRows cone in members)
            cone.Split(cone.Of(point.S), cone.Of(point.Z), mu / penalty);
        VectorOps.Rescale(penalty, point.Z);
    }

    public void SetMultipliers(Buffer<double> totals) => Elementwise.Scale(-1, point.Z, cones.Of(totals));

    /// <summary>Finds the scalings, and gives the rows that stay in the KKT matrix the curvature of an equality.</summary>
    /// <returns>The largest residual of a row; NaN if the point is not numerically interior.</returns>
    public double Linearise(Buffer<double> values, double delta, Buffer<double> curvature)
    {
        Elementwise.Combine(1, point.S, -1, cones.Of(values), point.Residual);
        VectorOps.AddScaled(1, cones.Apex, point.Residual);
        Span<double> entries = Values;
        foreach (ConeRows cone in members)
        {
            if (!cone.Linearise(point, entries))
                return double.NaN;
            entries = entries[(int)cone.Entries..];
            cone.Of(cones.Of(curvature)).Fill(cone.IsEliminated ? 0 : 1 / delta);
        }

        IsActive = true;
        return VectorOps.MaxAbs(point.Residual);
    }

    public void AimAt(double mu)
    {
        foreach (ConeRows cone in members)
            cone.Aim(point, mu);
    }

    public void AddToRightSide(Buffer<double> stacked)
    {
        foreach (ConeRows cone in members)
        {
            if (cone.IsEliminated)
                Elementwise.Scale(-1, cone.Of(point.Target), cone.Of(cones.Of(forces)));
            else
                Elementwise.Combine(1, cone.Of(point.Target), 1, cone.Of(point.Residual), cone.Of(cones.Of(stacked)));
        }

        if (eliminated.Length > 0)
            qp.A.AddRows(qp.RowsOf(forces), qp.VariablesOf(stacked));
    }

    /// <summary>Recovers Δs and Δz from Δx and the changes of the rows' multipliers, and shortens the steps to what they allow.</summary>
    public StepLengths Follow(Buffer<double> direction, Buffer<double> dualChange, StepLengths longest)
    {
        if (eliminated.Length > 0)
            qp.A.Multiply(direction, qp.RowsOf(motions));
        double primal = Math.Min(longest.Primal, LongestSought), dual = Math.Min(longest.Dual, LongestSought);
        Elementwise.Scale(-1, cones.Of(dualChange), point.Dz);
        foreach (ConeRows cone in members)
        {
            Span<double> ds = cone.Of(point.Ds), dz = cone.Of(point.Dz), target = cone.Of(point.Target);
            if (cone.IsEliminated)
            {
                Elementwise.Combine(1, cone.Of(cones.Of(motions)), -1, cone.Of(point.Residual), ds);
                VectorOps.AddScaled(-1, target, dz);
            }
            else
            {
                cone.Multiply(dz, ds);
                Elementwise.Combine(1, target, -1, ds, ds);
            }

            (primal, dual) = cone.LongestSteps(point, primal, dual);
        }

        return new(primal, dual);
    }

    public double ProductAfter(double primalStep, double dualStep) =>
        Product + primalStep * VectorOps.Dot(point.Ds, point.Z)
        + dualStep * (VectorOps.Dot(point.S, point.Dz) + primalStep * VectorOps.Dot(point.Ds, point.Dz));

    public bool Admits(double primalStep, double dualStep, double mu)
    {
        point.IsAdmitted = false;
        foreach (ConeRows cone in members)
        {
            if (!cone.Admits(point, primalStep, dualStep, mu))
                return false;
        }

        return true;
    }

    public void Move(double primalStep, double dualStep)
    {
        VectorOps.AddScaled(primalStep, point.Ds, point.S);
        VectorOps.AddScaled(dualStep, point.Dz, point.Z);
        point.IsAdmitted = true;
    }
}
