using MgAdmm.Hpc.Composite;

namespace MgAdmm.Hpc.Maps;

/// <summary>A sparse map that only says what its entries are, and takes its products from their listing.</summary>
internal abstract class ListedMap(int rows, int columns) : LinearMap(rows, columns)
{
    public sealed override long Cost => (long)EntryCount;

    public sealed override int RowSpan => Entries.RowSpan();

    public sealed override void Apply(ReadOnlySpan<double> x, Span<double> y)
    {
        CheckArguments(x, y);
        Entries.Multiply(x, y);
    }

    public sealed override void ApplyTransposed(ReadOnlySpan<double> y, Span<double> x)
    {
        CheckArguments(x, y);
        Entries.MultiplyTransposed(y, x);
    }

    public sealed override bool TryCopyRow(int row, Span<double> destination)
    {
        CheckRow(row, destination);
        Entries.CopyRow(row, destination);
        return true;
    }

    internal sealed override void AddMagnitudes(bool transpose, ReadOnlySpan<double> v, Span<double> sums, SignProbes probes) =>
        Entries.AddMagnitudes(transpose, v, sums);

    private protected sealed override void Prepare(SolverContext context)
    {
        context.Workspace.Charge(Entries.Bytes);
        Entries.Share(context);
    }
}
