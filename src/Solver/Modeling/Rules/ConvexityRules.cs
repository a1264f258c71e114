namespace MgAdmm.Hpc.Modeling;

/// <summary>Refuses a model that the rules of disciplined convex programming do not prove convex, and finds the subexpression at fault.</summary>
internal static class ConvexityRules
{
    public static void Require(Model model, Constraint[] constraints)
    {
        Signs allowed = model.IsMaximum ? Signs.Negative : Signs.Positive;
        if (Fault(model.Objective, allowed) is { } inObjective)
            throw Check.Refusal($"The objective {model.Objective} is not provably {Word(allowed)}: {inObjective}.");
        foreach (Constraint constraint in constraints)
        {
            allowed = constraint.Relation.LeftCurvature();
            if ((Fault(constraint.Left, allowed) ?? Fault(constraint.Right, allowed.Times(Signs.Negative))) is { } fault)
                throw Check.Refusal($"The constraint {constraint} is not provably convex: {fault}.");
        }
    }

    private static string? Fault(Expression expression, Signs allowed)
    {
        if (expression.Curvature.IsWithin(allowed))
            return null;

        // The definition behind an alias is passed over, since the user never wrote it.
        (Expression Expression, Signs Allowed) culprit = (expression, allowed);
        Alias? hiding = null;
        while (OperandAtFault(expression, allowed) is >= 0 and int i)
        {
            hiding ??= expression as Alias;
            allowed = expression.Slope(i) == Signs.Both ? Signs.Zero : expression.Slope(i).Times(allowed);
            expression = expression.Operands[i];
            if (hiding is null || hiding.Shows(expression))
            {
                culprit = (expression, allowed);
                hiding = null;
            }
        }

        return $"{culprit.Expression} is {Word(culprit.Expression.Curvature)}, where it must be {Word(culprit.Allowed)}";
    }

    /// <summary>The operand to blame, or −1 if it is this operation that bends the wrong way or is wrongly applied.</summary>
    private static int OperandAtFault(Expression expression, Signs allowed)
    {
        for (int i = 0; i < expression.Operands.Length; i++)
        {
            bool isPassedOn = expression.Bend == Signs.Zero && expression.Slope(i) != Signs.Both;
            if (expression.Operands[i].Curvature == Signs.Both || (isPassedOn && !expression.CurvatureThrough(i).IsWithin(allowed)))
                return i;
        }

        return -1;
    }

    private static string Word(Signs curvature) => curvature switch
    {
        Signs.Zero => "affine",
        Signs.Positive => "convex",
        Signs.Negative => "concave",
        _ => "neither convex nor concave by the rules",
    };
}
