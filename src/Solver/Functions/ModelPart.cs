using System.Runtime.CompilerServices;
using MgAdmm.Hpc.Functions;

namespace MgAdmm.Hpc.Composite;

/// <summary>
/// A function or a linear map in a <see cref="CompositeProblem"/>. A part serves one solver at a time, and its data may be
/// changed between that solver's solves. The parts of this library copy what they are given.
/// </summary>
public abstract class ModelPart
{
    private readonly List<ModelPart> included = [];
    private SolverContext? owner;

    /// <summary>Derive from a function or a map, since a problem takes no other parts.</summary>
    protected ModelPart()
    {
    }

    /// <summary>The bytes of the arrays that the part holds, which count against the memory limit.</summary>
    private protected long Bytes { get; set; }

    private protected List<ModelPart> Included => included;

    private bool IsTaken { get; set; }

    /// <summary>Whether the library wrote it and all within it, so that it needs no probing for faults.</summary>
    internal bool IsBuiltIn => GetType().Assembly == typeof(ModelPart).Assembly && included.TrueForAll(part => part.IsBuiltIn);

    /// <summary>What messages call it.</summary>
    internal virtual string Name => GetType().Name;

    /// <summary>For a function.</summary>
    internal virtual FunctionShape Shape => FunctionShape.Opaque;

    /// <summary>
    /// Takes the data of the same part of another solver, with no allocation. A pool calls this to undo a request's updates,
    /// so override it if your part has data that can change.
    /// </summary>
    /// <param name="original">A part of the same type and size, which must only be read.</param>
    protected internal virtual void CopyFrom(ModelPart original)
    {
    }

    /// <summary>Restates a function that is not opaque.</summary>
    internal virtual void Lower(ConicTerm term) => throw new InvalidOperationException($"A {GetType().Name} has no conic form.");

    /// <summary>Lists this part and those within it, each once.</summary>
    internal void Collect(List<ModelPart> parts, HashSet<ModelPart> seen)
    {
        if (!seen.Add(this))
            return;
        parts.Add(this);
        foreach (ModelPart part in included)
            part.Collect(parts, seen);
    }

    internal void Join(SolverContext context)
    {
        if (IsTaken && !owner!.IsDisposed)
        {
            throw Check.Refusal(
                $"This {GetType().Name} already serves a solver. Dispose that one first, or give each solver parts of its own.");
        }

        context.Workspace.Charge(Bytes);
        Attach(context);
        IsTaken = true;
    }

    /// <summary>Declares, in a constructor, a part that this one is made of, so that it joins the solver and the pool too.</summary>
    /// <returns><paramref name="part"/>.</returns>
    protected T Include<T>(T part)
        where T : ModelPart
    {
        ArgumentNullException.ThrowIfNull(part);
        included.Add(part);
        return part;
    }

    /// <summary>Makes sure that the part is prepared: by its solver, or outside a live solver with memory of its own.</summary>
    private protected Work BeginWork()
    {
        if (owner is null or { IsDisposed: true })
            Attach(new SolverContext(SolverOptions.Default));
        return new Work(owner!);
    }

    /// <summary>Reserves what the part needs for its work.</summary>
    private protected virtual void Prepare(SolverContext context)
    {
    }

    private protected T[] NewArray<T>(int length)
        where T : unmanaged
    {
        Bytes += (long)length * Unsafe.SizeOf<T>();
        return new T[length];
    }

    private protected T[] Copy<T>(ReadOnlySpan<T> values)
        where T : unmanaged
    {
        Bytes += (long)values.Length * Unsafe.SizeOf<T>();
        T[] copy = GC.AllocateUninitializedArray<T>(values.Length);
        values.CopyTo(copy);
        return copy;
    }

    private protected static int Positive(long size, string name) =>
        size > 0 && size <= Array.MaxLength
            ? (int)size
            : throw Check.Refusal($"{name} is {size}, but it must lie between 1 and {Array.MaxLength}.");

    private protected static double NotNegative(double value, string name)
    {
        Check.NonNegative(value, name);
        return value;
    }

    private void Attach(SolverContext context)
    {
        // If memory runs out halfway, the part belongs to neither context and is prepared afresh at its next use.
        (owner, IsTaken) = (null, false);
        Prepare(context);
        owner = context;
    }

    /// <summary>Keeps the prepared memory from being collected while pointers into it are in use.</summary>
    private protected readonly ref struct Work(SolverContext context)
    {
        public DenseAlgebra Algebra => context.Algebra;

        public void Dispose() => GC.KeepAlive(context);
    }
}
