using System.Runtime.CompilerServices;

namespace MgAdmm.Hpc.Conic;

/// <summary>
/// The matrix of trace(F_i·S⁻¹·F_j·Z), where F_i is variable i's column of a semidefinite cone's rows. Variables are taken from the
/// densest down, and each goes entry by entry or through S⁻¹·F_i·Z, whichever costs less. Threads take the columns in turns.
/// </summary>
internal sealed class SchurComplement : IParallelJob
{
    /// <summary>What a pair of entries costs, and one entry's look-up, in multiplications of a dense product.</summary>
    private const double PairCost = 60, LookUpCost = 25;

    private const int FewestSandwichesEach = 4;

    private readonly RowMatrix a;
    private readonly SolverContext context;
    private readonly Buffer<int> starts;
    private readonly Buffer<Entry> entries;
    private readonly int order;
    private readonly WorkerTeam? team;

    // One for each worker, unless the dense columns are too few to share. Those then share their products.
    private readonly Sandwich[] sandwiches;
    private DenseView inverse, z;
    private Buffer<double> result;

    public SchurComplement(RowMatrix a, int firstRow, int order, SolverContext context)
    {
        (this.a, this.context) = (a, context);
        this.order = order;
        Workspace workspace = context.Workspace;
        SparseRows rows = a.Sparse;
        int firstSlot = rows.Starts[firstRow], count = rows.Starts[firstRow + (int)Packing.Length(order)] - firstSlot;
        Dictionary<int, int> counts = [];
        foreach (int variable in rows.Columns.Slice(firstSlot, count).Span)
            counts[variable] = counts.GetValueOrDefault(variable) + 1;
        Variables = workspace.Copy<int>([.. counts.Keys.OrderByDescending(variable => counts[variable]).ThenBy(variable => variable)]);
        starts = workspace.Reserve<int>(Variables.Length + 1);
        for (int v = 0; v < Variables.Length; v++)
        {
            starts[v + 1] = starts[v] + counts[Variables[v]];
            counts[Variables[v]] = starts[v];
        }

        entries = workspace.ReserveUncleared<Entry>(count);
        for (int j = 0, row = firstRow; j < order; j++)
        {
            for (int i = j; i < order; i++, row++)
            {
                for (int slot = rows.Starts[row]; slot < rows.Starts[row + 1]; slot++)
                    entries[counts[rows.Columns[slot]]++] = new Entry { Row = i, Column = j, Slot = slot };
            }
        }

        IEnumerable<int> all = Enumerable.Range(0, Variables.Length);
        double cost = all.Sum(v => Math.Min(PairsCost(v), SandwichCost(v)));
        team = cost >= 2 * SharedProducts.SmallestPart ? context.Algebra.StartSharing() : null;
        bool sharesSandwiches = team is not null && all.Count(IsDense) >= FewestSandwichesEach * team.Size;
        int rooms = sharesSandwiches ? team!.Size : 1;
        sandwiches = [.. Enumerable.Range(0, rooms).Select(worker => new Sandwich(context, order, ownsScratch: worker > 0))];
    }

    /// <summary>Those that the cone's rows hold.</summary>
    public Buffer<int> Variables { get; }

    /// <summary>Writes the lower triangle, column by column, into a workspace's memory. The last two matrices are scratch.</summary>
    /// <returns>False if it was stopped.</returns>
    public bool Compute(DenseView inverse, DenseView z, DenseView half, DenseView whole, Span<double> result)
    {
        foreach (ref Entry entry in entries.Span)
            entry.Weight = a.Values[entry.Slot] * (entry.Row == entry.Column ? 0.5 : 1 / Packing.Root2);
        this.inverse = inverse;
        this.z = z;
        this.result = Buffer<double>.InWorkspace(result);
        sandwiches[0].Borrow(half, whole);
        if (sandwiches.Length == 1)
            SumDense(0, 1);
        if (team is { IsRunning: false })
            team.Run(this);
        else
            Run(0, 1);
        return !context.Stop.IsRaised;
    }

    public void Run(int worker, int workers)
    {
        if (sandwiches.Length > 1)
            SumDense(worker, workers);
        for (int v = worker; v < Variables.Length && !context.Stop.IsRaised; v += workers)
        {
            if (!IsDense(v))
                SumPairs(v, Own(v), inverse, z, Column(v));
        }
    }

    private Span<Entry> Own(int v) => entries.Span[starts[v]..starts[v + 1]];

    private Span<double> Column(int v) => result.Slice(Packing.Index(v, v, Variables.Length), Variables.Length - v);

    private double PairsCost(int v) => PairCost * Own(v).Length * (entries.Length - starts[v]);

    private double SandwichCost(int v) =>
        (double)order * order * (Math.Min(order, 2 * Own(v).Length) + 4) + LookUpCost * (entries.Length - starts[v]);

    private bool IsDense(int v) => SandwichCost(v) <= PairsCost(v);

    private void SumDense(int worker, int workers)
    {
        for (int v = worker; v < Variables.Length; v += workers)
        {
            if (IsDense(v) && !context.Stop.IsRaised)
                LookUp(v, sandwiches[worker].Of(Own(v), inverse, z), Column(v));
        }
    }

    [MethodImpl(Jit.Hot)]
    private void SumPairs(int v, Span<Entry> own, DenseView inverse, DenseView z, Span<double> column)
    {
        column.Clear();
        foreach (Entry mine in own)
        {
            Buffer<double> sRow = inverse.Column(mine.Row), sColumn = inverse.Column(mine.Column);
            Buffer<double> zRow = z.Column(mine.Row), zColumn = z.Column(mine.Column);
            for (int u = 0, k = starts[v]; u < column.Length; u++)
            {
                double sum = 0;
                for (int end = starts[v + u + 1]; k < end; k++)
                {
                    (int i, int j) = (entries[k].Row, entries[k].Column);
                    sum += entries[k].Weight * (sColumn[i] * zRow[j] + sColumn[j] * zRow[i] + sRow[i] * zColumn[j] + sRow[j] * zColumn[i]);
                }

                column[u] += mine.Weight * sum;
            }
        }
    }

    [MethodImpl(Jit.Hot)]
    private void LookUp(int v, DenseView sandwich, Span<double> column)
    {
        for (int u = 0, k = starts[v]; u < column.Length; u++)
        {
            double sum = 0;
            for (int end = starts[v + u + 1]; k < end; k++)
            {
                ref Entry entry = ref entries[k];
                sum += entry.Weight * (sandwich[entry.Row, entry.Column] + sandwich[entry.Column, entry.Row]);
            }

            column[u] = sum;
        }
    }

    /// <summary>It stands for Weight·(e_Row·e_Column' + e_Column·e_Row'). The slot is its place in A.</summary>
    private struct Entry
    {
        public int Row, Column, Slot;
        public double Weight;
    }

    /// <summary>One worker's room for S⁻¹·F·Z.</summary>
    private sealed class Sandwich(SolverContext context, int order, bool ownsScratch)
    {
        private readonly Buffer<int> placeOfRow = context.Workspace.Reserve<int>(order), touched = context.Workspace.Reserve<int>(order);
        private readonly DenseView columns = NewMatrix(context, order);
        private DenseView half = NewMatrix(context, ownsScratch ? order : 0), whole = NewMatrix(context, ownsScratch ? order : 0);

        public void Borrow(DenseView first, DenseView second) => (half, whole) = (first, second);

        /// <summary>It takes only the rows of F that are not empty.</summary>
        public DenseView Of(Span<Entry> own, DenseView inverse, DenseView z)
        {
            int count = 0;
            foreach (Entry entry in own)
            {
                VectorOps.AddScaled(entry.Weight, z.Column(entry.Column), RowOfHalf(entry.Row));
                VectorOps.AddScaled(entry.Weight, z.Column(entry.Row), RowOfHalf(entry.Column));
            }

            context.Algebra.Gemm(false, true, 1, columns.Block(0, 0, order, count), half.Block(0, 0, order, count), 0, whole);
            return whole;

            Buffer<double> RowOfHalf(int row)
            {
                if (placeOfRow[row] >= count || touched[placeOfRow[row]] != row)
                {
                    inverse.Column(row).Span.CopyTo(columns.Column(count));
                    half.Column(count).Span.Clear();
                    touched[count] = row;
                    placeOfRow[row] = count++;
                }

                return half.Column(placeOfRow[row]);
            }
        }

        private static DenseView NewMatrix(SolverContext context, int order) =>
            new(context.Workspace.ReserveUncleared<double>((long)order * order), order, order);
    }
}
