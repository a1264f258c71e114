using System.Runtime.CompilerServices;

namespace MgAdmm.Hpc.WorkingSets;

/// <summary>The members that no kink or bound holds at a point. In them the model is smooth. Vectors over it are indexed by slot.</summary>
internal sealed class Face(Workspace workspace, WorkingSet set)
{
    private readonly Buffer<int> positions = workspace.ReserveUncleared<int>(set.Capacity);
    private readonly Buffer<(int First, int Count, double Weight, double Length)> groups = workspace.ReserveUncleared<(int, int, double, double)>(set.Capacity);
    private readonly Buffer<double> pull = workspace.ReserveUncleared<double>(set.Capacity), direction = workspace.ReserveUncleared<double>(set.Capacity);
    private readonly Buffer<double> bends = workspace.ReserveUncleared<double>(set.Capacity), radial = workspace.ReserveUncleared<double>(set.Capacity);
    private int groupCount;

    public int Count { get; private set; }

    /// <summary>Ascending.</summary>
    public Buffer<int> Positions => positions.Slice(0, Count);

    /// <summary>The slots of each group, its weight, and its length at the point.</summary>
    public ReadOnlySpan<(int First, int Count, double Weight, double Length)> Groups => groups.Span[..groupCount];

    /// <summary>Minus the gradient.</summary>
    public Buffer<double> Pull => pull.Slice(0, Count);

    public Buffer<double> Direction => direction.Slice(0, Count);

    /// <summary>The members' own terms have the Hessian diag(Bends) − Σ r·r', where r is a group's part of <see cref="Radial"/>.</summary>
    public Buffer<double> Bends => bends.Slice(0, Count);

    public Buffer<double> Radial => radial.Slice(0, Count);

    [MethodImpl(Jit.Hot)]
    public void Find(Buffer<double> point)
    {
        Buffer<Member> members = set.Members;
        Count = groupCount = 0;
        for (int first = 0; first < members.Length; first += members[first].Length)
        {
            int size = members[first].Length, firstSlot = Count;
            double weight = members[first].GroupWeight, length = weight > 0 ? Norms.L2(point.Slice(first, size)) : 1, bend = weight / length;
            for (int k = first; k < first + size && length > 0; k++)
            {
                (double low, double high) = members[k].Piece(point[k]);
                if (!(low < point[k] && point[k] < high))
                    continue;
                bends[Count] = members[k].Bend + bend;
                radial[Count] = weight > 0 ? Math.Sqrt(bend) * point[k] / length : 0;
                positions[Count++] = k;
            }

            if (weight > 0 && Count > firstSlot)
                groups[groupCount++] = (firstSlot, Count - firstSlot, weight, length);
        }
    }

    public void ReadPull(SetModel model, Buffer<double> point)
    {
        Buffer<Member> members = set.Members;
        for (int slot = 0; slot < Count; slot++)
        {
            int k = positions[slot];
            pull[slot] = -(model.Slope(k) + members[k].Cost + bends[slot] * point[k] + double.CopySign(members[k].L1, point[k] - members[k].Centre));
        }
    }

    /// <summary>Adds the product of the Hessian of the members' own terms.</summary>
    public void AddOwnProduct(ReadOnlySpan<double> x, Span<double> y)
    {
        for (int slot = 0; slot < Count; slot++)
            y[slot] += bends[slot] * x[slot];
        foreach ((int first, int count, _, _) in Groups)
            VectorOps.AddScaled(-VectorOps.Dot(radial.Slice(first, count), x.Slice(first, count)), radial.Slice(first, count), y.Slice(first, count));
    }
}
