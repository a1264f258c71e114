namespace MgAdmm.Hpc.Composite;

/// <summary>Some of the rows of A*x + B*y = c, made by a <see cref="CompositeProblem"/>.</summary>
public sealed class Constraint
{
    internal Constraint(object owner, int index, LinearExpression left, double[] rightSide, double? sigma)
    {
        Owner = owner;
        Index = index;
        Left = left;
        RightSide = rightSide.Length == 0 && left.Constant is not null ? new double[Size] : rightSide;
        Sigma = sigma;
        TakeConstantFrom(RightSide);
    }

    /// <summary>The number of rows.</summary>
    public int Size => Left.Size;

    internal object Owner { get; }

    internal int Index { get; }

    internal LinearExpression Left { get; }

    internal double? Sigma { get; }

    /// <summary>Less the left side's constant. Empty for zero.</summary>
    internal double[] RightSide { get; }

    internal void TakeConstantFrom(Span<double> rightSide)
    {
        if (Left.Constant is not null)
            VectorOps.AddScaled(-1, Left.Constant, rightSide);
    }
}
