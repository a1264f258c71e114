namespace MgAdmm.Hpc.Modeling;

/// <summary>
/// Each entry of an atom is at first a column that stands in for it. When the whole model is lowered, that column's uses decide what it becomes.
/// If only the objective has it, a term of a part. If only one short inequality has it, the limit that this sets. Otherwise it stays, as a bound
/// on the atom: the rules of convexity make sure that every use presses it against that bound.
/// </summary>
internal sealed class StandIns(ModelDraft draft)
{
    /// <summary>A mark, the column, and a limit of a constant, a parameter and one more column. A longer limit would be copied into many rows.</summary>
    private const int LongestLimit = 5;

    /// <summary>So many atoms of one kind keep parts of their own, and with them a dense matrix or a plain variable. More share one.</summary>
    private const int MostApart = 4;

    private readonly List<(CurvedAtom Atom, Affine[] Arguments, int FirstColumn)> atoms = [];

    public Affine[] Add(CurvedAtom atom, Affine[] arguments)
    {
        atoms.Add((atom, arguments, draft.Columns));
        Affine[] columns = draft.NewColumns(atom.Size);
        return atom.Bend == Signs.Positive ? columns : Array.ConvertAll(columns, column => -column);
    }

    /// <summary>States the atoms, and adds what is left of the minimised objective to the costs.</summary>
    public void Resolve(Affine objective)
    {
        bool[] isStandIn = new bool[draft.Columns];
        foreach ((CurvedAtom atom, _, int first) in atoms)
            Array.Fill(isStandIn, true, first, atom.Size);
        int[] uses = CountUsesInRows();
        var weights = new Affine[draft.Columns];
        foreach (Monomial term in objective.Terms)
        {
            bool isStandInTerm = term.Column >= 0 && isStandIn[term.Column];
            if (isStandInTerm)
                weights[term.Column] += new Affine(term with { Column = Monomial.Offset });
            if (!isStandInTerm || uses[term.Column] > 0)
                draft.Cost.Add(term);
            draft.IsObjectiveExact &= !isStandInTerm || uses[term.Column] == 0;
        }

        Dictionary<int, Affine> limits = TakeLimits(column => isStandIn[column] && uses[column] == 1 && weights[column].Terms.IsEmpty);
        List<CostEntry> costs = [];
        foreach ((CurvedAtom atom, Affine[] arguments, int first) in atoms)
        {
            for (int i = 0, column = first; i < atom.Size; i++, column++)
            {
                Affine[] x = arguments[(i * atom.Width)..((i + 1) * atom.Width)];
                if (uses[column] > 0)
                    atom.Bound(draft, x, limits.TryGetValue(column, out Affine limit) ? limit : new Affine(new Monomial(column, Monomial.One, 1)));
                else if (weights[column].Terms.IsEmpty)
                    atom.RequireDomain(draft, x);
                else
                    costs.Add(new CostEntry(atom, weights[column], x));
            }
        }

        Penalise(costs);
    }

    private int[] CountUsesInRows()
    {
        int[] uses = new int[draft.Columns];
        if (atoms.Count == 0)
            return uses;
        foreach (Affine row in draft.Equalities.Concat(draft.Inequalities).Concat(atoms.SelectMany(atom => atom.Arguments)))
        {
            foreach (Monomial term in row.Linear)
                uses[term.Column]++;
        }

        return uses;
    }

    /// <summary>Removes each short inequality c · column + rest ≤ 0 whose column has no other use, and gives the limit −rest / c.</summary>
    private Dictionary<int, Affine> TakeLimits(Predicate<int> hasOneUse)
    {
        Dictionary<int, Affine> limits = [];
        draft.Inequalities.RemoveAll(row =>
        {
            foreach (Monomial term in row.Terms.Length <= LongestLimit ? row.Linear : [])
            {
                if (term is { Slot: Monomial.One, Factor: > 0 } && hasOneUse(term.Column))
                    return limits.TryAdd(term.Column, (new Affine(term) - row) / term.Factor);
            }

            return false;
        });
        return limits;
    }

    private void Penalise(List<CostEntry> costs)
    {
        foreach (IGrouping<(Type, object?), CostEntry> kind in costs.GroupBy(entry => (entry.Atom.GetType(), entry.Atom.Variety)))
        {
            IEnumerable<CostEntry>[] byAtom = [.. kind.GroupBy(entry => entry.Atom)];
            foreach (IEnumerable<CostEntry> entries in byAtom.Length <= MostApart ? byAtom : [kind])
                entries.First().Atom.Penalise(draft, [.. entries]);
        }
    }
}
