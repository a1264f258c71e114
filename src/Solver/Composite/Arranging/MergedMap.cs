using MgAdmm.Hpc.Composite;
using MgAdmm.Hpc.Maps;

namespace MgAdmm.Hpc.Planning;

/// <summary>Many small maps of one variable, one above another. A product costs their entries, and not their number times the columns.</summary>
internal sealed class MergedMap : ListedMap
{
    private readonly LinearExpression.Summand[] members;

    private MergedMap(LinearExpression.Summand[] members)
        : base(members.Sum(member => member.Map!.Rows), members[0].Variable.Size)
    {
        this.members = members;
        foreach (LinearExpression.Summand member in members)
            EntryCount += Include(member.Map!).EntryCount;
    }

    internal override double EntryCount { get; }

    /// <summary>Selections stay one, since a function of that acts on the variables themselves.</summary>
    public static LinearMap Of(LinearExpression.Summand[] members) => Array.TrueForAll(members, member => member is { Factor: 1, Map: SelectionMap })
        ? new SelectionMap(members[0].Variable.Size, [.. members.SelectMany(member => ((SelectionMap)member.Map!).Indices.ToArray())])
        : new MergedMap(members);

    private protected override void List(MapEntries list)
    {
        foreach ((double factor, LinearMap? map, _) in members)
        {
            for (int i = 0; i < map!.Rows; i++)
            {
                list.AddRow(map.Entries, i, factor);
                list.EndRow();
            }
        }
    }
}
