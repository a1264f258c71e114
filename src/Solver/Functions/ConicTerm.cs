namespace MgAdmm.Hpc.Functions;

/// <summary>
/// What a function of an argument u is restated in: the terms, rows and cones of a cone program. A function makes the same calls
/// each time. Only its weights, centres, limits and constants may have changed. Entries and new variables go into the row that was
/// opened last. A listener overrides the calls that it needs.
/// </summary>
internal abstract class ConicTerm
{
    protected const double Infinity = double.PositiveInfinity;

    /// <summary>The entry of the whole argument that is now u[0].</summary>
    protected int First { get; private set; }

    /// <summary>The length of u.</summary>
    protected int Size { get; private set; }

    /// <summary>Narrows u to a run of the whole argument's entries.</summary>
    public void Focus(int first, int size) => (First, Size) = (first, size);

    public virtual void Constant(double value)
    {
    }

    /// <summary>Σ costs·u.</summary>
    public virtual void Cost(PerEntry costs)
    {
    }

    /// <summary>lower ≤ u ≤ upper.</summary>
    public abstract void Limits(PerEntry lower, PerEntry upper);

    /// <summary>Σ weights·|u − centres|.</summary>
    public abstract void Kinks(PerEntry weights, PerEntry centres);

    /// <summary>weight·‖u − centres‖²/2.</summary>
    public abstract void Squares(double weight, PerEntry centres);

    /// <summary>u'Pu/2, for the entries of a P that never changes.</summary>
    public virtual void Quadratic(Maps.MapEntries p)
    {
    }

    /// <summary>Σ weights·‖u[group]‖₂ over consecutive groups.</summary>
    public virtual void Lengths(ReadOnlySpan<int> sizes, PerEntry weights)
    {
        for (int g = 0, first = 0; g < sizes.Length; first += sizes[g++])
        {
            Cone(RowCone.SecondOrder(sizes[g] + 1));
            ConeRow().Variable(NewVariable(weights[g]));
            ConeRows(first, sizes[g]);
        }
    }

    /// <returns>The index of a new variable t, with the term cost·t + kink·|t|.</returns>
    public abstract int NewVariable(double cost = 0, double kink = 0);

    /// <summary>Opens a row with hard limits.</summary>
    public abstract ConicTerm Row(double lower, double upper);

    /// <summary>Opens a row with the term weight·(its distance from the limits)²/2. Only smooth functions have these.</summary>
    public abstract ConicTerm SoftRow(double weight, double lower, double upper);

    /// <summary>Starts a cone, whose rows follow.</summary>
    public virtual void Cone(RowCone cone)
    {
    }

    /// <summary>Opens the next row of the cone, with this constant.</summary>
    public abstract ConicTerm ConeRow(double constant = 0);

    /// <summary>Adds factor·u[i] to the open row.</summary>
    public virtual ConicTerm Entry(int i, double factor = 1) => this;

    /// <summary>Adds a multiple of a new variable to the open row.</summary>
    public virtual ConicTerm Variable(int index, double factor = 1) => this;

    /// <summary>Makes each of these entries a row of the cone.</summary>
    public void ConeRows(int first, int count)
    {
        for (int i = first; i < first + count; i++)
            ConeRow().Entry(i);
    }

    /// <summary>exp(factor·u[i] − shift) ≤ a new variable with this cost, where the shift is a variable or −1 for none.</summary>
    /// <returns>The new variable.</returns>
    public int BoundExponential(int i, double factor, int shift, double cost)
    {
        int bound = NewVariable(cost);
        Cone(RowCone.Exponential);
        ConeRow().Entry(i, factor);
        if (shift >= 0)
            Variable(shift, -1);
        ConeRow(1);
        ConeRow().Variable(bound);
        return bound;
    }

    /// <summary>|u[i]| ≤ a new variable.</summary>
    public void BoundMagnitude(int i, int bound)
    {
        Row(0, Infinity).Entry(i, 1).Variable(bound);
        Row(0, Infinity).Entry(i, -1).Variable(bound);
    }
}
