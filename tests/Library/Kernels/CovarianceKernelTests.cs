using MgAdmm.Hpc.Covariance;
using MgAdmm.Hpc.Generators;
using static MgAdmm.Hpc.Tests.Covariance.Reference;

namespace MgAdmm.Hpc.Tests.Covariance;

[Collection(nameof(VectorWidths))]
public unsafe class CovarianceKernelTests
{
    [Fact]
    public void CoordinateDescentAloneIsOptimalAtEveryWidthAndTail() => VectorWidths.ForEach(
        length =>
        {
            double[] s = Correlation(length + 2, 2 * length + 8, seed: length);
            CovarianceSolution solution = Solved(new() { Covariance = s, Lambda = 0.08 });
            Assert.False(solution.Result.Methods.HasFlag(SolveMethods.Mgadmm));
            AssertOptimal(s, solution.Precision, (i, j) => i == j ? 0 : 0.08);
        },
        longest: 34);

    [Fact]
    public void APassOverColumnsIsPlainCoordinateDescent()
    {
        const int P = 37, Stride = 48;
        double[] g = Correlation(P, 80, seed: 3);
        for (int count = 1; count <= 13; count++)
        {
            Check<Lanes128<double>>(count);
            Check<Lanes256<double>>(count);
            Check<Lanes512<double>>(count);
        }

        void Check<TV>(int count)
            where TV : struct, ILanes<TV, double>
        {
            using var workspace = new Workspace();
            var random = new Random(count);
            int[] chosen = [.. Enumerable.Range(0, P).OrderBy(_ => random.Next()).Take(count)];
            double[] beta = random.Gaussians(count), target = random.Gaussians(count);
            Buffer<double> matrix = workspace.Reserve<double>(P * Stride), product = workspace.Reserve<double>(2 * Stride);
            for (int k = 0; k < g.Length; k++)
                matrix[k / P * Stride + k % P] = g[k];
            var lasso = new GramLasso<double, TV>(null, workspace.Reserve<double>(12 * Stride).Start, Stride) { Count = count };
            for (int a = 0; a < count; a++)
                (lasso.Beta[a], lasso.Target[a], lasso.Radius[a]) = (beta[a], target[a], 0.5);
            double error = LassoPass<double, TV>.Run(
                ref lasso, matrix.Start, Stride, Stride, workspace.Copy<int>(chosen).Start, product.Start + Stride, product.Start);

            double Product(int i) => chosen.Select((j, a) => g[j * P + i] * beta[a]).Sum();
            double Shrunk(double x) => x - Math.Clamp(x, -0.5, 0.5);
            double Slope(double value, double residual) => value == 0 ? Shrunk(residual) : residual - 0.5 * Math.Sign(value);
            for (int a = 0; a < count; a++)
                beta[a] = Shrunk(beta[a] + target[a] - Product(chosen[a]));
            Expect.Close(beta, new Span<double>(lasso.Beta, count));
            Expect.Close([.. Enumerable.Range(0, P).Select(Product)], product.Slice(0, P));
            Expect.Close(chosen.Select((i, a) => Math.Pow(Slope(beta[a], target[a] - Product(i)), 2)).Sum(), error);
        }
    }

    [Fact]
    public void WeightedProjectionsMeetTheirOptimalityConditions() => VectorWidths.ForEach(length =>
    {
        var random = new Random(length);
        double[] Positive(double decades) => [.. Enumerable.Range(0, length).Select(_ => Math.Pow(10, decades * (random.NextDouble() - 0.5)))];
        double[] y = random.Gaussians(length), scale = Positive(6), step = Positive(1), t = new double[length];
        foreach ((GroupNorm ball, double radius) in new[] { (GroupNorm.L1, 3.0),
            (GroupNorm.L2, 3), (GroupNorm.L1, 1e9), (GroupNorm.L2, 1e9), (GroupNorm.L1, 0) })
        {
            fixed (double* source = y, scales = scale, steps = step, result = t)
            {
                if (ball == GroupNorm.L1)
                    WeightedBalls.L1(new(source, length), new(scales, length), new(steps, length), length, radius, new(result, length));
                else
                    WeightedBalls.L2(new(source, length), new(scales, length), new(steps, length), length, radius, new(result, length));
            }

            // t is in the ball, and no point of the ball lies further along the normal (y − t)/step.
            double[] unit = [0, .. t.Select((value, k) => value / scale[k])],
                normal = [0, .. t.Select((value, k) => (y[k] - value) / step[k] * scale[k])];
            Assert.InRange(Norm(unit, ball), 0, radius * (1 + 1e-14));
            Expect.Close(radius * Norm(normal, GroupNorm.LInfinity - (int)ball), Dot(normal, unit), 1e-8);
        }
    });

    [Theory]
    [InlineData(1, 0.0)]
    [InlineData(70, 0.02)]
    [InlineData(130, 0.03)]
    [InlineData(64, 0.5)]
    public void SparseEliminationKeepsTheDeterminant(int p, double density)
    {
        using var workspace = new Workspace();
        double[] noise = new Random(p).Gaussians(p * p, density), a = Matrix(p, (i, j) => i == j ? 20 : noise[Math.Min(i, j) * p + Math.Max(i, j)]);
        var room = new DenseView(workspace.Copy<double>(Matrix(p, (_, _) => double.NaN)), p, p);
        PatternMatrix x = Pattern(a, workspace);
        double sparsePart = new SparseElimination(workspace, p).Reduce(x, room, out DenseView rest);
        Expect.Close(Invert(a).LogDet, sparsePart + Invert(Matrix(rest.Rows, (i, j) => rest[Math.Max(i, j), Math.Min(i, j)])).LogDet);
        Assert.Equal(density is > 0 and < 0.1, rest.Rows < p);
    }

    [Fact]
    public void TheProductBoundsItsDeterminantFromBelow() => VectorWidths.ForEach(
        length =>
        {
            int p = length + 2, stride = EntrywiseBlock.StrideFor(p);
            using var workspace = new Workspace();
            double[] a = Matrix(p, (i, j) => i == j ? 2 : Math.Abs(i - j) == 1 ? 0.7 : 0),
                inverse = Invert(a).Inverse, noise = new Random(p).Gaussians(p * p);
            double Bound(double[] near)
            {
                var w = new DenseView(workspace.Reserve<double>(p * stride).Start, p, p, stride);
                for (int k = 0; k < near.Length; k++)
                    w[k / p, k % p] = near[k];
                return DualPoint.LogDetOfProductAtLeast(
                    w, Pattern(a, workspace), workspace.Reserve<double>(Sweep.ScratchLength(p)).Start, new StopSignal());
            }

            double[] near = Matrix(p, (i, j) => inverse[i * p + j] + 1e-3 * (noise[i * p + j] + noise[j * p + i]));
            Assert.InRange(Invert(near).LogDet + Invert(a).LogDet - Bound(near), 0, 1e-5 * p * p);
            Assert.Equal(double.NegativeInfinity, Bound([.. near.Select(value => -value)]));
        },
        longest: 18);

    [Fact]
    public void EveryAsymmetricEntryIsFound()
    {
        const int p = 19;
        double[] sizes = [.. Enumerable.Repeat(1.0, p)];
        for (int k = 0; k < p * p; k++)
        {
            double[] a = Matrix(p, (i, j) => i * j + (i * p + j == k ? 0.5 : 0));
            fixed (double* start = a, size = sizes)
            {
                Assert.Equal(k / p == k % p, Symmetry.IsExact(a, p));
                Assert.Equal(k / p == k % p, Symmetry.FindDeparture(start, p, size, 1e-6) is null);
                Symmetry.Average(start, p);
            }

            Assert.Equal(a[k], a[k % p * p + k / p]);
            a[k] = a[k % p * p + k / p] = k % 2 == 0 ? double.PositiveInfinity : double.NaN;
            Assert.False(Symmetry.IsExact(a, p));
        }
    }

    [Theory]
    [InlineData(1)]
    [InlineData(16)]
    [InlineData(17)]
    [InlineData(43)]
    [InlineData(64)]
    public void AGatheredBlockHasBothTriangles(int count)
    {
        const int p = 150, stride = 176, blockStride = 80;
        int[] chosen = [.. Enumerable.Range(0, count).Select(a => 2 * a + a / 3), .. new int[16]];
        float[] matrix = [.. Enumerable.Range(0, stride * (p + 1)).Select(k => (k / stride + 1f) * (k % stride + 1))];
        foreach (bool shuffles in (bool[])[false, Columns<float, Lanes512<float>>.ShufflesPay(p, p)])
        {
            float[] block = [.. Enumerable.Repeat(float.NaN, blockStride * blockStride)];
            fixed (float* source = matrix, target = block)
            fixed (int* rows = chosen)
            {
                if (shuffles)
                    Columns<float, Lanes512<float>>.GatherAscending(source, stride, rows, count, target, blockStride);
                else
                    Columns<float, Lanes256<float>>.Gather(source, stride, rows, 0, count, target, blockStride);
            }

            for (int a = 0; a < count; a++)
            {
                for (int b = 0; b < Columns<float, Lanes256<float>>.Padded(count); b++)
                    Assert.Equal(b < count ? (chosen[a] + 1f) * (chosen[b] + 1) : 0, block[a * blockStride + b]);
            }
        }
    }

    private static PatternMatrix Pattern(double[] a, Workspace workspace)
    {
        int p = Order(a);
        var x = new PatternMatrix(new DenseView(workspace.Copy<double>(a), p, p), workspace.Reserve<ulong>(p * PatternMatrix.WordsFor(p)).Start);
        for (int k = 0; k < a.Length; k++)
        {
            if (k / p != k % p && a[k] != 0)
                x.Set(k / p, k % p, a[k]);
        }

        return x;
    }
}
