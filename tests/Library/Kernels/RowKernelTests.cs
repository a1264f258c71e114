using System.Numerics;
using MgAdmm.Hpc.Generators;

namespace MgAdmm.Hpc.Tests.Conic;

[Collection(nameof(VectorWidths))]
public unsafe class RowKernelTests
{
    [Fact]
    public void TheDensePassMatchesItsScalarTwin() => VectorWidths.ForEach(length =>
    {
        CheckDense<double>(rows: length % 23, columns: length + 1, 1e-12);
        CheckDense<float>(rows: length % 23, columns: length + 1, 1e-3);
    });

    /// <summary>Each entry may be off by 2⁻¹⁶ of the largest in its row of the source.</summary>
    [Theory]
    [InlineData(false)]
    [InlineData(true)]
    public void RoundedRowsAddUpToWithinTheirRounding(bool isTransposed) => Assert.All(Enumerable.Range(0, 90), seed =>
    {
        var random = new Random(seed);
        int m = random.Next(70), n = 1 + random.Next(70);
        (int rows, int columns) = isTransposed ? (n, m) : (m, n);
        double[][] a = [.. Enumerable.Range(0, m).Select(i => random.Gaussians(n, 0.6).Select(value => value * Math.Pow(10, i % 7 - 3)).ToArray())];
        double[] weights = [.. random.Gaussians(rows, 0.6).Select(value => value * Math.Pow(10, 4 * seed - 180))];
        using var memory = new Workspace();
        PaddedRows<double> source = PaddedRows<double>.ReserveUncleared(memory, m, n);
        source.Values.Span.Clear();
        for (int i = 0; i < m; i++)
            a[i].CopyTo(source.Row(i).Span);
        long before = memory.ReservedBytes;
        var rounded = new FixedPointRows(memory, rows, columns, isTransposed, workers: 2);
        Assert.InRange(memory.ReservedBytes - before, 0, FixedPointRows.Bytes(rows, columns, workers: 2));
        rounded.RoundFrom(source);
        Buffer<double> sum = memory.Reserve<double>(columns + 1), given = memory.Copy<double>(weights);
        rounded.AddRows(0, rows / 3, given.Start, sum.Start, worker: 0);
        rounded.AddRows(rows / 3, rows, given.Start, sum.Start, worker: 1);
        Assert.Equal(0, sum[columns]);
        for (int j = 0; j < columns; j++)
        {
            double expected = weights.Select((weight, k) => weight * (isTransposed ? a[j][k] : a[k][j])).Sum();
            double allowed = weights.Select((weight, k) => 1.7e-5 * Math.Abs(weight) * a[isTransposed ? j : k].Max(Math.Abs)).Sum();
            Assert.InRange(sum[j], expected - allowed, expected + allowed);
        }
    });

    [Fact]
    public void TheSparsePassMatchesItsScalarTwin() => Assert.All(Enumerable.Range(1, 30), n => CheckSparse(n, density: 0.4));

    [Fact]
    public void TheSparsePassOverDenseRunsMatchesItsScalarTwin() => VectorWidths.ForEach(length => CheckSparse(17 + length, density: 0.97));

    [Fact]
    public void AnUpdatedFactorMultipliesOutToTheUpdatedMatrix() => VectorWidths.ForEach(
        n =>
        {
            var random = new Random(n);
            double[] before = [.. random.Gaussians(n * n).Select((value, k) => k % n < k / n ? 0 : k % n == k / n ? 3 + Math.Abs(value) : value / n)];
            double[] w = random.Gaussians(3 * n, 0.7), weights = [1e4, 0.5, -1.0 / (n + 1)];
            using var memory = new Workspace();
            var factor = new DenseView(memory.Copy<double>(before), n, n);
            Assert.True(CholeskyUpdate.Apply(factor, new DenseView(memory.Copy<double>(w), n, 3), memory.Copy<double>(weights)));
            for (int i = 0; i < n; i++)
            {
                for (int j = 0; j <= i; j++)
                {
                    double expected = Enumerable.Range(0, j + 1).Sum(k => before[k * n + i] * before[k * n + j])
                        + Enumerable.Range(0, 3).Sum(k => weights[k] * w[k * n + i] * w[k * n + j]);
                    Expect.Close(expected, Enumerable.Range(0, j + 1).Sum(k => factor[i, k] * factor[j, k]), 1e-10);
                }
            }
        },
        longest: 26);

    [Fact]
    public void ADowndateToAnIndefiniteMatrixFails()
    {
        double factor = 1, vector = 2, weight = -1;
        Assert.False(CholeskyUpdate.Apply(new DenseView(&factor, 1, 1, 1), new DenseView(&vector, 1, 1, 1), new(&weight, 1)));
    }

    [Fact]
    public void AWholeSolveAgreesAtEveryWidth() => VectorWidths.ForEach(
        length =>
        {
            var planted = new PlantedQp(length, sparse: false, variables: length + 1);
            Assert.All([Algorithm.Auto, Algorithm.Mgadmm], algorithm =>
                Expect.Close(planted.Qp.Objective(planted.Optimum),
                    QpSolver.SolveOnce(planted.Qp.Problem, new() { Algorithm = algorithm }).Result.Objective, 1e-5));
        },
        longest: 17);

    private static void CheckSparse(int n, double density)
    {
        var random = new Random(n);
        double[] a = random.Gaussians(9 * n, density), x = random.Gaussians(n);
        int[] stored = [.. Enumerable.Range(0, a.Length).Where(k => a[k] != 0)];
        using var memory = new Workspace();
        var matrix = new SparseRows(
            memory.Copy<int>([.. Enumerable.Range(0, 10).Select(i => stored.Count(k => k < i * n))]),
            memory.Copy<int>([.. stored.Select(k => k % n)]),
            memory.Copy<double>([.. stored.Select(k => a[k])])).Indexed(memory);
        Buffer<double> sum = memory.Reserve<double>(n), added = memory.Reserve<double>(n);
        (double[] weights, double[] expected) = Twin(a, 9, x);
        matrix.Pass(0, 9, memory.Copy<double>(x).Start, default(PositivePart), sum.Start);
        matrix.AddRows(0, 9, memory.Copy<double>(weights).Start, added.Start);
        Expect.Close(expected, sum);
        Expect.Close(expected, added);
    }

    private static void CheckDense<T>(int rows, int columns, double tolerance)
        where T : unmanaged, IFloatingPointIeee754<T>
    {
        var random = new Random(columns);
        double[] a = random.Gaussians(rows * columns), x = random.Gaussians(columns);
        using var memory = new Workspace();
        PaddedRows<T> matrix = PaddedRows<T>.ReserveUncleared(memory, rows, columns);
        Buffer<T> input = memory.Reserve<T>(matrix.Stride), sum = memory.Reserve<T>(matrix.Stride), added = memory.Reserve<T>(matrix.Stride);
        matrix.Values.Span.Clear();
        for (int k = 0; k < a.Length; k++)
            matrix.Row(k / columns)[k % columns] = T.CreateTruncating(a[k]);
        for (int j = 0; j < columns; j++)
            input[j] = T.CreateTruncating(x[j]);

        (double[] weights, double[] expected) = Twin(a, rows, x);
        matrix.Pass(0, rows / 2, input.Start, default(PositivePart), sum.Start);
        matrix.Pass(rows / 2, rows, input.Start, default(PositivePart), sum.Start);
        matrix.AddRows(0, rows, memory.Copy<double>(weights).Start, added.Start);
        Expect.Close(expected, [.. sum.Span[..columns].ToArray().Select(double.CreateTruncating)], tolerance);
        Expect.Close(expected, [.. added.Span[..columns].ToArray().Select(double.CreateTruncating)], tolerance);
    }

    private static (double[] Weights, double[] Sum) Twin(double[] a, int rows, double[] x)
    {
        int n = x.Length;
        double[] weights = [.. Enumerable.Range(0, rows).Select(i => default(PositivePart).Weight(i, TestQp.Dot(a[(i * n)..((i + 1) * n)], x)))];
        return (weights, [.. Enumerable.Range(0, n).Select(j => Enumerable.Range(0, rows).Sum(i => weights[i] * a[i * n + j]))]);
    }

    private readonly struct PositivePart : IRowRule
    {
        public double Weight(int row, double product) => Math.Max(product + 0.25 * row, 0);
    }
}
