using System.Text;

namespace MgAdmm.Hpc.Modeling;

/// <summary>How firmly an operation holds its operands, which decides where brackets go.</summary>
internal enum Precedence
{
    Sum,
    Product,
    Tight,
}

/// <summary>Writes a formula with no recursion, and stops at a length: shared subexpressions can make the whole text exponential.</summary>
internal static class FormulaText
{
    private const int Longest = 500;

    public static string Of(Expression expression)
    {
        var text = new StringBuilder();
        var pending = new Stack<object>([expression]);
        while (text.Length < Longest && pending.TryPop(out object? piece))
        {
            if (piece is string literal)
            {
                text.Append(literal);
                continue;
            }

            object[] pieces = piece as object[] ?? ((Expression)piece).Pieces();
            for (int i = pieces.Length - 1; i >= 0; i--)
                pending.Push(pieces[i]);
        }

        return text.Append(pending.Count > 0 ? "..." : "").ToString();
    }

    public static object Bracket(Expression operand, Precedence least) => operand.Precedence < least ? new object[] { "(", operand, ")" } : operand;

    public static object[] Call(string name, params IEnumerable<object> arguments) =>
        [name, "(", .. arguments.SelectMany(argument => new[] { ", ", argument }).Skip(1), ")"];
}
