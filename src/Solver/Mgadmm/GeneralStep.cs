namespace MgAdmm.Hpc.Mgadmm;

/// <summary>
/// The paper's step for min p(x) + f(x) + q(y) + g(y) subject to A*x + B*y = c. With τ = 1 it is MGADMM, and with
/// ρ = 1 it is the majorized ADMM with step length τ. Each constraint has a σ of its own, which is a scaling of its rows.
/// </summary>
internal sealed class GeneralStep
{
    private const double DefaultRho = 1.6;

    public GeneralStep(SolverContext context, Splitting problem)
        : this(context, new BlockModel(context, problem))
    {
    }

    public GeneralStep(SolverContext context, BlockModel model, bool isStandIn = false)
    {
        Relaxation = new Relaxation(context.Options, DefaultRho);
        Model = model;
        StepPlanner.Plan(context, model, isStandIn);
        X = new SgsSweep(Model, isY: false, context.Stop);
        Y = new SgsSweep(Model, isY: true, context.Stop);
    }

    public Relaxation Relaxation { get; }

    public BlockModel Model { get; }

    public SgsSweep X { get; }

    public SgsSweep Y { get; }

    /// <summary>One iteration, after <see cref="BlockModel.Restart"/>.</summary>
    /// <returns>False if it was stopped, or a metric could not be factored.</returns>
    public bool Step()
    {
        X.Recentre();
        if (!X.Minimise())      // x⁺ = argmin p(x) + f̂(x; xᵏ) + σ/2·‖A*x + B*yᵏ − c + zᵏ/σ‖² + ½‖x − xᵏ‖²_S
            return false;
        UpdateResidual();       // r = A*x⁺ + B*yᵏ − c
        Relax();                // t = zᵏ + σ·(ρ·r − B*yᵏ)
        Y.Recentre();
        if (!Y.Minimise())      // y⁺ = argmin q(y) + ĝ(y; yᵏ) + σ/2·‖B*y + t/σ‖² + ½‖y − yᵏ‖²_T
            return false;
        UpdateMultiplier();     // z⁺ = (1 − τ)·zᵏ + τ·(t + σ·B*y⁺)
        return true;
    }

    public void UpdateResidual()
    {
        foreach (ConstraintRow row in Model.Constraints)
        {
            var r = new Combination(row.Residual);
            r.Add(row.HasRightSide ? -1 : 0, row.RightSide);
            foreach (Link link in row.Links)
                r.Add(link.Factor, link.Image);
            r.Flush();
        }
    }

    public void Relax()
    {
        foreach (ConstraintRow row in Model.Constraints)
        {
            var t = new Combination(row.Relaxed);
            t.Add(1, row.Multiplier);
            t.Add(row.Sigma * Relaxation.Rho, row.Residual);
            row.AddYImages(ref t, -row.Sigma);
            t.Flush();
        }
    }

    public void UpdateMultiplier()
    {
        double tau = Relaxation.Tau;
        foreach (ConstraintRow row in Model.Constraints)
        {
            var z = new Combination(row.Multiplier);
            z.Add(1 - tau, row.Multiplier);
            z.Add(tau, row.Relaxed);
            row.AddYImages(ref z, tau * row.Sigma);
            z.Flush();
        }
    }
}
