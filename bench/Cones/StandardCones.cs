namespace MgAdmm.Hpc.Benchmarks;

/// <summary>A cone program with a linear cost as the peers take it: affine rows, sorted by their kind of cone, and no rotated cone.</summary>
internal sealed class StandardCones
{
    public StandardCones(in ConeProblem problem)
    {
        QpProblem qp = problem.Qp;
        Costs = qp.Q.ToArray();
        Constant = qp.Constant;
        var matrix = PlainMatrix.From(qp.A, qp.A.Rows, Costs.Length);
        for (int j = 0; j < Costs.Length; j++)
            AddLimits(new Affine([(j, 1)], 0), qp.Lower[j], qp.Upper[j]);
        int row = 0;
        for (; row < qp.RowLower.Length; row++)
            AddLimits(new Affine([.. matrix.Row(row)], 0), qp.RowLower[row], qp.RowUpper[row]);

        double[] offset = [.. new double[row], .. problem.Offset];
        double half = Math.Sqrt(0.5);
        foreach (RowCone cone in problem.Cones)
        {
            Affine[] v = [.. Enumerable.Range(row, cone.Size).Select(i => new Affine([.. matrix.Row(i)], offset[i]))];
            row += cone.Size;
            Cones.Add(cone.Kind == ConeKind.Rotated ? (RowCone.SecondOrder(v.Length), [half * (v[0] + v[1]), half * (v[0] + -1 * v[1]), .. v[2..]]) : (cone, v));
        }
    }

    public double[] Costs { get; }

    public double Constant { get; }

    public List<Affine> Zero { get; } = [];

    public List<Affine> Positive { get; } = [];

    private List<(RowCone Cone, Affine[] Rows)> Cones { get; } = [];

    public static bool HasOnly(in ConeProblem problem, Predicate<RowCone> isTaken) => Array.TrueForAll(problem.Cones.ToArray(), isTaken);

    public RowCone[] ConesOf(ConeKind kind) => [.. Cones.Select(entry => entry.Cone).Where(cone => cone.Kind == kind)];

    /// <summary>The rows of each cone of a kind.</summary>
    public IEnumerable<Affine[]> RowsOf(ConeKind kind) => Cones.Where(entry => entry.Cone.Kind == kind).Select(entry => entry.Rows);

    /// <summary>Rows as constants − Mx. The compressed rows of the transpose are the compressed columns of M.</summary>
    public (PlainMatrix Transpose, double[] Constants) Stack(params IEnumerable<IEnumerable<Affine>> parts)
    {
        Affine[] rows = [.. parts.SelectMany(part => part)];
        var entries = rows.SelectMany((row, i) => row.Terms.Select(term => (term.Column, i, -term.Value)));
        return (new PlainMatrix(Costs.Length, rows.Length, entries), [.. rows.Select(row => row.Constant)]);
    }

    public double Objective(ReadOnlySpan<double> x)
    {
        double objective = Constant;
        for (int j = 0; j < Costs.Length; j++)
            objective += Costs[j] * x[j];
        return objective;
    }

    private void AddLimits(Affine value, double lower, double upper)
    {
        if (double.IsFinite(lower))
            (lower == upper ? Zero : Positive).Add(value with { Constant = -lower });
        if (double.IsFinite(upper) && lower != upper)
            Positive.Add((-1 * value) with { Constant = upper });
    }
}

internal sealed record Affine((int Column, double Value)[] Terms, double Constant)
{
    public static Affine operator +(Affine left, Affine right) => new([.. left.Terms, .. right.Terms], left.Constant + right.Constant);

    public static Affine operator *(double factor, Affine value) =>
        new([.. value.Terms.Select(term => (term.Column, factor * term.Value))], factor * value.Constant);
}
