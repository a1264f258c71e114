namespace MgAdmm.Hpc.Mgadmm;

/// <summary>A smooth term at one point: its argument u, h(u), ∇h(u), and M'·∇h(u) for each block.</summary>
internal sealed class Evaluation(Workspace workspace, SmoothTerm term)
{
    private readonly Buffer<double>[] slopes = [.. term.Links.Select(link => workspace.Reserve<double>(link.BlockScratch.Length))];

    public enum At
    {
        Centres,
        Values,
        Answers,
    }

    public Buffer<double> Argument { get; } = workspace.Reserve<double>(term.Size);

    public Buffer<double> Gradient { get; } = workspace.Reserve<double>(term.Size);

    public double Value { get; private set; }

    /// <summary>M'·∇h(u), without the link's factor.</summary>
    public Buffer<double> Slope(Link link)
    {
        int index = 0;
        while (term.Links[index] != link)
            index++;
        return link.Map is null ? Gradient : slopes[index];
    }

    public void Compute(At place)
    {
        ComputeArgument(place);
        ComputeValue();
        ComputeSlopes();
    }

    public void ComputeArgument(At place)
    {
        var argument = new Combination(Argument);
        foreach (Link link in term.Links)
        {
            Buffer<double> point = place switch
            {
                At.Centres => link.Block.Centre,
                At.Values => link.Block.Value,
                _ => link.Block.Answer,
            };
            argument.Add(link.Factor, link.Applied(point));
        }

        argument.Flush();
    }

    /// <summary>Evaluates h at the argument as it stands, if that is finite. Where h is +∞, zero stands in for the gradient.</summary>
    public void ComputeValue()
    {
        bool isFinite = Check.FirstNotFinite(Argument) < 0;
        Value = isFinite ? term.Function.Evaluate(Argument, Gradient) : double.NaN;
        if (!isFinite)
            Gradient.Span.Fill(double.NaN);
        else if (double.IsPositiveInfinity(Value))
            Gradient.Span.Clear();
    }

    public void ComputeSlopes()
    {
        foreach (Link link in term.Links)
            link.Map?.ApplyTransposed(Gradient, Slope(link));
    }

    /// <summary>h(u) − h(v) − ⟨∇h(v), u − v⟩, where this is u.</summary>
    public double ExcessOver(Evaluation tangent) => Functions.Tangents.Excess(tangent.Value, tangent.Gradient, tangent.Argument, Value, Gradient, Argument);
}
