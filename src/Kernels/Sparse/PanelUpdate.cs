using System.Runtime.CompilerServices;

namespace MgAdmm.Hpc.Kernels;

/// <summary>
/// The parts of target −= L·D·L', where row i of L belongs at places[i] of the target. Its first rows are the target's columns too.
/// Nothing reads a panel above its diagonal, so these may write there.
/// </summary>
internal static unsafe class PanelUpdate
{
    /// <summary>The first rows of L·D. It may write up to a vector past the end.</summary>
    [MethodImpl(Jit.Hot)]
    public static DenseView TimesPivots<TV>(DenseView l, double* pivots, int rows, double* result)
        where TV : struct, ILanes<TV, double>
    {
        nint whole = rows & -TV.Count;
        TV tail = Masked.First<TV>(rows - whole);
        double* source = l.Start, target = result;
        for (nint k = 0; k < l.Columns; k++, source += l.Stride, target += rows)
        {
            TV pivot = TV.Of(pivots[k]);
            for (nint i = 0; i < whole; i += TV.Count)
                (pivot * TV.Load(source + i)).Store(target + i);
            (pivot * Masked.Load(source + whole, tail)).Store(target + whole);
        }

        return new DenseView(result, rows, l.Columns, rows);
    }

    /// <summary>The whole update from an L of one or two columns, for which a dense product would not pay.</summary>
    [MethodImpl(Jit.Hot)]
    public static void SubtractNarrow(DenseView l, double* pivots, int reach, int* places, DenseView target)
    {
        double* first = l.Start, second = first + l.Stride;
        nint height = l.Rows;
        for (nint j = 0; j < reach; j++)
        {
            double* column = target.Start + (nint)places[j] * target.Stride;
            double a = pivots[0] * first[j];
            if (l.Columns == 1)
            {
                for (nint i = j; i < height; i++)
                    column[places[i]] -= a * first[i];
                continue;
            }

            double b = pivots[1] * second[j];
            for (nint i = j; i < height; i++)
                column[places[i]] -= a * first[i] + b * second[i];
        }
    }

    /// <summary>Takes the rows of an update from <paramref name="firstRow"/> on, two columns at a time, and by vectors where the places have no gap.</summary>
    [MethodImpl(Jit.Hot)]
    public static void Scatter<TV>(DenseView strip, int firstRow, int* places, DenseView target)
        where TV : struct, ILanes<TV, double>
    {
        int* placeOf = places + firstRow;
        nint height = strip.Rows, j = 0;
        for (; j < strip.Columns - 1; j += 2)
        {
            double* left = target.Start + (nint)places[j] * target.Stride, right = target.Start + (nint)places[j + 1] * target.Stride;
            double* fromLeft = strip.Start + j * strip.Stride, fromRight = fromLeft + strip.Stride;
            for (nint i = Math.Max(0, j - firstRow); i < height; i++)
            {
                nint place = placeOf[i];
                if (i + TV.Count <= height && placeOf[i + TV.Count - 1] == place + TV.Count - 1)
                {
                    (TV.Load(left + place) - TV.Load(fromLeft + i)).Store(left + place);
                    (TV.Load(right + place) - TV.Load(fromRight + i)).Store(right + place);
                    i += TV.Count - 1;
                    continue;
                }

                left[place] -= fromLeft[i];
                right[place] -= fromRight[i];
            }
        }

        if (j == strip.Columns)
            return;
        double* last = target.Start + (nint)places[j] * target.Stride, from = strip.Start + j * strip.Stride;
        for (nint i = Math.Max(0, j - firstRow); i < height; i++)
            last[placeOf[i]] -= from[i];
    }
}
