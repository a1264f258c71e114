using MgAdmm.Hpc.Composite;

namespace MgAdmm.Hpc.Mpi;

/// <summary>Least squares over all ranks' rows as f(0) + ∇f(0)'x + x'Gx/2. The Gram matrix G is summed once, and no step needs a row.</summary>
internal sealed class SummedSquares : SmoothFunction
{
    private const int MostVariables = 4000, PanelRows = 256;

    private readonly MatrixMap gram;
    private readonly double[] slopeAtZero;
    private readonly double valueAtZero;

    /// <param name="ranks">The ranks.</param>
    /// <param name="summed">The same function, evaluated on the rows.</param>
    /// <param name="rows">This rank's, or null for none.</param>
    /// <param name="weight">Of this rank's loss.</param>
    public SummedSquares(Ranks ranks, SummedLoss summed, MatrixMap? rows, double weight)
        : base(summed.Size)
    {
        int n = Size;
        slopeAtZero = NewArray<double>(n);
        valueAtZero = summed.Evaluate(new double[n], slopeAtZero);
        using var context = new ComputeContext(SolverOptions.Default);
        Buffer<double> entries = context.Workspace.Reserve<double>(n * n), scratch = context.Workspace.Reserve<double>(n * PanelRows);
        DenseView sum = new(entries, n, n), panel = new(scratch, n, PanelRows);
        for (int first = 0; first < rows?.Rows; first += PanelRows)
        {
            int count = Math.Min(PanelRows, rows.Rows - first);
            for (int k = 0; k < count; k++)
                rows.TryCopyRow(first + k, panel.Column(k));
            context.Algebra.Syrk(transpose: false, weight, panel.Block(0, 0, n, count), 1, sum);
        }

        ranks.SumLower(sum, scratch);
        Triangles.MirrorLower(sum);
        gram = Include(new MatrixMap(MatrixSpan.Dense(n, n, entries)));
    }

    internal override LinearMap Hessian => gram;

    /// <summary>Whether G has no more entries than the rows, and is small enough for every rank to factor.</summary>
    public static bool Pays(int variables, double entries) => variables <= MostVariables && (double)variables * variables <= entries;

    public override double Evaluate(ReadOnlySpan<double> x, Span<double> gradient)
    {
        CheckArguments(x, gradient);
        gram.Apply(x, gradient);
        double value = valueAtZero + VectorOps.Dot(x, slopeAtZero) + VectorOps.Dot(x, gradient) / 2;
        VectorOps.AddScaled(1, slopeAtZero, gradient);
        return value;
    }
}
