namespace MgAdmm.Hpc.Kernels;

/// <summary>The Cholesky factor L of a small matrix that gains and loses a row and a column at a time.</summary>
internal sealed unsafe class GrowingCholesky(Workspace workspace, int capacity)
{
    private readonly DenseView l = new(workspace.ReserveUncleared<double>((long)capacity * capacity), capacity, capacity);
    private readonly Buffer<double> inverseDiagonal = workspace.ReserveUncleared<double>(capacity);

    public int Order { get; private set; }

    public void Clear() => Order = 0;

    /// <summary>Clears it, and lends the room for the lower triangle of a matrix, to be factored in place.</summary>
    public DenseView BeginAnew(int order)
    {
        Order = 0;
        return l.Block(0, 0, order, order);
    }

    /// <summary>Takes that factor for its own.</summary>
    public void CompleteAnew(int order)
    {
        for (Order = 0; Order < order; Order++)
            inverseDiagonal[Order] = 1 / l[Order, Order];
    }

    /// <summary>x = L⁻¹x.</summary>
    /// <returns>The squared length of the result.</returns>
    public double Forward(Buffer<double> x)
    {
        double squares = 0;
        for (int j = 0; j < Order; j++)
        {
            double value = x[j] *= inverseDiagonal[j];
            squares += value * value;
            ShortVectors.AddMultiple(l.Column(j).Start + j + 1, -value, x.Start + j + 1, Order - j - 1);
        }

        return squares;
    }

    /// <summary>x = L⁻ᵀx.</summary>
    public void Backward(Buffer<double> x)
    {
        for (int j = Order - 1; j >= 0; j--)
            x[j] = (x[j] - ShortVectors.Dot(l.Column(j).Start + j + 1, x.Start + j + 1, Order - j - 1)) * inverseDiagonal[j];
    }

    /// <summary>Adds a last row, from <see cref="Forward"/> of its entries and the positive pivot that this leaves.</summary>
    public void Append(Buffer<double> solved, double pivot)
    {
        for (int j = 0; j < Order; j++)
            l[Order, j] = solved[j];
        inverseDiagonal[Order] = 1 / (l[Order, Order] = Math.Sqrt(pivot));
        Order++;
    }

    /// <summary>The column that leaves goes into the later ones as a rank-one update, and then the gap is closed.</summary>
    public void Remove(int index)
    {
        int later = --Order - index;
        if (later == 0)
            return;
        double weight = 1;
        CholeskyUpdate.Apply(l.Block(index + 1, index + 1, later, later), l.Block(index + 1, index, later, 1), new(&weight, 1));
        for (int j = 0; j < Order; j++)
        {
            double* from = l.Column(j < index ? j : j + 1).Start + 1, to = l.Column(j).Start;
            for (nint i = Math.Max(index, j); i < Order; i++)
                to[i] = from[i];
            if (j >= index)
                inverseDiagonal[j] = 1 / to[j];
        }
    }
}
