namespace MgAdmm.Hpc.Functions;

/// <summary>What a function needs of a cone program, from least to most.</summary>
internal enum FunctionShape
{
    /// <summary>Costs, limits, kinks and squares, entry by entry.</summary>
    Entrywise,

    /// <summary>The lengths of groups.</summary>
    Groups,

    /// <summary>A Hessian, rows or further variables.</summary>
    Quadratic,

    /// <summary>Second-order or semidefinite cones.</summary>
    Conic,

    /// <summary>An exponential cone for each entry, though Newton's method needs none.</summary>
    Exponential,

    /// <summary>It is known only by its values, its gradient or its proximal map.</summary>
    Opaque,
}
