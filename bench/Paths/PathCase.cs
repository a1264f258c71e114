using MgAdmm.Hpc.Composite;
using MgAdmm.Hpc.Tests;
using MgAdmm.Hpc.Tests.Models;

namespace MgAdmm.Hpc.Benchmarks;

/// <summary>
/// A mean loss plus λ·‖β‖₁ at 100 penalties, from the least that gives β = 0 down to a hundredth of it, or a thousandth with more
/// samples than features. A fit is β and then the intercept, which the lasso leaves at zero.
/// </summary>
internal sealed class PathCase
{
    private const int Points = 100, TrueFeatures = 50;

    public PathCase(bool isLogistic, int samples, int features, double density)
    {
        var random = new Random(1);
        IsLogistic = isLogistic;
        IsDense = density == 1;
        Features = IsDense
            ? PlainMatrix.From(MatrixSpan.Dense(samples, features, ModelData.Design(random, samples, features, correlation: 0.5, decades: 0).Features), samples, features)
            : new(samples, features, Enumerable.Range(0, (int)(density * samples * features)).Select(_ => (random.Next(samples), random.Next(features), random.Normal())));
        int spacing = (int)(features / (TrueFeatures / Math.Sqrt(density)));
        double[] signal = Features.Times(Plain.Each(features, j => j % spacing == 0 ? random.Normal() : 0));
        double noise = Plain.Length(signal) / Math.Sqrt(samples) / 3;
        Targets = [.. signal.Select(value => value + noise * random.Normal()).Select(value => isLogistic ? value > 0 ? 1.0 : 0 : value)];
        double mean = isLogistic ? Targets.Average() : 0, largest = Features.TransposeTimes([.. Targets.Select(value => value - mean)]).Max(Math.Abs) / samples;
        Lambdas = Plain.Each(Points, k => largest * Math.Pow(samples > features ? 1e-3 : 1e-2, k / (Points - 1.0)));
    }

    public bool IsLogistic { get; }

    public bool IsDense { get; }

    public PlainMatrix Features { get; }

    public double[] Targets { get; }

    public double[] Lambdas { get; }

    private MatrixSpan Matrix => IsDense ? MatrixSpan.Dense(Features.Rows, Features.Columns, Features.Values) : Features.Span;

    /// <summary>Sets up a solver and writes its fits one after another.</summary>
    /// <returns>Whether all were solved.</returns>
    public bool Solve(double tolerance, double[] fits)
    {
        var options = new SolverOptions { Tolerance = tolerance };
        return IsLogistic ? SolveLogistic(options, fits) : SolveLasso(options, fits);
    }

    public double[] Objectives(double[] fits) => [.. fits.Chunk(Features.Columns + 1).Zip(Lambdas, Objective)];

    private double Objective(double[] fit, double lambda) => lambda * fit[..^1].Sum(Math.Abs) + Features.Times(fit[..^1])
        .Zip(Targets, (margin, target) => IsLogistic ? Math.Log(1 + Math.Exp((1 - 2 * target) * (margin + fit[^1]))) : Math.Pow(margin - target, 2) / 2).Average();

    private bool SolveLogistic(SolverOptions options, double[] fits)
    {
        using var solver = new LogisticSolver(new() { Features = Matrix, Labels = Targets, Lambda = Lambdas[0] }, options);
        bool isSolved = true;
        for (int k = 0, width = Features.Columns + 1; k < Points; k++)
        {
            solver.UpdateLambda(Lambdas[k]);
            isSolved &= solver.Solve().Status == SolveStatus.Solved;
            solver.Coefficients.CopyTo(fits.AsSpan(k * width));
            fits[(k + 1) * width - 1] = solver.Intercept;
        }

        return isSolved;
    }

    private bool SolveLasso(SolverOptions options, double[] fits)
    {
        var problem = new CompositeProblem();
        var norm = new L1Norm(Features.Columns, Lambdas[0]);
        Variable x = problem.AddX(norm);
        problem.AddSmooth(new LeastSquares(Targets, 1.0 / Targets.Length), new MatrixMap(Matrix) * x);
        using var solver = new CompositeSolver(problem, options);
        bool isSolved = true;
        for (int k = 0; k < Points; k++)
        {
            norm.Weight = Lambdas[k];
            isSolved &= solver.Solve().Status == SolveStatus.Solved;
            solver.Value(x).CopyTo(fits.AsSpan(k * (Features.Columns + 1)));
        }

        return isSolved;
    }
}
