namespace MgAdmm.Hpc.Kernels;

/// <summary>
/// Groups the columns of an elimination tree into supernodes, and renumbers the tree to suit. Thin columns come first, each on its
/// own. The others follow in postorder, as panels and as bundles of small sibling panels.
/// </summary>
internal sealed class ColumnGroups
{
    private const int None = -1, NotThin = -1;

    /// <summary>Above this height, a column's list of products would outgrow what it saves.</summary>
    private const int TallestThin = 16;

    /// <summary>How many multiplications a dense product does in the time of a scattered one.</summary>
    private const int DenseAdvantage = 9;

    /// <summary>A bundle holds panels up to this wide, and replaces at least so many of them.</summary>
    private const int WidestBundled = 4, FewestBundled = 4;

    /// <summary>So many siblings of this height or more do better in a bundle than as thin columns.</summary>
    private const int ManySiblings = 32, LeastBundledHeight = 8;

    private readonly EliminationTree tree;
    private readonly Workspace scratch;
    private readonly Buffer<Supernode> nodes;

    /// <summary>The tree's columns in their new order.</summary>
    private readonly Buffer<int> columns;
    private int nodeCount, columnCount;

    public ColumnGroups(EliminationTree tree, Workspace scratch)
    {
        this.tree = tree;
        this.scratch = scratch;
        nodes = scratch.ReserveUncleared<Supernode>(tree.Order.Length);
        columns = scratch.ReserveUncleared<int>(tree.Order.Length);
        Buffer<int> levels = FindLevels(), others = PlaceThinColumns(levels);
        Thin = nodeCount;
        PlacePanels(others, Partition(others), levels);
        for (int column = 0; column < columns.Length; column++)
            levels[columns[column]] = column;
        tree.Renumber(levels, columns);
    }

    public Buffer<Supernode> Nodes => nodes.Slice(0, nodeCount);

    /// <summary>How many columns are thin: short, like all their descendants.</summary>
    public int Thin { get; }

    /// <summary>Whether a dense product over <paramref name="padded"/> rows beats a scattered one over a panel's own.</summary>
    private static bool IsWorthPadding(int width, int below, int padded) => (long)width * padded * padded <= (long)DenseAdvantage * below * below;

    /// <returns>For each thin column, the longest path down to a leaf.</returns>
    private Buffer<int> FindLevels()
    {
        Buffer<int> parent = tree.Parent, counts = tree.Counts;
        Buffer<int> levels = scratch.Reserve<int>(parent.Length), denseChildren = scratch.Reserve<int>(parent.Length);
        for (int column = 0; column < parent.Length; column++)
        {
            if (IsDense(column))
                denseChildren[parent[column]]++;
        }

        for (int column = 0; column < parent.Length; column++)
        {
            int above = parent[column];
            if (counts[column] > TallestThin || (IsDense(column) && denseChildren[above] >= ManySiblings))
                levels[column] = NotThin;
            if (above != EliminationTree.Root && levels[above] != NotThin)
                levels[above] = levels[column] == NotThin ? NotThin : Math.Max(levels[above], levels[column] + 1);
        }

        return levels;

        bool IsDense(int column) => counts[column] >= LeastBundledHeight && IsWorthPadding(1, counts[column] - 1, counts[parent[column]]);
    }

    /// <summary>
    /// By level, so that neighbours do not wait for each other, and then by height, so that their loops are predicted. The low
    /// levels, which hold most columns, go block by block of the postorder, so that what they touch stays in the cache.
    /// </summary>
    /// <returns>The other columns.</returns>
    private Buffer<int> PlaceThinColumns(Buffer<int> levels)
    {
        const int Block = 1024, LowLevels = 32;
        Buffer<int> others = scratch.ReserveUncleared<int>(levels.Length);
        int otherCount = 0, top = 0;
        for (int column = 0; column < levels.Length; column++)
        {
            if (levels[column] == NotThin)
            {
                others[otherCount++] = column;
                continue;
            }

            levels[column] += (levels[column] < LowLevels ? column : levels.Length) / Block * LowLevels;
            top = Math.Max(top, levels[column]);
            columns[columnCount++] = column;
        }

        Buffer<int> thin = columns.Slice(0, columnCount), byHeight = others.Slice(otherCount, columnCount);
        CountingSort.ByKey(thin, tree.Counts, TallestThin + 1, byHeight, scratch);
        CountingSort.ByKey(byHeight, levels, top + 1, thin, scratch);
        for (; nodeCount < thin.Length; nodeCount++)
            nodes[nodeCount] = new Supernode { FirstColumn = nodeCount, Width = 1, Own = 1, Height = tree.Counts[thin[nodeCount]] };
        return others.Slice(0, otherCount);
    }

    /// <summary>Joins a column to the panel of its child while the zeros that this stores stay few.</summary>
    /// <returns>Panels whose columns are places in <paramref name="others"/>.</returns>
    private Buffer<Supernode> Partition(Buffer<int> others)
    {
        Buffer<Supernode> panels = scratch.ReserveUncleared<Supernode>(others.Length);
        int count = 0;
        long entries = 0;
        for (int k = 0; k < others.Length; k++)
        {
            int below = tree.Counts[others[k]];
            if (k > 0 && tree.Parent[others[k - 1]] == others[k] && panels[count - 1].Width < Supernodes.Widest)
            {
                ref Supernode panel = ref panels[count - 1];
                long width = panel.Width + 1, height = panel.Width + below, stored = width * height - width * (width - 1) / 2;
                if (stored - entries - below <= stored / (width <= 4 ? 3 : width <= 16 ? 5 : 12))
                {
                    panel.Own = ++panel.Width;
                    panel.Height = (int)height;
                    entries += below;
                    continue;
                }
            }

            panels[count++] = new Supernode { FirstColumn = k, Width = 1, Own = 1, Height = below };
            entries = below;
        }

        return panels.Slice(0, count);
    }

    /// <summary>A small panel with only thin children waits in a list of its parent's, one for each width, and goes just before it.</summary>
    private void PlacePanels(Buffer<int> others, Buffer<Supernode> panels, Buffer<int> panelOf)
    {
        for (int s = 0; s < panels.Length; s++)
        {
            foreach (int column in others.Slice(panels[s].FirstColumn, panels[s].Width).Span)
                panelOf[column] = s;
        }

        Buffer<bool> hasChild = scratch.Reserve<bool>(panels.Length);
        Buffer<int> next = scratch.ReserveUncleared<int>(panels.Length);
        Buffer<Siblings> lists = scratch.Reserve<Siblings>((long)WidestBundled * panels.Length);
        for (int s = 0; s < panels.Length; s++)
        {
            Supernode panel = panels[s];
            foreach (Siblings list in lists.Slice(WidestBundled * s, WidestBundled).Span)
            {
                for (int k = 0, child = list.First; k < list.Count; k++, child = next[child])
                    Place(panels[child], others, list.Count < FewestBundled ? None : panel.Height, isFirst: k == 0);
            }

            int above = tree.Parent[others[panel.FirstColumn + panel.Width - 1]];
            int parent = above == EliminationTree.Root ? s : panelOf[above];
            hasChild[parent] = true;
            if (hasChild[s] || panel.Width > WidestBundled || !IsWorthPadding(panel.Width, panel.Height - panel.Width, panels[parent].Height))
            {
                Place(panel, others, None, isFirst: true);
                continue;
            }

            ref Siblings siblings = ref lists[WidestBundled * parent + panel.Width - 1];
            (siblings.Count++ == 0 ? ref siblings.First : ref next[siblings.Last]) = s;
            siblings.Last = s;
        }
    }

    /// <summary>Places a panel on its own, or in a bundle that has all the rows of their parent.</summary>
    private void Place(Supernode panel, Buffer<int> others, int parentHeight, bool isFirst)
    {
        if (parentHeight == None)
            nodes[nodeCount++] = panel with { FirstColumn = columnCount };
        else if (isFirst || nodes[nodeCount - 1].Width + panel.Width > Supernodes.Widest)
            nodes[nodeCount++] = panel with { FirstColumn = columnCount, Height = panel.Width + parentHeight, IsBundle = true };
        else
            nodes[nodeCount - 1].Width += panel.Width;
        for (int k = 0; k < panel.Width; k++)
            columns[columnCount++] = others[panel.FirstColumn + k];
    }

    private struct Siblings
    {
        public int First;
        public int Last;
        public int Count;
    }
}
