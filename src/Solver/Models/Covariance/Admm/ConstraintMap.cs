using System.Runtime.CompilerServices;

namespace MgAdmm.Hpc.Covariance;

/// <summary>H and b of H·X = b, on packed and scaled matrices. Rows have length 1, except in the paper's form.</summary>
internal sealed class ConstraintMap : ISymmetricOperator
{
    /// <summary>The proximal term that lets rows repeat one another.</summary>
    private const double Ridge = 1e-9;

    private readonly ScaledProblem problem;
    private readonly StopSignal stop;
    private readonly Lanczos? lanczos;
    private readonly ConjugateGradients gradients;
    private readonly Buffer<int> starts, entries;
    private readonly Buffer<double> coefficients, spread, residual;
    private Buffer<double> support;

    public ConstraintMap(ScaledProblem problem, int rows, SolverContext context)
    {
        (this.problem, stop, Rows) = (problem, context.Stop, rows);
        Workspace workspace = context.Workspace;
        LinearConstraints? given = problem.Data.Constraints;
        long length = (long)rows - (given?.Count ?? 0) + (given?.Entries.Length ?? 0);
        starts = workspace.Reserve<int>(rows + 1L);
        entries = workspace.Reserve<int>(length);
        coefficients = workspace.Reserve<double>(length);
        spread = workspace.Reserve<double>(Packing.Length(problem.Data.Order));
        Values = workspace.Reserve<double>(rows);
        RowScales = workspace.Reserve<double>(rows);
        gradients = new ConjugateGradients(workspace, rows);
        residual = gradients.Residual;
        lanczos = problem.AsInPaper ? new Lanczos(workspace, rows) { Slack = 0.01 } : null;
    }

    public int Rows { get; }

    /// <summary>b.</summary>
    public Buffer<double> Values { get; }

    /// <summary>What each of the user's rows was multiplied by.</summary>
    public Buffer<double> RowScales { get; }

    /// <summary>The paper's λ2, above the largest eigenvalue of H·H*.</summary>
    public double Majorant { get; private set; }

    public static int CountRows(ScaledProblem problem) =>
        (problem.Data.Constraints?.Count ?? 0) + (problem.AsInPaper ? problem.Data.KnownZeros.Span.Count(true) / 2 : 0);

    public void Prepare()
    {
        int p = problem.Data.Order, row = 0;
        for (; row < problem.Data.Constraints?.Count; row++)
            PrepareRow(problem.Data.Constraints, row);
        for (int j = 0; row < Rows; j++)
        {
            for (int i = j + 1; i < p; i++)
            {
                if (!problem.Data.IsKnownZero(i, j))
                    continue;
                (entries[starts[row]], coefficients[starts[row]]) = (Packing.Index(i, j, p), 1);
                starts[row + 1] = starts[row] + 1;
                row++;
            }
        }

        support = default;
        Majorant = lanczos is null ? 0 : Math.Max(1.01 * lanczos.UpperBound(this), Ridge);
    }

    /// <summary>result = H·x − share · b.</summary>
    [MethodImpl(Jit.Hot)]
    public void Residual(Buffer<double> x, double share, Span<double> result)
    {
        (Buffer<int> bounds, Buffer<int> places, Buffer<double> weights, Buffer<double> values) = (starts, entries, coefficients, Values);
        for (int row = 0, rows = Rows, k = 0; row < rows; row++)
        {
            double sum = -share * values[row];
            for (int end = bounds[row + 1]; k < end; k++)
                sum += weights[k] * x[places[k]];
            result[row] = sum;
        }
    }

    /// <summary>x += factor · H*·u.</summary>
    [MethodImpl(Jit.Hot)]
    public void AddAdjoint(double factor, ReadOnlySpan<double> u, Buffer<double> x)
    {
        (Buffer<int> bounds, Buffer<int> places, Buffer<double> weights) = (starts, entries, coefficients);
        for (int row = 0, rows = Rows, k = 0; row < rows; row++)
        {
            double multiplier = factor * u[row];
            for (int end = bounds[row + 1]; k < end; k++)
                x[places[k]] += multiplier * weights[k];
        }
    }

    /// <summary>The u step: change = D⁻¹(H·r − b/σ), where D is λ2·I in the paper's form and otherwise H·H* itself.</summary>
    public void Step(Buffer<double> r, double sigma, Buffer<double> change)
    {
        Residual(r, 1 / sigma, residual);
        if (problem.AsInPaper)
            Elementwise.Scale(1 / Majorant, residual, change);
        else
            SolveNormal(change);
    }

    /// <summary>Moves the nonzeros of x as little as will meet the constraints, if they can.</summary>
    /// <returns>The largest |H·x − b|/(1 + |b|) that is left.</returns>
    public double Restore(Buffer<double> x, Buffer<double> change)
    {
        Residual(x, 1, residual);
        support = x;
        SolveNormal(change);
        Spread(change);
        support = default;
        VectorOps.AddScaled(-1, spread, x);
        ClearSpread();
        return Violation(x);
    }

    public double Violation(Buffer<double> x)
    {
        Residual(x, 1, residual);
        double worst = 0;
        for (int row = 0; row < Rows; row++)
            worst = Math.Max(worst, Math.Abs(residual[row]) / (1 + Math.Abs(Values[row])));
        return worst;
    }

    /// <summary>result = H·H*·u, on the columns of the support if one is set.</summary>
    public void Apply(ReadOnlySpan<double> x, Span<double> result)
    {
        Spread(x);
        Residual(spread, 0, result);
        ClearSpread();
    }

    private void Spread(ReadOnlySpan<double> u)
    {
        AddAdjoint(1, u, spread);
        for (int k = 0; support.Length > 0 && k < entries.Length; k++)
        {
            if (support[entries[k]] == 0)
                spread[entries[k]] = 0;
        }
    }

    private void ClearSpread()
    {
        foreach (int entry in entries.Span)
            spread[entry] = 0;
    }

    /// <summary>(H·H* + ridge)·solution = residual.</summary>
    private void SolveNormal(Buffer<double> solution) => gradients.Solve(this, Ridge, reduction: 1e-14, solution, stop);

    private void PrepareRow(LinearConstraints given, int row)
    {
        int p = problem.Data.Order, first = given.Starts[row], end = starts[row + 1] = given.Starts[row + 1];
        for (int k = first; k < end; k++)
        {
            (int j, int i) = Math.DivRem(given.Entries[k], p);
            entries[k] = Packing.Index(i, j, p);
            bool vanishes = !problem.AsInPaper && problem.Data.IsKnownZero(i, j);
            coefficients[k] = vanishes ? 0 : given.Coefficients[k] * problem.Scales[i] * problem.Scales[j] * Packing.Unit(i, j);
        }

        Buffer<double> values = coefficients.Slice(first, end - first);
        double scale = 1, largest = VectorOps.MaxAbs(values);
        if (!problem.AsInPaper && largest > 0)
        {
            Elementwise.Scale(1 / largest, values, values);
            double length = Norms.L2(values);
            Elementwise.Scale(1 / length, values, values);
            scale = 1 / largest / length;
        }
        else if (!problem.AsInPaper && given.Values[row] != 0)
        {
            scale = 1 / Math.Abs(given.Values[row]);
        }

        RowScales[row] = scale;
        Values[row] = scale * given.Values[row];
    }
}
