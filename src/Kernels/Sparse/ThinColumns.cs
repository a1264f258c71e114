using System.Runtime.CompilerServices;

namespace MgAdmm.Hpc.Kernels;

/// <summary>
/// The short columns at the bottom of the elimination tree, which are most columns of most factors. Finding where a product goes
/// would cost more than the product, so that is listed once. Each column stores its inverse pivot, and then its entries of L.
/// </summary>
internal sealed unsafe class ThinColumns
{
    private readonly Buffer<byte> heights;
    private readonly Buffer<int> rows;

    /// <summary>For each column and each pair a ≤ b of its entries, the slot of the entry that their product is taken from.</summary>
    private readonly Buffer<int> targets;

    public ThinColumns(Supernodes pattern, Workspace workspace)
    {
        heights = workspace.ReserveUncleared<byte>(pattern.Thin);
        int entries = 0, products = 0;
        for (int j = 0; j < heights.Length; j++)
        {
            int height = heights[j] = (byte)pattern.Nodes[j].Height;
            entries += height;
            products += height * (height - 1) / 2;
        }

        rows = pattern.Rows.Slice(0, entries);
        targets = workspace.ReserveUncleared<int>(products);
        ListTargets(pattern);
    }

    /// <summary>Factors the columns from <paramref name="cursor"/> on, and takes their products from all later ones.</summary>
    /// <returns>Whether columns are left, after as many as fit between two polls of the deadline.</returns>
    [MethodImpl(Jit.Hot)]
    public bool FactorSome(ref Cursor cursor, double* values, double* floors, ref int repairs)
    {
        const int ColumnsBetweenPolls = 8192;
        double* column = values + cursor.Value;
        int* target = targets.Start + cursor.Target;
        byte* heightOf = heights.Start;
        nint end = Math.Min(cursor.Column + ColumnsBetweenPolls, heights.Length);
        for (nint j = cursor.Column; j < end; j++)
        {
            double* last = column + heightOf[j];
            double inverse = *column = 1 / Pivots.Checked(*column, floors[j], ref repairs);
            while (++column < last)
            {
                double entry = *column, l = entry * inverse;
                values[*target++] -= l * entry;
                for (double* other = column + 1; other < last; other++)
                    values[*target++] -= l * *other;
                *column = l;
            }
        }

        cursor = new Cursor((int)end, (int)(column - values), (int)(target - targets.Start));
        return end < heights.Length;
    }

    /// <summary>x = D⁻¹·L⁻¹·x over these columns.</summary>
    [MethodImpl(Jit.Hot)]
    public void Forward(double* values, double* x)
    {
        int* row = rows.Start;
        byte* heightOf = heights.Start;
        for (nint j = 0, k = 0, count = heights.Length; j < count; j++)
        {
            nint end = k + heightOf[j];
            double value = x[j];
            x[j] = value * values[k];
            while (++k < end)
                x[row[k]] -= value * values[k];
        }
    }

    /// <summary>The nearest rows were solved last, so they come last in the chain of subtractions.</summary>
    [MethodImpl(Jit.Hot)]
    public void Backward(double* values, double* x)
    {
        int* row = rows.Start;
        byte* heightOf = heights.Start;
        for (nint j = heights.Length - 1, k = rows.Length; j >= 0; j--)
        {
            nint diagonal = k - heightOf[j];
            double value = x[j];
            while (--k > diagonal)
                value -= values[k] * x[row[k]];
            x[j] = value;
        }
    }

    /// <summary>Rows of one supernode share the places of the rows after them, so those are found once for each supernode.</summary>
    private void ListTargets(Supernodes pattern)
    {
        int* places = stackalloc int[byte.MaxValue];
        int* target = targets.Start, row = rows.Start;
        foreach (int height in heights.Span)
        {
            for (int a = 1, previous = -1; a < height; a++)
            {
                int s = pattern.OfColumn[row[a]];
                ref Supernode node = ref pattern.Nodes[s];
                if (s < heights.Length)
                {
                    *target++ = node.FirstValue;
                    for (int b = a + 1, slot = node.FirstValue; b < height; b++)
                    {
                        while (rows[++slot] != row[b])
                            continue;
                        *target++ = slot;
                    }

                    continue;
                }

                for (int b = a; b < height && s != previous; b++)
                    places[b] = pattern.PlaceOfRow(node, row[b]);
                previous = s;
                for (int b = a, column = node.FirstValue + (row[a] - node.FirstColumn) * node.Height; b < height; b++)
                    *target++ = column + places[b];
            }

            row += height;
        }
    }

    /// <summary>How far a factorization has come.</summary>
    public readonly record struct Cursor(int Column, int Value, int Target);
}
