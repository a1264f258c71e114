using MgAdmm.Hpc.Functions;
using MgAdmm.Hpc.Maps;

namespace MgAdmm.Hpc.Planning;

/// <summary>All that stays fixed in the cone program of some operands: its variables, its rows, its cones and the pattern of its Hessian.</summary>
internal sealed class ConicLayout : ConicTerm
{
    private readonly bool[] hasBounds, hasKink;
    private Placement place = null!;
    private RowRecipes open;

    /// <param name="workspace">Gives the memory.</param>
    /// <param name="columns">The variables of the statement. Further ones follow.</param>
    /// <param name="operands">None is opaque.</param>
    /// <param name="keepsGroups">Whether the lengths of groups of variables are terms, and not cones.</param>
    public ConicLayout(Workspace workspace, int columns, IEnumerable<Operand> operands, bool keepsGroups = false)
    {
        Variables = columns;
        KeepsGroups = keepsGroups;
        hasBounds = new bool[columns];
        hasKink = new bool[columns];
        open = Plain;
        Placements = [.. operands.Select(operand => Place(workspace, operand))];
        HasBounds = hasBounds.AsSpan().Contains(true);
        HasKinks = hasKink.AsSpan().Contains(true);
        workspace.Charge(Plain.Bytes + InCones.Bytes + 16L * Hessian.Capacity);
    }

    public int Variables { get; private set; }

    public bool KeepsGroups { get; }

    /// <summary>Whether any variable of the statement has bounds.</summary>
    public bool HasBounds { get; }

    /// <summary>Whether any variable of the statement has an ℓ1 term.</summary>
    public bool HasKinks { get; }

    public Placement[] Placements { get; }

    public RowRecipes Plain { get; } = new();

    public RowRecipes InCones { get; } = new();

    public List<RowCone> Cones { get; } = [];

    /// <summary>The entries of the quadratic forms.</summary>
    public List<(int Row, int Column, double Value)> Hessian { get; } = [];

    /// <summary>The variables of each group that was kept.</summary>
    public List<int[]> Groups { get; } = [];

    public override void Limits(PerEntry lower, PerEntry upper) => AddRowPerEntry(!place.HasBounds);

    public override void Kinks(PerEntry weights, PerEntry centres)
    {
    }

    public override void Squares(double weight, PerEntry centres) => AddRowPerEntry(!place.IsOnVariables);

    public override void Quadratic(MapEntries p)
    {
        Hessian.EnsureCapacity(Hessian.Count + p.Count);
        for (int i = 0; i < Size; i++)
        {
            ReadOnlySpan<int> columns = p.ColumnsOf(i);
            ReadOnlySpan<double> values = p.ValuesOf(i);
            for (int k = 0; k < columns.Length; k++)
            {
                if (values[k] != 0)
                    Hessian.Add((place.Column(First + i), place.Column(First + columns[k]), place.Factor * place.Factor * values[k]));
            }
        }
    }

    public override void Lengths(ReadOnlySpan<int> sizes, PerEntry weights)
    {
        if (!KeepsGroups)
            base.Lengths(sizes, weights);
        for (int g = 0, first = First; KeepsGroups && g < sizes.Length; first += sizes[g++])
            Groups.Add([.. Enumerable.Range(first, sizes[g]).Select(place.Column)]);
    }

    public override int NewVariable(double cost = 0, double kink = 0) => Variables++;

    public override ConicTerm Row(double lower, double upper) => Open(Plain);

    public override ConicTerm SoftRow(double weight, double lower, double upper) => Open(Plain);

    public override void Cone(RowCone cone) => Cones.Add(cone);

    public override ConicTerm ConeRow(double constant = 0) => Open(InCones);

    public override ConicTerm Entry(int i, double factor = 1)
    {
        if (place.IsOwn)
            return Variable(place.Column(First + i), factor);
        open.AddEntry(First + i, factor);
        return this;
    }

    public override ConicTerm Variable(int index, double factor = 1)
    {
        open.AddVariable(index, factor);
        return this;
    }

    /// <summary>Takes a direct operand's variables for one kind of term, if none has such a term yet.</summary>
    private static bool TryClaim(Operand operand, bool[] claimed)
    {
        for (int i = 0; i < operand.Size; i++)
        {
            if (!operand.IsDirect || claimed[operand.ColumnOf(i)])
                return false;
        }

        for (int i = 0; i < operand.Size; i++)
            claimed[operand.ColumnOf(i)] = true;
        return true;
    }

    private Placement Place(Workspace workspace, Operand operand)
    {
        var calls = new CallSurvey(operand);
        bool isOwn = (calls.HasQuadratic && !(operand.IsDirect && operand.Row is null)) || (calls.HasKinks && !TryClaim(operand, hasKink));
        place = new Placement(workspace, operand, calls)
        {
            FirstOwn = isOwn ? Variables : -1,
            HasBounds = calls.HasLimits && (isOwn || TryClaim(operand, hasBounds)),
        };
        int firstPlain = Plain.Count, firstInCones = InCones.Count;
        for (int i = 0; isOwn && i < operand.Size; i++)
        {
            Plain.Open();
            Plain.AddEntry(i, 1);
            Plain.AddVariable(Variables++, -1);
        }

        operand.Lower(this);
        place.PlainRows = firstPlain..Plain.Count;
        place.ConeRows = firstInCones..InCones.Count;
        return place;
    }

    private ConicLayout Open(RowRecipes rows)
    {
        (open = rows).Open();
        return this;
    }

    private void AddRowPerEntry(bool isNeeded)
    {
        for (int i = 0; isNeeded && i < Size; i++)
            Open(Plain).Entry(i);
    }
}
