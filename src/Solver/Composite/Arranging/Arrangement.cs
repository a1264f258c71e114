using MgAdmm.Hpc.Composite;
using MgAdmm.Hpc.Mgadmm;
using Summand = MgAdmm.Hpc.Composite.LinearExpression.Summand;

namespace MgAdmm.Hpc.Planning;

/// <summary>
/// A problem split anew for the general step, and where each stated variable and constraint went. A proximable block that a matrix
/// mixes becomes the copy of a free twin, whose step can be exact. Many small like constraints, penalties or terms become one.
/// </summary>
internal sealed class Arrangement
{
    /// <summary>So many like parts are merged, if each has at most so many rows or fewer entries than its variables.</summary>
    private const int FewestLike = 4, FewRows = 16;

    private readonly Splitting stated;
    private readonly (int Index, int First)[] variables, constraints;

    /// <summary>What stands for each stated variable in expressions.</summary>
    private readonly Variable?[] arguments = [];

    /// <summary>How many constraints and smooth terms each stated variable is in.</summary>
    private readonly int[] uses = [];

    public Arrangement(Splitting stated, bool mayChange)
    {
        Arranged = this.stated = stated;
        variables = [.. stated.Variables.Select(variable => (variable.Index, 0))];
        constraints = [.. stated.Constraints.Select(constraint => (constraint.Index, 0))];
        if (!mayChange)
            return;
        uses = new int[variables.Length];
        foreach (Variable variable in stated.Expressions().SelectMany(expression => expression.Variables))
            uses[variable.Index]++;
        HashSet<Variable> mixed = MixedBlocks();
        Constraint[][] rows = Bundle(stated.Constraints, constraint => constraint.Sigma is null ? KindOf(constraint.Left, SlackOf(constraint)) : null);
        var terms = Bundle(stated.SmoothTerms, term => term.Function.Hessian is null ? KindOf(term.Argument, null, term.Function) : null);
        if (mixed.Count == 0 && rows.Length == constraints.Length && terms.Length == stated.SmoothTerms.Count)
            return;
        Arranged = new Splitting();
        arguments = new Variable?[variables.Length];
        HashSet<Variable> merged = [.. rows.Where(like => like.Length > 1).SelectMany(like => like).Select(row => SlackOf(row)?.Variable).OfType<Variable>()];
        foreach (Variable variable in stated.Variables.Where(variable => !merged.Contains(variable)))
            AddBlock(variable, mixed.Contains(variable));
        Array.ForEach(rows, AddRows);
        Array.ForEach(terms, AddTerms);
    }

    public Splitting Arranged { get; }

    /// <summary>The constraints that tie a twin to its copy.</summary>
    public List<Constraint> Ties { get; } = [];

    /// <summary>The index of a stated variable's block, and its run there.</summary>
    public (int Index, Range Run) this[Variable variable]
    {
        get
        {
            ArgumentNullException.ThrowIfNull(variable);
            return variable.Owner == stated && variable.Index < variables.Length
                ? Place(variables[variable.Index], variable.Size)
                : throw Check.Refusal($"{variable} was not part of this solver's problem at construction.");
        }
    }

    public (int Index, Range Run) this[Constraint constraint]
    {
        get
        {
            ArgumentNullException.ThrowIfNull(constraint);
            return constraint.Owner == stated && constraint.Index < constraints.Length
                ? Place(constraints[constraint.Index], constraint.Size)
                : throw Check.Refusal($"The constraint was not part of this solver's problem at construction.");
        }
    }

    private static (int, Range) Place((int Index, int First) home, int size) => (home.Index, home.First..(home.First + size));

    /// <summary>Puts the items of each kind together if they are many, and leaves each of the others alone.</summary>
    private static T[][] Bundle<T>(List<T> items, Func<T, Kind?> kindOf) => items.Count < FewestLike
        ? [.. items.Select(item => new[] { item })]
        : [.. items.GroupBy(kindOf).SelectMany(like => like.Chunk(like.Key is not null && like.Count() >= FewestLike ? int.MaxValue : 1))];

    private static Kind? KindOf(LinearExpression expression, Summand? slack, ModelPart? function = null)
    {
        Summand[] rest = [.. expression.Summands.Where(summand => summand != slack)];
        bool IsSmall(Summand summand) =>
            summand.Map is { IsBuiltIn: true, IsListable: true } map && (map.Rows <= FewRows || map.EntryCount < map.Columns);
        function ??= slack?.Variable.Function;
        return rest.Length > 0 && Array.TrueForAll(rest, IsSmall)
            ? new Kind(string.Join(' ', rest.Select(summand => summand.Variable.Index)), function?.GetType(), function?.Shape, slack?.Factor, slack?.Variable.IsCopy, slack?.Variable.IsY)
            : null;
    }

    /// <summary>A smooth function with no bound may have a domain that only its block's own function keeps it in.</summary>
    private static bool NeedsItsBlock(SmoothFunction function) => function.Lipschitz is null && !function.IsBuiltIn;

    private Summand? SlackOf(Constraint constraint) =>
        constraint.Left.Summands[^1] is { Map: null, Variable.Function: not null } last && uses[last.Variable.Index] == 1 ? last : null;

    private HashSet<Variable> MixedBlocks()
    {
        HashSet<Variable> mixed =
        [
            .. stated.Expressions().SelectMany(expression => expression.Summands)
                .Where(summand => summand.Variable.Function is not null && summand.Map?.RowSpan > 0).Select(summand => summand.Variable),
            .. stated.SmoothTerms.Where(term => term.Function.Hessian?.RowSpan > 0).SelectMany(term => term.Argument.Variables)
                .Where(variable => variable.Function is not null),
        ];
        foreach ((SmoothFunction function, LinearExpression argument) in stated.SmoothTerms)
        {
            // A twin is in x, and a smooth term must keep to one side.
            if (argument.Summands is not [{ Map: null }] && (NeedsItsBlock(function) || argument.Summands is [{ Variable.IsY: true }, _, ..]))
                mixed.ExceptWith(argument.Variables);
        }

        mixed.RemoveWhere(variable => variable.ProximalWeight is not null);
        return mixed;
    }

    private void AddBlock(Variable variable, bool isMixed)
    {
        Variable block = Arranged.AddVariable(variable.IsY || isMixed, variable.Size, variable.Function);
        block.IsCopy = variable.IsCopy || isMixed;
        block.ProximalWeight = variable.ProximalWeight;
        variables[variable.Index] = (block.Index, 0);
        arguments[variable.Index] = isMixed ? Arranged.AddVariable(isY: false, variable.Size, null) : block;
        if (isMixed)
            Ties.Add(Arranged.AddConstraint(arguments[variable.Index]! - block, [], null));
    }

    private void AddRows(Constraint[] like)
    {
        Summand? slack = like.Length > 1 ? SlackOf(like[0]) : null;
        LinearExpression left = Merge([.. like.Select(row => row.Left)], slack is null ? 0 : 1);
        if (slack is { Variable: var first, Factor: var factor })
        {
            Variable block = Arranged.AddVariable(first.IsY, left.Size, new ProductFunction([.. like.Select(row => SlackOf(row)!.Value.Variable.Function!)]));
            block.IsCopy = first.IsCopy;
            left += factor * block;
        }

        double[] rightSide = Array.Exists(like, row => row.RightSide.Length > 0) ? new double[left.Size] : [];
        Constraint merged = Arranged.AddConstraint(left, rightSide, like[0].Sigma);
        for (int k = 0, top = 0; k < like.Length; top += like[k++].Size)
        {
            like[k].RightSide.CopyTo(rightSide.AsSpan(Math.Min(top, rightSide.Length)));
            constraints[like[k].Index] = (merged.Index, top);
            if (slack is not null)
                variables[SlackOf(like[k])!.Value.Variable.Index] = (Arranged.Variables.Count - 1, top);
        }
    }

    private void AddTerms((SmoothFunction Function, LinearExpression Argument)[] like)
    {
        LinearExpression argument = Merge([.. like.Select(term => term.Argument)], 0);
        if (like is [{ Argument.Summands: [{ Map: null } only] }] && NeedsItsBlock(like[0].Function))
            argument = only.Factor * Arranged.Variables[variables[only.Variable.Index].Index];
        Arranged.SmoothTerms.Add((like.Length > 1 ? new SmoothSum([.. like.Select(term => term.Function)]) : like[0].Function, argument));
    }

    /// <summary>Like expressions one above another, in the new variables, without their last summands and their constants.</summary>
    private LinearExpression Merge(LinearExpression[] like, int leftOut)
    {
        Summand Column(Summand first, int k) => like.Length > 1
            ? new Summand(1, MergedMap.Of([.. like.Select(expression => expression.Summands[k])]), arguments[first.Variable.Index]!)
            : first with { Variable = arguments[first.Variable.Index]! };
        return new LinearExpression(like.Sum(expression => expression.Size), [.. like[0].Summands[..^leftOut].Select(Column)]);
    }

    private sealed record Kind(string Variables, Type? Function, Functions.FunctionShape? Shape, double? SlackFactor, bool? IsCopy, bool? IsY);
}
