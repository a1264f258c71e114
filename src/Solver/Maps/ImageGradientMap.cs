namespace MgAdmm.Hpc.Maps;

/// <summary>Each pixel's differences to its right and its lower neighbour, side by side.</summary>
internal sealed class ImageGradientMap(int height, int width)
    : ListedMap(Positive(2L * Positive(height, nameof(height)) * Positive(width, nameof(width)), "2 · height · width"), height * width)
{
    internal override double EntryCount => 2.0 * Rows;

    private protected override void List(MapEntries list)
    {
        for (int pixel = 0; pixel < Columns; pixel++)
        {
            AddDifference(list, pixel, pixel % width < width - 1 ? 1 : 0);
            AddDifference(list, pixel, pixel < Columns - width ? width : 0);
        }
    }

    private static void AddDifference(MapEntries list, int pixel, int lag)
    {
        if (lag > 0)
        {
            list.Add(pixel, -1);
            list.Add(pixel + lag, 1);
        }

        list.EndRow();
    }
}
