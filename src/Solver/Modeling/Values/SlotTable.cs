namespace MgAdmm.Hpc.Modeling;

/// <summary>The slots of one solver's data: 1, the values of the expressions without variables, and the products of slots that the lowering needs.</summary>
internal sealed class SlotTable(int firstProduct)
{
    private readonly Dictionary<long, int> known = [];
    private readonly List<int> lefts = [], rights = [];

    public int Count => firstProduct + lefts.Count;

    public bool IsProduct(int slot) => slot >= firstProduct;

    public int Product(int left, int right)
    {
        if (left == Monomial.One || right == Monomial.One)
            return Math.Max(left, right);
        long key = ((long)Math.Min(left, right) << 32) + Math.Max(left, right);
        if (known.TryGetValue(key, out int slot))
            return slot;
        lefts.Add(left);
        rights.Add(right);
        return known[key] = Count - 1;
    }

    /// <summary>A product depends on what its factors do.</summary>
    public void JoinSources(ulong[] sources)
    {
        for (int k = 0; k < lefts.Count; k++)
            sources[firstProduct + k] = sources[lefts[k]] | sources[rights[k]];
    }

    public void ComputeProducts(double[] slots)
    {
        for (int k = 0; k < lefts.Count; k++)
            slots[firstProduct + k] = slots[lefts[k]] * slots[rights[k]];
    }
}
