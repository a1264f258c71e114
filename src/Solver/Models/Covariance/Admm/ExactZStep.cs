namespace MgAdmm.Hpc.Covariance;

/// <summary>The proximal map of −log det: Z has the eigenvectors of M, and for its eigenvalue μ the root (μ + √(μ² + 4/σ))/2.</summary>
internal sealed class ExactZStep(ScaledProblem problem, SolverContext context) : IZStep
{
    private readonly SymmetricEigen eigen = new(context.Workspace, context.Algebra, problem.Data.Order, mayBeRough: true);
    private RoughSteps rough;

    public void Reset() => rough = default;

    public bool Solve(Buffer<double> m, Buffer<double> z, double sigma, Buffer<double> next)
    {
        for (int c = 0; c < problem.Count; c++)
        {
            Component component = problem[c];
            DenseView block = component.In(problem.Scratch);
            Packing.Unpack(component.Packed(m), block);
            if (context.Stop.IsRaised || !eigen.MapLogDet(block, 1 / sigma, out _, context.Stop, rough.AreAllowed))
                return false;
            Packing.Pack(block, component.Packed(next));
        }

        rough.Record(Math.Sqrt(Norms.SquaredDistance(next, z)), Norms.L2(m));
        return true;
    }
}
