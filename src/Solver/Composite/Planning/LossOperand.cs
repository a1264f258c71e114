using MgAdmm.Hpc.Composite;
using MgAdmm.Hpc.Maps;
using MgAdmm.Hpc.Mgadmm;
using MgAdmm.Hpc.WorkingSets;

namespace MgAdmm.Hpc.Planning;

/// <summary>A smooth operand as working sets read it. The map of a whole vector lends its entries, and any other argument is listed.</summary>
internal sealed class LossOperand : IRegression
{
    /// <summary>Beyond this a listing's memory counts for more than the quarter of the time that it saves.</summary>
    private const long MostListedBytes = 128 << 20;

    private readonly Operand operand;
    private readonly SmoothTerm term;

    /// <summary>Null if the map copies its own rows, to the room that each worker has.</summary>
    private readonly MapEntries? entries;
    private readonly Buffer<double> room;
    private readonly bool isListed, hasCurvature;

    public LossOperand(ComputeContext context, Operand operand, int columns, bool hasCurvature)
    {
        this.operand = operand;
        this.hasCurvature = hasCurvature;
        term = operand.Term!;
        Columns = columns;
        isListed = operand.Pieces is not [{ Map: not null, Block.Size: var size }] || size != columns;
        bool isLarge = sizeof(double) * operand.EntryCount > Math.Min(MostListedBytes, context.Workspace.AvailableBytes / 4);
        LinearMap? map = isListed ? null : operand.Pieces[0].Map;
        entries = map is null ? new MapEntries(Rows, columns, (long)operand.EntryCount) : map.HasDenseRows && isLarge ? null : map.Entries;
        room = context.Workspace.ReserveUncleared<double>(entries is null ? (long)columns * context.Options.Threads : 0);
        CatchUp();
        context.Workspace.Charge(map is MatrixMap ? 0 : entries?.Bytes ?? 0);
        IsDense = entries is null || entries.Count == (long)Rows * columns;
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
        entries!.Restart();
        for (int i = 0; i < Rows; i++)
        {
            operand.List(i, 1, entries);
            entries.EndRow();
        }
    }

    public ReadOnlySpan<int> ColumnsOf(int row) => entries!.ColumnsOf(row);

    public ReadOnlySpan<double> ValuesOf(int row, int worker)
    {
        if (entries is not null)
            return entries.ValuesOf(row);
        Buffer<double> copy = room.Slice(worker * Columns, Columns);
        operand.Pieces[0].Map!.TryCopyRow(row, copy);
        return copy;
    }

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
