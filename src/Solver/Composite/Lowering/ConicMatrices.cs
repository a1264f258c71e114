using MgAdmm.Hpc.Maps;

namespace MgAdmm.Hpc.Planning;

/// <summary>The Hessian and the rows of a cone program, in the form in which its solver is given them.</summary>
internal sealed class ConicMatrices
{
    private readonly ConicLayout layout;
    private readonly MapEntries rows;

    /// <summary>The Hessian as triplets. The squares' diagonal comes first.</summary>
    private readonly Buffer<int> hessianRows, hessianColumns;
    private readonly Buffer<double> hessian;
    private readonly int squares;

    public ConicMatrices(Workspace workspace, ConicLayout layout)
    {
        this.layout = layout;
        int count = layout.Plain.Count + layout.InCones.Count;
        double expected = layout.Placements.Sum(place => ShareInRows(place) * (place.Operand.EntryCount + place.Operand.Size));
        rows = new MapEntries(count, layout.Variables, (long)Math.Min(expected, (double)count * layout.Variables));
        ListRows();
        workspace.Charge(rows.Bytes);
        int[] bent = [.. layout.Placements.Where(place => place.IsOnVariables).SelectMany(place => Enumerable.Range(0, place.Bends.Length).Select(place.Column)).Distinct()];
        squares = bent.Length;
        hessianRows = workspace.ReserveUncleared<int>(squares + (long)layout.Hessian.Count);
        hessianColumns = workspace.ReserveUncleared<int>(hessianRows.Length);
        hessian = workspace.ReserveUncleared<double>(hessianRows.Length);
        bent.CopyTo(hessianRows.Span);
        bent.CopyTo(hessianColumns.Span);
        for (int k = squares; k < hessian.Length; k++)
            (hessianRows[k], hessianColumns[k], hessian[k]) = layout.Hessian[k - squares];
    }

    public MapEntries Rows => rows;

    public MatrixSpan Hessian(ReadOnlySpan<double> diagonal)
    {
        for (int k = 0; k < squares; k++)
            hessian[k] = diagonal[hessianRows[k]];
        return hessian.Length == 0 ? default : MatrixSpan.Triplets(layout.Variables, layout.Variables, hessianRows, hessianColumns, hessian);
    }

    /// <summary>Takes the maps' present values.</summary>
    public void ListRows()
    {
        rows.Restart();
        foreach (Placement place in layout.Placements)
            layout.Plain.List(place.PlainRows, place.Operand, rows);
        foreach (Placement place in layout.Placements)
            layout.InCones.List(place.ConeRows, place.Operand, rows);
    }

    /// <summary>How many rows an operand has for each of its entries, but at least one if it has any.</summary>
    private static double ShareInRows(Placement place) => Math.Ceiling(
        (double)(place.PlainRows.End.Value - place.PlainRows.Start.Value + place.ConeRows.End.Value - place.ConeRows.Start.Value) / place.Operand.Size);
}
