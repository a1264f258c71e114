using System.Runtime.CompilerServices;

namespace MgAdmm.Hpc.Covariance;

/// <summary>A set of variables that is solved on its own, and where its block lies among the blocks, whole or packed.</summary>
internal readonly record struct Component(int First, int Order, int Stride, int Offset, int PackedOffset)
{
    [MethodImpl(Jit.Inline)]
    public unsafe DenseView In(Buffer<double> blocks) => new(blocks.Start + Offset, Order, Order, Stride);

    /// <summary>Its part of a vector that packs one block after another.</summary>
    public Buffer<double> Packed(Buffer<double> blocks) => blocks.Slice(PackedOffset, (int)Packing.Length(Order));
}

/// <summary>
/// The problem that the methods see: split into components and scaled to unit variances. With d_i = 1/√S_ii the unknown is
/// X_ij/(d_i·d_j). That changes the objective by a constant, so neither the steps nor the gap depend on the units.
/// </summary>
internal sealed unsafe class ScaledProblem
{
    private readonly Screening? screening;
    private readonly Buffer<Component> components;
    private readonly Buffer<int> labels, cursors;
    private readonly Buffer<double> covariance, radii;

    public ScaledProblem(CovarianceData data, Workspace workspace, bool asInPaper)
    {
        int p = data.Order;
        Data = data;
        AsInPaper = asInPaper;
        screening = data.IsEntrywise && !asInPaper ? new Screening(data, workspace) : null;
        BlocksLength = (long)p * EntrywiseBlock.StrideFor(p);
        covariance = workspace.ReserveUncleared<double>(BlocksLength);
        radii = data.IsUniform ? default : workspace.ReserveUncleared<double>(BlocksLength);
        Scratch = workspace.ReserveUncleared<double>(BlocksLength);
        components = workspace.Reserve<Component>(p);
        labels = workspace.Reserve<int>(p);
        cursors = workspace.Reserve<int>(p);
        Variables = workspace.Reserve<int>(p);
        Scales = workspace.Reserve<double>(p);
    }

    public CovarianceData Data { get; }

    /// <summary>The paper neither screens nor scales, and has the known zeros among its constraints.</summary>
    public bool AsInPaper { get; }

    /// <summary>The length of a matrix of blocks, however the variables are split.</summary>
    public long BlocksLength { get; }

    /// <summary>A matrix of blocks that holds nothing between calls.</summary>
    public Buffer<double> Scratch { get; }

    public int Count { get; private set; }

    /// <summary>The length of all blocks' lower triangles.</summary>
    public int PackedLength { get; private set; }

    /// <summary>The user's variables, component after component and ascending within each.</summary>
    public Buffer<int> Variables { get; }

    /// <summary>d, in the order of <see cref="Variables"/>.</summary>
    public Buffer<double> Scales { get; }

    /// <summary>The user's objective less the scaled one.</summary>
    public double ObjectiveShift { get; private set; }

    /// <summary>Whether the last <see cref="Prepare"/> found the components of the one before.</summary>
    public bool SameComponents { get; private set; }

    public Component this[int component] => components[component];

    [MethodImpl(Jit.Inline)]
    public EntrywiseBlock Block(Component c) => Data.IsUniform
        ? new(c.In(covariance), Scales.Start + c.First, Data.Lambda * Data.UniformWeight)
        : new(c.In(covariance), radii.Start + c.Offset, null);

    /// <returns>False if it was stopped.</returns>
    public bool Prepare(StopSignal stop)
    {
        int count = screening?.Label(labels, stop) ?? 1;
        SameComponents = count == Count;
        Count = 0;
        if (count == 0)
            return false;
        Arrange(count);
        ObjectiveShift = 0;
        for (int k = 0; k < Data.Order; k++)
        {
            double variance = AsInPaper ? 1 : Data.Size(Variables[k]);
            Scales[k] = 1 / Math.Sqrt(variance);
            ObjectiveShift += Math.Log(variance);
        }

        for (int c = 0; c < count; c++)
        {
            for (int j = 0; j < components[c].Order; j++)
            {
                if ((j & 63) == 63 && stop.IsRaised)
                    return false;
                FillColumn(components[c], j);
            }
        }

        Count = count;
        return true;
    }

    private void Arrange(int count)
    {
        PackedLength = 0;
        cursors.Span.Clear();
        foreach (int label in labels.Span)
            cursors[label]++;
        for (int c = 0, first = 0, offset = 0; c < count; c++)
        {
            int order = cursors[c];
            var component = new Component(first, order, EntrywiseBlock.StrideFor(order), offset, PackedLength);
            SameComponents &= components[c].Order == order;
            components[c] = component;
            cursors[c] = first;
            first += order;
            offset += order * component.Stride;
            PackedLength += (int)Packing.Length(order);
        }

        for (int i = 0; i < labels.Length; i++)
        {
            int place = cursors[labels[i]]++;
            SameComponents &= Variables[place] == i;
            Variables[place] = i;
        }
    }

    private void FillColumn(Component c, int j)
    {
        int* variables = Variables.Start + c.First;
        int variable = variables[j];
        double* d = Scales.Start + c.First, source = Data.Covariance.Start + variable * Data.Order, s = c.In(covariance).Column(j).Start;
        if (variables[c.Order - 1] - variables[0] == c.Order - 1)
        {
            source += variables[0];
        }
        else
        {
            for (int i = 0; i < c.Order; i++)
                s[i] = source[variables[i]];
            source = s;
        }

        Simd.For(c.Order, new Scale(source, d, d[j], s));
        new Span<double>(s + c.Order, c.Stride - c.Order).Clear();
        s[j] = Data.Variance(variable) / (AsInPaper ? 1 : Data.Size(variable));
        if (Data.IsUniform)
            return;
        double* r = c.In(radii).Column(j).Start;
        for (int i = 0; i < c.Order; i++)
        {
            bool free = !AsInPaper && Data.IsKnownZero(variables[i], variable);
            r[i] = free ? double.PositiveInfinity : Data.Lambda * Data.Weight(variables[i], variable) * (d[i] * d[j]);
        }
    }

    private readonly struct Scale(double* source, double* d, double columnScale, double* result) : ILaneMap
    {
        [MethodImpl(Jit.Inline)]
        public void Apply<TV>(nint i)
            where TV : struct, ILanes<TV, double> => (TV.Load(source + i) * (TV.Load(d + i) * TV.Of(columnScale))).Store(result + i);
    }
}
