using System.Diagnostics.CodeAnalysis;

namespace MgAdmm.Hpc.Modeling;

/// <summary>Data that each solver is given with <see cref="ModelSolver.Set(Parameter, ReadOnlySpan{double})"/>, and that can change between solves.</summary>
[SuppressMessage("ApiDesign", "RS0026", Justification = "The second argument's type tells the constructors apart.")]
public sealed class Parameter : Expression
{
    private static int unnamed;

    /// <summary>A vector, or by default a number.</summary>
    public Parameter(int size = 1, string? name = null)
        : this(Dimensions.Vector(size), name)
    {
    }

    /// <summary>A dense matrix, which holds its rows in turn.</summary>
    public Parameter(int rows, int columns, string? name = null)
        : this(Dimensions.Matrix(rows, columns), name)
    {
    }

    private Parameter(Dimensions shape, string? name)
        : base(shape)
    {
        Name = name ?? FormattableString.Invariant($"param{Interlocked.Increment(ref unnamed)}");
        PresumedSign = Signs.Positive;
        NonNegative = false;
    }

    /// <summary>What formulas and messages call it.</summary>
    public string Name { get; }

    /// <summary>Refuses negative values, and lets the rules of convexity rely on that. A penalty's weight is held to it anyway.</summary>
    public bool NonNegative
    {
        get => Sign == Signs.Positive;
        init => Sign = value ? Signs.Positive : Signs.Both;
    }

    internal override object[] Pieces() => [Name];
}
