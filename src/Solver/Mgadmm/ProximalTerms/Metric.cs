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

    /// <summary>1/<see cref="Mean"/> if D is not factored, and 1 if it is.</summary>
    public virtual double StepSize => 1;

    /// <summary>The mean of D's diagonal, or a typical entry of an uneven one.</summary>
    public double Mean { get; protected set; }

    /// <summary>The diagonal of D over <see cref="Mean"/>, if D is that and is not factored. Otherwise nothing.</summary>
    public virtual Buffer<double> Shape => default;

    /// <summary>Whether S stands in for the Hessian of a map, so that it grows with σ.</summary>
    public virtual bool IsLinearised => false;

    /// <summary>As long as the block, and free between steps.</summary>
    public Buffer<double> Scratch { get; } = context.Workspace.ReserveUncleared<double>(block.Size);

    protected SolverContext Context => context;

    protected Block Block => block;

    /// <summary>Begins a solve at the block's value.</summary>
    public virtual void Restart()
    {
    }

    /// <summary>The vector in the norm of D over <see cref="Mean"/>, as far as that is known. A shaped one is in the scratch.</summary>
    public virtual Buffer<double> Shaped(Buffer<double> vector) => vector;

    /// <summary>Undoes <see cref="Shaped"/> in place.</summary>
    public virtual void Unshape(Buffer<double> vector)
    {
    }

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
