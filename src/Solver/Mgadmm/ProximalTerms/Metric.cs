namespace MgAdmm.Hpc.Mgadmm;

/// <summary>
/// D = Σ̂ + σ·A·A* + S for one block: the Hessian of its subproblem, with a semi-proximal term S ⪰ 0 that makes D easy to
/// invert. It follows changes of the weights and the maps.
/// </summary>
internal abstract class Metric(SolverContext context, Block block)
{
    private readonly Buffer<double> weights = context.Workspace.Reserve<double>(block.Links.Length);
    private bool isReady;

    /// <summary>Whether S is zero, or at the level of rounding.</summary>
    public virtual bool IsExact => true;

    /// <summary>What a free block's step is, in a few words.</summary>
    public abstract string Description { get; }

    /// <summary>1/ω if D = ω·I, and 1 if D is factored.</summary>
    public virtual double StepSize => 1;

    /// <summary>The mean of D's diagonal.</summary>
    public double Mean { get; protected set; }

    /// <summary>As long as the block, and free between steps.</summary>
    public Buffer<double> Scratch { get; } = context.Workspace.ReserveUncleared<double>(block.Size);

    protected SolverContext Context => context;

    protected Block Block => block;

    /// <returns>False if it was stopped, or D is not finite.</returns>
    public bool Prepare()
    {
        for (int i = 0; i < weights.Length; i++)
        {
            Link link = block.Links[i];
            isReady &= !link.IsStale && link.Weight == weights[i];
            weights[i] = link.Weight;
        }

        return isReady = isReady || Renew();
    }

    /// <summary>Multiplies the sum by what <see cref="StepSize"/> leaves of D⁻¹. The sum of a factored block is its value.</summary>
    public abstract void Solve(ref Combination sum);

    /// <summary>Reads the stale links, clearing their flags, and builds D for the present weights.</summary>
    protected abstract bool Renew();
}
