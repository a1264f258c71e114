using MgAdmm.Hpc.Composite;

namespace MgAdmm.Hpc.Maps;

/// <summary>Finds the entries of a user's map in the best way that it offers: sparse rows, full rows, or a product for each row.</summary>
internal sealed class RowReader
{
    /// <summary>The most multiplications spent on reading the rows of a map that has only products.</summary>
    public const double MostProbing = 2e9;

    private readonly LinearMap map;
    private readonly int[] columns;
    private readonly double[] values, unit;

    public RowReader(LinearMap map)
    {
        this.map = map;
        columns = new int[map.Columns];
        values = new double[map.Columns];
        IsSparse = map.CopySparseRow(0, columns, values) >= 0;
        HasRows = IsSparse || map.TryCopyRow(0, values);
        unit = new double[HasRows ? 0 : map.Rows];
        EntryCount = IsSparse ? map.Cost : (double)map.Rows * map.Columns;
        if (!HasRows && (double)map.Rows * map.Cost > MostProbing)
            EntryCount = double.PositiveInfinity;
    }

    public bool IsSparse { get; }

    public bool HasRows { get; }

    public double EntryCount { get; }

    public void List(MapEntries list)
    {
        for (int i = 0; i < map.Rows; i++)
        {
            if (IsSparse)
            {
                ListSparseRow(i, list);
            }
            else if (!map.TryCopyRow(i, list.ValuesOf(i)))
            {
                Array.Clear(unit);
                unit[i] = 1;
                map.ApplyTransposed(unit, list.ValuesOf(i));
            }
        }
    }

    private void ListSparseRow(int i, MapEntries list)
    {
        for (int k = 0, count = map.CopySparseRow(i, columns, values); k < count; k++)
        {
            if ((uint)columns[k] >= (uint)map.Columns)
                throw Check.Refusal($"Row {i} of the {map.GetType().Name} names the column {columns[k]}, but there are {map.Columns}.");
            list.Add(columns[k], values[k]);
        }

        list.EndRow();
    }
}
