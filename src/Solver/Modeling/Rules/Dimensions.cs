namespace MgAdmm.Hpc.Modeling;

/// <summary>An expression's shape. A vector has one column, but it serves as a row too, which a matrix of one column does not.</summary>
internal readonly record struct Dimensions(int Rows, int Columns, bool IsMatrix)
{
    public static Dimensions Scalar => new(1, 1, IsMatrix: false);

    public bool IsScalar => Rows == 1 && Columns == 1;

    /// <summary>Whether it has at most one dimension beyond 1.</summary>
    public bool IsLine => Rows == 1 || Columns == 1;

    /// <summary>A sparse matrix may have more entries than this can count, so long as it is only multiplied.</summary>
    public int Size => (long)Rows * Columns <= Array.MaxLength ? Rows * Columns : throw Check.Refusal($"A matrix of {this} is too large to hold whole.");

    public static Dimensions Vector(int size) =>
        size > 0 ? new(size, 1, IsMatrix: false) : throw Check.Refusal($"size is {size}, but it must be positive.");

    public static Dimensions Matrix(int rows, int columns) =>
        rows > 0 && columns > 0 ? new(rows, columns, IsMatrix: true) : throw Check.Refusal($"A matrix cannot be {rows} x {columns}.");

    /// <summary>What is left of a matrix when some of its dimensions are dropped, each of which is 1.</summary>
    public static Dimensions Keeping(int rows, bool keepsRows, int columns, bool keepsColumns) =>
        keepsRows && keepsColumns ? Matrix(rows, columns) : Vector(rows * columns);

    public override string ToString() => FormattableString.Invariant($"{Rows} x {Columns}");
}
