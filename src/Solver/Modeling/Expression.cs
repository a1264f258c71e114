using System.Collections.Immutable;
using System.ComponentModel;
using System.Runtime.CompilerServices;

namespace MgAdmm.Hpc.Modeling;

/// <summary>
/// A formula of variables, parameters and constants: a number, a vector or a matrix. It is immutable and holds no values, so any number of
/// models and threads may share it. Shapes that disagree throw <see cref="ArgumentException"/> at once.
/// </summary>
public abstract class Expression
{
    private protected Expression(Dimensions shape, params ImmutableArray<Expression> operands)
    {
        Shape = shape;
        Operands = operands;
        foreach (Expression operand in operands)
            HasVariables |= operand.HasVariables;
    }

    /// <summary>The number of rows. A vector counts as one column.</summary>
    public int Rows => Shape.Rows;

    /// <summary>The number of columns.</summary>
    public int Columns => Shape.Columns;

    /// <summary>The number of entries.</summary>
    public int Size => Shape.Size;

    /// <summary>The transpose. That of a vector is the vector.</summary>
    public Expression T => Picking.Transpose(this);

    /// <summary>Whether the rules prove every entry convex.</summary>
    public bool IsConvex => Curvature.IsWithin(Signs.Positive);

    /// <summary>Whether the rules prove every entry concave.</summary>
    public bool IsConcave => Curvature.IsWithin(Signs.Negative);

    internal Dimensions Shape { get; }

    internal ImmutableArray<Expression> Operands { get; }

    /// <summary>Without variables it is data, which is computed from the parameters and never lowered.</summary>
    internal bool HasVariables { get; private protected init; }

    internal Signs Sign { get; private protected set; }

    /// <summary>The sign if no parameter is negative.</summary>
    internal Signs PresumedSign { get; private protected set; }

    /// <summary>The signs of the second derivative: zero if affine, positive if convex.</summary>
    internal Signs Curvature { get; private set; }

    /// <summary>The curvature of this operation alone.</summary>
    internal virtual Signs Bend => Signs.Zero;

    internal virtual Precedence Precedence => Precedence.Tight;

    /// <summary>An entry of a vector, or a row of a matrix.</summary>
    public Expression this[Index row] => Picking.Slice(this, IndexSet.One(row, Rows, this));

    /// <summary>Consecutive entries of a vector, or rows of a matrix.</summary>
    public Expression this[Range rows] => Picking.Slice(this, IndexSet.Run(rows, Rows, this));

    /// <summary>These entries of a vector, or rows of a matrix. An index may come more than once.</summary>
    public Expression this[ReadOnlySpan<int> rows] => Picking.Slice(this, IndexSet.Listed(rows, Rows, this));

    /// <summary>An entry of a matrix.</summary>
    public Expression this[Index row, Index column] => Picking.Slice(this, IndexSet.One(row, Rows, this), IndexSet.One(column, Columns, this));

    /// <summary>A part of a row, as a vector.</summary>
    public Expression this[Index row, Range columns] => Picking.Slice(this, IndexSet.One(row, Rows, this), IndexSet.Run(columns, Columns, this));

    /// <summary>A part of a column, as a vector.</summary>
    public Expression this[Range rows, Index column] => Picking.Slice(this, IndexSet.Run(rows, Rows, this), IndexSet.One(column, Columns, this));

    /// <summary>A block of a matrix.</summary>
    public Expression this[Range rows, Range columns] => Picking.Slice(this, IndexSet.Run(rows, Rows, this), IndexSet.Run(columns, Columns, this));

    /// <summary>A constant number.</summary>
    public static implicit operator Expression(double value) => (Constant)value;

    /// <summary>A constant vector, which is copied.</summary>
    public static implicit operator Expression(double[] values) => (Constant)values;

    /// <summary>A constant matrix, which is copied.</summary>
    public static implicit operator Expression(double[,] values) => (Constant)values;

    /// <summary>A constant matrix, which is copied.</summary>
    public static implicit operator Expression(MatrixSpan matrix) => new Constant(matrix);

    /// <summary>The sum.</summary>
    public static Expression operator +(Expression left, Expression right) => WeightedSum.Of(Given(left), 1, Given(right));

    /// <summary>The difference.</summary>
    public static Expression operator -(Expression left, Expression right) => WeightedSum.Of(Given(left), -1, Given(right));

    /// <summary>The expression itself.</summary>
    public static Expression operator +(Expression operand) => Given(operand);

    /// <summary>The negative.</summary>
    public static Expression operator -(Expression operand) => WeightedSum.Multiple(-1, Given(operand));

    /// <summary>A multiple, a matrix product, or the inner product of two vectors. One side must be free of variables.</summary>
    public static Expression operator *(Expression left, Expression right) =>
        Given(left).Shape.IsScalar | Given(right).Shape.IsScalar ? EntryProduct.Of(left, right) : MatrixTimes.Of(left, right);

    /// <summary>The quotient, entry by entry. The divisor must be free of variables.</summary>
    public static Expression operator /(Expression left, Expression right) => EntryProduct.Of(Reciprocal.Of(Given(right)), Given(left));

    /// <summary>Equality in every entry. Both sides must be affine.</summary>
    public static Constraint operator ==(Expression left, Expression right) => new(Given(left), Relation.Equal, Given(right));

    /// <summary>C# demands this operator beside the last one.</summary>
    [Obsolete("The points where two expressions differ are not a convex set. To test for null, write \"is not null\".", error: true)]
    [EditorBrowsable(EditorBrowsableState.Never)]
    public static Constraint operator !=(Expression left, Expression right) => throw Check.Refusal($"{left} != {right} is not convex.");

    /// <summary>An inequality in every entry, with a convex left side and a concave right one.</summary>
    public static Constraint operator <=(Expression left, Expression right) => new(Given(left), Relation.AtMost, Given(right));

    /// <summary>An inequality in every entry, with a concave left side and a convex right one.</summary>
    public static Constraint operator >=(Expression left, Expression right) => new(Given(left), Relation.AtLeast, Given(right));

    /// <summary>Whether it is the same object.</summary>
    public sealed override bool Equals(object? obj) => ReferenceEquals(this, obj);

    /// <inheritdoc/>
    public sealed override int GetHashCode() => RuntimeHelpers.GetHashCode(this);

    /// <summary>The formula, cut short if it is very long.</summary>
    public sealed override string ToString() => FormulaText.Of(this);

    internal static Expression Given(Expression expression, [CallerArgumentExpression(nameof(expression))] string? name = null) =>
        expression ?? throw new ArgumentNullException(name);

    /// <summary>The signs of the derivative by an operand: positive where it is increasing.</summary>
    internal virtual Signs Slope(int operand) => Signs.Positive;

    internal virtual Expression EntryAt(int row, int column) => new OneEntry(this, row * Columns + column).Settle();

    /// <summary>What <see cref="Evaluate"/> needs besides its operands, for one solver.</summary>
    internal virtual object? NewHelper() => null;

    /// <summary>Writes the cell's values from those of its operands, with no allocation. A leaf's are written for it.</summary>
    internal virtual void Evaluate(Cell cell)
    {
    }

    /// <summary>Each entry as an affine function of the lowered problem's columns. Only an expression with variables is asked.</summary>
    internal virtual Affine[] Lower(Cell cell, FormulaLowering lowering) => throw new InvalidOperationException($"{this} is data.");

    /// <summary>The strings and operands that it is written with.</summary>
    internal abstract object[] Pieces();

    /// <summary>The last step in making an operation: folds constants, or else applies the rules of sign and curvature.</summary>
    internal Expression Settle()
    {
        bool isConstant = true;
        for (int i = 0; i < Operands.Length; i++)
        {
            isConstant &= Operands[i] is Constant;
            Curvature |= CurvatureThrough(i);
        }

        if (isConstant)
            return Constant.Fold(this);
        Curvature |= HasVariables ? Bend : Signs.Zero;
        Sign = InferSign(isPresumed: false);
        PresumedSign = HasVariables ? Sign : InferSign(isPresumed: true);
        return this;
    }

    /// <summary>The chain rule. A zero factor does not excuse an operand that breaks the rules, whose domain would still count.</summary>
    internal Signs CurvatureThrough(int operand) =>
        Operands[operand].Curvature == Signs.Both ? Signs.Both : Slope(operand).Times(Operands[operand].Curvature);

    internal Signs SignIf(bool isPresumed) => isPresumed ? PresumedSign : Sign;

    /// <summary>The default is right for a linear operation.</summary>
    private protected virtual Signs InferSign(bool isPresumed)
    {
        Signs sign = Signs.Zero;
        for (int i = 0; i < Operands.Length; i++)
            sign |= Slope(i).Times(Operands[i].SignIf(isPresumed));
        return sign;
    }
}
