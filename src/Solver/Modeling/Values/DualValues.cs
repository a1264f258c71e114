using System.Runtime.InteropServices;
using MgAdmm.Hpc.Composite;

namespace MgAdmm.Hpc.Modeling;

/// <summary>Turns the multipliers of the lowered problem's rows into the duals of the model's constraints, by the marks that the rows carry.</summary>
internal sealed class DualValues
{
    private const int NoInequality = -1;

    /// <summary>A certificate's weights below this share of the largest are what its method left on rows that it does not need.</summary>
    private const double Negligible = 1e-5;

    private readonly Dictionary<object, int> starts = new(ReferenceEqualityComparer.Instance);
    private readonly List<Composite.Constraint> ties = [];
    private readonly List<int> firstRows = [];
    private readonly List<RowMark> marks = [];
    private readonly double[] duals;
    private double[] multipliers = [];
    private MergedLimits limits = null!;
    private bool isStale;

    public DualValues(Constraint[] constraints, Workspace workspace)
    {
        long count = 0;
        starts.EnsureCapacity(constraints.Length);
        foreach (Constraint constraint in constraints)
        {
            starts.Add(constraint, (int)count);
            count += constraint.Size;
        }

        duals = workspace.NewArray<double>(count);
    }

    /// <summary>The constraints of the lowered problem whose rows may carry marks.</summary>
    public IReadOnlyList<Composite.Constraint> Ties => ties;

    /// <summary>The rows so far, which are numbered through all ties.</summary>
    public int Rows { get; private set; }

    public int StartOf(Constraint constraint) =>
        starts.TryGetValue(constraint, out int start) ? start : throw Check.Refusal($"{constraint} is not a constraint of this solver's model.");

    /// <summary>Numbers the next rows. Those without a tie have no multiplier.</summary>
    public void AddRows(Composite.Constraint? tie, int count)
    {
        if (tie is not null)
        {
            ties.Add(tie);
            firstRows.Add(Rows);
        }

        Rows += count;
    }

    public void AddMarks(Affine entry, int row, int inequality = NoInequality)
    {
        if (entry.Marks.IsEmpty)
            return;
        double size = 0;
        foreach (Monomial term in entry.Linear.IsEmpty ? entry.Offset : entry.Linear)
            size = Math.Max(size, Math.Abs(term.Factor));
        foreach (Monomial mark in entry.Marks)
            marks.Add(new RowMark(row, inequality, mark.Dual, mark.Factor, size > 0 ? size : 1));
    }

    public void Complete(MergedLimits limits, Workspace workspace)
    {
        this.limits = limits;
        multipliers = workspace.NewArray<double>(Rows);
    }

    public void Keep(ModelState state)
    {
        for (int i = 0; i < ties.Count; i++)
            state.Multiplier(ties[i]).CopyTo(multipliers.AsSpan(firstRows[i]));
        isStale = true;
    }

    public ReadOnlySpan<double> Of(Constraint constraint)
    {
        int start = StartOf(constraint);
        if (isStale)
        {
            Array.Clear(duals);
            foreach (RowMark mark in CollectionsMarshal.AsSpan(marks))
                duals[mark.Dual] += mark.Factor * WeightOf(mark, multipliers);
            isStale = false;
        }

        return duals.AsSpan(start, constraint.Size);
    }

    /// <summary>The constraints whose limits cross, or else those that a certificate has weight on.</summary>
    /// <param name="certificate">Its weights on the rows of each tie.</param>
    public Constraint[] UsedBy(IEnumerable<double[]> certificate)
    {
        double[] weights = new double[Rows], uses = new double[duals.Length];
        if (!limits.AreCrossed)
        {
            foreach ((double[] part, int first) in certificate.Zip(firstRows))
                part.CopyTo(weights, first);
        }

        foreach (RowMark mark in marks)
        {
            bool crosses = mark.Inequality != NoInequality && limits.Crosses(mark.Inequality);
            uses[mark.Dual] += crosses ? 1 : Math.Abs(WeightOf(mark, weights)) * mark.RowSize;
        }

        double least = Negligible * VectorOps.MaxAbs(uses);
        return [.. starts.Keys.Cast<Constraint>().Where(constraint => VectorOps.MaxAbs(uses.AsSpan(starts[constraint], constraint.Size)) > least).OrderBy(StartOf)];
    }

    private double WeightOf(RowMark mark, double[] weights) =>
        mark.Inequality == NoInequality ? weights[mark.Row] : limits.ShareOf(mark.Inequality, weights[mark.Row]);

    private readonly record struct RowMark(int Row, int Inequality, int Dual, double Factor, double RowSize);
}
