using System.Runtime.CompilerServices;

namespace MgAdmm.Hpc.Conic;

/// <summary>
/// The products of the optimality test in twice the precision, for a point whose terms cancel. With them come the allowances:
/// what no point in double precision can avoid, from each row's and each variable's own terms.
/// </summary>
internal sealed class ExactProducts(ScaledQp qp, Workspace workspace)
{
    /// <summary>Against the length of a vector, at least the allowance of its product with a row of unit length.</summary>
    public const double MostRounding = 4e-15;

    /// <summary>Against their terms: the rounding of data and bounds, and what a method leaves in the values that it moves.</summary>
    private const double DataRounding = 2e-16, MethodRounding = 1e-15;

    /// <summary>No allowance exceeds this share of the data or of Px, so that a diverging point or multiplier excuses nothing.</summary>
    public const double LargestAllowance = 1e-7;

    /// <summary>The gradient, and after it the objective.</summary>
    private readonly Buffer<ExactSum> gradientSums = workspace.ReserveUncleared<ExactSum>(qp.Variables + 1);
    private readonly Buffer<double> message = qp.Ranks is null ? default : workspace.ReserveUncleared<double>(2 * (qp.Variables + 1));

    /// <summary>Stacked: for each entry of the gradient, and for each row's value.</summary>
    public Buffer<double> Allowances { get; } = qp.NewUncleared();

    /// <summary>For each row, what its value lost in rounding.</summary>
    public Buffer<double> Tails { get; } = qp.NewUncleared();

    public double Objective { get; private set; }

    /// <summary>Replaces the rows' values in <paramref name="point"/>, and the gradient.</summary>
    public void Compute(Buffer<double> point, Buffer<double> duals, in PointSizes sizes, Buffer<double> gradient)
    {
        Terms terms = qp.Terms;
        gradientSums.Span.Clear();
        Allowances.Span.Clear();
        Tails.Span.Clear();
        double objectiveSlope = qp.Units.Slope + sizes.LargestPull;
        ref ExactSum objective = ref gradientSums[qp.Variables];
        for (int i = qp.RowOffset; i < qp.RowOffset + qp.Rows; i++)
            objective.Add(AddRow(i, point, duals[i], sizes.Largest));
        qp.Ranks?.SumExactly(gradientSums, message);
        qp.Ranks?.Sum(qp.VariablesOf(Allowances));
        objective.Add(qp.Constant);
        for (int j = 0; j < qp.Variables; j++)
        {
            ExactSum pull = Pull(j, point, out double pullTerms);
            objective.AddProduct(point[j], pull.Value / 2);
            objective.Add(point[j] * pull.Tail / 2);
            objective.AddProduct(point[j], qp.Q[j]);
            objective.Add(terms.L1[j] * Math.Abs(point[j] - terms.Centre[j]));

            ref ExactSum total = ref gradientSums[j];
            total.Add(pull.Value);
            total.Add(pull.Tail);
            total.Add(qp.Q[j]);
            gradient[j] = total.Value;
            double costs = Math.Abs(qp.Q[j]) + terms.L1[j];

            // An offset in x shows in Px and in q, but not in their sum. A floor grows with x, up to 1 in the user's units.
            double netSlope = sizes.LargestNet + Math.Min(sizes.DualFloor, 1 / qp.Scale[j]);
            Allowances[j] = Allowance(pullTerms + costs, costs + qp.Units.Dual)
                + Allowance(Allowances[j] + Math.Min(sizes.Dual, objectiveSlope), Math.Min(costs + objectiveSlope, netSlope + terms.L1[j]));
        }

        Objective = objective.Value;
    }

    private static double Allowance(double terms, double data) => Math.Min(MethodRounding * terms, LargestAllowance * data);

    /// <summary>Finds a row's value, and adds its share to the gradient and to the sizes of the gradient's terms.</summary>
    /// <returns>Its soft penalty.</returns>
    [MethodImpl(Jit.Hot)]
    private double AddRow(int i, Buffer<double> point, double multiplier, double largest)
    {
        Terms terms = qp.Terms;
        MatrixRow row = qp.A.Row(i - qp.RowOffset);
        ExactSum value = default;
        double all = 0, moving = 0;
        for (int k = 0; k < row.Length; k++)
        {
            int j = row.Column(k);
            if (point[j] == 0)
                continue;
            value.AddProduct(row.Value(k), point[j]);
            double term = Math.Abs(row.Value(k) * point[j]);
            all += term;
            moving += point[j] > terms.Lower[j] && point[j] < terms.Upper[j] ? term : 0;
        }

        point[i] = value.Value;
        Tails[i] = value.Tail;
        double limit = Math.Abs(Math.Clamp(point[i], terms.Lower[i], terms.Upper[i]));
        Allowances[i] = Math.Min(DataRounding * (all + largest) + MethodRounding * moving, LargestAllowance * (limit + qp.Units.Primal));

        double excess = Math.Max(-value.DistanceTo(terms.SoftUpper[i]), 0) - Math.Max(value.DistanceTo(terms.SoftLower[i]), 0);
        double weight = multiplier + terms.SoftWeight[i] * excess;
        double weightTerms = Math.Abs(weight) + (excess == 0 ? 0 : terms.SoftWeight[i] * all);
        for (int k = 0; k < row.Length && weightTerms != 0; k++)
        {
            gradientSums[row.Column(k)].AddProduct(row.Value(k), weight);
            Allowances[row.Column(k)] += Math.Abs(row.Value(k)) * weightTerms;
        }

        return terms.SoftWeight[i] * excess * excess / 2;
    }

    /// <summary>(Px)_j, and the sum of its terms' magnitudes.</summary>
    private ExactSum Pull(int j, Buffer<double> point, out double magnitudes)
    {
        ExactSum pull = default;
        magnitudes = 0;
        MatrixRow row = qp.P.Rows == 0 ? default : qp.P.Row(j);
        for (int k = 0; k < row.Length; k++)
        {
            double x = point[row.Column(k)];
            if (x == 0)
                continue;
            pull.AddProduct(row.Value(k), x);
            magnitudes += Math.Abs(row.Value(k) * x);
        }

        return pull;
    }
}
