namespace MgAdmm.Hpc.Modeling;

/// <summary>One solver's parameters and the data that is computed from them. That is always up to date, and always fit to solve with.</summary>
internal sealed class ParameterValues
{
    private readonly FormulaGraph graph;

    // By the index of a cell.
    private readonly int[]?[] users;
    private readonly Signs[] allowed;
    private readonly bool[] isKnown, isListed;
    private readonly ulong[] sources;

    private readonly int[] affected;
    private readonly double[] backup;
    private int unset;

    public ParameterValues(FormulaGraph graph)
    {
        this.graph = graph;
        Cell[] data = [.. graph.Data];
        Table = new SlotTable(FormulaGraph.LayOut(data, Monomial.One + 1));
        users = new int[]?[graph.Cells.Length];
        foreach (IGrouping<Cell, int> group in data.SelectMany(cell => cell.Operands, (cell, operand) => (cell, operand)).GroupBy(use => use.operand, use => use.cell.Index))
            users[group.Key.Index] = [.. group];
        allowed = new Signs[users.Length];
        isKnown = new bool[users.Length];
        isListed = new bool[users.Length];
        sources = new ulong[users.Length];
        foreach (Cell cell in data)
        {
            sources[cell.Index] = cell.Node is Parameter ? 1UL << unset++ : 0;
            foreach (Cell operand in cell.Operands)
                sources[cell.Index] |= sources[operand.Index];
        }

        foreach (Cell cell in graph.Cells)
        {
            isKnown[cell.Index] = cell.Node is Constant or { HasVariables: true };
            allowed[cell.Index] = cell.Node is Parameter ? cell.Node.Sign : Signs.Both;
            if (cell.Node is DataProduct { Factor: not Constant } product && product.FactorSign != product.Factor.Sign)
                allowed[cell.Operands[1].Index] &= product.FactorSign;
        }

        affected = new int[data.Length];
        backup = new double[data.Select(cell => cell.Node is Parameter ? cell.Size : 0).DefaultIfEmpty().Max()];
    }

    public SlotTable Table { get; }

    public double[] Slots { get; private set; } = [];

    /// <summary>A bit for each parameter that was set since the slots were last delivered. Every 64th parameter has the same bit.</summary>
    public ulong Changed { get; set; }

    /// <summary>Gives the slots their memory, once the lowering has added its products. Until they are set, they hold numbers with no pattern to rely on.</summary>
    public void Place(Workspace workspace)
    {
        Slots = workspace.NewArray<double>(Table.Count);
        new Noise(seed: 5).Fill(Slots);
        foreach (ref double slot in Slots.AsSpan())
            slot = 1 + slot / 2;
        Slots[Monomial.One] = 1;
        foreach (Cell cell in graph.Data)
            cell.Place(Slots, cell.Start);
    }

    /// <summary>For each slot, the bits of the parameters that it depends on.</summary>
    public ulong[] SourcesOfSlots()
    {
        ulong[] bySlot = new ulong[Table.Count];
        foreach (Cell cell in graph.Data)
            bySlot.AsSpan(cell.Start, cell.Size).Fill(sources[cell.Index]);
        Table.JoinSources(bySlot);
        return bySlot;
    }

    public void Set(Parameter parameter, ReadOnlySpan<double> values)
    {
        Cell cell = graph.Find(parameter) ?? throw Check.Refusal($"{parameter} is not a parameter of this solver's model.");
        Check.Length(values.Length, cell.Size, parameter.Name, "one for each entry of the parameter");
        bool wasKnown = isKnown[cell.Index];
        cell.Values.CopyTo(backup);
        values.CopyTo(cell.Values);
        isKnown[cell.Index] = true;
        ReadOnlySpan<int> cells = AffectedBy(cell);
        try
        {
            Compute(cells);
        }
        catch
        {
            backup.AsSpan(0, cell.Size).CopyTo(cell.Values);
            isKnown[cell.Index] = wasKnown;
            Compute(cells);
            throw;
        }

        unset -= wasKnown ? 0 : 1;
        Changed |= sources[cell.Index];
    }

    public void RequireAll()
    {
        for (int i = 0; unset > 0; i++)
            Require(graph.Cells[i]);
    }

    public void Require(Cell cell)
    {
        if (!isKnown[cell.Index])
            throw new InvalidOperationException($"{cell.Node} has no value, since a parameter was never set. Call {nameof(ModelSolver.Set)} first.");
    }

    public void CopyFrom(ParameterValues original)
    {
        original.Slots.CopyTo(Slots, 0);
        original.isKnown.CopyTo(isKnown, 0);
        unset = original.unset;
        Changed = ulong.MaxValue;
    }

    /// <summary>The parameter and all data that depends on it, operands first.</summary>
    private ReadOnlySpan<int> AffectedBy(Cell parameter)
    {
        affected[0] = parameter.Index;
        int count = 1;
        for (int next = 0; next < count; next++)
        {
            foreach (int user in users[affected[next]].AsSpan())
            {
                if (!isListed[user])
                    affected[count++] = user;
                isListed[user] = true;
            }
        }

        Span<int> cells = affected.AsSpan(0, count);
        foreach (int index in cells)
            isListed[index] = false;
        cells.Sort();
        return cells;
    }

    private void Compute(ReadOnlySpan<int> cells)
    {
        foreach (int index in cells)
        {
            Cell cell = graph.Cells[index];
            isKnown[index] |= !cell.Operands.IsEmpty;
            foreach (Cell operand in cell.Operands)
                isKnown[index] &= isKnown[operand.Index];
            if (!isKnown[index])
                continue;
            cell.Node.Evaluate(cell);
            RequireFit(cell);
        }
    }

    private void RequireFit(Cell cell)
    {
        ReadOnlySpan<double> values = cell.Values;
        if (Check.FirstNotFinite(values) is >= 0 and int i)
        {
            throw cell.Node is MatrixRoot
                ? Check.Refusal($"{cell.Operands[0].Node} is the matrix of a QuadForm, so it must be symmetric and positive semidefinite.")
                : Check.Refusal($"Entry {i} of {cell.Node} is {values[i]}, but it must be finite.");
        }

        Signs signs = allowed[cell.Index];
        for (int k = 0; signs != Signs.Both && k < values.Length; k++)
        {
            if (!SignRules.Of(values.Slice(k, 1)).IsWithin(signs))
                throw Check.Refusal($"Entry {k} of {cell.Node} is {values[k]}, but it must not be {(values[k] > 0 ? "positive" : "negative")}: the proof of convexity relies on its sign.");
        }
    }
}
