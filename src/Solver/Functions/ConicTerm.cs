namespace MgAdmm.Hpc.Functions;

/// <summary>
/// What a function of an argument u is restated in: the terms, rows and cones of a cone program. A function makes the same calls
/// each time, with numbers that may have changed. Entries and new variables are put into the row that was opened last.
/// </summary>
internal abstract class ConicTerm
{
    protected const double Infinity = double.PositiveInfinity;

    public abstract void Constant(double value);

    /// <summary>Σ costs·u.</summary>
    public abstract void Cost(PerEntry costs);

    /// <summary>lower ≤ u ≤ upper.</summary>
    public abstract void Limits(PerEntry lower, PerEntry upper);

    /// <summary>Σ weights·|u − centres|.</summary>
    public abstract void Kinks(PerEntry weights, PerEntry centres);

    /// <summary>weight·‖u − centres‖²/2.</summary>
    public abstract void Squares(double weight, PerEntry centres);

    /// <summary>u'Pu/2, for the entries of P.</summary>
    public abstract void Quadratic(Maps.MapEntries p);

    /// <summary>Σ weights·‖u[group]‖₂ over consecutive groups.</summary>
    public abstract void Lengths(ReadOnlySpan<int> sizes, PerEntry weights);

    /// <summary>Narrows u to a run of the whole argument's entries.</summary>
    public abstract void Focus(int first, int size);

    /// <returns>The index of a new variable t, with the term cost·t + kink·|t|.</returns>
    public abstract int NewVariable(double cost = 0, double kink = 0);

    /// <summary>Opens a row with hard limits.</summary>
    public abstract ConicTerm Row(double lower, double upper);

    /// <summary>Opens a row with the term weight·(its distance from the limits)²/2.</summary>
    public abstract ConicTerm SoftRow(double weight, double lower, double upper);

    /// <summary>Starts a cone, whose rows follow.</summary>
    public abstract void Cone(RowCone cone);

    /// <summary>Opens the next row of the cone, with this constant.</summary>
    public abstract ConicTerm ConeRow(double constant = 0);

    /// <summary>Adds factor·u[i] to the open row.</summary>
    public abstract ConicTerm Entry(int i, double factor = 1);

    /// <summary>Adds a multiple of a new variable to the open row.</summary>
    public abstract ConicTerm Variable(int index, double factor = 1);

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
