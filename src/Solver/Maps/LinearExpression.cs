namespace MgAdmm.Hpc.Composite;

/// <summary>A sum of maps applied to variables, written as in <c>a * x + 2 * u - y + b</c>, where b is an array.</summary>
public class LinearExpression
{
    internal LinearExpression(LinearMap map, Variable variable)
    {
        ArgumentNullException.ThrowIfNull(map);
        ArgumentNullException.ThrowIfNull(variable);
        if (map.Columns != variable.Size)
            throw Check.Refusal($"The {map.GetType().Name} has {map.Columns} columns, but {variable} has {variable.Size} entries.");
        (Size, Summands) = (map.Rows, [new Summand(1, map, variable)]);
    }

    internal LinearExpression(int size, Summand[] summands, double[]? constant = null)
    {
        Size = size;
        Summands = summands;
        Constant = constant;
    }

    /// <summary>The number of entries.</summary>
    public int Size { get; }

    internal Summand[] Summands { get; private protected set; }

    internal double[]? Constant { get; }

    internal IEnumerable<Variable> Variables => Summands.Select(summand => summand.Variable);

    /// <summary>The sum.</summary>
    public static LinearExpression operator +(LinearExpression left, LinearExpression right)
    {
        ArgumentNullException.ThrowIfNull(left);
        ArgumentNullException.ThrowIfNull(right);
        if (left.Size != right.Size)
            throw Check.Refusal($"An expression of {left.Size} entries cannot be added to one of {right.Size}.");
        IEnumerable<Summand> summands = left.Summands.Concat(right.Summands).GroupBy(summand => summand.Variable).Select(same => same.Aggregate(Add));
        var sum = new LinearExpression(left.Size, [.. summands], left.Constant);
        return right.Constant is null ? sum : sum + right.Constant;
    }

    /// <summary>The sum with a constant, which is copied.</summary>
    public static LinearExpression operator +(LinearExpression left, ReadOnlySpan<double> right)
    {
        ArgumentNullException.ThrowIfNull(left);
        Check.Length(right.Length, left.Size, "The constant", "one for each entry of the expression");
        double[] constant = right.ToArray();
        if (left.Constant is not null)
            VectorOps.AddScaled(1, left.Constant, constant);
        Check.Finite(constant, "The constant");
        return new(left.Size, left.Summands, constant);
    }

    /// <inheritdoc cref="op_Addition(LinearExpression, ReadOnlySpan{double})"/>
    public static LinearExpression operator +(ReadOnlySpan<double> left, LinearExpression right) => right + left;

    /// <summary>The difference with a constant, which is copied.</summary>
    public static LinearExpression operator -(LinearExpression left, ReadOnlySpan<double> right) => -(-left + right);

    /// <inheritdoc cref="op_Subtraction(LinearExpression, ReadOnlySpan{double})"/>
    public static LinearExpression operator -(ReadOnlySpan<double> left, LinearExpression right) => -right + left;

    /// <summary>The difference.</summary>
    public static LinearExpression operator -(LinearExpression left, LinearExpression right) => left + -right;

    /// <summary>The negative.</summary>
    public static LinearExpression operator -(LinearExpression expression) => -1 * expression;

    /// <summary>A multiple.</summary>
    public static LinearExpression operator *(double factor, LinearExpression expression)
    {
        ArgumentNullException.ThrowIfNull(expression);
        Check.Finite(factor, nameof(factor));
        Summand[] summands = [.. expression.Summands.Select(summand => summand with { Factor = factor * summand.Factor })];
        return new(expression.Size, summands, expression.Constant?.Select(entry => factor * entry).ToArray());
    }

    /// <summary>Two summands of one variable.</summary>
    private static Summand Add(Summand first, Summand second) => first.Map == second.Map
        ? first with { Factor = first.Factor + second.Factor }
        : new Summand(1, first.AsMap() + second.AsMap(), first.Variable);

    /// <summary>Factor · Map · Variable, where no map is the identity.</summary>
    internal readonly record struct Summand(double Factor, LinearMap? Map, Variable Variable)
    {
        public LinearMap AsMap()
        {
            if (Map is null)
                return new IdentityMap(Variable.Size) { Scale = Factor };
            return Factor == 1 ? Map : new IdentityMap(Map.Rows) { Scale = Factor } * Map;
        }
    }
}
