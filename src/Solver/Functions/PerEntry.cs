namespace MgAdmm.Hpc.Functions;

/// <summary>A number for each entry of a vector: a factor times a list with one for each, with one for all, or with none.</summary>
internal readonly ref struct PerEntry(ReadOnlySpan<double> list, double factor = 1)
{
    private readonly ReadOnlySpan<double> list = list;

    public double this[int i] => list.IsEmpty ? factor : factor * list[list.Length == 1 ? 0 : i];

    public static implicit operator PerEntry(double value) => new(default, value);

    public static implicit operator PerEntry(double[] values) => new(values);

    public void CopyTo(Span<double> destination)
    {
        if (list.Length > 1)
            Elementwise.Scale(factor, list, destination);
        else
            destination.Fill(this[0]);
    }

    public void AddTo(Span<double> sums)
    {
        if (list.Length > 1)
            VectorOps.AddScaled(factor, list, sums);
        for (int i = 0; list.Length <= 1 && i < sums.Length; i++)
            sums[i] += this[0];
    }
}
