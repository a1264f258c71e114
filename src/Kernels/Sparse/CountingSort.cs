namespace MgAdmm.Hpc.Kernels;

internal static class CountingSort
{
    /// <summary>Sorts items by keys[item], which is below <paramref name="keyCount"/>. Items with one key keep their order.</summary>
    public static void ByKey(Buffer<int> items, Buffer<int> keys, int keyCount, Buffer<int> sorted, Workspace scratch)
    {
        Buffer<int> next = scratch.Reserve<int>(keyCount + 1L);
        foreach (int item in items.Span)
            next[keys[item] + 1]++;
        for (int key = 1; key < next.Length; key++)
            next[key] += next[key - 1];
        foreach (int item in items.Span)
            sorted[next[keys[item]]++] = item;
    }
}
