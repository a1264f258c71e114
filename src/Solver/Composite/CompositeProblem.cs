using MgAdmm.Hpc.Mgadmm;

namespace MgAdmm.Hpc.Composite;

/// <summary>
/// States <c>minimise p(x) + f(x) + q(y) + g(y) subject to A*x + B*y = c</c>, where p and q are proximable, f and g are
/// smooth, and x and y may each have many blocks. With <see cref="Algorithm.Auto"/> the sides are only a hint.
/// </summary>
/// <example>
/// The lasso:
/// <code>
/// var problem = new CompositeProblem();
/// Variable x = problem.AddX(n);
/// problem.AddSmooth(new LeastSquares(b), new MatrixMap(a) * x);
/// Variable sparse = problem.AddPenalty(new L1Norm(n, lambda), x);
/// </code>
/// </example>
public sealed class CompositeProblem
{
    internal Splitting Splitting { get; } = new();

    /// <summary>Adds a block to x with no proximable function. Its step can be an exact linear solve.</summary>
    public Variable AddX(int size) => Add(isY: false, size, null);

    /// <summary>Adds a block to x, and <paramref name="function"/> of it to p.</summary>
    public Variable AddX(ProximableFunction function) => Add(isY: false, SizeOf(function), function);

    /// <summary>Adds a block to y with no proximable function. Its step can be an exact linear solve.</summary>
    public Variable AddY(int size) => Add(isY: true, size, null);

    /// <summary>Adds a block to y, and <paramref name="function"/> of it to q.</summary>
    public Variable AddY(ProximableFunction function) => Add(isY: true, SizeOf(function), function);

    /// <summary>Adds a smooth function of an expression.</summary>
    public void AddSmooth(SmoothFunction function, LinearExpression argument)
    {
        ArgumentNullException.ThrowIfNull(function);
        RequireOwn(argument, function.Size, function);

        // The paper's form has f(x) + g(y), and its constants in c.
        if (argument.Constant is not null || argument.Variables.DistinctBy(variable => variable.IsY).Count() > 1)
            argument = Define(AddY(argument.Size), argument);
        Splitting.SmoothTerms.Add((function, argument));
    }

    /// <summary>
    /// Adds a proximable function of an expression: a new block of y with that function, and the constraint that equates the
    /// two.
    /// </summary>
    /// <returns>The new block. It has the function's exact structure, such as zeros, and equals the argument within the tolerance.</returns>
    public Variable AddPenalty(ProximableFunction function, LinearExpression argument)
    {
        RequireOwn(argument, SizeOf(function), function);
        return Define(AddY(function), argument);
    }

    /// <summary>Adds the constraint <paramref name="left"/> ≤ <paramref name="rightSide"/>. Its multiplier is not negative.</summary>
    /// <param name="left">The left side.</param>
    /// <param name="rightSide">The right side, or nothing for zero.</param>
    public Constraint AddInequality(LinearExpression left, ReadOnlySpan<double> rightSide = default)
    {
        RequireOwn(left, rightSide);
        return AddConstraint(left + AddY(new Box(left.Size, 0, double.PositiveInfinity)), rightSide);
    }

    /// <summary>Adds the constraint <paramref name="left"/> = <paramref name="rightSide"/>.</summary>
    /// <param name="left">The left side.</param>
    /// <param name="rightSide">The right side, or nothing for zero.</param>
    /// <param name="sigma">Its first penalty σ, if you know a good one: about the multiplier's size over the left side's.</param>
    public Constraint AddConstraint(LinearExpression left, ReadOnlySpan<double> rightSide = default, double? sigma = null)
    {
        RequireOwn(left, rightSide);
        if (sigma is not (null or (> 0 and < double.PositiveInfinity)))
            throw Check.Refusal($"sigma is {sigma}, but it must be positive and finite.");
        return Splitting.AddConstraint(left, rightSide.ToArray(), sigma);
    }

    private static int SizeOf(ProximableFunction function) => (function ?? throw new ArgumentNullException(nameof(function))).Size;

    private Variable Add(bool isY, int size, ProximableFunction? function)
    {
        if (size <= 0)
            throw Check.Refusal($"size is {size}, but it must be positive.");
        return Splitting.AddVariable(isY, size, function);
    }

    private Variable Define(Variable copy, LinearExpression argument)
    {
        copy.IsCopy = true;
        copy.Definition = AddConstraint(argument - copy);
        return copy;
    }

    private void RequireOwn(LinearExpression left, ReadOnlySpan<double> rightSide)
    {
        RequireOwn(left);
        if (!rightSide.IsEmpty)
            Check.Length(rightSide.Length, left.Size, nameof(rightSide), "one for each entry of the left side");
        Check.Finite(rightSide, nameof(rightSide));
    }

    private void RequireOwn(LinearExpression argument, int size, ModelPart function)
    {
        RequireOwn(argument);
        if (argument.Size != size)
            throw Check.Refusal($"The {function.GetType().Name} takes {size} entries, but its argument has {argument.Size}.");
    }

    private void RequireOwn(LinearExpression expression)
    {
        ArgumentNullException.ThrowIfNull(expression);
        if (expression.Variables.FirstOrDefault(variable => variable.Owner != Splitting) is { } foreign)
            throw Check.Refusal($"{foreign} belongs to another problem.");
    }
}
