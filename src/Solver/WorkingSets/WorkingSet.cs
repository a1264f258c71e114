using System.Runtime.CompilerServices;

namespace MgAdmm.Hpc.WorkingSets;

/// <summary>The variables that may move, with their values. All others rest at zero. A group comes and goes whole.</summary>
internal sealed class WorkingSet
{
    private const int MostBisections = 60;

    private readonly VariableTerms terms;

    /// <summary>A variable within this share of its penalty of moving is near enough to be admitted with those that must.</summary>
    private readonly double near;
    private readonly Buffer<Member> members;
    private readonly Buffer<double> values, excesses;
    private readonly Buffer<int> groupOf, candidates, kept;
    private readonly Buffer<bool> isMember;
    private int candidateCount;

    public WorkingSet(Workspace workspace, VariableTerms terms, int capacity, double near)
    {
        int n = terms.Costs.Length;
        this.terms = terms;
        this.near = near;
        members = workspace.ReserveUncleared<Member>(capacity);
        values = workspace.ReserveUncleared<double>(capacity);
        kept = workspace.ReserveUncleared<int>(capacity);
        excesses = workspace.ReserveUncleared<double>(n);
        candidates = workspace.ReserveUncleared<int>(n);
        isMember = workspace.Reserve<bool>(n);
        groupOf = workspace.ReserveUncleared<int>(n);
        groupOf.Span.Fill(-1);
        for (int g = 0; g < terms.Groups.Length; g++)
        {
            foreach (int j in terms.Groups[g])
                groupOf[j] = g;
        }
    }

    public int Count { get; private set; }

    public int Capacity => members.Length;

    public Buffer<Member> Members => members.Slice(0, Count);

    public Buffer<double> Values => values.Slice(0, Count);

    /// <summary>How many variables outside must move, as of the last <see cref="Survey"/>.</summary>
    public int Violators { get; private set; }

    public void Clear()
    {
        isMember.Span.Clear();
        Count = 0;
    }

    /// <summary>Reads the terms anew, and admits what the start or the bounds keep from zero.</summary>
    /// <param name="start">A value for every variable, or nothing to keep the present ones.</param>
    /// <returns>False if there is no room for them.</returns>
    [MethodImpl(Jit.Hot)]
    public bool Load(ReadOnlySpan<double> start)
    {
        for (int j = 0; j < isMember.Length; j++)
        {
            bool isOffZero = terms.Lower[j] > 0 || terms.Upper[j] < 0 || (!start.IsEmpty && start[j] != 0);
            if (isOffZero && !isMember[j] && !TryAdd(j))
                return false;
        }

        for (int k = 0; k < Count; k++)
        {
            Member next = Read(members[k].Column);
            values[k] = Math.Clamp(start.IsEmpty ? values[k] : start[next.Column], next.Lower, next.Upper);
            members[k] = next with { DataSize = members[k].DataSize, Start = values[k], LastMove = values[k] - members[k].Start };
        }

        return true;
    }

    /// <summary>Finds the variables outside that must move, or nearly must.</summary>
    /// <param name="gradient">The loss's, for every variable.</param>
    /// <param name="dataSizes">The magnitudes of the loss's terms in it, or nothing.</param>
    /// <returns>The largest violation, each against its own size.</returns>
    [MethodImpl(Jit.Hot)]
    public double Survey(Buffer<double> gradient, Buffer<double> dataSizes)
    {
        Buffer<double> costs = terms.Costs, l1 = terms.L1, centre = terms.Centre, lower = terms.Lower, upper = terms.Upper;
        bool hasGroups = terms.Groups.Length > 0;
        double worst = 0;
        candidateCount = Violators = 0;
        for (int j = 0; j < isMember.Length; j++)
        {
            // Most variables of a sparse answer lie well within their kink.
            if (Math.Abs(gradient[j] + costs[j]) < (1 - near) * l1[j] && centre[j] == 0)
                continue;
            if (isMember[j] || (hasGroups && groupOf[j] >= 0))
                continue;
            var member = new Member { Cost = costs[j], L1 = l1[j], Centre = centre[j], Lower = lower[j], Upper = upper[j] };
            Consider(j, member.Excess(0, gradient[j] + costs[j]), member.OwnSize, dataSizes.Length > 0 ? dataSizes[j] : 0, ref worst);
        }

        for (int g = 0; g < terms.Groups.Length; g++)
        {
            int[] group = terms.Groups[g];
            double squares = 0, dataSize = double.PositiveInfinity;
            for (int i = 0; i < group.Length && !isMember[group[0]]; i++)
            {
                double residual = terms[group[i]].Residual(0, gradient[group[i]] + costs[group[i]]);
                squares += residual * residual;
                dataSize = Math.Min(dataSize, dataSizes.Length > 0 ? dataSizes[group[i]] : 0);
            }

            if (!isMember[group[0]])
                Consider(group[0], Math.Sqrt(squares) - terms.GroupWeights[g], terms.GroupWeights[g], dataSize, ref worst);
        }

        return worst;
    }

    /// <summary>Admits about so many of the last survey's findings, the worst first.</summary>
    /// <returns>Whether all that must move were admitted.</returns>
    public bool Admit(int wanted)
    {
        wanted = Violators > 0 ? wanted : 0;
        double threshold = Threshold(wanted = Math.Min(wanted, Capacity - Count));
        bool isComplete = true;
        for (int c = 0, end = Count + wanted; c < candidateCount; c++)
        {
            if (!(excesses[c] >= threshold && Count < end && TryAdd(candidates[c])))
                isComplete &= excesses[c] <= 0;
        }

        candidateCount = 0;
        return isComplete;
    }

    /// <summary>The positions of the members that are off zero, or that nearly move by this gradient of the members.</summary>
    public ReadOnlySpan<int> FindLively(Buffer<double> gradient)
    {
        int count = 0;
        for (int first = 0; first < Count; first += members[first].Length)
        {
            ref Member head = ref members[first];
            double squares = 0;
            for (int k = first; k < first + head.Length; k++)
                squares += values[k] != 0 ? double.PositiveInfinity : Math.Pow(members[k].Residual(0, gradient[k] + members[k].Cost), 2);
            double excess = head.IsInGroup ? Math.Sqrt(squares) - head.GroupWeight : Math.Max(head.Excess(0, gradient[first] + head.Cost), squares > 0 ? 0 : double.MinValue);
            for (int k = first; k < first + head.Length && excess >= -near * head.OwnSize; k++)
                kept[count++] = k;
        }

        return kept.Span[..count];
    }

    /// <summary>Keeps only the members at these ascending positions.</summary>
    public void Retain(ReadOnlySpan<int> positions)
    {
        foreach (ref Member member in Members.Span)
            isMember[member.Column] = false;
        for (Count = 0; Count < positions.Length; Count++)
        {
            members[Count] = members[positions[Count]];
            values[Count] = values[positions[Count]];
            isMember[members[Count].Column] = true;
        }
    }

    [MethodImpl(Jit.Inline)]
    private void Consider(int column, double excess, double ownSize, double dataSize, ref double worst)
    {
        if (excess <= -near * ownSize)
            return;
        candidates[candidateCount] = column;
        excesses[candidateCount++] = excess;
        Violators += excess > 0 ? 1 : 0;
        worst = Math.Max(worst, excess <= 0 ? 0 : excess / Math.Max(excess, ownSize + dataSize));
    }

    /// <summary>An excess that about so many candidates reach, by bisection.</summary>
    private double Threshold(int wanted)
    {
        Span<double> all = excesses.Span[..candidateCount];
        double largest = VectorOps.MaxAbs(all), low = Violators > wanted ? 0 : -largest, high = Violators > wanted ? largest : 0;
        if (candidateCount <= wanted || wanted == 0)
            return double.NegativeInfinity;
        for (int step = 0; step < MostBisections; step++)
        {
            double level = (low + high) / 2;
            int count = 0;
            foreach (double excess in all)
                count += excess >= level ? 1 : 0;
            if (count <= wanted && 4 * count >= 3 * wanted)
                return level;
            (low, high) = count > wanted ? (level, high) : (low, level);
        }

        return Violators > wanted ? low : high;
    }

    private Member Read(int j)
    {
        int g = groupOf[j];
        return g < 0 ? terms[j] with { Length = 1 } : terms[j] with { Length = terms.Groups[g].Length, GroupWeight = terms.GroupWeights[g] };
    }

    private bool TryAdd(int j)
    {
        ReadOnlySpan<int> unit = groupOf[j] < 0 ? new ReadOnlySpan<int>(in j) : terms.Groups[groupOf[j]];
        if (unit.Length > Capacity - Count)
            return false;
        foreach (int column in unit)
        {
            isMember[column] = true;
            values[Count] = 0;
            members[Count++] = Read(column);
        }

        return true;
    }
}
