namespace MgAdmm.Hpc.Kernels;

/// <summary>What a factor with these supernodes will take, known before any of it is reserved.</summary>
internal readonly struct FactorSize
{
    public readonly long Values, Rows, ThinProducts;
    public readonly int Tallest;
    public readonly double Operations;

    /// <summary>At least those of the pattern, the values and one thread's scratch.</summary>
    public readonly long Bytes;

    public FactorSize(ColumnGroups groups, int order)
    {
        Span<Supernode> nodes = groups.Nodes;
        long updates = 0;
        for (int s = 0; s < nodes.Length; s++)
        {
            ref Supernode node = ref nodes[s];
            int below = node.Height - node.Own;
            Values += (long)node.Height * node.Width;
            Rows += node.Height;
            Tallest = Math.Max(Tallest, node.Height);
            Operations += node.Width * (node.Height * (below + 1.0) + node.Own * node.Own / 3.0);
            if (s < groups.Thin)
                ThinProducts += below * (below + 1) / 2;
            else
                updates += Math.Min(below, nodes.Length - s);
        }

        Bytes = 8 * Values + 4 * (Rows + ThinProducts) + 12 * updates + 36L * nodes.Length + 32L * order + PanelScratch.Bytes(order, Tallest) + 1024;
    }
}
