namespace MgAdmm.Hpc.Modeling;

/// <summary>
/// Cholesky's method for a matrix that may be singular, which proves it symmetric and positive semidefinite by finding F'F = P. An entry's error
/// is held to its own diagonal entries, so units do not matter.
/// </summary>
internal sealed class SemidefiniteRoot(int order)
{
    /// <summary>A sparse matrix up to this order is factored as a dense one, whose choice of pivots is the safer.</summary>
    private const int LargestLaidOut = 500;

    /// <summary>The relative error of an entry that counts as the rounding of the data.</summary>
    private const double DataRounding = 1e-9;

    /// <summary>The share of a number that arithmetic leaves behind when it cancels.</summary>
    private const double Cancellation = 1e-15;

    private readonly double[] sizes = new double[order], rest = new double[order], scratch = new double[order];
    private readonly bool[] isDone = new bool[order];
    private double floor;

    /// <returns>F, with a row for each unit of rank and at least one; or null if there is none.</returns>
    public static StoredMatrix? Of(StoredMatrix p)
    {
        var method = new SemidefiniteRoot(p.Rows);
        if (p.IsSparse && p.Rows > LargestLaidOut)
            return method.FactorSparse(p);
        double[] root = new double[p.Dense.Length];
        return method.Factor(p.Dense, root) is { } rank ? new StoredMatrix(Math.Max(rank, 1), p.Rows, root[..(Math.Max(rank, 1) * p.Rows)]) : null;
    }

    /// <summary>Takes the pivot that has kept the largest share of itself, until only rounding is left.</summary>
    /// <returns>The rank, or null.</returns>
    public int? Factor(ReadOnlySpan<double> p, Span<double> root)
    {
        for (int i = 0; i < order; i++)
            rest[i] = p[i * order + i];
        Begin();
        root.Clear();
        int rank = 0;
        for (; BestPivot() is >= 0 and int pivot; rank++)
        {
            Span<double> row = root.Slice(rank * order, order);
            Remainder(p, root[..(rank * order)], pivot, row);
            Elementwise.Scale(1 / Math.Sqrt(rest[pivot]), row, row);
            isDone[pivot] = true;
            for (int j = 0; j < order; j++)
                rest[j] -= row[j] * row[j];
        }

        for (int i = 0; i < order; i++)
        {
            if (!isDone[i])
                Remainder(p, root[..(rank * order)], i, scratch);
            for (int j = 0; j < order; j++)
            {
                if (!IsRounding(p[i * order + j] - p[j * order + i], i, j) || !(isDone[i] || IsRounding(scratch[j], i, j)))
                    return null;
            }
        }

        return rank;
    }

    /// <summary>Takes the pivot with the fewest neighbours, which keeps the fill low.</summary>
    private StoredMatrix? FactorSparse(StoredMatrix p)
    {
        for (int i = 0; i < order; i++)
            rest[i] = p.At(i, i);
        Begin();
        if (!p.Entries().All(entry => IsRounding(entry.Value - p.At(entry.Column, entry.Row), entry.Row, entry.Column)))
            return null;
        Dictionary<int, double>[] rows = [.. Enumerable.Range(0, order).Select(_ => new Dictionary<int, double>())];
        foreach ((int i, int j, double value) in p.Entries().Where(entry => entry.Row < entry.Column))
            rows[i][j] = rows[j][i] = value;
        var queue = new PriorityQueue<int, int>(rows.Select((row, i) => (i, row.Count)));
        List<(int, int, double)> root = [];
        int rank = 0;
        while (queue.TryDequeue(out int pivot, out int degree))
        {
            if (isDone[pivot] || degree != rows[pivot].Count)
                continue;
            isDone[pivot] = true;
            bool isNegligible = IsRounding(rest[pivot], pivot, pivot) && rows[pivot].All(entry => IsRounding(entry.Value, pivot, entry.Key));
            if (ShareOf(pivot) > order * Cancellation)
                Eliminate(rows, pivot, rank++, root);
            else if (!isNegligible)
                return null;
            foreach (int i in rows[pivot].Keys)
            {
                rows[i].Remove(pivot);
                queue.Enqueue(i, rows[i].Count);
            }
        }

        return StoredMatrix.Sparse(Math.Max(rank, 1), order, root);
    }

    private void Eliminate(Dictionary<int, double>[] rows, int pivot, int rank, List<(int, int, double)> root)
    {
        double length = Math.Sqrt(rest[pivot]);
        root.Add((rank, pivot, length));
        foreach ((int i, double left) in rows[pivot])
        {
            root.Add((rank, i, left / length));
            rest[i] -= left * left / rest[pivot];
            foreach ((int j, double right) in rows[pivot])
            {
                if (j != i)
                    rows[i][j] = rows[i].GetValueOrDefault(j) - left * right / rest[pivot];
            }
        }
    }

    private void Begin()
    {
        Array.Clear(isDone);
        floor = Cancellation * Math.Max(MaxAtom.Largest(rest), 0);
        for (int i = 0; i < order; i++)
            sizes[i] = Math.Sqrt(Math.Max(rest[i], 0));
    }

    private double ShareOf(int i) => sizes[i] > 0 ? rest[i] / sizes[i] / sizes[i] : 0;

    private bool IsRounding(double error, int i, int j) => Math.Abs(error) <= DataRounding * sizes[i] * sizes[j] + floor;

    private int BestPivot()
    {
        int best = -1;
        double most = order * Cancellation;
        for (int i = 0; i < order; i++)
        {
            if (isDone[i] || !(ShareOf(i) > most))
                continue;
            most = ShareOf(i);
            best = i;
        }

        return best;
    }

    /// <summary>Row i of P − F'F, among the columns that have not been pivots.</summary>
    private void Remainder(ReadOnlySpan<double> p, ReadOnlySpan<double> root, int i, Span<double> row)
    {
        p.Slice(i * order, order).CopyTo(row);
        for (int start = 0; start < root.Length; start += order)
        {
            if (root[start + i] != 0)
                VectorOps.AddScaled(-root[start + i], root.Slice(start, order), row);
        }

        for (int j = 0; j < order; j++)
            row[j] = isDone[j] ? 0 : row[j];
    }
}
