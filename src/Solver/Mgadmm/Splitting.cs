using MgAdmm.Hpc.Composite;

namespace MgAdmm.Hpc.Mgadmm;

/// <summary>The paper's problem: min p(x) + f(x) + q(y) + g(y) subject to A*x + B*y = c.</summary>
internal sealed class Splitting
{
    /// <summary>The blocks of x and y, each with its share of p or q.</summary>
    public List<Variable> Variables { get; } = [];

    /// <summary>The terms of f and g.</summary>
    public List<(SmoothFunction Function, LinearExpression Argument)> SmoothTerms { get; } = [];

    public List<Constraint> Constraints { get; } = [];

    public Variable AddVariable(bool isY, int size, ProximableFunction? function)
    {
        Variables.Add(new Variable(this, Variables.Count, isY, size, function));
        return Variables[^1];
    }

    public Constraint AddConstraint(LinearExpression left, double[] rightSide, double? sigma)
    {
        Constraints.Add(new Constraint(this, Constraints.Count, left, rightSide, sigma));
        return Constraints[^1];
    }

    /// <summary>The smooth terms' arguments and the constraints' left sides.</summary>
    public IEnumerable<LinearExpression> Expressions() => SmoothTerms.Select(term => term.Argument).Concat(Constraints.Select(constraint => constraint.Left));

    /// <summary>Every part once, in an order that depends only on how the problem was stated.</summary>
    public ModelPart[] Parts()
    {
        List<ModelPart> parts = [];
        HashSet<ModelPart> seen = new(ReferenceEqualityComparer.Instance);
        Variables.ForEach(variable => variable.Function?.Collect(parts, seen));
        SmoothTerms.ForEach(term => term.Function.Collect(parts, seen));
        foreach (LinearExpression.Summand summand in Expressions().SelectMany(expression => expression.Summands))
            summand.Map?.Collect(parts, seen);
        return [.. parts];
    }
}
