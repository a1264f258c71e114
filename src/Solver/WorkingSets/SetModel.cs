namespace MgAdmm.Hpc.WorkingSets;

/// <summary>
/// The columns of A that belong to a working set, and the loss's quadratic model in their variables: ⟨g, d⟩ + d'Hd/2, with
/// H = A'WA for a diagonal W. Vectors over the set are indexed by position.
/// </summary>
internal abstract class SetModel(Workspace workspace, IRegression data, WorkingSet set)
{
    /// <summary>W. After writing to it, call <see cref="Reweigh"/>.</summary>
    public Buffer<double> Weights { get; } = workspace.Reserve<double>(data.Rows);

    /// <summary>The diagonal of H.</summary>
    public Buffer<double> Diagonal { get; } = workspace.ReserveUncleared<double>(set.Capacity);

    /// <summary>The fewest variables that are worth admitting at once.</summary>
    public abstract int Batch { get; }

    /// <summary>The relative change of the weights that is worth a new H.</summary>
    public abstract double WorthwhileDrift { get; }

    /// <summary>How many Newton steps on a shrinking face may follow each other.</summary>
    public abstract int FaceSteps { get; }

    protected IRegression Data => data;

    protected WorkingSet Set => set;

    /// <summary>Takes the present values of A. The set is empty.</summary>
    public abstract void Load();

    /// <summary>Takes the members from this position on.</summary>
    public abstract void Extend(int first);

    /// <summary>Follows <see cref="WorkingSet.Retain"/>.</summary>
    public abstract void Retain(ReadOnlySpan<int> positions);

    public abstract void Reweigh();

    /// <summary>Drops what it derived from the members' own terms.</summary>
    public virtual void ForgetTerms()
    {
    }

    /// <summary>Overwrites the image with the members' columns times their values.</summary>
    public abstract void Multiply(Buffer<double> values, Buffer<double> image);

    /// <summary>A'·slopes for the members.</summary>
    public abstract void MultiplyTransposed(Buffer<double> slopes, Buffer<double> gradient);

    /// <summary>A'·slopes for all the variables.</summary>
    public abstract void MultiplyAllTransposed(Buffer<double> slopes, Buffer<double> gradient);

    /// <summary>|A'|·magnitudes for the members from this position on.</summary>
    public abstract void SumMagnitudes(Buffer<double> magnitudes, int first, Buffer<double> sums);

    /// <summary>Starts the model at d = 0 with this g, which must last.</summary>
    public abstract void Begin(Buffer<double> gradient);

    /// <summary>Entry k of g + Hd.</summary>
    public abstract double Slope(int k);

    /// <summary>Adds to entry k of d.</summary>
    public abstract void Move(int k, double change);

    /// <summary>At least the largest eigenvalue of H on a run of positions.</summary>
    public virtual double Bound(int first, int count) => Norms.L1(Diagonal.Slice(first, count));

    /// <summary>s'Hs for a step over a face.</summary>
    public abstract double Bend(Face face, Buffer<double> step);

    /// <summary>About how many sweeps cost as much as <see cref="Solve"/> would.</summary>
    public abstract double SweepsPerSolve(Face face);

    /// <summary>Writes the face's Newton direction.</summary>
    /// <param name="face">The face.</param>
    /// <param name="reduction">The share of the residual that may be left.</param>
    /// <returns>False if it found none.</returns>
    public abstract bool Solve(Face face, double reduction);
}
