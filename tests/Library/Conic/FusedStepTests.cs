using MgAdmm.Hpc.Composite;
using MgAdmm.Hpc.Conic;
using MgAdmm.Hpc.Generators;
using MgAdmm.Hpc.Hosting;
using MgAdmm.Hpc.Mgadmm;

namespace MgAdmm.Hpc.Tests.Conic;

/// <summary>Holds the QP's two fused steps to the engine's general step, iterate by iterate.</summary>
public class FusedStepTests
{
    private const double Sigma = 0.8;

    [Theory]
    [InlineData(Algorithm.Mgadmm, false, 1)]
    [InlineData(Algorithm.Mgadmm, true, 1)]
    [InlineData(Algorithm.Baseline, true, 1)]
    [InlineData(Algorithm.Mgadmm, true, 3)]
    public void TheLinearisedStepIsTheGeneralStepOnThePapersProblem(Algorithm algorithm, bool soft, int threads)
    {
        (int m, int n) = threads > 1 ? (410, 390) : (37, 29);
        var data = new SimulatedQp(m, n, soft, seed: 3);
        var options = new SolverOptions { Algorithm = algorithm, StoppingRule = StoppingRule.Paper, Rho = 1.9, Sigma = Sigma };
        using SolverContext fusedContext = new(options with { Threads = threads }), context = new(options with { StoppingRule = default });
        var model = new QpModel(data.Problem, fusedContext);
        var fused = new LinearisedAdmm(model.Qp, model.Judge, fusedContext);
        fused.Start(Sigma);
        fused.Step();

        var problem = new CompositeProblem();
        Variable x = problem.AddX(new L1Norm(n, data.L1Weights[0])), y = problem.AddY(new Box(m, 0, double.PositiveInfinity));
        x.ProximalWeight = fused.Omega;
        problem.AddSmooth(new QuadraticForm(data.Problem.P), x);
        problem.AddSmooth(new LinearCost(data.Q), x);
        if (soft)
            problem.AddSmooth(new Shortfall(data.SoftLower, data.SoftWeights), new MatrixMap(data.Problem.A) * x);
        Constraint rows = problem.AddConstraint(new MatrixMap(data.Problem.A) * x + y, data.C);
        var general = new GeneralStep(context, problem.Splitting);
        general.Model.Restart();
        for (int k = 0; k < 60; k++, fused.Step())
        {
            Assert.True(general.Step());
            Expect.Close(general.Model[x].Value, fused.X, 1e-10);
            Expect.Close(general.Model[rows].Multiplier, fused.Z, 1e-10);
        }

        Assert.True(fused.X.ContainsAnyExcept(0.0));
    }

    [Theory]
    [InlineData(Algorithm.Mgadmm)]
    [InlineData(Algorithm.Baseline)]
    public void TheFactoredStepIsTheGeneralStepWithAnExactMetric(Algorithm algorithm)
    {
        const int m = 11, n = 7;
        var random = new Random(4);
        var qp = new TestQp(n, m);
        random.Gaussians(m * n).CopyTo(qp.A, 0);
        random.Gaussians(n).CopyTo(qp.Q, 0);
        for (int j = 0; j < n; j++)
            (qp.P[j * n + j], qp.L1[j]) = (1 + j, 0.2);
        Array.Fill(qp.RowLower, -0.1);
        Array.Fill(qp.RowUpper, 0.3);
        var options = new SolverOptions { Algorithm = algorithm, Rho = 1.6, Sigma = Sigma, AdaptSigma = false };
        using SolverContext fusedContext = new(options with { StoppingRule = StoppingRule.Paper }), context = new(options);
        var model = new QpModel(qp.Problem, fusedContext);
        var fused = new FactoredAdmm(model.Qp, model.System!, model.Judge, fusedContext, accelerates: false);
        fused.Start(Sigma);

        var problem = new CompositeProblem();
        Variable x = problem.AddX(n), copy = problem.AddY(new L1Norm(n, 0.2)), slack = problem.AddY(new Box(m, -0.1, 0.3));
        problem.AddSmooth(new QuadraticForm(qp.Problem.P), x);
        problem.AddSmooth(new LinearCost(qp.Q), x);
        Constraint same = problem.AddConstraint(x - copy);
        problem.AddConstraint(new MatrixMap(qp.Problem.A) * x - slack);
        var general = new GeneralStep(context, problem.Splitting);
        qp.Q.Select(cost => Math.Clamp(-cost, -0.2, 0.2)).ToArray().CopyTo(general.Model[same].Multiplier.Span);
        general.Model.Restart();
        for (int k = 0; k < 30; k++)
        {
            fused.Step();
            fused.Assess(required: true);
            Assert.True(general.Step());

            // The fused step's own proximal term is 1e-6 of the natural σ.
            Expect.Close(general.Model[copy].Value, model.Judge.Trial.Point.Slice(0, n), 1e-6);
        }
    }

    private sealed class Shortfall(double[] lower, double[] weights) : SmoothFunction(lower.Length)
    {
        public override double? Lipschitz => weights.Max();

        public override double Evaluate(ReadOnlySpan<double> x, Span<double> gradient)
        {
            double value = 0;
            for (int i = 0; i < x.Length; i++)
            {
                gradient[i] = weights[i] * Math.Min(x[i] - lower[i], 0);
                value += gradient[i] * (x[i] - lower[i]) / 2;
            }

            return value;
        }
    }
}
