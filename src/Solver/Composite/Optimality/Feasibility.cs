namespace MgAdmm.Hpc.Mgadmm;

/// <summary>One constraint at the answer: each row of A*x + B*y − c against |A*||x| + |B*||y|.</summary>
internal sealed class Feasibility(Workspace workspace, ConstraintRow row, Sizing sizing)
{
    private readonly Buffer<double> residual = workspace.Reserve<double>(row.Size);
    private readonly Buffer<double> terms = workspace.Reserve<double>(row.Size);
    private readonly Buffer<double> sizes = workspace.Reserve<double>(row.Size);

    /// <summary>The size of what rounding leaves in a row whose terms vanish, since the steps add z/σ to them.</summary>
    private double roundingFloor;

    public ConstraintRow Row => row;

    public double Error => Sizing.Worst(residual, sizes);

    /// <summary>Σ |z|·|r|: to first order, the most that the objective gains from the rows that do not hold.</summary>
    public double Slackness { get; private set; }

    /// <summary>The same for residuals that are only rounding.</summary>
    public double Noise { get; private set; }

    /// <summary>Σ |z|·|A|·|x|.</summary>
    public double Pull { get; private set; }

    /// <summary>How much the slack's function changes if the slack takes up the residual.</summary>
    public double SlackChange { get; private set; }

    /// <summary>The part of that change beyond the first order, which <see cref="Slackness"/> does not cover.</summary>
    public double SlackExcess { get; private set; }

    public void Measure()
    {
        var sum = new Combination(residual);
        sum.Add(row.HasRightSide ? -1 : 0, row.RightSide);
        foreach (Link link in row.Links)
            sum.Add(link.Factor, link.AnswerImage());
        sum.Flush();
        row.UpdateAnswer();
        Slackness = Norms.L1(row.Answer, residual);
        SlackChange = SlackExcess = 0;
        if (row.HasMap || row.Slack?.Block.Variable.IsCopy == true)
            CloseSlack();
    }

    public bool HoldsToRounding() =>
        Sizing.Worst(residual, terms) <= Accuracy.Rounding || VectorOps.MaxAbs(residual) <= sizing.Tolerance * roundingFloor;

    /// <summary>Sums the magnitudes of each row's terms.</summary>
    public void SumTerms(Stationarity[] blocks, double objective)
    {
        terms.Span.Clear();
        foreach (Link link in row.Links)
            sizing.AddMagnitudes(link.Map, link.Factor, transpose: false, blocks[link.Block.Variable.Index].Magnitudes, terms);
        double multiplier = Sizing.Mean(row.Answer), most = Sizing.HighestRoundingFloor;
        if (multiplier > 0)
            most = Math.Max(most, Math.Abs(objective) / (multiplier * row.Size));
        roundingFloor = Accuracy.RoundingSize(multiplier / row.Sigma, sizing.Tolerance, most);
        Pull = Norms.L1(row.Answer, terms);
        Noise = Accuracy.Rounding * Pull + sizing.Tolerance * roundingFloor * multiplier * row.Size;
    }

    /// <summary>Adds |A|·|z| to the sums of a block's terms, and the same with the multipliers' floors to its sizes.</summary>
    public void AddMultiplierSizes(Link link, Stationarity block)
    {
        Buffer<double> magnitudes = sizing.Scratch(row.Size);
        Block.GetMagnitudes(row.Slack?.Block.Function, row.Answer, magnitudes);
        block.AddTerms(link, magnitudes);

        // A separable function's subgradient is exact entry by entry, and on a plain copy it acts on one variable alone.
        if (!(row.IsCopy && row.Slack?.Block.Function!.IsSeparable == true))
            sizing.AddFloors(magnitudes, terms, magnitudes);
        block.AddSizes(link, magnitudes);
    }

    /// <summary>A row with a right side is held to its terms alone. In the others all terms may vanish, so those take floors.</summary>
    public void Resize(Stationarity[] blocks)
    {
        sizes.Span.Fill(roundingFloor);
        if (!row.IsCopy && row.RightSide.Span.Contains(0))
        {
            foreach (Link link in row.Links)
                sizing.AddMagnitudes(link.Map, link.Factor, transpose: false, blocks[link.Block.Variable.Index].FlooredMagnitudes(), sizes);
        }

        for (int i = 0; i < row.Size; i++)
            sizes[i] = row.RightSide[i] == 0 ? Math.Max(sizes[i], terms[i]) : terms[i];
    }

    /// <summary>Evaluates the slack's function where the other blocks put it, as a user who reads only those would.</summary>
    private void CloseSlack()
    {
        if (row.Slack is not { Block: { Function.IsSet: false } slack, Factor: not 0 and var factor } || VectorOps.MaxAbs(residual) == 0)
            return;
        Buffer<double> closed = sizing.Scratch(row.Size);
        Elementwise.Combine(1, slack.Value, -1 / factor, residual, closed);
        SlackChange = slack.FunctionNear(closed) - slack.FunctionValue;
        SlackExcess = Math.Abs(SlackChange + VectorOps.Dot(slack.Subgradient, residual) / factor);
    }
}
