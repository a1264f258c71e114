using MgAdmm.Hpc.Composite;
using MgAdmm.Hpc.Functions;

namespace MgAdmm.Hpc.Planning;

/// <summary>Like smooth functions of consecutive runs of entries, as one.</summary>
internal sealed class SmoothSum : SmoothFunction
{
    private readonly (SmoothFunction Function, Range Run)[] members;

    public SmoothSum(SmoothFunction[] functions)
        : base(functions.Sum(function => function.Size))
    {
        int end = 0;
        members = [.. functions.Select(function => (Include(function), end..(end += function.Size)))];
    }

    public override double? Lipschitz
    {
        get
        {
            double? largest = 0;
            foreach ((SmoothFunction function, _) in members)
                largest = largest is { } known && function.Lipschitz is { } own ? Math.Max(known, own) : null;
            return largest;
        }
    }

    internal override string Name => members[0].Function.Name;

    internal override bool IsLinear => members[0].Function.IsLinear;

    internal override bool IsSpherical => IsLinear;

    internal override FunctionShape Shape => members[0].Function.Shape;

    public override double Evaluate(ReadOnlySpan<double> x, Span<double> gradient)
    {
        double sum = 0;
        foreach ((SmoothFunction function, Range run) in members)
            sum += function.Evaluate(x[run], gradient[run]);
        return sum;
    }

    public override bool TryGetCurvature(ReadOnlySpan<double> x, Span<double> curvature)
    {
        bool hasAll = !IsLinear;
        foreach ((SmoothFunction function, Range run) in members)
        {
            if (function.IsSpherical)
                curvature[run].Fill(function.Lipschitz!.Value);
            else
                hasAll &= function.TryGetCurvature(x[run], curvature[run]);
        }

        return hasAll;
    }

    internal override void Lower(ConicTerm term)
    {
        foreach ((SmoothFunction function, Range run) in members)
        {
            term.Focus(run.Start.Value, function.Size);
            function.Lower(term);
        }
    }
}
