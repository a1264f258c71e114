using System.Runtime.CompilerServices;

namespace MgAdmm.Hpc.Conic;

/// <summary>A diagonal matrix ω(σ)·D that is at least P + σA'A, where D is the diagonal of that matrix at the first σ.</summary>
internal sealed class StepMetric(ScaledQp qp, RoundedMatrices matrices, SolverContext context) : ISymmetricOperator
{
    /// <summary>A variable that is in no row and has no curvature counts as this share of a typical one.</summary>
    private const double LeastShare = 1e-3;

    private readonly Lanczos lanczos = new(context.Workspace, qp.RowOffset) { Slack = 0.1 };
    private readonly Buffer<double> inverseRoots = qp.NewOverVariables(), input = qp.NewStacked(), output = qp.NewOverVariables();
    private double ofP, ofRows;
    private bool isProbingRows;

    /// <summary>1/D.</summary>
    public Buffer<double> Inverse { get; } = qp.NewOverVariables();

    /// <summary>NaN if the solve was stopped.</summary>
    public double Omega(double sigma) => Math.Max(ofP + sigma * ofRows, LeastShare);

    public void Measure(double sigma)
    {
        Inverse.Span.Clear();
        for (int i = 0; i < qp.Rows; i++)
            AddSquares(i);
        qp.Ranks?.Sum(Inverse);
        Elementwise.Combine(sigma, Inverse, 1, qp.DiagonalOfP, Inverse);
        GeometricMean typical = default;
        typical.Add(Inverse);
        double least = LeastShare * typical.ValueOr(sigma);
        for (int j = 0; j < qp.RowOffset; j++)
            inverseRoots[j] = Math.Sqrt(Inverse[j] = 1 / Math.Max(Inverse[j], least));
        isProbingRows = false;
        ofP = lanczos.UpperBound(this, context.Stop);
        isProbingRows = true;
        ofRows = lanczos.UpperBound(this, context.Stop);
    }

    void ISymmetricOperator.Apply(ReadOnlySpan<double> x, Span<double> y)
    {
        Scaling.Apply(x, inverseRoots, 1, input);
        if (isProbingRows)
        {
            matrices.MultiplyA(input);
            output.Span.Clear();
            matrices.AddRows(qp.RowsOf(input), output);
        }
        else
        {
            matrices.MultiplyP(qp.VariablesOf(input), output);
        }

        Scaling.Apply(output, inverseRoots, 1, y);
    }

    private void AddSquares(int i)
    {
        if (qp.A.IsDense)
        {
            Simd.For(qp.RowOffset, new Squares(qp.A.Dense.Row(i), Inverse));
            return;
        }

        MatrixRow row = qp.A.Row(i);
        for (int k = 0; k < row.Length; k++)
            Inverse[row.Column(k)] += row.Value(k) * row.Value(k);
    }

    private readonly struct Squares(Buffer<double> row, Buffer<double> sums) : ILaneMap
    {
        [MethodImpl(Jit.Inline)]
        public void Apply<TV>(nint j)
            where TV : struct, ILanes<TV, double> => TV.MultiplyAdd(row.Load<TV>(j), row.Load<TV>(j), sums.Load<TV>(j)).Store(sums, j);
    }
}
