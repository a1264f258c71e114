namespace MgAdmm.Hpc;

/// <summary>A cone in which the values v of some consecutive rows must lie.</summary>
public readonly struct RowCone
{
    private const int LargestOrder = 9000;

    private RowCone(ConeKind kind, int size, double parameter = 0)
    {
        Kind = kind;
        Size = size;
        Parameter = parameter;
    }

    /// <summary>Three rows (x, y, z) with y·exp(x/y) ≤ z and y > 0, and the limits of such points.</summary>
    public static RowCone Exponential { get; } = new(ConeKind.Exponential, 3);

    /// <summary>The number of rows.</summary>
    public int Size { get; }

    internal ConeKind Kind { get; }

    /// <summary>The order or the exponent.</summary>
    internal double Parameter { get; }

    /// <summary>‖v[1..]‖₂ ≤ v[0].</summary>
    public static RowCone SecondOrder(int size) => new(ConeKind.SecondOrder, Within(size, 1, int.MaxValue, nameof(size)));

    /// <summary>‖v[2..]‖₂² ≤ 2·v[0]·v[1], with neither factor negative.</summary>
    public static RowCone RotatedSecondOrder(int size) => new(ConeKind.Rotated, Within(size, 2, int.MaxValue, nameof(size)));

    /// <summary>A positive semidefinite matrix: its lower triangle column by column, with the entries off the diagonal times √2.</summary>
    public static RowCone Semidefinite(int order) =>
        new(ConeKind.Semidefinite, (int)Packing.Length(Within(order, 1, LargestOrder, nameof(order))), order);

    /// <summary>Three rows (x, y, z) with |z| ≤ x^exponent · y^(1 − exponent), and neither x nor y negative.</summary>
    public static RowCone Power(double exponent) => exponent is > 0 and < 1
        ? new(ConeKind.Power, 3, exponent)
        : throw Check.Refusal($"exponent is {exponent}, but it must lie strictly between 0 and 1.");

    private static int Within(int value, int least, int most, string name) =>
        value >= least && value <= most ? value : throw Check.Refusal($"{name} is {value}, but it must be from {least} to {most}.");
}

internal enum ConeKind
{
    SecondOrder,
    Rotated,
    Semidefinite,
    Exponential,
    Power,
}
