using System.Runtime.CompilerServices;

namespace MgAdmm.Hpc.Kernels;

/// <summary>The triangular solves of L·D·L' over a range of panels and bundles, whose diagonals hold the inverse pivots.</summary>
internal readonly unsafe struct SupernodalSolve(Supernodes pattern, Buffer<double> values)
{
    private const int Group = 4;

    /// <summary>x = D⁻¹·L⁻¹·x.</summary>
    public void Forward(int first, int end, Buffer<double> x, PanelScratch scratch)
    {
        if (Simd.Bits == 512)
            Forward<Lanes512<double>>(first, end, x.Start, scratch.Product.Start);
        else if (Simd.Bits == 256)
            Forward<Lanes256<double>>(first, end, x.Start, scratch.Product.Start);
        else
            Forward<Lanes128<double>>(first, end, x.Start, scratch.Product.Start);
    }

    /// <summary>x = L⁻ᵀ·x.</summary>
    public void Backward(int first, int end, Buffer<double> x, PanelScratch scratch)
    {
        if (Simd.Bits == 512)
            Backward<Lanes512<double>>(first, end, x.Start, scratch.Product.Start);
        else if (Simd.Bits == 256)
            Backward<Lanes256<double>>(first, end, x.Start, scratch.Product.Start);
        else
            Backward<Lanes128<double>>(first, end, x.Start, scratch.Product.Start);
    }

    /// <summary>Columns that fill no group work on x itself. The others work on a copy of the supernode's rows of it.</summary>
    [MethodImpl(Jit.Hot)]
    private void Forward<TV>(int first, int end, double* x, double* copy)
        where TV : struct, ILanes<TV, double>
    {
        for (Supernode* node = pattern.Nodes.Start + first, last = pattern.Nodes.Start + end; node < last; node++)
        {
            int* rows = pattern.Rows.Start + node->FirstRow;
            double* column = values.Start + node->FirstValue, own = x + node->FirstColumn;
            nint height = node->Height, width = node->Width, j = 0;
            if (node->IsBundle)
            {
                ForwardBundle(*node, column, rows, x, copy);
                continue;
            }

            if (width >= Group)
            {
                for (nint i = 0; i < height; i++)
                    copy[i] = x[rows[i]];
                for (; j <= width - Group; j += Group, column += Group * height)
                {
                    double* c0 = column + j, c1 = c0 + height, c2 = c1 + height, c3 = c2 + height, y = copy + j;
                    double y0 = y[0], y1 = y[1] - y0 * c0[1], y2 = y[2] - y0 * c0[2] - y1 * c1[2], y3 = y[3] - y0 * c0[3] - y1 * c1[3] - y2 * c2[3];
                    FourColumns.AddTo<TV>(c0 + Group, height, height - j - Group, new Four(-y0, -y1, -y2, -y3), y + Group);
                    (own[j], own[j + 1], own[j + 2], own[j + 3]) = (y0 * c0[0], y1 * c1[1], y2 * c2[2], y3 * c3[3]);
                }

                for (nint i = j; i < height; i++)
                    x[rows[i]] = copy[i];
            }

            for (; j < width; j++, column += height)
            {
                double value = own[j];
                own[j] = value * column[j];
                for (nint i = j + 1; i < height; i++)
                    x[rows[i]] -= value * column[i];
            }
        }
    }

    [MethodImpl(Jit.Hot)]
    private void Backward<TV>(int first, int end, double* x, double* copy)
        where TV : struct, ILanes<TV, double>
    {
        for (Supernode* node = pattern.Nodes.Start + end - 1, last = pattern.Nodes.Start + first; node >= last; node--)
        {
            int* rows = pattern.Rows.Start + node->FirstRow;
            double* panel = values.Start + node->FirstValue, own = x + node->FirstColumn;
            nint height = node->Height, grouped = node->Width & -Group;
            if (node->IsBundle)
            {
                BackwardBundle(*node, panel, rows, x, copy);
                continue;
            }

            for (nint j = node->Width - 1; j >= grouped; j--)
            {
                double* column = panel + j * height;
                double even = own[j], odd = 0;
                nint i = height - 1;
                for (; i > j + 1; i -= 2)
                {
                    odd -= column[i] * x[rows[i]];
                    even -= column[i - 1] * x[rows[i - 1]];
                }

                own[j] = i > j ? even + odd - column[i] * x[rows[i]] : even + odd;
            }

            for (nint i = grouped; i < height && grouped > 0; i++)
                copy[i] = x[rows[i]];
            for (nint j = grouped - Group; j >= 0; j -= Group)
            {
                double* c0 = panel + j * height + j, c1 = c0 + height, c2 = c1 + height, y = copy + j;
                Four below = FourColumns.Dot<TV>(c0 + Group, height, height - j - Group, y + Group);
                double y3 = y[3] = own[j + 3] -= below.D;
                double y2 = y[2] = own[j + 2] -= below.C + y3 * c2[3];
                double y1 = y[1] = own[j + 1] -= below.B + y3 * c1[3] + y2 * c1[2];
                y[0] = own[j] -= below.A + y3 * c0[3] + y2 * c0[2] + y1 * c0[1];
            }
        }
    }

    [MethodImpl(Jit.Hot)]
    private static void ForwardBundle(in Supernode node, double* panel, int* rows, double* x, double* sums)
    {
        double* own = x + node.FirstColumn;
        nint size = node.Own, height = node.Height, below = height - size;
        for (nint block = 0; block < node.Width && size > 1; block += size)
        {
            for (nint j = 0; j < size; j++)
            {
                for (nint i = j + 1; i < size; i++)
                    own[block + i] -= own[block + j] * panel[(block + j) * height + i];
            }
        }

        new Span<double>(sums, (int)below).Clear();
        MatrixVector.Add(1, new DenseView(panel + size, (int)below, node.Width, node.Height), own, sums);
        for (nint i = 0; i < below; i++)
            x[rows[size + i]] -= sums[i];
        for (nint column = 0, j = 0; column < node.Width; column++, j = j + 1 == size ? 0 : j + 1)
            own[column] *= panel[column * height + j];
    }

    [MethodImpl(Jit.Hot)]
    private static void BackwardBundle(in Supernode node, double* panel, int* rows, double* x, double* copy)
    {
        double* own = x + node.FirstColumn;
        nint size = node.Own, height = node.Height, below = height - size;
        for (nint i = 0; i < below; i++)
            copy[i] = x[rows[size + i]];
        MatrixVector.AddTransposed(-1, new DenseView(panel + size, (int)below, node.Width, node.Height), copy, own);
        for (nint block = 0; block < node.Width && size > 1; block += size)
        {
            for (nint j = size - 2; j >= 0; j--)
            {
                for (nint i = j + 1; i < size; i++)
                    own[block + j] -= own[block + i] * panel[(block + j) * height + i];
            }
        }
    }
}
