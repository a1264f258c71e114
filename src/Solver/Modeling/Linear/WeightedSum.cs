using System.Collections.Immutable;

namespace MgAdmm.Hpc.Modeling;

/// <summary>a + b, a − b, or a constant multiple of a. The factor is that of the last operand.</summary>
internal sealed class WeightedSum(double factor, params ImmutableArray<Expression> operands) : Expression(operands[0].Shape, operands)
{
    internal override Precedence Precedence => Operands.Length == 1 ? Precedence.Product : Precedence.Sum;

    public static Expression Of(Expression left, double sign, Expression right)
    {
        if (left is Constant { Matrix.IsSparse: true } a && right is Constant { Matrix.IsSparse: true } b && a.Shape == b.Shape)
            return new Constant(a.Shape, a.Matrix.Plus(b.Matrix.Times(sign)));
        (left, right) = Broadcasting.Align(left, right, sign > 0 ? "+" : "-");
        return new WeightedSum(sign, left, right).Settle();
    }

    public static Expression Multiple(double factor, Expression operand)
    {
        if (operand is Constant constant)
            return new Constant(operand.Shape, constant.Matrix.Times(factor));
        if (!double.IsFinite(factor))
            throw Check.Refusal($"The factor of {operand} is {factor}, but it must be finite.");

        // The factor joins a parameter that scales a matrix, which so stays one that a product can take apart.
        if (operand is EntryProduct { Scaled: var (scale, matrix) })
            return EntryProduct.Of(Multiple(factor, scale), matrix);
        return new WeightedSum(factor, operand).Settle();
    }

    internal override Signs Slope(int operand) => SignRules.Of(FactorOf(operand));

    internal override void Evaluate(Cell cell)
    {
        if (Operands.Length == 1)
            Elementwise.Scale(factor, cell[0], cell.Values);
        else
            Elementwise.Combine(1, cell[0], factor, cell[1], cell.Values);
    }

    /// <summary>Takes in the sums that only this one uses. Lowering each link of a chain by itself would take quadratic time.</summary>
    internal override Affine[] Lower(Cell cell, FormulaLowering lowering)
    {
        (List<(Affine[] Entries, double Factor)> terms, Stack<(Cell Cell, double Factor)> pending) = lowering.SumScratch;
        terms.Clear();
        for (pending.Push((cell, 1)); pending.TryPop(out (Cell Cell, double Factor) next);)
        {
            if (next.Cell != cell && !lowering.IsInsideSum(next.Cell))
            {
                terms.Add((lowering.EntriesOf(next.Cell), next.Factor));
                continue;
            }

            for (int i = next.Cell.Operands.Length - 1; i >= 0; i--)
                pending.Push((next.Cell.Operands[i], next.Factor * ((WeightedSum)next.Cell.Node).FactorOf(i)));
        }

        var sums = new Affine[Size];
        for (int k = 0; k < sums.Length; k++)
        {
            foreach ((Affine[] entries, double weight) in terms)
                lowering.Sum.Add(weight, entries[k]);
            sums[k] = lowering.Sum.Take();
        }

        return sums;
    }

    internal override object[] Pieces()
    {
        object last = FormulaText.Bracket(Operands[^1], Precedence.Product);
        if (Operands.Length == 1)
            return [factor == -1 ? "-" : $"{Constant.Text(factor)} * ", last];
        return [Operands[0], factor > 0 ? " + " : " - ", last];
    }

    private double FactorOf(int operand) => operand == Operands.Length - 1 ? factor : 1;
}
