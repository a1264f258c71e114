using MgAdmm.Hpc.Functions;

namespace MgAdmm.Hpc.Planning;

/// <summary>
/// How many general steps go before a cone program's methods. They factor once where those do so at every step, and they are few
/// where a smooth term bends the whole problem.
/// </summary>
internal static class HeadStarts
{
    /// <summary>Where the general step suits the functions, it ends most solves within so many steps.</summary>
    private const int UsualSteps = 300;

    /// <summary>With fewer variables a factor costs next to nothing.</summary>
    private const int FewestVariables = 100;

    /// <summary>A regression has this share of all the entries in one dense loss.</summary>
    private const double RegressionShare = 0.8;

    /// <param name="statement">The problem.</param>
    /// <param name="isPlainQp">Whether it is lowered with no cones and no more variables.</param>
    public static int For(Statement statement, bool isPlainQp)
    {
        Operand[] operands = statement.Operands;
        int columns = statement.Columns;
        if (columns >= FewestVariables && IsDenseRegression(statement))
            return UsualSteps + columns;
        if (operands.Any(operand => operand.Shape == FunctionShape.Exponential) || IsNearestPoint(statement))
            return UsualSteps;
        bool hasDenseHessian = operands.Any(operand => 2 * operand.Term?.Function.Hessian?.EntryCount > (double)columns * columns);
        return columns >= FewestVariables && hasDenseHessian && !isPlainQp ? UsualSteps / 2 : 0;
    }

    /// <summary>Whether the answer is one function's proximal point.</summary>
    public static bool IsOneProximalMap(Statement statement) => IsNearestPoint(statement) && statement.Operands.Count(operand => operand.Term is null) == 1;

    /// <summary>Whether it has no matrix, and squares on all its variables.</summary>
    private static bool IsNearestPoint(Statement statement) => statement.Columns >= FewestVariables
        && statement.Operands.All(operand => operand is { IsRun: true, Function: not null, Term: null or { Function.Hessian: null } })
        && statement.Operands.Any(operand => operand.Term is { IsLinear: false, Function.IsSpherical: true } && operand.Size == statement.Columns);

    /// <summary>The length of more residuals than variables is as good as smooth.</summary>
    private static bool IsDenseRegression(Statement statement)
    {
        double entries = statement.Operands.Sum(operand => operand.EntryCount);
        return statement.Operands.Any(operand => operand.Pieces is [{ Map: { } map }]
            && (operand.Term?.IsLinear == false || (operand.Shape == FunctionShape.Groups && map.Rows > map.Columns))
            && operand.EntryCount >= RegressionShare * entries && 2 * operand.EntryCount > (double)map.Rows * map.Columns);
    }
}
