using System.Runtime.CompilerServices;

namespace MgAdmm.Hpc.Kernels;

/// <summary>As <see cref="ILaneTerm"/>, for entries from k on that go with those of other vectors from <c>at</c> on.</summary>
internal interface IIndexedTerm
{
    TV Term<TV>(nint k, nint at)
        where TV : struct, ILanes<TV, double>;
}

/// <summary>A list of indices, and a loop over it that works on whole vectors wherever they are consecutive.</summary>
internal readonly struct IndexRuns(long capacity, Workspace workspace)
{
    public readonly Buffer<int> Indices = workspace.ReserveUncleared<int>(capacity);

    /// <summary>How many indices are consecutive from each one on.</summary>
    private readonly Buffer<byte> lengths = workspace.ReserveUncleared<byte>(capacity);

    /// <summary>Takes note of new indices. No vector will reach from them into later ones.</summary>
    public void FindRuns(int first, int end)
    {
        for (int k = end - 1, length = 0; k >= first; k--)
        {
            length = k + 1 < end && Indices[k + 1] == Indices[k] + 1 ? Math.Min(length + 1, byte.MaxValue) : 1;
            lengths[k] = (byte)length;
        }
    }

    /// <summary>The largest of zero and the first so many terms. It may lose a NaN.</summary>
    [MethodImpl(Jit.Inline)]
    public double Max<TTerm>(int count, in TTerm term)
        where TTerm : struct, IIndexedTerm =>
        Simd.Bits == 512 ? Max<TTerm, Lanes512<double>>(count, in term)
        : Simd.Bits == 256 ? Max<TTerm, Lanes256<double>>(count, in term)
        : Max<TTerm, Lanes128<double>>(count, in term);

    [MethodImpl(Jit.Hot)]
    private double Max<TTerm, TV>(nint count, in TTerm source)
        where TTerm : struct, IIndexedTerm
        where TV : struct, ILanes<TV, double>
    {
        TTerm term = source;
        Buffer<int> indices = Indices;
        Buffer<byte> runs = lengths;
        TV wide = default;
        Lane<double> single = default;
        for (nint k = 0; k < count;)
        {
            if (runs[k] >= TV.Count)
            {
                wide = TV.Max(wide, term.Term<TV>(k, indices[k]));
                k += TV.Count;
            }
            else
            {
                single = Lane<double>.Max(single, term.Term<Lane<double>>(k, indices[k]));
                k++;
            }
        }

        return Math.Max(wide.Largest(), single.Largest());
    }
}
