using System.Runtime.CompilerServices;

namespace MgAdmm.Hpc.Kernels;

/// <summary>The elimination of a few adjacent columns of L·D·L'. Each keeps its inverse pivot on the diagonal.</summary>
internal static unsafe class Pivots
{
    public const int AtOnce = 4;

    /// <summary>If rounding has swamped a pivot, a larger one damps that direction instead of magnifying the error.</summary>
    [MethodImpl(Jit.Inline)]
    public static double Checked(double pivot, double floor, ref int repairs)
    {
        if (pivot * floor >= floor * floor * 0.5)
            return pivot;
        repairs++;
        double size = 16 * Math.Abs(pivot);
        return Math.CopySign(size < Math.Abs(floor) ? Math.Abs(floor) : size, floor);
    }

    /// <summary>Factors a panel of up to <see cref="AtOnce"/> columns: its diagonal block, and then the rows below in one pass.</summary>
    [MethodImpl(Jit.Hot)]
    public static void Eliminate<TV>(DenseView panel, double* floors, double* pivots, ref int repairs)
        where TV : struct, ILanes<TV, double>
    {
        nint width = panel.Columns, stride = panel.Stride, rows = panel.Rows;
        double* column = panel.Start;
        for (nint j = 0; j < width; j++, column += stride)
        {
            double inverse = column[j] = 1 / (pivots[j] = Checked(column[j], floors[j], ref repairs));
            double* later = column + stride;
            for (nint k = j + 1; k < width; k++, later += stride)
            {
                double l = column[k] * inverse;
                for (nint i = k; i < width; i++)
                    later[i] -= l * column[i];
                column[k] = l;
            }
        }

        nint row = width;
        for (; row <= rows - TV.Count; row += TV.Count)
            EliminateRows<TV>(panel.Start, stride, width, row, isMasked: false, default);
        if (row < rows)
            EliminateRows(panel.Start, stride, width, row, isMasked: true, Masked.First<TV>(rows - row));
    }

    /// <summary>u is a column of L·D.</summary>
    [MethodImpl(Jit.Inline)]
    private static void EliminateRows<TV>(double* c0, nint stride, nint width, nint i, bool isMasked, TV mask)
        where TV : struct, ILanes<TV, double>
    {
        double* c1 = c0 + stride, c2 = c1 + stride, c3 = c2 + stride;
        TV u0 = Load(c0 + i, isMasked, mask);
        Store(u0 * TV.Of(c0[0]), c0 + i, isMasked, mask);
        if (width == 1)
            return;
        TV u1 = Load(c1 + i, isMasked, mask) - u0 * TV.Of(c0[1]);
        Store(u1 * TV.Of(c1[1]), c1 + i, isMasked, mask);
        if (width == 2)
            return;
        TV u2 = Load(c2 + i, isMasked, mask) - TV.MultiplyAdd(u1, TV.Of(c1[2]), u0 * TV.Of(c0[2]));
        Store(u2 * TV.Of(c2[2]), c2 + i, isMasked, mask);
        if (width == 3)
            return;
        TV u3 = Load(c3 + i, isMasked, mask) - TV.MultiplyAdd(u2, TV.Of(c2[3]), TV.MultiplyAdd(u1, TV.Of(c1[3]), u0 * TV.Of(c0[3])));
        Store(u3 * TV.Of(c3[3]), c3 + i, isMasked, mask);
    }

    [MethodImpl(Jit.Inline)]
    private static TV Load<TV>(double* source, bool isMasked, TV mask)
        where TV : struct, ILanes<TV, double> => isMasked ? Masked.Load(source, mask) : TV.Load(source);

    [MethodImpl(Jit.Inline)]
    private static void Store<TV>(TV value, double* destination, bool isMasked, TV mask)
        where TV : struct, ILanes<TV, double>
    {
        if (isMasked)
            Masked.Store(value, destination, mask);
        else
            value.Store(destination);
    }
}
