using MgAdmm.Hpc.Composite;

namespace MgAdmm.Hpc.Modeling;

/// <summary>The lowered problem as the atoms write it: rows, cones, parts and costs over one long vector of columns.</summary>
internal sealed class ModelDraft(SlotTable slots)
{
    /// <summary>A semidefinite cone from this order on is a part of its own, and may so be a variable's plain copy.</summary>
    private const int SmallestOwnOrder = 8;

    public AffineSum Sum { get; } = new(slots);

    public AffineSum Cost { get; } = new(slots);

    public int Columns { get; private set; }

    public List<(Cell Cell, int FirstColumn)> Variables { get; } = [];

    /// <summary>Each is zero.</summary>
    public List<Affine> Equalities { get; } = [];

    /// <summary>Each is at most zero.</summary>
    public List<Affine> Inequalities { get; } = [];

    public List<RowCone> Cones { get; } = [];

    public List<Affine> ConeRows { get; } = [];

    public List<(ModelPart Function, Affine[] Argument)> Parts { get; } = [];

    public List<DataFeed> Feeds { get; } = [];

    /// <summary>Whether the parts and costs add up to the formula at any point, and not only within the tolerance at the optimum.</summary>
    public bool IsObjectiveExact { get; set; } = true;

    public Affine NewColumn() => new(new Monomial(Columns++, Monomial.One, 1));

    public Affine[] NewColumns(int count)
    {
        var columns = new Affine[count];
        for (int i = 0; i < count; i++)
            columns[i] = NewColumn();
        return columns;
    }

    public Affine[] NewVariable(Cell cell, int count)
    {
        Variables.Add((cell, Columns));
        return NewColumns(count);
    }

    public void RequireZero(Affine x)
    {
        if (x.Linear.IsEmpty)
            Inequalities.AddRange(x, -x);
        else
            Equalities.Add(x);
    }

    public void RequireAtMost(Affine x, Affine limit) => Inequalities.Add(x - limit);

    /// <summary>|x| ≤ limit.</summary>
    public void RequireWithin(Affine x, Affine limit)
    {
        RequireAtMost(x, limit);
        RequireAtMost(-x, limit);
    }

    public void RequireCone(RowCone cone, params ReadOnlySpan<Affine> rows)
    {
        Cones.Add(cone);
        ConeRows.AddRange(rows);
    }

    /// <summary>‖x‖² ≤ 2 · (limit / k) · (k / 2). A known limit gives the k that makes the two factors alike in size.</summary>
    public void RequireSquaresAtMost(Affine[] x, Affine limit)
    {
        double k = limit.Number is > 0 and double known ? Math.Sqrt(known) : 1;
        RequireCone(RowCone.RotatedSecondOrder(x.Length + 2), [limit / k, k / 2, .. x]);
    }

    /// <summary>Of the symmetric part.</summary>
    public void RequireSemidefinite(Affine[] x, int order)
    {
        if (order >= SmallestOwnOrder)
            AddPart(new PsdCone(order, packed: true), AffineMatrices.Pack(x, order));
        else
            RequireCone(RowCone.Semidefinite(order), AffineMatrices.Pack(x, order));
    }

    public void AddCost(Affine weight, Affine x)
    {
        foreach (Monomial term in weight.Terms)
            Cost.Add(term.Factor, term.Slot, x);
    }

    public void AddPart(ModelPart function, Affine[] argument) => Parts.Add((function, argument));

    public void AddPenalty(Penalty function, Affine weight, Affine[] argument)
    {
        FeedWeights([weight], value => function.Weight = value[0]);
        AddPart(function, argument);
    }

    public void AddLoss(Loss function, Affine weight, Affine[] argument)
    {
        FeedWeights([weight], value => function.Weight = value[0]);
        AddPart(function, argument);
    }

    /// <summary>The rules keep a weight from being negative, but the slots' first values know no rules.</summary>
    public void FeedWeights(Affine[] weights, Action<double[]> receive) => Feed(DataFeed.OfOffsets(weights, 1), values =>
    {
        for (int i = 0; i < values.Length; i++)
            values[i] = Math.Abs(values[i]);
        receive(values);
    });

    /// <summary>Splits x into a linear part less targets.</summary>
    /// <returns>The linear part.</returns>
    public Affine[] FeedTargets(Affine[] x, Action<double[]> receive)
    {
        Feed(DataFeed.OfOffsets(x, -1), receive);
        return Array.ConvertAll(x, entry => entry.HasOffset ? new Affine(entry.Linear.ToArray()) : entry);
    }

    private void Feed(DataFeed feed, Action<double[]> receive)
    {
        feed.Receiver = receive;
        Feeds.Add(feed);
    }
}
