using MgAdmm.Hpc.Functions;

namespace MgAdmm.Hpc.Planning;

/// <summary>Writes the parts' present numbers to the places that the layout gave them.</summary>
internal sealed class ConicWriter(ConicLayout layout, ConicVectors data, int columns) : ConicTerm
{
    private Placement place = null!;
    private int variables, plainRows, coneRows, groups;
    private bool isInCone;

    public void Write()
    {
        variables = columns;
        plainRows = coneRows = groups = 0;
        data.Constant = 0;
        data.Q.Span.Clear();
        data.Diagonal.Span.Clear();
        foreach (Placement placement in layout.Placements)
        {
            place = placement;
            Operand operand = place.Operand;
            place.Slopes.Span.Clear();
            place.Bends.Span.Clear();
            for (int i = 0; place.IsOwn && i < operand.Size; i++, variables++)
                Row(-operand.Offset(i), -operand.Offset(i));
            operand.Lower(this);
            if (place.Slopes.Length > 0)
                AddSlopes();
        }
    }

    public override void Constant(double value) => data.Constant += value;

    public override void Cost(PerEntry costs)
    {
        costs.AddTo(place.Slopes.Slice(First, Size));
        for (int i = 0; place.Operand.HasOffset && i < Size; i++)
            data.Constant += costs[i] * place.Offset(First + i);
    }

    public override void Limits(PerEntry lower, PerEntry upper)
    {
        if (!place.HasBounds)
        {
            WriteRowLimits(lower, upper, data.RowLower, data.RowUpper);
        }
        else if (place.IsPlain)
        {
            lower.CopyTo(data.Lower.Slice(place.Column(First), Size));
            upper.CopyTo(data.Upper.Slice(place.Column(First), Size));
        }
        else
        {
            for (int i = 0; i < Size; i++)
            {
                double first = VariableAt(i, lower[i]), second = VariableAt(i, upper[i]);
                data.Lower[place.Column(First + i)] = Math.Min(first, second);
                data.Upper[place.Column(First + i)] = Math.Max(first, second);
            }
        }
    }

    public override void Kinks(PerEntry weights, PerEntry centres)
    {
        if (place.IsPlain)
        {
            weights.CopyTo(data.L1.Slice(place.Column(First), Size));
            centres.CopyTo(data.Centre.Slice(place.Column(First), Size));
            return;
        }

        for (int i = 0; i < Size; i++)
        {
            data.L1[place.Column(First + i)] = Math.Abs(place.Factor) * weights[i];
            data.Centre[place.Column(First + i)] = VariableAt(i, centres[i]);
        }
    }

    public override void Squares(double weight, PerEntry centres)
    {
        if (!place.IsOnVariables)
        {
            data.SoftWeights.Slice(plainRows, Size).Span.Fill(weight);
            WriteRowLimits(centres, centres, data.SoftLower, data.SoftUpper);
            return;
        }

        double sum = 0;
        for (int i = 0; i < Size; i++)
        {
            double atZero = place.Offset(First + i) - centres[i];
            sum += atZero * atZero;
            place.Slopes[First + i] += weight * atZero;
            place.Bends[First + i] += weight;
            data.Diagonal[place.Column(First + i)] += weight * place.Factor * place.Factor;
        }

        data.Constant += weight * sum / 2;
    }

    public override void Lengths(ReadOnlySpan<int> sizes, PerEntry weights)
    {
        if (!layout.KeepsGroups)
            base.Lengths(sizes, weights);
        for (int g = 0; layout.KeepsGroups && g < sizes.Length; g++)
            data.GroupWeights[groups++] = Math.Abs(place.Factor) * weights[g];
    }

    public override int NewVariable(double cost = 0, double kink = 0)
    {
        data.Q[variables] = cost;
        data.L1[variables] = kink;
        return variables++;
    }

    public override ConicTerm Row(double lower, double upper)
    {
        isInCone = false;
        data.RowLower[plainRows] = lower;
        data.RowUpper[plainRows++] = upper;
        return this;
    }

    public override ConicTerm SoftRow(double weight, double lower, double upper)
    {
        data.SoftWeights[plainRows] = weight;
        data.SoftLower[plainRows] = lower;
        data.SoftUpper[plainRows] = upper;
        return Row(-Infinity, Infinity);
    }

    public override ConicTerm ConeRow(double constant = 0)
    {
        isInCone = true;
        data.Offset[coneRows++] = constant;
        return this;
    }

    /// <summary>The entry's offset goes into the row's constant, or out of its limits.</summary>
    public override ConicTerm Entry(int i, double factor = 1)
    {
        double offset = factor * place.Offset(First + i);
        if (isInCone)
        {
            data.Offset[coneRows - 1] += offset;
        }
        else if (offset != 0)
        {
            data.RowLower[plainRows - 1] -= offset;
            data.RowUpper[plainRows - 1] -= offset;
            data.SoftLower[plainRows - 1] -= offset;
            data.SoftUpper[plainRows - 1] -= offset;
        }

        return this;
    }

    /// <summary>The value of entry i's variable at which the entry has this value.</summary>
    private double VariableAt(int i, double value) => (value - place.Offset(First + i)) / place.Factor;

    private void WriteRowLimits(PerEntry lower, PerEntry upper, Buffer<double> lowers, Buffer<double> uppers)
    {
        Span<double> low = lowers.Slice(plainRows, Size), high = uppers.Slice(plainRows, Size);
        lower.CopyTo(low);
        upper.CopyTo(high);
        plainRows += Size;
        if (place.IsOwn || !place.Operand.HasOffset)
            return;
        VectorOps.AddScaled(place.Operand.Scale, place.Operand.Row!.RightSide.Slice(First, Size), low);
        VectorOps.AddScaled(place.Operand.Scale, place.Operand.Row!.RightSide.Slice(First, Size), high);
    }

    private void AddSlopes()
    {
        if (place.IsOwn)
            VectorOps.AddScaled(1, place.Slopes, data.Q.Slice(place.FirstOwn, place.Slopes.Length));
        else if (place.IsOnVariables || place.Calls.HasCost)
            place.Operand.AddTransposed(place.Slopes, data.Q);
    }
}
