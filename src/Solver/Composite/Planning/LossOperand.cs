using MgAdmm.Hpc.Maps;
using MgAdmm.Hpc.Mgadmm;
using MgAdmm.Hpc.WorkingSets;

namespace MgAdmm.Hpc.Planning;

/// <summary>A smooth operand as working sets read it. The map of a whole vector lends its entries, and any other argument is listed.</summary>
internal sealed class LossOperand : IRegression
{
    private readonly Operand operand;
    private readonly SmoothTerm term;
    private readonly MapEntries entries;
    private readonly bool isListed, hasCurvature;

    public LossOperand(Workspace workspace, Operand operand, int columns, bool hasCurvature)
    {
        this.operand = operand;
        this.hasCurvature = hasCurvature;
        term = operand.Term!;
        Columns = columns;
        isListed = operand.Pieces is not [{ Map: not null, Block.Size: var size }] || size != columns;
        entries = isListed ? new MapEntries(Rows, columns, (long)operand.EntryCount) : operand.Pieces[0].Map!.Entries;
        CatchUp();
        workspace.Charge(operand.Pieces[0].Map is Composite.MatrixMap && !isListed ? 0 : entries.Bytes);
        IsDense = entries.Count == (long)Rows * columns;
    }

    public int Rows => operand.Size;

    public int Columns { get; }

    public bool IsDense { get; }

    public double Factor => isListed ? 1 : operand.Scale * operand.Pieces[0].Factor;

    public bool IsQuadratic => term.Function.IsSpherical;

    /// <summary>Takes the maps' present values.</summary>
    public void CatchUp()
    {
        if (!isListed)
            return;
        entries.Restart();
        for (int i = 0; i < Rows; i++)
        {
            operand.List(i, 1, entries);
            entries.EndRow();
        }
    }

    public ReadOnlySpan<int> ColumnsOf(int row) => entries.ColumnsOf(row);

    public ReadOnlySpan<double> ValuesOf(int row) => entries.ValuesOf(row);

    public void MultiplyTransposed(Buffer<double> slopes, Buffer<double> product)
    {
        product.Span.Clear();
        operand.AddTransposed(slopes, product);
    }

    public void GetOffset(Span<double> offset)
    {
        if (operand.HasOffset)
            Elementwise.Scale(-operand.Scale, operand.Row!.RightSide, offset);
        else
            offset.Clear();
    }

    public double Evaluate(Buffer<double> argument, Buffer<double> slopes) => term.Function.Evaluate(argument, slopes);

    public bool TryGetCurvature(Buffer<double> argument, Buffer<double> slopes, Buffer<double> curvature)
    {
        if (IsQuadratic)
            curvature.Span.Fill(term.Function.Lipschitz!.Value);
        else if (hasCurvature)
            term.GetCurvature(argument, slopes, curvature);
        return IsQuadratic || hasCurvature;
    }
}
