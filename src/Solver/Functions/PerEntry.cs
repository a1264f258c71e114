namespace MgAdmm.Hpc.Functions;

/// <summary>A number for each entry of a vector: a factor times a list with one for each, with one for all, or with none.</summary>
internal readonly ref struct PerEntry(ReadOnlySpan<double> list, double factor = 1)
{
    private readonly ReadOnlySpan<double> list = list;

    public double this[int i] => list.IsEmpty ? factor : factor * list[list.Length == 1 ? 0 : i];

    public static implicit operator PerEntry(double value) => new(default, value);

    public static implicit operator PerEntry(double[] values) => new(values);
}
