using System.Runtime.InteropServices;

namespace MgAdmm.Hpc.Modeling;

/// <summary>Adds up many entries in time that is about proportional to their terms.</summary>
internal sealed class AffineSum(SlotTable slots)
{
    private readonly List<Monomial> terms = [];

    /// <summary>Where each column's last term was put, which merges most like terms with no sort. A stale place does no harm.</summary>
    private int[] places = [];
    private bool isAscending = true;

    public void Add(double factor, Affine entry) => Add(factor, Monomial.One, entry);

    /// <summary>Adds factor · the number in a slot · entry.</summary>
    public void Add(double factor, int slot, Affine entry)
    {
        if (factor == 0)
            return;
        foreach (Monomial term in entry.Terms)
            Add(new Monomial(term.Column, slots.Product(slot, term.Slot), factor * term.Factor));
    }

    public void Add(Monomial term)
    {
        if (term.Column >= Monomial.Offset)
        {
            int index = term.Column - Monomial.Offset;
            if (index >= places.Length)
                Array.Resize(ref places, 2 * index + 1);
            if (places[index] < terms.Count && terms[places[index]].CompareTo(term) == 0)
            {
                terms[places[index]] = term with { Factor = Monomial.Add(terms[places[index]].Factor, term.Factor) };
                return;
            }

            places[index] = terms.Count;
        }

        isAscending &= terms.Count == 0 || terms[^1].CompareTo(term) < 0;
        terms.Add(term);
    }

    /// <summary>Gives the sum, and starts anew.</summary>
    public Affine Take()
    {
        Span<Monomial> all = CollectionsMarshal.AsSpan(terms);
        if (!isAscending)
            all.Sort();
        int count = 0;
        for (int next = 0; next < all.Length;)
        {
            Monomial sum = all[next++];
            while (next < all.Length && all[next].CompareTo(sum) == 0)
                sum = sum with { Factor = Monomial.Add(sum.Factor, all[next++].Factor) };
            if (sum.Factor != 0)
                all[count++] = sum;
        }

        var result = new Affine(all[..count].ToArray());
        terms.Clear();
        isAscending = true;
        return result;
    }

    public Affine Of(ReadOnlySpan<Affine> entries)
    {
        foreach (Affine entry in entries)
            Add(1, entry);
        return Take();
    }
}
