namespace MgAdmm.Hpc.Modeling;

/// <summary>Lowered matrices, row after row. A packed one has each row from its diagonal entry on, with the others times √2.</summary>
internal static class AffineMatrices
{
    public static readonly double RootOfTwo = Math.Sqrt(2);

    /// <summary>Packs the symmetric part. What was unpacked comes back exactly, so a symmetric variable is itself the cone's argument.</summary>
    public static Affine[] Pack(Affine[] x, int order)
    {
        var packed = new Affine[Packing.Length(order)];
        for (int i = 0, k = 0; i < order; i++)
        {
            packed[k++] = x[i * order + i];
            for (int j = i + 1; j < order; j++)
                packed[k++] = (x[i * order + j] + x[j * order + i]) / RootOfTwo;
        }

        return packed;
    }

    public static Affine[] Unpack(Affine[] packed, int order)
    {
        var x = new Affine[order * order];
        for (int i = 0, k = 0; i < order; i++)
        {
            x[i * order + i] = packed[k++];
            for (int j = i + 1; j < order; j++)
                x[i * order + j] = x[j * order + i] = RootOfTwo / 2 * packed[k++];
        }

        return x;
    }

    public static Affine[] SymmetricPart(Affine[] x, int order) => [.. x.Select((entry, k) => (entry + x[k % order * order + k / order]) / 2)];

    /// <summary>[[first, corner], [corner', second]], where the corner is rows × columns.</summary>
    public static Affine[] Blocks(Affine[] first, Affine[] corner, Affine[] second, int rows, int columns)
    {
        int order = rows + columns;
        var whole = new Affine[order * order];
        for (int i = 0; i < rows; i++)
        {
            Array.Copy(first, i * rows, whole, i * order, rows);
            for (int j = 0; j < columns; j++)
                whole[i * order + rows + j] = whole[(rows + j) * order + i] = corner[i * columns + j];
        }

        for (int j = 0; j < columns; j++)
            Array.Copy(second, j * columns, whole, (rows + j) * order + rows, columns);
        return whole;
    }
}
