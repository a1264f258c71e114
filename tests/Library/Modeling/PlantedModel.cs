using MgAdmm.Hpc.Modeling;
using static MgAdmm.Hpc.Modeling.Atoms;

namespace MgAdmm.Hpc.Tests;

/// <summary>
/// A seeded model whose outcome is known: its linear cost cancels the other subgradients at a drawn point. A cut beyond the constraints' tangent
/// makes it infeasible, and a second way to move one entry makes it unbounded. The rounds of a seed differ only in their parameters' values.
/// </summary>
internal sealed class PlantedModel
{
    private readonly Random shape, numbers;
    private readonly bool hasParameters;
    private readonly double spread;
    private readonly double[] units, slope, normal;
    private readonly List<Func<double[], double>> terms = [];

    /// <param name="seed">Settles all but the parameters' values.</param>
    /// <param name="round">Settles those.</param>
    /// <param name="largest">The most variables.</param>
    /// <param name="spread">How many orders of magnitude the variables' units and the constraints' factors lie from 1.</param>
    public PlantedModel(int seed, int round, int largest, double spread)
    {
        (shape, this.spread) = (new Random(seed), spread);
        hasParameters = shape.Next(2) == 0;
        numbers = new Random(shape.Next() ^ (hasParameters ? round : 0));
        int n = shape.Next(2, largest + 1), ending = shape.Next(5), kinds = new[] { 2, 8, 9, PlantedAtom.All.Length }[shape.Next(4)];
        units = [.. Enumerable.Range(0, n).Select(_ => Unit())];
        (slope, normal, Point) = (new double[n], new double[n], Kinked(n));
        Variable x = new(n, "x"), detour = new(name: "detour") { NonNegative = true };
        X = Multiply(units, x) + (ending == 0 ? HStack(detour, new double[n - 1]) : 0);
        Expression objective = 0;
        for (int k = shape.Next(4); k > 0; k--)
            objective += Term(PlantedAtom.All[shape.Next(kinds)]);
        for (int k = shape.Next(5); k > 0; k--)
            AddLimit(shape.Next(3) == 0 ? PlantedAtom.All[shape.Next(kinds)] : null);
        double[] cost = [.. slope.Zip(normal, (a, b) => -a - b)];
        terms.Add(point => Product(cost, point));
        objective += Dot(Data(cost), X);
        double margin = ending < 2 ? (numbers.Next(2) - 0.5) * Math.Pow(10, -2 * numbers.NextDouble()) : -1;
        if (ending == 0)
            objective -= Data([margin]) * detour;
        if (ending == 1)
            AddCut(margin * (1 + normal.Sum(Math.Abs)));
        Status = margin < 0 ? SolveStatus.Solved : ending == 0 ? SolveStatus.Unbounded : SolveStatus.Infeasible;
        Model = Model.Minimize(objective).SubjectTo(Limits.Select(limit => limit.Constraint));
    }

    public Model Model { get; }

    public SolveStatus Status { get; }

    /// <summary>The variable in the units that the twins take.</summary>
    public Expression X { get; }

    /// <summary>An optimal value of <see cref="X"/>, if there is one.</summary>
    public double[] Point { get; }

    public List<(Parameter Parameter, double[] Values)> Parameters { get; } = [];

    /// <summary>Each says that its factor times its excess is zero, or at most zero.</summary>
    public List<(Constraint Constraint, bool IsEquality, double Factor, Func<double[], double[]> Excess)> Limits { get; } = [];

    public double Objective(double[] point) => terms.Sum(term => term(point));

    /// <summary>The size that an error of the objective is held to.</summary>
    public double Size => 1 + terms.Sum(term => Math.Abs(term(Point)));

    private static double Product(double[] a, double[] b) => a.Zip(b, (u, v) => u * v).Sum();

    private double Unit() => Math.Pow(10, spread * (2 * shape.NextDouble() - 1));

    private double[] Kinked(int count) => [.. Enumerable.Range(0, count).Select(_ => numbers.Next(3) == 0 ? 0 : 4 * numbers.NextDouble() - 2)];

    private Expression Data(double[] values)
    {
        if (!hasParameters)
            return values;
        Parameters.Add((new Parameter(values.Length), values));
        return Parameters[^1].Parameter;
    }

    private Expression Term(PlantedAtom atom)
    {
        bool isFixed = shape.Next(2) == 0;
        double weight = Math.Pow(10, 2 * (isFixed ? shape : numbers).NextDouble() - 1);
        Argument u = NewArgument(atom.IsOfPositives);
        u.Pull(weight, atom.Slope(u.Planted), slope);
        terms.Add(point => weight * atom.Value(u.At(point)));
        return (isFixed ? weight : Data([weight])) * atom.State(u.Formula);
    }

    private void AddLimit(PlantedAtom? atom)
    {
        Argument u = NewArgument(atom?.IsOfPositives ?? false);
        bool isEquality = atom is null && shape.Next(3) == 0;
        double factor = Unit(), sign = atom is null && shape.Next(2) == 0 ? -1 : 1;
        double[] values = atom is null ? u.Planted : [atom.Value(u.Planted)];

        // A curved limit at its function's least value leaves no interior, and so perhaps no multiplier.
        bool mayBind = atom is null || new[] { 0.99, 1.01 }.Any(scale => atom.Value([.. u.Planted.Select(v => scale * v)]) < values[0] - 1e-3);
        double[] duals = [.. values.Select(_ => isEquality ? numbers.NextDouble() - 0.5 : mayBind ? numbers.Next(2) * numbers.NextDouble() : 0)];
        double[] limits = [.. values.Zip(duals, (value, dual) => sign * value + (dual == 0 ? 0.1 + numbers.NextDouble() : 0))];
        u.Pull(atom is null ? sign : duals[0], atom?.Slope(u.Planted) ?? duals, normal);
        Expression left = sign * factor * (atom?.State(u.Formula) ?? u.Formula), right = factor * Data(limits);
        Constraint constraint = isEquality ? left == right : shape.Next(2) == 0 ? left <= right : right >= left;
        Limits.Add((constraint, isEquality, factor, point => [.. (atom is null ? u.At(point) : [atom.Value(u.At(point))]).Zip(limits, (v, limit) => sign * v - limit)]));
    }

    /// <summary>Every feasible point has ⟨normal, x − point⟩ ≤ 0.</summary>
    private void AddCut(double depth)
    {
        double least = Product(normal, Point) + depth;
        Limits.Add((Dot(Data(normal), X) >= Data([least]), false, 1, point => [least - Product(normal, point)]));
    }

    /// <summary>The variable, some of its entries, or a sparse, dense or changing matrix times it; with an offset or without.</summary>
    private Argument NewArgument(bool isPositive)
    {
        int n = units.Length, kind = shape.Next(5), m = kind == 0 ? n : shape.Next(1, kind == 1 ? n : n + 3);
        Random source = kind == 4 ? numbers : shape;
        double Entry(int i, int j) => kind < 2 ? (i == j ? 1 : 0) : kind == 2 && source.Next(n) > 1 ? 0 : (4 * source.NextDouble() - 2) / Math.Sqrt(kind == 2 ? 2 : n);
        double[][] rows = [.. Enumerable.Range(0, m).Select(i => Enumerable.Range(0, n).Select(j => Entry(i, j)).ToArray())];
        double[] entries = [.. rows.SelectMany(row => row)], plain = [.. rows.Select(row => Product(row, Point))];
        Expression linear = kind < 2 ? X[..m] : Reshape(kind == 4 ? Data(entries) : entries, m, n) * X;
        if (!isPositive && shape.Next(2) == 0)
            return new(linear, rows, new double[m], plain);
        double[] planted = [.. Kinked(m).Select(v => isPositive ? 0.2 + Math.Abs(v) : v)], offsets = [.. planted.Zip(plain, (a, b) => a - b)];
        return new(linear + Data(offsets), rows, offsets, planted);
    }

    private sealed record Argument(Expression Formula, double[][] Rows, double[] Offsets, double[] Planted)
    {
        public double[] At(double[] point) => [.. Rows.Zip(Offsets, (row, offset) => Product(row, point) + offset)];

        public void Pull(double factor, double[] weights, double[] sum)
        {
            for (int j = 0; j < sum.Length; j++)
                sum[j] += factor * Rows.Zip(weights, (row, weight) => row[j] * weight).Sum();
        }
    }
}
