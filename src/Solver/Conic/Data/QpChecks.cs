namespace MgAdmm.Hpc.Conic;

/// <summary>The refusals of a problem's sizes and vectors, shared by construction and the updates.</summary>
internal static class QpChecks
{
    /// <summary>A limit of this magnitude or more is absent.</summary>
    public const double Infinite = 1e20;

    /// <summary>The most variables, and the most rows. Stacked vectors then fit an array with room to spare.</summary>
    public const int MostValues = 50_000_000;

    private const string PerVariable = "one for each variable", PerRow = "one for each row of A";
    private const string PerPlainRow = "one for each row of A that is in no cone";

    /// <returns>The number of rows in cones.</returns>
    public static int Problem(in QpProblem problem, ReadOnlySpan<RowCone> cones, ReadOnlySpan<double> offset)
    {
        int n = problem.Q.Length, m = problem.A.Rows, coneRows = CountRows(cones, m);
        Offset(offset, coneRows);
        if (n == 0)
            throw Check.Refusal($"Q is empty, but a problem needs at least one variable.");
        if (n > MostValues || m > MostValues)
            throw Check.Refusal($"The problem has {n} variables and {m} rows, but the limit is {MostValues} of each.");
        if ((problem.P.Rows, problem.P.Columns) is not (0, 0) and var (rows, columns) && (rows != n || columns != n))
            throw Check.Refusal($"P is {rows} x {columns}, but Q has {n} entries, so it must be {n} x {n}.");
        if (problem.A.Columns != n && (m, problem.A.Columns) != (0, 0))
            throw Check.Refusal($"A has {problem.A.Columns} columns, but Q has {n} entries, one for each variable.");
        problem.P.Validate("P");
        problem.A.Validate("A");
        Check.Finite(problem.Constant, "Constant");
        Q(problem.Q, n);
        RowLimits(problem.RowLower, problem.RowUpper, m - coneRows);
        Bounds(problem.Lower, problem.Upper, n);
        L1(problem.L1Weights, problem.L1Centre, n);
        SoftLimits(problem.SoftLower, problem.SoftUpper, problem.SoftWeights, m - coneRows);
        return coneRows;
    }

    public static void Q(ReadOnlySpan<double> q, int variables)
    {
        Check.Length(q.Length, variables, "Q", PerVariable);
        Check.Finite(q, "Q");
    }

    public static void RowLimits(ReadOnlySpan<double> lower, ReadOnlySpan<double> upper, int rows) =>
        Limits(lower, "RowLower", upper, "RowUpper", rows, PerPlainRow);

    public static void Bounds(ReadOnlySpan<double> lower, ReadOnlySpan<double> upper, int variables) =>
        Limits(lower, "Lower", upper, "Upper", variables, PerVariable);

    public static void L1(ReadOnlySpan<double> weights, ReadOnlySpan<double> centre, int variables)
    {
        OptionalLength(weights, variables, "L1Weights", PerVariable);
        Check.NonNegative(weights, "L1Weights");
        OptionalFinite(centre, variables, "L1Centre", PerVariable);
        if (weights.IsEmpty && !centre.IsEmpty)
            throw Check.Refusal($"There is an L1Centre but no L1Weights, so it would have no effect.");
    }

    public static void SoftLimits(ReadOnlySpan<double> lower, ReadOnlySpan<double> upper, ReadOnlySpan<double> weights, int rows)
    {
        Limits(lower, "SoftLower", upper, "SoftUpper", rows, PerPlainRow);
        OptionalLength(weights, rows, "SoftWeights", PerPlainRow);
        Check.NonNegative(weights, "SoftWeights");
        if (weights.IsEmpty && !(lower.IsEmpty && upper.IsEmpty))
            throw Check.Refusal($"There are soft limits but no SoftWeights, so they would have no effect.");
    }

    public static void Start(ReadOnlySpan<double> x, ReadOnlySpan<double> rowDuals, int variables, int rows)
    {
        Check.Length(x.Length, variables, "x", PerVariable);
        Check.Finite(x, "x");
        OptionalFinite(rowDuals, rows, "rowDuals", PerRow);
    }

    public static void Offset(ReadOnlySpan<double> offset, int rows) => OptionalFinite(offset, rows, "Offset", "one for each row of a cone");

    public static int CountRows(ReadOnlySpan<RowCone> cones, int rows)
    {
        long count = 0;
        for (int k = 0; k < cones.Length; k++)
            count += cones[k].Size > 0 ? cones[k].Size : throw Check.Refusal($"Cones[{k}] is the default value, which is no cone.");
        return count <= rows ? (int)count : throw Check.Refusal($"The cones take {count} rows, but A has {rows}.");
    }

    private static void OptionalFinite(ReadOnlySpan<double> values, int count, string name, string reason)
    {
        OptionalLength(values, count, name, reason);
        if (!values.IsEmpty)
            Check.Finite(values, name);
    }

    private static void OptionalLength(ReadOnlySpan<double> values, int count, string name, string reason)
    {
        if (!values.IsEmpty)
            Check.Length(values.Length, count, name, reason);
    }

    private static void Limits(ReadOnlySpan<double> lower, string lowerName, ReadOnlySpan<double> upper, string upperName, int count, string reason)
    {
        OptionalLength(lower, count, lowerName, reason);
        OptionalLength(upper, count, upperName, reason);
        for (int i = 0; i < lower.Length; i++)
        {
            if (!(lower[i] < Infinite))
                throw Unmeetable(lowerName, i, lower[i]);
        }

        for (int i = 0; i < upper.Length; i++)
        {
            if (!(upper[i] > -Infinite))
                throw Unmeetable(upperName, i, upper[i]);
            if (!lower.IsEmpty && lower[i] > upper[i])
                throw Crossed(lowerName, upperName, i, lower[i], upper[i]);
        }
    }

    private static ArgumentException Unmeetable(string name, int i, double value) =>
        Check.Refusal($"{name}[{i}] is {value}, but a limit must be a number, or infinite on its own side.");

    private static ArgumentException Crossed(string lowerName, string upperName, int i, double lower, double upper) =>
        Check.Refusal($"{lowerName}[{i}] is {lower}, which is above {upperName}[{i}], {upper}.");
}
