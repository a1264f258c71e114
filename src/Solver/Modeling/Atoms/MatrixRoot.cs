namespace MgAdmm.Hpc.Modeling;

/// <summary>An F with F'F = P, for a P of parameters. It is NaN unless P is symmetric and positive semidefinite.</summary>
internal sealed class MatrixRoot(Expression p) : Expression(p.Shape, p)
{
    internal override Signs Slope(int operand) => Signs.Both;

    internal override object NewHelper() => new SemidefiniteRoot(Rows);

    internal override void Evaluate(Cell cell)
    {
        if (((SemidefiniteRoot)cell.Helper!).Factor(cell[0], cell.Values) is null)
            cell.Values.Fill(double.NaN);
    }

    internal override object[] Pieces() => FormulaText.Call("Root", Operands);
}
