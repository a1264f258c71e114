namespace MgAdmm.Hpc.Conic;

/// <summary>An interior point's vectors over the cones' rows: the slacks s in the cones, and the multipliers z in their duals.</summary>
internal sealed class ConePoint(Workspace workspace, int rows)
{
    public Buffer<double> S { get; } = workspace.Reserve<double>(rows);

    public Buffer<double> Z { get; } = workspace.Reserve<double>(rows);

    public Buffer<double> Ds { get; } = workspace.Reserve<double>(rows);

    public Buffer<double> Dz { get; } = workspace.Reserve<double>(rows);

    /// <summary>s less the rows' values.</summary>
    public Buffer<double> Residual { get; } = workspace.Reserve<double>(rows);

    /// <summary>Whether this is the point that every cone admitted last.</summary>
    public bool IsAdmitted { get; set; }

    /// <summary>See <see cref="ConeRows.Aim"/>.</summary>
    public Buffer<double> Target { get; } = workspace.Reserve<double>(rows);
}

/// <summary>
/// One cone. The judge needs its violation and MGADMM its projection. The interior point needs a scaling H with H·z = s, for the
/// equation Δs + H·Δz = target, and −H is then the cone's block of the KKT matrix.
/// </summary>
internal abstract class ConeRows(int first, int size)
{
    /// <summary>Counted from the first row of the first cone.</summary>
    public int First => first;

    public int Size => size;

    /// <summary>⟨e, e⟩ for the identity e, which lies on the central path of the cone and of its dual.</summary>
    public abstract int Degree { get; }

    /// <summary>Whether its rows stay out of the KKT matrix, which gets A'·H⁻¹·A on the variables instead.</summary>
    public virtual bool IsEliminated => false;

    /// <summary>Pairs of further unknowns in the KKT matrix, with pivots of 1 and −1, that keep its block sparse.</summary>
    public virtual int ExtraPairs => 0;

    /// <summary>How many entries it gives the KKT matrix.</summary>
    public virtual long Entries => Packing.Length(Size);

    public Span<double> Of(Buffer<double> coneRows) => coneRows.Slice(first, size);

    /// <summary>v += t·e.</summary>
    public abstract void AddIdentity(double t, Span<double> v);

    /// <summary>The least t ≥ 0 that puts v + t·e in the cone, or in its dual, or a larger one.</summary>
    public abstract double Violation(ReadOnlySpan<double> v, bool dual);

    public abstract void Project(Span<double> v);

    /// <summary>The same within about 1e-6 of v's length, if that is faster.</summary>
    public virtual void ProjectRoughly(Span<double> v) => Project(v);

    /// <summary>Splits v, which <paramref name="s"/> holds, into about s − z with the pair on the central path at μ. At μ = 0 it would project.</summary>
    public abstract void Split(Span<double> s, Span<double> z, double mu);

    /// <summary>Adds up the squares of a vector's entries on the rows whose MGADMM penalties decide the others', and clears the others.</summary>
    public virtual void PoolSquares(Span<double> squares)
    {
        for (int i = 1; i < size; i++)
            (squares[0], squares[i]) = (squares[0] + squares[i], 0);
    }

    /// <summary>Gives the other rows the penalties whose roots map the cone onto itself.</summary>
    public virtual void SpreadPenalties(Span<double> penalties) => penalties.Fill(penalties[0]);

    /// <summary>Reserves what only the interior point needs.</summary>
    public virtual void PrepareInterior(SolverContext context)
    {
    }

    /// <summary>The nodes that each entry joins. By default the block is dense: its lower triangle, column by column.</summary>
    public virtual void ListEntries(int firstNode, int extraNode, Span<(int, int)> entries)
    {
        for (int j = 0, k = 0; j < Size; j++)
        {
            for (int i = j; i < Size; i++)
                entries[k++] = (firstNode + i, firstNode + j);
        }
    }

    /// <summary>Finds H, and writes the entries.</summary>
    /// <returns>False if the point is not numerically interior.</returns>
    public abstract bool Linearise(ConePoint point, Span<double> entries);

    /// <summary>
    /// Writes the target that leads to the central point at μ, less the second-order term of the last direction, which at μ = 0 is
    /// left out. If eliminated, it writes −H⁻¹·(target + residual) instead.
    /// </summary>
    public abstract void Aim(ConePoint point, double mu);

    /// <summary>result = H·x, or H⁻¹·x if eliminated.</summary>
    public abstract void Multiply(ReadOnlySpan<double> x, Span<double> result);

    /// <summary>How far s and z can go along their directions, up to the lengths given.</summary>
    public abstract (double Primal, double Dual) LongestSteps(ConePoint point, double primal, double dual);

    /// <summary>Whether the point after these steps is one to go on from, with this mean of s·z over all cones.</summary>
    public virtual bool Admits(ConePoint point, double primalStep, double dualStep, double mu) => true;
}
