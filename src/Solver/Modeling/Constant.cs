using System.Globalization;

namespace MgAdmm.Hpc.Modeling;

/// <summary>Fixed data. It is copied, and a sparse matrix stays sparse. An entry of a vector may be infinite if it serves as a limit.</summary>
public sealed class Constant : Expression
{
    private const int LongestPrinted = 6;

    /// <summary>A matrix, dense or sparse.</summary>
    public Constant(MatrixSpan matrix)
        : this(Dimensions.Matrix(matrix.Rows, matrix.Columns), StoredMatrix.Of(matrix))
    {
    }

    /// <summary>A vector.</summary>
    public Constant(params ReadOnlySpan<double> values)
        : this(Dimensions.Vector(values.Length), values.ToArray())
    {
    }

    internal Constant(Dimensions shape, double[] values)
        : this(shape, new StoredMatrix(shape.Rows, shape.Columns, values))
    {
    }

    internal Constant(Dimensions shape, StoredMatrix matrix)
        : base(shape)
    {
        if (SignRules.FirstNaN(matrix.Values) is >= 0 and int i)
            throw Check.Refusal($"Entry {i} of a constant is NaN, but it must be a number.");
        Matrix = matrix;
        Sign = PresumedSign = SignRules.Of(matrix.Values);
    }

    /// <summary>For a sparse vector it is one row.</summary>
    internal StoredMatrix Matrix { get; }

    /// <summary>An F with F'F = this matrix, if it is positive semidefinite. The forms of a loop share it.</summary>
    internal StoredMatrix? Root => field ??= SemidefiniteRoot.Of(Matrix);

    /// <summary>Whether it was written as one number, and so prints as one.</summary>
    private bool IsOneNumber { get; init; }

    /// <summary>A number.</summary>
    public static implicit operator Constant(double value) => new(Dimensions.Scalar, [value]);

    /// <summary>A vector.</summary>
    public static implicit operator Constant(double[] values) => new(values ?? throw new ArgumentNullException(nameof(values)));

    /// <summary>A matrix.</summary>
    public static implicit operator Constant(double[,] values)
    {
        ArgumentNullException.ThrowIfNull(values);
        double[] entries = new double[values.Length];
        int next = 0;
        foreach (double value in values)
            entries[next++] = value;
        return new(Dimensions.Matrix(values.GetLength(0), values.GetLength(1)), entries);
    }

    internal static Constant Of(StoredMatrix matrix) => new(Dimensions.Matrix(matrix.Rows, matrix.Columns), matrix);

    /// <summary>The value of an operation on constants.</summary>
    internal static Constant Fold(Expression operation)
    {
        double[] values = new double[operation.Size];
        var cell = new Cell(operation, [.. operation.Operands.Select(operand => new Cell(operand, []))]);
        cell.Place(values, 0);
        operation.Evaluate(cell);
        return SignRules.FirstNaN(values) < 0 ? new(operation.Shape, values) : throw Check.Refusal($"{operation} is not a number.");
    }

    /// <summary>This number in every entry.</summary>
    internal Constant Filling(Dimensions shape) => new(shape, [.. Enumerable.Repeat(Matrix.Dense[0], shape.Size)]) { IsOneNumber = true };

    internal override Expression EntryAt(int row, int column) => Shape.IsMatrix ? Matrix.At(row, column) : Matrix.IsSparse ? Matrix.At(0, row) : Matrix.Values[row];

    internal override object[] Pieces()
    {
        if (Shape.IsScalar || IsOneNumber)
            return [Text(Matrix.Dense[0])];
        return [Shape.IsMatrix || Rows > LongestPrinted ? $"[{Shape}]" : $"[{string.Join(", ", Matrix.Dense.Select(Text))}]"];
    }

    internal static string Text(double value) => value.ToString("G6", CultureInfo.InvariantCulture);
}
