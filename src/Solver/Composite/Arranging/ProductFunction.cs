using MgAdmm.Hpc.Composite;
using MgAdmm.Hpc.Functions;

namespace MgAdmm.Hpc.Planning;

/// <summary>Like proximable functions of consecutive runs of entries, as one.</summary>
internal sealed class ProductFunction : ProximableFunction
{
    private readonly (ProximableFunction Function, Range Run)[] members;

    public ProductFunction(ProximableFunction[] functions)
        : base(functions.Sum(function => function.Size))
    {
        int end = 0;
        members = [.. functions.Select(function => (Include(function), end..(end += function.Size)))];
    }

    internal override string Name => members[0].Function.Name;

    internal override bool IsSet => members[0].Function.IsSet;

    internal override bool IsSeparable => members[0].Function.IsSeparable;

    internal override bool HasPieces => true;

    internal override FunctionShape Shape => members[0].Function.Shape;

    public override double Prox(ReadOnlySpan<double> v, double stepSize, Span<double> x) => ProxEach(v, stepSize, default, x);

    internal override double ProxEach(ReadOnlySpan<double> v, double stepSize, ReadOnlySpan<double> divisors, Span<double> x) =>
        ProxOfPieces(members.Length, v, stepSize, divisors, x);

    internal override void Pool(Span<double> values)
    {
        foreach ((ProximableFunction function, Range run) in members)
            function.Pool(values[run]);
    }

    internal override void ShareSizes(Span<double> magnitudes)
    {
        foreach ((ProximableFunction function, Range run) in members)
            function.ShareSizes(magnitudes[run]);
    }

    internal override void RemoveOffsets(Span<double> magnitudes)
    {
        foreach ((ProximableFunction function, Range run) in members)
            function.RemoveOffsets(magnitudes[run]);
    }

    internal override void CorrectSubgradient(ReadOnlySpan<double> x, Span<double> subgradient)
    {
        foreach ((ProximableFunction function, Range run) in members)
            function.CorrectSubgradient(x[run], subgradient[run]);
    }

    internal override double LogarithmWeight(ReadOnlySpan<double> subgradient)
    {
        double least = double.PositiveInfinity;
        foreach ((ProximableFunction function, Range run) in members)
            least = Math.Min(least, function.LogarithmWeight(subgradient[run]));
        return least;
    }

    internal override void Lower(ConicTerm term)
    {
        foreach ((ProximableFunction function, Range run) in members)
        {
            term.Focus(run.Start.Value, function.Size);
            function.Lower(term);
        }
    }

    /// <summary>A user's function stays on the caller's thread, and one that serves twice has only one set of scratch.</summary>
    private protected override void Prepare(SolverContext context) =>
        SharePieces(context, context.Options.Threads > 1 && IsBuiltIn && Included.Distinct().Count() == members.Length ? SharedRuns.ScalarSolveCost * Size : 0);

    private protected override double ProxOfRun(ItemRun pieces, ReadOnlySpan<double> v, double stepSize, ReadOnlySpan<double> divisors, Span<double> x)
    {
        double sum = 0;
        foreach ((ProximableFunction function, Range run) in members.AsSpan(pieces.Range))
            sum += divisors.IsEmpty ? function.Prox(v[run], stepSize, x[run]) : function.ProxEach(v[run], stepSize, divisors[run], x[run]);
        return sum;
    }
}
