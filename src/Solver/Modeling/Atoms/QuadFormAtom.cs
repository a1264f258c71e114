using MgAdmm.Hpc.Composite;

namespace MgAdmm.Hpc.Modeling;

/// <summary>x'Px for a constant positive semidefinite P = F'F.</summary>
internal sealed class QuadFormAtom(Expression operand, StoredMatrix p, StoredMatrix root) : CurvedAtom(operand, operand.Size)
{
    protected override string Name => nameof(Atoms.QuadForm);

    private StoredMatrix P => p;

    public static Expression Of(Expression x, Expression p)
    {
        var square = Dimensions.Matrix(x.Size, x.Size);
        if (!x.Shape.IsLine || !(p.Shape == square || Broadcasting.IsFlat(p, square)))
            throw Check.Refusal($"QuadForm({x}, {p}) needs a vector and a square matrix of its length, but they are {x.Shape} and {p.Shape}.");
        x = Atoms.Flatten(x);
        p = Picking.Reshape(p, square);
        if (!x.HasVariables || p.HasVariables)
            return x * (p * x);
        return p switch
        {
            EntryProduct { Scaled: var (scale, matrix) } => scale * Of(x, matrix),
            Alias { Name: nameof(Atoms.Diag), Arguments: [Expression diagonal] } => Atoms.Dot(diagonal, Atoms.Square(x)),
            Constant constant => OfConstant(x, constant),
            _ => Atoms.SumSquares(new MatrixRoot(p).Settle() * x),
        };
    }

    public override void Bound(ModelDraft draft, Affine[] x, Affine t) => draft.RequireSquaresAtMost(RootTimes(draft, x), t);

    /// <summary>The part has neither a weight nor a centre that could change, so a form with either is a sum of squares.</summary>
    public override void Penalise(ModelDraft draft, List<CostEntry> entries)
    {
        ILookup<bool, CostEntry> isFixed = entries.ToLookup(entry => entry.Weight.Number is not null && entry.Arguments.All(x => !x.HasOffset));
        if (isFixed.Contains(true))
            draft.AddPart(BlockDiagonal(isFixed[true]), ArgumentsOf(isFixed[true]));
        if (!isFixed.Contains(false))
            return;
        var squares = new SquaresAtom(Operand);
        squares.Penalise(draft, [.. isFixed[false].Select(entry => new CostEntry(squares, entry.Weight, ((QuadFormAtom)entry.Atom).RootTimes(draft, entry.Arguments)))]);
    }

    internal override Signs Slope(int operand) => SignRules.Of(p.Values).Times(Operand.Sign);

    protected override double Value(ReadOnlySpan<double> x, object? helper)
    {
        double sum = 0;
        for (int i = 0; i < x.Length; i++)
        {
            for (int k = p.Start(i), end = p.Start(i + 1); k < end; k++)
                sum += x[i] * p.Values[k] * x[p.ColumnAt(i, k)];
        }

        return sum;
    }

    private static Expression OfConstant(Expression x, Constant p)
    {
        if (p.Root is { } root)
            return new QuadFormAtom(x, p.Matrix, root).Settle();
        if (-p is Constant { Root: { } negativeRoot } negative)
            return -new QuadFormAtom(x, negative.Matrix, negativeRoot).Settle();
        throw Check.Refusal($"QuadForm({x}, {p}) is not provably convex or concave: the matrix is indefinite, or not symmetric.");
    }

    /// <summary>The part is x'Px/2, so each block is weight · (P + P').</summary>
    private static QuadraticForm BlockDiagonal(IEnumerable<CostEntry> entries)
    {
        if (entries.ToArray() is [{ Atom: QuadFormAtom { P: { IsSparse: false } dense }, Weight.Number: { } only }])
        {
            double[] doubled = new double[dense.Values.Length];
            Elementwise.Combine(only, dense.Values, only, dense.Transposed.Values, doubled);
            return new QuadraticForm(MatrixSpan.Dense(dense.Rows, dense.Rows, doubled));
        }

        List<int> rows = [], columns = [];
        List<double> values = [];
        int order = 0;
        foreach (CostEntry entry in entries)
        {
            foreach ((int i, int j, double value) in ((QuadFormAtom)entry.Atom).P.Entries().Where(item => item.Value != 0))
            {
                double weighted = entry.Weight.Number!.Value * value;
                rows.AddRange(order + i, order + j);
                columns.AddRange(order + j, order + i);
                values.AddRange(weighted, weighted);
            }

            order += entry.Arguments.Length;
        }

        return new QuadraticForm(MatrixSpan.Triplets(order, order, [.. rows], [.. columns], [.. values]));
    }

    private Affine[] RootTimes(ModelDraft draft, Affine[] x)
    {
        var products = new Affine[root.Rows];
        for (int i = 0; i < products.Length; i++)
        {
            for (int k = root.Start(i), end = root.Start(i + 1); k < end; k++)
                draft.Sum.Add(root.Values[k], x[root.ColumnAt(i, k)]);
            products[i] = draft.Sum.Take();
        }

        return products;
    }
}
