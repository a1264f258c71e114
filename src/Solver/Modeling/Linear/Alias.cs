using System.Collections.Immutable;

namespace MgAdmm.Hpc.Modeling;

/// <summary>A function that is defined by others, and prints under its own name.</summary>
internal sealed class Alias(Expression definition, string name, ImmutableArray<object> arguments) : Expression(definition.Shape, definition)
{
    public string Name => name;

    public ImmutableArray<object> Arguments => arguments;

    public static Expression Of(Expression definition, string name, params ImmutableArray<object> arguments) =>
        definition is Constant ? definition : new Alias(definition, name, arguments).Settle();

    public bool Shows(Expression expression) => arguments.Contains(expression);

    internal override void Evaluate(Cell cell) => cell[0].CopyTo(cell.Values);

    internal override Affine[] Lower(Cell cell, FormulaLowering lowering) => lowering.EntriesOf(cell.Operands[0]);

    internal override object[] Pieces() => FormulaText.Call(name, arguments);
}
