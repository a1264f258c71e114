using System.Collections.Immutable;

namespace MgAdmm.Hpc.Modeling;

/// <summary>An expression's values in one solver.</summary>
internal sealed class Cell(Expression node, ImmutableArray<Cell> operands, int index = 0)
{
    private double[] store = (node as Constant)?.Matrix.Dense ?? [];

    public Expression Node => node;

    public ImmutableArray<Cell> Operands => operands;

    /// <summary>Its place in the graph, which is after those of its operands.</summary>
    public int Index => index;

    public int Size { get; } = node.Size;

    /// <summary>Where its values start. For data that is their first slot.</summary>
    public int Start { get; set; }

    public object? Helper { get; } = node.NewHelper();

    public Span<double> Values => store.AsSpan(Start, Size);

    public ReadOnlySpan<double> this[int operand] => operands[operand].Values;

    public void Place(double[] values, int start)
    {
        store = values;
        Start = start;
    }
}
