using System.Diagnostics.CodeAnalysis;

namespace MgAdmm.Hpc.Modeling;

/// <summary>The unknowns: a number, a vector, or a matrix that holds its rows in turn.</summary>
[SuppressMessage("ApiDesign", "RS0026", Justification = "The second argument's type tells the constructors apart.")]
public sealed class Variable : Expression
{
    private static int unnamed;

    /// <summary>The entries that were asked for, which the constraints of a loop then share.</summary>
    private Expression?[]? asked;

    /// <summary>A vector, or by default a number.</summary>
    public Variable(int size = 1, string? name = null)
        : this(Dimensions.Vector(size), name)
    {
    }

    /// <summary>A matrix.</summary>
    public Variable(int rows, int columns, string? name = null)
        : this(Dimensions.Matrix(rows, columns), name)
    {
    }

    private Variable(Dimensions shape, string? name)
        : base(shape)
    {
        Name = name ?? FormattableString.Invariant($"var{Interlocked.Increment(ref unnamed)}");
        HasVariables = true;
        NonNegative = false;
    }

    /// <summary>What formulas and messages call it.</summary>
    public string Name { get; }

    /// <summary>Keeps every entry at zero or above, and lets the rules of convexity rely on that.</summary>
    public bool NonNegative
    {
        get => Sign == Signs.Positive;
        init => Sign = PresumedSign = value ? Signs.Positive : Signs.Both;
    }

    /// <summary>The number of the lowered problem's columns that it takes.</summary>
    internal int Unknowns => IsSymmetric ? (int)Packing.Length(Rows) : Size;

    private bool IsSymmetric { get; init; }

    /// <summary>A symmetric matrix. Its value has all order² entries.</summary>
    public static Variable Symmetric(int order, string? name = null) => new(order, order, name) { IsSymmetric = true };

    internal override object[] Pieces() => [Name];

    internal override Expression EntryAt(int row, int column) => (asked ??= new Expression?[Size])[row * Columns + column] ??= base.EntryAt(row, column);

    internal override Affine[] Lower(Cell cell, FormulaLowering lowering)
    {
        Affine[] unknowns = lowering.Draft.NewVariable(cell, Unknowns);
        for (int i = 0; NonNegative && i < unknowns.Length; i++)
            lowering.Draft.RequireAtMost(0, unknowns[i]);
        return IsSymmetric ? AffineMatrices.Unpack(unknowns, Rows) : unknowns;
    }

    /// <summary>Turns the values of its columns into those of its entries.</summary>
    internal void Read(ReadOnlySpan<double> unknowns, Span<double> entries)
    {
        if (!IsSymmetric)
        {
            unknowns.CopyTo(entries);
            return;
        }

        for (int i = 0, k = 0; i < Rows; i++)
        {
            entries[i * Rows + i] = unknowns[k++];
            for (int j = i + 1; j < Rows; j++)
                entries[i * Rows + j] = entries[j * Rows + i] = unknowns[k++] / AffineMatrices.RootOfTwo;
        }
    }
}
