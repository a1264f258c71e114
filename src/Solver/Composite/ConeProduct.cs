using MgAdmm.Hpc.Composite;
using MgAdmm.Hpc.Conic;
using MgAdmm.Hpc.Functions;

namespace MgAdmm.Hpc.Parts;

/// <summary>The set where consecutive runs of entries lie in these cones: second-order, semidefinite, exponential or power.</summary>
public sealed class ConeProduct : ProximableFunction
{
    private readonly RowCone[] cones;
    private ConeRows[] members = [];

    /// <summary>The product of <paramref name="cones"/>.</summary>
    public ConeProduct(params ReadOnlySpan<RowCone> cones)
        : base(Total(cones)) => this.cones = Copy(cones);

    internal override bool IsSet => true;

    internal override bool HasPieces => true;

    internal override FunctionShape Shape => FunctionShape.Conic;

    /// <inheritdoc/>
    public override double Prox(ReadOnlySpan<double> v, double stepSize, Span<double> x)
    {
        CheckArguments(v, stepSize, x);
        using Work work = BeginWork();
        v.CopyTo(x);
        return ProxOfPieces(members.Length, v, stepSize, default, x);
    }

    internal override void Pool(Span<double> values)
    {
        foreach (ConeRows cone in members)
            base.Pool(values.Slice(cone.First, cone.Size));
    }

    internal override void ShareSizes(Span<double> magnitudes)
    {
        for (int k = 0; k < cones.Length; k++)
        {
            if (cones[k].Kind == ConeKind.Semidefinite)
                MatrixMagnitudes.RaiseToDiagonal((int)cones[k].Parameter, packed: true, magnitudes.Slice(members[k].First, cones[k].Size));
        }
    }

    /// <summary>The exponential cone is u ≤ v·log(w/v), whose normal is a multiple of (1, 1 − log(w/v), −v/w).</summary>
    internal override void CorrectSubgradient(ReadOnlySpan<double> x, Span<double> subgradient)
    {
        for (int k = 0; k < cones.Length; k++)
        {
            int u = members[k].First, v = u + 1, w = u + 2;
            if (cones[k].Kind == ConeKind.Exponential && x[v] > 0 && x[v] < Accuracy.Cancellation * x[w])
                subgradient[w] = -subgradient[u] * x[v] / x[w];
        }
    }

    internal override double LogarithmWeight(ReadOnlySpan<double> subgradient)
    {
        double largest = 0;
        for (int k = 0; k < cones.Length; k++)
            largest = cones[k].Kind == ConeKind.Exponential ? Math.Max(largest, subgradient[members[k].First]) : largest;
        return largest > 0 ? largest : double.PositiveInfinity;
    }

    internal override void Lower(ConicTerm term)
    {
        for (int k = 0, first = 0; k < cones.Length; first += cones[k++].Size)
        {
            term.Cone(cones[k]);
            term.ConeRows(first, cones[k].Size);
        }
    }

    private protected override void Prepare(SolverContext context)
    {
        members = ConeSet.MembersOf(cones, null, 0, context);

        // A cone that is most of the work shares its own decomposition.
        SharePieces(context, cones.Max(cone => cone.Size) <= Size / 2 ? SharedRuns.ScalarSolveCost * Size : 0);
    }

    private protected override double ProxOfRun(ItemRun pieces, ReadOnlySpan<double> v, double stepSize, ReadOnlySpan<double> divisors, Span<double> x)
    {
        foreach (ConeRows cone in members.AsSpan(pieces.Range))
            cone.Project(x.Slice(cone.First, cone.Size));
        return 0;
    }

    private static int Total(ReadOnlySpan<RowCone> cones) => Positive(QpChecks.CountRows(cones, int.MaxValue), "The number of entries");
}
