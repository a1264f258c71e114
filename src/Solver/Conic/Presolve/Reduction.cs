namespace MgAdmm.Hpc.Conic;

/// <summary>
/// The presolve. It turns rows with one variable into bounds, fixes the variables of a row that can only just be met, frees the rows
/// that the bounds imply, and moves each fixed variable to zero, so that a large product with it cancels once and exactly.
/// Only the vectors change, in place: the matrices and the pattern of the factor stay, whatever an update has done to the limits.
/// </summary>
internal sealed class Reduction(ScaledQp qp, Workspace workspace, double tolerance)
{
    private const int MostPasses = 10;

    /// <summary>Against a row's terms: their rounding, and the least by which they must miss a limit to contradict it.</summary>
    private const double Rounding = 2.3e-16, Contradiction = 1e-9;

    /// <summary>A limit that fixed variables push this far out, in the user's units, is a big M that is switched off.</summary>
    private const double SwitchedOff = 1e8;

    private readonly Buffer<double> stated = qp.NewSavedVectors(workspace), origin = qp.NewUncleared();
    private readonly ImpliedBounds implied = new(qp, workspace);
    private double statedConstant;

    /// <summary>Whether the problem differs from the one stated.</summary>
    public bool IsApplied { get; private set; }

    /// <summary>Whether limits were dropped that are only likely to hold, so that a ray proves nothing.</summary>
    public bool IsRelaxed { get; private set; }

    public static long Bytes(ScaledQp qp) => 17L * sizeof(double) * qp.Length + 256;

    /// <summary>Reduces the problem.</summary>
    /// <param name="proof">Stacked. It receives the multiplier of a row that cannot be met.</param>
    /// <returns>False if there is such a row.</returns>
    public bool Apply(Buffer<double> proof)
    {
        implied.Clear();
        IsRelaxed = false;

        // A bound drawn from one rank's row would be unknown to the others.
        for (int pass = 0, seen = -1; qp.Ranks is null && pass < MostPasses && implied.Count > seen; pass++)
        {
            seen = implied.Count;
            for (int i = qp.RowOffset; i < qp.RowOffset + qp.Rows; i++)
            {
                if (Reduce(i) is not 0 and int side)
                {
                    proof.Span.Clear();
                    proof[i] = side;
                    return false;
                }
            }
        }

        MoveFixedVariablesToZero();
        return true;
    }

    /// <summary>Moves every finite limit and centre to zero. The rays stay the same, and the origin is a point on all of them.</summary>
    public void ToRecessionCone()
    {
        Save();
        Terms terms = qp.Terms;
        terms.Centre.Span.Clear();
        foreach (Buffer<double> limits in (ReadOnlySpan<Buffer<double>>)[terms.Lower, terms.Upper, terms.SoftLower, terms.SoftUpper])
        {
            foreach (ref double limit in limits.Span)
                limit = double.IsFinite(limit) ? 0 : limit;
        }
    }

    /// <summary>Gives back the problem as it was stated.</summary>
    public void Undo()
    {
        if (!IsApplied)
            return;
        qp.RestoreVectors(stated);
        qp.Constant = statedConstant;
        IsApplied = false;
    }

    /// <summary>After <see cref="Undo"/>, turns the point on trial into that of the stated problem, with its rows' multipliers.</summary>
    public void Expand(OptimalityTest trial)
    {
        for (int j = 0; j < qp.Variables; j++)
            trial.Point[j] = double.IsNaN(origin[j]) ? trial.Point[j] : origin[j];
        if (implied.Count == 0)
            return;
        trial.Measure();
        implied.PassToRows(trial.Point, trial.Gradient, trial.Duals);
    }

    /// <summary>After <see cref="Undo"/>, adds to a proof of infeasibility the rows behind the bounds that it uses.</summary>
    public void ExpandProof(Buffer<double> proof)
    {
        Buffer<double> combination = qp.VariablesOf(proof);
        combination.Span.Clear();
        qp.A.AddRows(qp.RowsOf(proof), combination);
        implied.PassToRows(point: default, combination, proof);
    }

    /// <returns>1 if the row cannot come down to its upper limit, −1 if not up to its lower one, and otherwise 0.</returns>
    private int Reduce(int i)
    {
        Terms terms = qp.Terms;
        if ((double.IsInfinity(terms.Lower[i]) && double.IsInfinity(terms.Upper[i])) || !RowRange.TryFind(qp, i, out RowRange range))
            return 0;
        double lower = Shifted(i, terms.Lower[i], range.Fixed, -1), upper = Shifted(i, terms.Upper[i], range.Fixed, 1);
        double aboveUpper = range.Least - upper, belowLower = lower - range.Most;
        if (aboveUpper > Slack(i, range.LeastTerms))
            return 1;
        if (belowLower > Slack(i, range.MostTerms))
            return -1;

        if (double.IsFinite(aboveUpper) && aboveUpper >= -Rounding * range.LeastTerms)
            Force(i, -1);
        else if (double.IsFinite(belowLower) && belowLower >= -Rounding * range.MostTerms)
            Force(i, 1);
        else if (range.Movable == 1)
            Bound(i, range.LastMovable, lower, upper);
        else if (range.Least < lower || range.Most > upper)
            return 0;
        Save();
        terms.Lower[i] = double.NegativeInfinity;
        terms.Upper[i] = double.PositiveInfinity;
        return 0;
    }

    /// <summary>A contradiction as small as this may be the rounding of the data, and the row then counts as just met.</summary>
    private double Slack(int i, double terms) => Math.Min(Contradiction * terms, tolerance * qp.Scale[i] + Rounding * terms);

    /// <summary>A row's limit on its variables that can move. The side is 1 for the upper limit and −1 for the lower.</summary>
    private double Shifted(int i, double limit, in ExactSum fixedPart, int side)
    {
        double shifted = fixedPart.DistanceTo(limit), far = SwitchedOff * qp.Scale[i];
        if (!(double.IsFinite(shifted) && side * shifted > far && side * limit < far && qp.Terms.Lower[i] < qp.Terms.Upper[i]))
            return shifted;
        IsRelaxed = true;
        return side * double.PositiveInfinity;
    }

    /// <summary>Fixes each variable of a row at the bound that moves the row furthest in a direction.</summary>
    private void Force(int i, int direction)
    {
        Save();
        Terms terms = qp.Terms;
        MatrixRow row = qp.A.Row(i - qp.RowOffset);
        for (int k = 0; k < row.Length; k++)
        {
            int j = row.Column(k);
            double bound = direction * row.Value(k) > 0 ? terms.Upper[j] : terms.Lower[j];
            if (row.Value(k) != 0)
                implied.Tighten(i, j, row.Value(k), bound, bound);
        }
    }

    private void Bound(int i, int entry, double lower, double upper)
    {
        Save();
        MatrixRow row = qp.A.Row(i - qp.RowOffset);
        double a = row.Value(entry);
        implied.Tighten(i, row.Column(entry), a, Math.Min(lower / a, upper / a), Math.Max(lower / a, upper / a));
    }

    private void Save()
    {
        if (IsApplied)
            return;
        qp.SaveVectors(stated);
        qp.NoteNewVectors();
        statedConstant = qp.Constant;
        IsApplied = true;
    }

    /// <summary>Leaves each fixed variable's value in the origin, and NaN for the others.</summary>
    private void MoveFixedVariablesToZero()
    {
        Terms terms = qp.Terms;
        bool anyMoves = false;
        for (int j = 0; j < qp.Variables; j++)
        {
            origin[j] = terms.Lower[j] == terms.Upper[j] ? terms.Lower[j] : double.NaN;
            anyMoves |= Math.Abs(origin[j]) > 0;
        }

        if (!anyMoves)
            return;
        Save();
        for (int i = qp.RowOffset; i < qp.RowOffset + qp.Rows; i++)
        {
            ExactSum shift = ProductWithOrigin(qp.A.Row(i - qp.RowOffset));
            double lower = Shifted(i, terms.Lower[i], shift, -1), upper = Shifted(i, terms.Upper[i], shift, 1);
            (terms.Lower[i], terms.Upper[i]) = (lower, upper);
            (terms.SoftLower[i], terms.SoftUpper[i]) = (shift.DistanceTo(terms.SoftLower[i]), shift.DistanceTo(terms.SoftUpper[i]));
        }

        for (int j = 0; j < qp.Variables; j++)
        {
            ExactSum pull = qp.P.Rows == 0 ? default : ProductWithOrigin(qp.P.Row(j));
            if (double.IsNaN(origin[j]))
            {
                pull.Add(qp.Q[j]);
                qp.Q[j] = pull.Value;
                continue;
            }

            qp.Constant += origin[j] * (pull.Value / 2 + qp.Q[j]) + terms.L1[j] * Math.Abs(origin[j] - terms.Centre[j]);
            terms.Lower[j] = terms.Upper[j] = terms.Centre[j] = terms.L1[j] = qp.Q[j] = 0;
        }
    }

    private ExactSum ProductWithOrigin(MatrixRow row)
    {
        ExactSum sum = default;
        for (int k = 0; k < row.Length; k++)
        {
            if (Math.Abs(origin[row.Column(k)]) > 0)
                sum.AddProduct(row.Value(k), origin[row.Column(k)]);
        }

        return sum;
    }
}
