using System.Runtime.InteropServices;
using MgAdmm.Hpc.Maps;

namespace MgAdmm.Hpc.Planning;

/// <summary>Rows of a cone program, each a fixed combination of the entries of one operand and of variables.</summary>
internal sealed class RowRecipes
{
    private readonly List<int> starts = [];

    /// <summary>The index of an entry, or the complement of a variable's.</summary>
    private readonly List<(int Index, double Factor)> items = [];

    public int Count => starts.Count;

    public long Bytes => 4L * starts.Capacity + 16L * items.Capacity;

    public ReadOnlySpan<(int Index, double Factor)> this[int row] =>
        CollectionsMarshal.AsSpan(items)[starts[row]..(row + 1 < Count ? starts[row + 1] : items.Count)];

    public void Open() => starts.Add(items.Count);

    public void AddEntry(int i, double factor) => items.Add((i, factor));

    public void AddVariable(int column, double factor) => items.Add((~column, factor));

    /// <summary>Adds these rows to the matrix of the cone program.</summary>
    public void List(Range rows, Operand operand, MapEntries matrix)
    {
        for (int row = rows.Start.Value; row < rows.End.Value; row++)
        {
            foreach ((int index, double factor) in this[row])
            {
                if (index >= 0)
                    operand.List(index, factor, matrix);
                else
                    matrix.Add(~index, factor);
            }

            matrix.EndRow();
        }
    }

    /// <summary>Adds what the multipliers of these rows put on each entry of their operand.</summary>
    public void AddForces(Range rows, ReadOnlySpan<double> multipliers, Span<double> forces)
    {
        for (int row = rows.Start.Value; row < rows.End.Value; row++)
        {
            if (multipliers[row] == 0)
                continue;
            foreach ((int index, double factor) in this[row])
            {
                if (index >= 0)
                    forces[index] += factor * multipliers[row];
            }
        }
    }

    /// <summary>The converse for a start, which is exact if the rows are orthogonal in the entries.</summary>
    public void GuessMultipliers(Range rows, ReadOnlySpan<double> forces, Span<double> multipliers)
    {
        for (int row = rows.Start.Value; row < rows.End.Value; row++)
        {
            double sum = 0, squares = 0;
            foreach ((int index, double factor) in this[row])
            {
                sum += index >= 0 ? factor * forces[index] : 0;
                squares += index >= 0 ? factor * factor : 0;
            }

            multipliers[row] = squares > 0 ? sum / squares : 0;
        }
    }
}
