using MgAdmm.Hpc.Functions;
using MgAdmm.Hpc.Mgadmm;

namespace MgAdmm.Hpc.Planning;

/// <summary>Turns a cone program's point, multipliers and certificates into those of the blocks and the constraints, and back.</summary>
internal sealed class ConicReader(Workspace workspace, Statement statement, ConicLayout layout, ConicVectors data)
{
    private readonly Buffer<double> scratch = workspace.ReserveUncleared<double>(layout.Placements.Select(place => place.Operand.Size).DefaultIfEmpty().Max());

    /// <summary>Sets all that <see cref="Statement.Settle"/> needs. Groups that were kept have duals of their own, one for each variable.</summary>
    public void ReadAnswer(ReadOnlySpan<double> x, ReadOnlySpan<double> rowDuals, ReadOnlySpan<double> variableDuals, ReadOnlySpan<double> groupDuals = default)
    {
        statement.SetPoint(x);
        foreach (Placement place in layout.Placements)
        {
            Operand operand = place.Operand;
            if (operand.Term is not null)
                continue;
            Span<double> forces = operand.Holder?.Subgradient ?? operand.Row!.Multiplier;
            GetForces(place, rowDuals, variableDuals, withKinks: true, forces);
            for (int i = 0; !place.IsOwn && i < place.Slopes.Length; i++)
                forces[i] += place.Slopes[i] + (place.Bends.Length > 0 ? place.Bends[i] * place.Factor * x[place.Column(i)] : 0);
            for (int i = 0; !groupDuals.IsEmpty && operand.Shape == FunctionShape.Groups && i < forces.Length; i++)
                forces[i] += groupDuals[place.Column(i)] / place.Factor;
            if (place.IsOwn)
                x.Slice(place.FirstOwn, operand.Size).CopyTo(operand.Holder!.Value);
            else if (operand.Holder is not null)
                operand.Apply(x, operand.Holder.Value);
        }
    }

    /// <summary>
    /// How much the settled functions change if they take their arguments at the point, as a user who reads only that would have them.
    /// </summary>
    public double ChangeAtArguments(ReadOnlySpan<double> x)
    {
        double change = 0;
        foreach (Placement place in layout.Placements)
        {
            if (place is not { IsOwn: true, Operand.Holder: { Variable.IsCopy: true, Function.IsSet: false } copy })
                continue;
            place.Operand.Apply(x, scratch.Slice(0, copy.Size));
            change += copy.FunctionNear(scratch.Slice(0, copy.Size)) - copy.FunctionValue;
        }

        return change;
    }

    /// <param name="rowWeights">The certificate.</param>
    /// <param name="boundWeights">What cancels it on each variable.</param>
    /// <param name="proof">Receives the constraints' weights.</param>
    public void ReadContradiction(ReadOnlySpan<double> rowWeights, ReadOnlySpan<double> boundWeights, Proof proof)
    {
        proof.Begin();
        foreach (Placement place in layout.Placements)
        {
            if (place.Operand.Row is not { } row)
                continue;
            GetForces(place, rowWeights, boundWeights, withKinks: false, scratch.Slice(0, row.Size));
            VectorOps.AddScaled(place.Operand.Scale, scratch.Slice(0, row.Size), proof[row]);
        }

        proof.Complete(SolveStatus.Infeasible);
    }

    public void ReadRay(ReadOnlySpan<double> direction, Proof proof)
    {
        proof.Begin();
        foreach (Block block in statement.Kept)
            direction.Slice(statement.ColumnOf(block), block.Size).CopyTo(proof[block]);
        foreach (Operand slack in statement.PlainSlacks)
            slack.Apply(direction, proof[slack.Holder!], withOffset: false);
        foreach (Operand operand in statement.Operands)
        {
            if (operand.Holder is { } holder)
                operand.Apply(direction, proof[holder], withOffset: false);
        }

        proof.Complete(SolveStatus.Unbounded);
    }

    /// <summary>A start from the blocks and the multipliers. What they do not tell is zero.</summary>
    public void GuessStart(Span<double> x, Span<double> rowDuals)
    {
        x.Clear();
        rowDuals.Clear();
        statement.GetPoint(x);
        foreach (Placement place in layout.Placements)
        {
            Operand operand = place.Operand;
            if (place.IsOwn)
                operand.Apply(x, x.Slice(place.FirstOwn, operand.Size));
            if (operand is not { Term: null, Row: { } row })
                continue;
            Span<double> forces = scratch.Slice(0, operand.Size);
            Elementwise.Scale(1 / operand.Scale, row.Multiplier, forces);
            layout.Plain.GuessMultipliers(place.PlainRows, forces, rowDuals);
            layout.InCones.GuessMultipliers(place.ConeRows, forces, rowDuals[layout.Plain.Count..]);
        }
    }

    /// <summary>The subgradient of an operand's rows, bounds and kinks. With variables of its own, their ties carry all of it.</summary>
    private void GetForces(Placement place, ReadOnlySpan<double> rowDuals, ReadOnlySpan<double> variableDuals, bool withKinks, Span<double> forces)
    {
        bool hasKinks = withKinks && place.Calls.HasKinks, hasDuals = !place.IsOwn && (hasKinks || place.HasBounds);
        bool takesAll = hasDuals && place.Operand.IsRun && hasKinks == layout.HasKinks && place.HasBounds == layout.HasBounds;
        if (takesAll)
            Elementwise.Scale(1 / place.Factor, variableDuals.Slice(place.Column(0), forces.Length), forces);
        else
            forces.Clear();
        for (int i = 0; hasDuals && !takesAll && i < forces.Length; i++)
        {
            int j = place.Column(i);
            double ofKink = withKinks && data.L1[j] > 0 ? KinkShare(j, variableDuals[j]) : 0;
            forces[i] = ((hasKinks ? ofKink : 0) + (place.HasBounds ? variableDuals[j] - ofKink : 0)) / place.Factor;
        }

        if (place.PlainRows.End.Value > place.PlainRows.Start.Value)
            layout.Plain.AddForces(place.PlainRows, rowDuals, forces);
        if (place.ConeRows.End.Value > place.ConeRows.Start.Value)
            layout.InCones.AddForces(place.ConeRows, rowDuals[layout.Plain.Count..], forces);
    }

    /// <summary>The part of a variable's dual that its ℓ1 term gives. The bounds give the rest.</summary>
    private double KinkShare(int j, double dual)
    {
        double weight = data.L1[j], centre = data.Centre[j];
        return centre < data.Lower[j] ? weight : centre > data.Upper[j] ? -weight : Math.Clamp(dual, -weight, weight);
    }
}
