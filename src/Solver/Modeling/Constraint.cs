namespace MgAdmm.Hpc.Modeling;

/// <summary>What <c>==</c>, <c>&lt;=</c>, <c>&gt;=</c> and <see cref="Atoms.Psd"/> make. It is immutable.</summary>
public sealed class Constraint
{
    internal Constraint(Expression left, Relation relation, Expression right, string? name = null)
    {
        (Left, Right) = Broadcasting.Align(left, right, relation.Symbol());
        Relation = relation;
        Name = name;
    }

    /// <summary>The name that <see cref="Named"/> gave it, or null.</summary>
    public string? Name { get; }

    /// <summary>The number of entries, and of its duals.</summary>
    public int Size => Left.Size;

    internal Expression Left { get; }

    internal Relation Relation { get; }

    internal Expression Right { get; }

    /// <summary>A new constraint that says the same, and has a name.</summary>
    public Constraint Named(string name) => new(Left, Relation, Right, name ?? throw new ArgumentNullException(nameof(name)));

    /// <summary>The name, if it has one, and the formula.</summary>
    public override string ToString()
    {
        string formula = Relation == Relation.Semidefinite ? $"Psd({Left})" : $"{Left} {Relation.Symbol()} {Right}";
        return Name is null ? formula : $"{Name}: {formula}";
    }
}
