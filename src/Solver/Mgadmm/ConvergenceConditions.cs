using MgAdmm.Hpc.Composite;

namespace MgAdmm.Hpc.Mgadmm;

/// <summary>
/// Refuses the faults in a set-up that void the convergence theorem and show in one probe. The engine meets the other conditions
/// itself.
/// </summary>
internal static class ConvergenceConditions
{
    public static void Require(BlockModel model)
    {
        if (model.Blocks.Length == 0)
            throw Check.Refusal($"The problem has no variables.");
        foreach (Block block in model.Blocks)
        {
            if (block.Function is null && block.Links.Length == 0)
                throw Check.Refusal($"{block.Variable} has no function and is in no term and no constraint.");
            foreach (Link link in block.Links.Where(link => link.Map is { IsBuiltIn: false }))
                RequireAdjoint(link, model.Probe.Slice(0, block.Size));
        }

        foreach (SmoothTerm term in model.Terms.Where(term => !term.Function.IsBuiltIn))
            RequireConvexWithinItsBound(term);
    }

    /// <summary>⟨Mx, Mx⟩ = ⟨x, M'Mx⟩.</summary>
    private static void RequireAdjoint(Link link, Buffer<double> x)
    {
        link.Apply(x, link.BlockScratch);
        double left = Norms.SumOfSquares(link.RowScratch), right = VectorOps.Dot(x, link.BlockScratch);
        if (Math.Abs(left - right) > 1e-5 * Norms.L2(x) * Norms.L2(link.BlockScratch))
        {
            throw Check.Refusal(
                $"The {link.Map!.GetType().Name}'s ApplyTransposed is not the transpose of its Apply: <Mx, y> is {left}, but <x, M'y> is {right}.");
        }
    }

    private static void RequireConvexWithinItsBound(SmoothTerm term)
    {
        string name = term.Function.Name;
        double? bound = term.Function.Lipschitz;
        if (bound.HasValue)
            Check.NonNegative(bound.Value, $"The {name}'s {nameof(SmoothFunction.Lipschitz)}");
        Evaluation origin = term.Centre, other = term.Trial;
        new Noise(seed: 3).Fill(other.Argument);
        origin.ComputeValue();
        other.ComputeValue();
        if (!double.IsFinite(origin.Value + other.Value))
        {
            // Gradients mean nothing outside the domain. Most domains that lack the origin hold the points of (0, 1)ⁿ.
            origin.Argument.Span.Fill(0.5);
            Elementwise.Combine(1, origin.Argument, 0.25, other.Argument, other.Argument);
            origin.ComputeValue();
            other.ComputeValue();
        }

        if (!double.IsFinite(origin.Value + other.Value))
            return;
        double length = Math.Sqrt(Norms.SquaredDistance(other.Argument, origin.Argument));
        double rise = Norms.SlopeAlong(other.Gradient, origin.Argument, other.Argument)
            - Norms.SlopeAlong(origin.Gradient, origin.Argument, other.Argument);
        double rounding = 1e-6 * (Norms.L2(origin.Gradient) + Norms.L2(other.Gradient));
        if (rise < -rounding * length)
            throw Check.Refusal($"The {name}'s slope falls along a line, but convergence needs a convex function.");
        double change = Math.Sqrt(Norms.SquaredDistance(other.Gradient, origin.Gradient));
        if (change > bound * length + rounding)
        {
            throw Check.Refusal(
                $"The {name}'s gradient changes at the rate {change / length}, so its Lipschitz of {bound} gives no majorant.");
        }
    }
}
