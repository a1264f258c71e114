using System.Globalization;
using System.Runtime.CompilerServices;

namespace MgAdmm.Hpc.Covariance;

/// <summary>A solver's own checked copy of the problem, in the user's units. Groups with the ℓ1 norm are folded into the weights.</summary>
internal sealed class CovarianceData
{
    /// <summary>Passes a matrix that was computed or stored in single precision.</summary>
    private const double SymmetryTolerance = 1e-6;

    /// <summary>Below this, the precision would overflow.</summary>
    internal const double LeastVariance = 1e-290;

    private readonly string[] names;
    private readonly Buffer<double> diagonalWeights, groupShares, sizes;

    public CovarianceData(in CovarianceProblem problem, Workspace workspace)
    {
        int p = Order = OrderOf(problem.Covariance.Length, nameof(problem.Covariance));
        if (!problem.Names.IsEmpty)
            Check.Length(problem.Names.Length, p, nameof(problem.Names), "one for each variable");
        if (problem.Groups is { } given && given.Variables != p)
            throw Check.Refusal($"Groups are for {given.Variables} variables, but Covariance is {p} x {p}.");
        Lambda = problem.Lambda ?? throw Check.Refusal($"Lambda is not set. Give the penalty, which may be 0, or let CovariancePath choose it.");
        Check.NonNegative(Lambda, nameof(Lambda));
        names = problem.Names.ToArray();
        Covariance = workspace.ReserveUncleared<double>((long)p * p);
        sizes = workspace.Reserve<double>(p);
        diagonalWeights = workspace.Reserve<double>(p);
        Groups = problem.Groups is { Norm: not GroupNorm.L1 } ? problem.Groups : null;
        groupShares = workspace.Reserve<double>(p);
        ShareGroupsOnDiagonal();
        UniformWeight = problem.Groups is null ? 1 : 0;
        Weights = ReadWeights(problem, workspace);
        KnownZeros = ReadZeros(problem.Zeros, workspace);
        Constraints = LinearConstraints.Read(problem, p, workspace);
        SetCovariance(problem.Covariance, nameof(problem.Covariance));
    }

    public int Order { get; }

    /// <summary>S, exactly symmetric.</summary>
    public Buffer<double> Covariance { get; }

    public double Lambda { get; private set; }

    /// <summary>The entrywise weights, or empty if all off the diagonal are <see cref="UniformWeight"/>.</summary>
    public Buffer<double> Weights { get; }

    public double UniformWeight { get; }

    /// <summary>A flag for each entry, or empty if none is known to be zero.</summary>
    public Buffer<bool> KnownZeros { get; }

    /// <summary>Groups with the norm 2 or ∞.</summary>
    public CovarianceGroups? Groups { get; }

    public LinearConstraints? Constraints { get; }

    /// <summary>Whether the dual's feasible set is a box, which allows screening and coordinate descent.</summary>
    public bool IsEntrywise => Groups is null && Constraints is null;

    public bool IsUniform => Weights.Length == 0 && KnownZeros.Length == 0;

    public static int OrderOf(int length, string name)
    {
        int order = (int)Math.Sqrt(length);
        return length > 0 && order * order == length
            ? order
            : throw Check.Refusal($"{name} has {length} entries, but it must be a square matrix with at least one.");
    }

    /// <summary>S_ii and its penalty, which is linear since X_ii > 0.</summary>
    public double Variance(int i) => Covariance[i * Order + i] + Lambda * diagonalWeights[i];

    public double DiagonalWeight(int i) => diagonalWeights[i];

    /// <summary>About what W_ii will be: the variance, and its share of the groups that have X_ii.</summary>
    public double Size(int i) => Variance(i) + Lambda * groupShares[i];

    [MethodImpl(Jit.Inline)]
    public double Weight(int i, int j) => Weights.Length == 0 ? UniformWeight : Weights[j * Order + i];

    [MethodImpl(Jit.Inline)]
    public bool IsKnownZero(int i, int j) => KnownZeros.Length != 0 && KnownZeros[j * Order + i];

    public void SetCovariance(ReadOnlySpan<double> covariance, string name)
    {
        bool isExact = covariance.Length == Covariance.Length && Symmetry.IsExact(covariance, Order);
        if (!isExact)
            CheckFinite(covariance, name);
        CheckDiagonal(covariance, Lambda);
        if (isExact)
            covariance.CopyTo(Covariance);
        else
            CopySymmetric(covariance, name, Covariance);
    }

    public void SetLambda(double lambda)
    {
        Check.NonNegative(lambda, nameof(lambda));
        CheckDiagonal(Covariance, lambda);
        Lambda = lambda;
    }

    public void CopyFrom(CovarianceData original)
    {
        original.Covariance.Span.CopyTo(Covariance);
        Lambda = original.Lambda;
        Constraints?.SetValues(original.Constraints!.Values, nameof(CovarianceProblem.ConstraintValues));
    }

    public void CheckFinite(ReadOnlySpan<double> matrix, string name)
    {
        Check.Length(matrix.Length, Covariance.Length, name, "one for each pair of variables");
        if (Check.FirstNotFinite(matrix) is >= 0 and int k)
            throw Check.Refusal($"{name}[{Name(k / Order)}, {Name(k % Order)}] is {matrix[k]}, but it must be finite.");
    }

    /// <summary>Copies the mean of a matrix and its transpose, unless they differ by more than rounding.</summary>
    public void CopySymmetric(ReadOnlySpan<double> matrix, string name, Buffer<double> destination)
    {
        if (Symmetry.CopyMean(matrix, SymmetryTolerance, sizes, destination) is not (int row, int column))
            return;
        double one = matrix[row * Order + column], other = matrix[column * Order + row];
        throw Check.Refusal($"{name} must be symmetric, but [{Name(row)}, {Name(column)}] is {one} and [{Name(column)}, {Name(row)}] is {other}.");
    }

    private string Name(int i) => names.Length == 0 ? i.ToString(CultureInfo.InvariantCulture) : $"'{names[i]}'";

    private void CheckDiagonal(ReadOnlySpan<double> covariance, double lambda)
    {
        for (int i = 0; i < Order; i++)
        {
            double variance = covariance[i * Order + i], penalised = variance + lambda * diagonalWeights[i];
            if (variance < 0)
                throw Check.Refusal($"The covariance has {variance} on its diagonal for variable {Name(i)}, but a variance cannot be negative.");
            if (penalised < LeastVariance)
                throw Check.Refusal($"Variable {Name(i)} is constant: its variance is {variance}. Leave it out, or penalise the diagonal.");
            if (!double.IsFinite(penalised))
                throw Check.Refusal($"Lambda is {lambda}, which makes the penalty on the diagonal overflow for variable {Name(i)}.");
        }
    }

    private void ShareGroupsOnDiagonal()
    {
        for (int g = 0; Groups is { HaveDiagonalEntries: true } groups && g < groups.Count; g++)
        {
            GroupEntry[] diagonal =
                [.. Enumerable.Range(0, groups.Size(g)).Select(k => groups.Entry(g, k)).Where(entry => entry.Row == entry.Column)];
            foreach (GroupEntry entry in diagonal)
                groupShares[entry.Row] += groups.Weight(g) / diagonal.Length;
        }
    }

    private Buffer<double> ReadWeights(in CovarianceProblem problem, Workspace workspace)
    {
        int p = Order;
        CovarianceGroups? folded = Groups is null ? problem.Groups : null;
        if (problem.PenalizeDiagonal)
            diagonalWeights.Span.Fill(1);
        if (problem.Weights.IsEmpty && folded is null)
            return default;
        Buffer<double> weights = workspace.Reserve<double>((long)p * p);
        if (!problem.Weights.IsEmpty)
        {
            if (problem.PenalizeDiagonal)
                throw Check.Refusal($"Weights and PenalizeDiagonal are both set. Put the diagonal's penalty on the diagonal of Weights.");
            CheckFinite(problem.Weights, nameof(problem.Weights));
            Check.NonNegative(problem.Weights, nameof(problem.Weights));
            CopySymmetric(problem.Weights, nameof(problem.Weights), weights);
        }

        for (int g = 0; g < folded?.Count; g++)
        {
            for (int k = 0, size = folded.Size(g); k < size; k++)
            {
                (int i, int j, int times) = folded.Entry(g, k);
                weights[i * p + j] += folded.Weight(g) * times / 2;
                weights[j * p + i] += folded.Weight(g) * times / 2;
            }
        }

        for (int i = 0; i < p; i++)
            diagonalWeights[i] += weights[i * p + i];
        return weights;
    }

    private Buffer<bool> ReadZeros(ReadOnlySpan<(int Row, int Column)> zeros, Workspace workspace)
    {
        Buffer<bool> flags = zeros.IsEmpty ? default : workspace.Reserve<bool>(Covariance.Length);
        for (int k = 0; k < zeros.Length; k++)
        {
            (int i, int j) = zeros[k];
            if ((uint)i >= Order || (uint)j >= Order)
                throw Check.Refusal($"Zeros[{k}] is ({i}, {j}), but there are {Order} variables, counted from 0.");
            if (i == j)
                throw Check.Refusal($"Zeros[{k}] is the diagonal entry of variable {Name(i)}, which a positive definite matrix cannot have at zero.");
            flags[i * Order + j] = flags[j * Order + i] = true;
        }

        return flags;
    }
}
