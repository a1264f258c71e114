namespace MgAdmm.Hpc.Modeling;

internal enum Relation
{
    Equal,
    AtMost,
    AtLeast,
    Semidefinite,
}

internal static class Relations
{
    public static string Symbol(this Relation relation) => relation switch
    {
        Relation.Equal => "==",
        Relation.AtMost => "<=",
        _ => ">=",
    };

    /// <summary>The curvature that the left side may have. The right side may have the opposite.</summary>
    public static Signs LeftCurvature(this Relation relation) => relation switch
    {
        Relation.AtMost => Signs.Positive,
        Relation.AtLeast => Signs.Negative,
        _ => Signs.Zero,
    };
}
