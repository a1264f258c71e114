namespace MgAdmm.Hpc.Modeling;

/// <summary>Brings operands to one shape, as NumPy does: a dimension of 1 is repeated, and beside a matrix a vector is a row.</summary>
internal static class Broadcasting
{
    public static (Expression Left, Expression Right) Align(Expression left, Expression right, string operation)
    {
        if (left.Shape == right.Shape)
            return (left, right);
        Dimensions first = Beside(left, right.Shape), second = Beside(right, left.Shape);
        if (!Agree(first.Rows, second.Rows) || !Agree(first.Columns, second.Columns))
            throw Mismatch(left, operation, right);
        var shape = new Dimensions(Math.Max(first.Rows, second.Rows), Math.Max(first.Columns, second.Columns), first.IsMatrix);
        return (Picking.Repeat(left, first, shape), Picking.Repeat(right, second, shape));
    }

    /// <summary>Whether it is a vector of data that holds the rows of such a matrix in turn.</summary>
    public static bool IsFlat(Expression data, Dimensions matrix) =>
        !data.HasVariables && !data.Shape.IsMatrix && data.Rows == (long)matrix.Rows * matrix.Columns;

    public static ArgumentException Mismatch(Expression left, string operation, Expression right) =>
        Check.Refusal($"The shapes in {left} {operation} {right} disagree: the left side is {left.Shape}, and the right side {right.Shape}.");

    private static bool Agree(int first, int second) => first == second || first == 1 || second == 1;

    /// <summary>The shape that an operand is read in. Beside a column a vector is a column, so that their sum is never a square.</summary>
    private static Dimensions Beside(Expression operand, Dimensions other)
    {
        if (operand.Shape.IsMatrix || !other.IsMatrix)
            return operand.Shape;
        if (other.Columns == 1)
            return Dimensions.Matrix(operand.Rows, 1);
        return IsFlat(operand, other) ? other : Dimensions.Matrix(1, operand.Rows);
    }
}
