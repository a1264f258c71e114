namespace MgAdmm.Hpc.Composite;

/// <summary>One block of x or of y, made by a <see cref="CompositeProblem"/>. A matrix is a block that holds its rows in turn.</summary>
public sealed class Variable : LinearExpression
{
    internal Variable(object owner, int index, bool isY, int size, ProximableFunction? function)
        : base(size, [])
    {
        (Owner, Index, IsY, Function) = (owner, index, isY, function);
        Summands = [new Summand(1, null, this)];
    }

    /// <summary>For the block that a penalty returns: the constraint argument − block = 0, whose multiplier is the penalty's. Otherwise null.</summary>
    public Constraint? Definition { get; internal set; }

    /// <summary>Tells one problem's variables from another's.</summary>
    internal object Owner { get; }

    internal int Index { get; }

    internal bool IsY { get; }

    internal ProximableFunction? Function { get; }

    /// <summary>Whether it only stands for a penalty's argument.</summary>
    internal bool IsCopy { get; set; }

    /// <summary>A given ω, for the metric ω·I in place of the engine's choice, as in the paper's experiments.</summary>
    internal double? ProximalWeight { get; set; }

    /// <summary>The name that messages use, such as "Variable 0 (in x)". Variables count from 0 in the order of their making.</summary>
    public override string ToString() => FormattableString.Invariant($"Variable {Index} (in {(IsY ? 'y' : 'x')})");
}
