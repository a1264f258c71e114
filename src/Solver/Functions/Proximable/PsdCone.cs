using MgAdmm.Hpc.Functions;

namespace MgAdmm.Hpc.Composite;

/// <summary>The symmetric positive semidefinite matrices of an order.</summary>
/// <param name="order">The number of rows.</param>
/// <param name="packed">
/// False for a matrix stored whole. True for half the entries: each row from its diagonal entry on, with those off the diagonal
/// times √2, which keeps lengths and inner products.
/// </param>
public sealed class PsdCone(int order, bool packed = false)
    : ProximableFunction(Positive(Positive(order, nameof(order)) * (packed ? order + 1L : 2L * order) / 2, "The number of entries"))
{
    private Spectrum spectrum = null!;
    private DenseView unpacked;

    /// <summary>The rank of the last projection.</summary>
    public int Rank { get; private set; }

    internal override bool IsSet => true;

    internal override FunctionShape Shape => FunctionShape.Conic;

    /// <inheritdoc/>
    public override double Prox(ReadOnlySpan<double> v, double stepSize, Span<double> x)
    {
        CheckArguments(v, stepSize, x);
        using Work work = BeginWork();
        if (packed)
            Packing.Unpack(v, unpacked);
        else
            spectrum.Load(v, unpacked);
        if (spectrum.Project(unpacked, isTrusted: true) is not { } rank)
            return spectrum.Fail(x);
        Rank = rank;
        if (packed)
            Packing.Pack(unpacked, x);
        else
            Spectrum.Store(unpacked, x);
        return 0;
    }

    internal override void ShareSizes(Span<double> magnitudes) => MatrixMagnitudes.RaiseToDiagonal(order, packed, magnitudes);

    internal override void Lower(ConicTerm term)
    {
        term.Cone(RowCone.Semidefinite(order));
        if (packed)
        {
            term.ConeRows(0, Size);
            return;
        }

        for (int j = 0; j < order; j++)
        {
            term.ConeRow().Entry(j * order + j);
            for (int i = j + 1; i < order; i++)
            {
                term.ConeRow().Entry(j * order + i, 1 / Packing.Root2).Entry(i * order + j, 1 / Packing.Root2);
                term.Row(0, 0).Entry(j * order + i).Entry(i * order + j, -1);
            }
        }
    }

    private protected override void Prepare(SolverContext context)
    {
        spectrum = new Spectrum(context, order);
        unpacked = new DenseView(context.Workspace.ReserveUncleared<double>((long)order * order), order, order);
    }
}
