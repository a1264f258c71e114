using System.Diagnostics.CodeAnalysis;
using System.Globalization;
using MgAdmm.Hpc.Composite;
using static MgAdmm.Hpc.Modeling.Expression;

namespace MgAdmm.Hpc.Modeling;

/// <summary>
/// The functions that formulas are written with, which mean what they do in CVXPY. Those with an axis take all entries by default, each column
/// of a matrix for the axis 0, and each row for the axis 1.
/// </summary>
[SuppressMessage("ApiDesign", "RS0026", Justification = "The arguments' types tell the overloads apart.")]
public static class Atoms
{
    /// <summary>The sum of the entries. Affine.</summary>
    public static Expression Sum(Expression x, int? axis = null) => Reduce(nameof(Sum), x, axis, (runs, width) => new RowTotals(runs, width).Settle());

    /// <summary>The mean of the entries. Affine.</summary>
    public static Expression Mean(Expression x, int? axis = null) =>
        Reduce(nameof(Mean), x, axis, (runs, width) => new RowTotals(runs, width).Settle() / width);

    /// <summary>The sum of the products of like entries, of vectors or of matrices. One side must be free of variables. Affine.</summary>
    public static Expression Dot(Expression left, Expression right)
    {
        if (Given(left).Shape != Given(right).Shape && !left.Shape.IsScalar && !right.Shape.IsScalar && left.Size != right.Size)
            throw Broadcasting.Mismatch(left, "·", right);
        (Expression a, Expression b) = left.Shape.IsLine && right.Shape.IsLine ? (Flatten(left), Flatten(right)) : (left, right);
        (a, b) = Broadcasting.Align(a, b, "·");
        return Alias.Of(SparseDot(a, b) ?? SparseDot(b, a) ?? Flatten(a) * Flatten(b), nameof(Dot), left, right);
    }

    /// <summary>The product entry by entry. One side must be free of variables. Affine.</summary>
    public static Expression Multiply(Expression left, Expression right) => EntryProduct.Of(Given(left), Given(right));

    /// <summary>The sum of a square matrix's diagonal. Affine.</summary>
    public static Expression Trace(Expression x)
    {
        RequireSquare(x, nameof(Trace));

        // Only the diagonal of a product is formed.
        Expression trace = x is MatrixTimes { Shape.IsMatrix: true } product ? Dot(product.Left.T, product.Right) : Sum(Diag(x));
        return Alias.Of(trace, nameof(Trace), x);
    }

    /// <summary>The diagonal of a square matrix, or the diagonal matrix of a vector. Affine.</summary>
    public static Expression Diag(Expression x)
    {
        if (!Given(x).Shape.IsLine)
        {
            int step = RequireSquare(x, nameof(Diag)) + 1;
            return Alias.Of(new Picking(x, Dimensions.Vector(x.Rows), i => i * step).Settle(), nameof(Diag), x);
        }

        int order = x.Size;
        if (x is Constant constant)
            return Constant.Of(StoredMatrix.Sparse(order, order, constant.Matrix.Dense.Select((value, i) => (i, i, value))));
        var matrix = new Picking(x, Dimensions.Matrix(order, order), k => k % (order + 1) == 0 ? k / order : Picking.Nothing);
        return Alias.Of(matrix.Settle(), nameof(Diag), x);
    }

    /// <summary>x[i + 1] − x[i], taken <paramref name="order"/> times: between a matrix's rows, or for the axis 1 between its columns. Affine.</summary>
    public static Expression Diff(Expression x, int order = 1, int axis = 0)
    {
        if (axis != 0)
            RequireAxis(x, axis, nameof(Diff));
        Expression difference = axis == 0 ? Given(x) : x.T;
        if (order < 0 || order >= difference.Rows)
            throw Check.Refusal($"Diff({x}) has the order {order}, but it must lie between 0 and {difference.Rows - 1}.");
        for (int k = 0; k < order; k++)
            difference = difference[1..] - difference[..^1];
        return order == 1 && axis == 0
            ? Alias.Of(difference, nameof(Diff), x)
            : Alias.Of(axis == 0 ? difference : difference.T, nameof(Diff), x, Text(order), Text(axis));
    }

    /// <summary>The same entries, row after row, as a matrix of this shape. Affine.</summary>
    public static Expression Reshape(Expression x, int rows, int columns)
    {
        var shape = Dimensions.Matrix(rows, columns);
        return Given(x).Size == shape.Size
            ? Alias.Of(Picking.Reshape(x, shape), nameof(Reshape), x, Text(rows), Text(columns))
            : throw Check.Refusal($"{x} is {x.Shape}, so it cannot be reshaped to {shape}.");
    }

    /// <summary>The entries, row after row, as a vector. Affine.</summary>
    public static Expression Flatten(Expression x) => Picking.Reshape(x, Dimensions.Vector(Given(x).Size));

    /// <summary>Numbers and vectors end to end, or matrices side by side, among which a vector is a column. Affine.</summary>
    public static Expression HStack(params IEnumerable<Expression> parts)
    {
        Expression[] all = Listed(parts);
        bool hasMatrix = Array.Exists(all, part => part.Shape.IsMatrix);
        return Alias.Of(Stacking.Of(Array.ConvertAll(all, part => part.T), hasMatrix).T, nameof(HStack), [.. all]);
    }

    /// <summary>Matrices one above another, among which a vector is a row. Affine.</summary>
    public static Expression VStack(params IEnumerable<Expression> parts)
    {
        Expression[] all = Listed(parts);
        return Alias.Of(Stacking.Of(all, asRows: true), nameof(VStack), [.. all]);
    }

    /// <summary>The sum of the squares of the entries, with no ½. Convex.</summary>
    public static Expression SumSquares(Expression x, int? axis = null) =>
        Reduce(nameof(SumSquares), x, axis, (runs, width) => new SquaresAtom(runs, width).Settle());

    /// <summary>x'Px, with no ½, for a symmetric P that is data. Convex if P is positive semidefinite, and concave if it is negative so.</summary>
    /// <exception cref="ArgumentException">A constant P is indefinite or not symmetric.</exception>
    public static Expression QuadForm(Expression x, Expression p) => Alias.Of(QuadFormAtom.Of(Given(x), Given(p)), nameof(QuadForm), x, p);

    /// <summary>The sum of the magnitudes of the entries. Convex.</summary>
    public static Expression Norm1(Expression x, int? axis = null) =>
        Reduce(nameof(Norm1), x, axis, (runs, width) => new RowTotals(Abs(runs), width).Settle());

    /// <summary>The length of a vector. Of a whole matrix it is the largest singular value: see <see cref="NormFrobenius"/>. Convex.</summary>
    public static Expression Norm2(Expression x, int? axis = null) => axis is null && !Given(x).Shape.IsLine
        ? new SpectralNormAtom(x).Settle()
        : Reduce(nameof(Norm2), x, axis, (runs, width) => new LengthAtom(runs, width).Settle());

    /// <summary>The root of the sum of the squares of a matrix's entries. Convex.</summary>
    public static Expression NormFrobenius(Expression x) => Alias.Of(new LengthAtom(Given(x), x.Size).Settle(), nameof(NormFrobenius), x);

    /// <summary>The largest magnitude of an entry. Convex.</summary>
    public static Expression NormInf(Expression x, int? axis = null) =>
        Reduce(nameof(NormInf), x, axis, (runs, width) => new NormInfAtom(runs, width).Settle());

    /// <summary>The sum of the singular values. Convex.</summary>
    public static Expression NormNuclear(Expression x) => new NuclearNormAtom(Given(x)).Settle();

    /// <summary>The largest entry. Convex.</summary>
    public static Expression Max(Expression x, int? axis = null) => Reduce(nameof(Max), x, axis, (runs, width) => new MaxAtom(runs, width).Settle());

    /// <summary>The smallest entry. Concave.</summary>
    public static Expression Min(Expression x, int? axis = null) => Reduce(nameof(Min), x, axis, (runs, width) => -new MaxAtom(-runs, width).Settle());

    /// <summary>log Σ exp(x[i]). Convex.</summary>
    public static Expression LogSumExp(Expression x, int? axis = null) =>
        Reduce(nameof(LogSumExp), x, axis, (runs, width) => new LogSumExpAtom(runs, width).Settle());

    /// <summary>The larger of the two, entry by entry. Convex.</summary>
    public static Expression Maximum(Expression left, Expression right) => Alias.Of(MaxAtom.OfPair(Given(left), Given(right)), nameof(Maximum), left, right);

    /// <summary>The smaller of the two, entry by entry. Concave.</summary>
    public static Expression Minimum(Expression left, Expression right) => Alias.Of(-MaxAtom.OfPair(-left, -right), nameof(Minimum), left, right);

    /// <summary>|x|, entry by entry. Convex.</summary>
    public static Expression Abs(Expression x) => new AbsAtom(Given(x)).Settle();

    /// <summary>max(x, 0), entry by entry. Convex.</summary>
    public static Expression Pos(Expression x) => new PosAtom(Given(x)).Settle();

    /// <summary>max(−x, 0), entry by entry. Convex.</summary>
    public static Expression Neg(Expression x) => Alias.Of(Pos(-x), nameof(Neg), x);

    /// <summary>x², entry by entry. Convex.</summary>
    public static Expression Square(Expression x) => new SquaresAtom(Given(x)).Settle();

    /// <summary>exp x, entry by entry. Convex.</summary>
    public static Expression Exp(Expression x) => new ExpAtom(Given(x)).Settle();

    /// <summary>x² up to |x| = M and 2M·|x| − M² beyond it, entry by entry, where M is the threshold. Convex.</summary>
    public static Expression Huber(Expression x, double threshold = 1)
    {
        Check.NonNegative(threshold, nameof(threshold));
        return new HuberAtom(Given(x), threshold).Settle();
    }

    /// <summary>log(1 + exp x), entry by entry. Convex.</summary>
    public static Expression Logistic(Expression x) => new LogisticAtom(Given(x)).Settle();

    /// <summary>The logarithm of the determinant of a square matrix's symmetric part, which it keeps positive definite. Concave.</summary>
    public static Expression LogDet(Expression x) => new LogDetAtom(x, RequireSquare(x, nameof(LogDet))).Settle();

    /// <summary>log x, entry by entry, which keeps x positive. Concave.</summary>
    public static Expression Log(Expression x) => new LogAtom(Given(x)).Settle();

    /// <summary>−x log x, entry by entry, which keeps x from being negative. Concave.</summary>
    public static Expression Entropy(Expression x) => new EntropyAtom(Given(x)).Settle();

    /// <summary>√x, entry by entry, which keeps x from being negative. Concave.</summary>
    public static Expression Sqrt(Expression x) => new SqrtAtom(Given(x)).Settle();

    /// <summary>Your own convex function of an affine expression, for a term of the objective.</summary>
    /// <param name="create">Makes a new function each time, since a part serves one solver.</param>
    /// <param name="x">The argument.</param>
    public static Expression Custom(Func<ProximableFunction> create, Expression x) => CustomAtom.Of(create, Given(x));

    /// <inheritdoc cref="Custom(Func{ProximableFunction}, Expression)"/>
    public static Expression Custom(Func<SmoothFunction> create, Expression x) => CustomAtom.Of(create, Given(x));

    /// <summary>The constraint that the symmetric part of an affine square matrix is positive semidefinite. So is its dual.</summary>
    public static Constraint Psd(Expression x)
    {
        RequireSquare(x, nameof(Psd));
        return new Constraint(x, Relation.Semidefinite, 0);
    }

    /// <summary>For a sparse matrix, the product with only those entries of x where it has its own.</summary>
    private static Expression? SparseDot(Expression data, Expression x)
    {
        if (data is not Constant { Shape.IsMatrix: true, Matrix: { IsSparse: true, Values.Length: > 0 } matrix } || x is Constant)
            return null;
        int[] places = [.. matrix.Entries().Select(entry => entry.Row * matrix.Columns + entry.Column)];
        return matrix.Values * new Picking(x, Dimensions.Vector(places.Length), k => places[k]).Settle();
    }

    /// <summary>Applies a function to each run of entries, once those that belong together are consecutive.</summary>
    private static Expression Reduce(string name, Expression x, int? axis, Func<Expression, int, Expression> ofRuns)
    {
        if (axis is not { } along)
            return Alias.Of(ofRuns(Given(x), x.Size), name, x);
        RequireAxis(x, along, name);
        Expression runs = along == 0 ? x.T : x;
        return Alias.Of(ofRuns(runs, runs.Columns), name, x, Text(along));
    }

    private static void RequireAxis(Expression x, int axis, string name)
    {
        if (axis is not (0 or 1) || !Given(x).Shape.IsMatrix)
            throw Check.Refusal($"{name}({x}) is given the axis {axis}, but only a matrix has axes, 0 and 1. Maximum and Minimum compare two values.");
    }

    /// <returns>The order.</returns>
    private static int RequireSquare(Expression x, string name) =>
        Given(x).Rows == x.Columns ? x.Rows : throw Check.Refusal($"{name}({x}) needs a square matrix, but it is {x.Shape}.");

    private static Expression[] Listed(IEnumerable<Expression> parts) => [.. parts.Select(part => Given(part, nameof(parts)))];

    private static string Text(int number) => number.ToString(CultureInfo.InvariantCulture);
}
