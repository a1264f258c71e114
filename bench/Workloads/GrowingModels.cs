using MgAdmm.Hpc.Composite;
using MgAdmm.Hpc.Tests;

namespace MgAdmm.Hpc.Benchmarks;

/// <summary>Seeded composite models of any number of variables. Each returns the set-up, with the data made beforehand.</summary>
internal static class GrowingModels
{
    /// <summary>Two samples for every five features, and ten entries in each column.</summary>
    public static Func<Solver> SparseLasso(int features)
    {
        var random = new Random(1);
        int samples = 2 * features / 5;
        var a = new PlainMatrix(samples, features, Enumerable.Range(0, 10 * features).Select(k => (random.Next(samples), k / 10, random.Normal())));
        double[] b = [.. a.Times(Plain.Each(features, j => j % 50 == 0 ? random.Normal() : 0)).Select(value => value + 0.1 * random.Normal())];
        return () =>
        {
            var problem = new CompositeProblem();
            problem.AddSmooth(new LeastSquares(b), new MatrixMap(a.Span) * problem.AddX(new L1Norm(features, 2)));
            return new CompositeSolver(problem);
        };
    }

    /// <summary>A noisy zigzag, with an ℓ1 penalty on its second differences.</summary>
    public static Func<Solver> Trend(int length)
    {
        var random = new Random(1);
        double[] b = Plain.Each(length, j => Math.Abs(j % 2000 - 1000) / 100.0 + random.Normal());
        return () => Denoiser(b, 100, new DifferenceMap(length - 1) * new DifferenceMap(length));
    }

    /// <summary>A noisy chessboard, with an ℓ1 penalty on its gradient.</summary>
    public static Func<Solver> Image(int pixels)
    {
        var random = new Random(1);
        int side = (int)Math.Sqrt(pixels);
        double[] b = Plain.Each(side * side, k => (k / side / 25 + k % side / 25) % 2 + 0.2 * random.Normal());
        return () => Denoiser(b, 0.2, LinearMap.ImageGradient(side, side));
    }

    private static CompositeSolver Denoiser(double[] signal, double weight, LinearMap differences)
    {
        var problem = new CompositeProblem();
        Variable x = problem.AddX(signal.Length);
        problem.AddSmooth(new LeastSquares(signal), x);
        problem.AddPenalty(new L1Norm(differences.Rows, weight), differences * x);
        return new CompositeSolver(problem);
    }
}
