namespace MgAdmm.Hpc.Modeling;

/// <summary>The rows or the columns that an indexer takes: a run, or a list. A single index drops its dimension.</summary>
internal readonly record struct IndexSet(int First, int Count, bool KeepsDimension, int[]? List = null)
{
    public int this[int k] => List?[k] ?? First + k;

    public static IndexSet One(Index index, int length, Expression of) => new(Within(index.GetOffset(length), length, of), 1, KeepsDimension: false);

    public static IndexSet Run(Range range, int length, Expression of)
    {
        int first = range.Start.GetOffset(length), end = range.End.GetOffset(length);
        if (first < 0 || end > length || first >= end)
            throw Check.Refusal($"The range {range} is empty or outside {of}, which is {of.Shape}.");
        return new(first, end - first, KeepsDimension: true);
    }

    public static IndexSet Listed(ReadOnlySpan<int> indices, int length, Expression of)
    {
        if (indices.IsEmpty)
            throw Check.Refusal($"The list of indices into {of} is empty.");
        foreach (int index in indices)
            Within(index, length, of);
        return new(0, indices.Length, KeepsDimension: true, indices.ToArray());
    }

    public override string ToString()
    {
        if (List is not null)
            return FormattableString.Invariant($"{Count} indices");
        return KeepsDimension ? FormattableString.Invariant($"{First}..{First + Count}") : FormattableString.Invariant($"{First}");
    }

    private static int Within(int index, int length, Expression of) =>
        (uint)index < (uint)length ? index : throw Check.Refusal($"The index {index} is outside {of}, which is {of.Shape}.");
}
