using MgAdmm.Hpc.Composite;

namespace MgAdmm.Hpc.Mgadmm;

/// <summary>
/// The test behind <see cref="SolveStatus.Solved"/>, at the answer: each row and each variable against its own size, and the
/// residuals weighed by the multipliers and the point against the objective.
/// </summary>
internal sealed class KktResiduals
{
    /// <summary>The sizes cost more than the residuals and change slowly, so they serve until the steps have grown by this factor.</summary>
    private const int SizeLifetime = 3;

    /// <summary>A logarithm's slope vanishes far out, but leaves a drift of its whole weight, as a row does that keeps it from its domain. This share of that has no excuse.</summary>
    private const double LogarithmShare = 0.1;

    private readonly BlockModel model;
    private readonly Sizing sizing;
    private readonly Feasibility[] rows;
    private readonly Stationarity[] blocks;
    private readonly GradientSizes[] terms;
    private int sizedAt;

    /// <summary>p + f + q + g over the blocks as they are, and the sum of the magnitudes that cancel in it.</summary>
    private double objective, summands;

    /// <summary>An objective that cannot be told from zero, and a drift that is only rounding.</summary>
    private double negligibleObjective, negligibleDrift;

    /// <summary>How far multipliers that cancel one another have enlarged the variables' sizes, beyond what any problem's may.</summary>
    private double inflation = 1;

    public KktResiduals(Workspace workspace, BlockModel model, double tolerance)
    {
        this.model = model;
        sizing = new Sizing(workspace, model.Terms.Select(term => term.Size).Append(model.Probe.Length).Max(), tolerance);
        rows = [.. model.Constraints.Select(row => new Feasibility(workspace, row, sizing))];
        blocks = [.. model.Blocks.Select(block => new Stationarity(workspace, block, sizing))];
        terms = [.. model.Terms.Select(term => new GradientSizes(workspace, term, sizing))];
        model.ReserveAnswers(workspace);
    }

    public void Restart()
    {
        sizedAt = 0;
        foreach (GradientSizes term in terms)
            term.Restart();
    }

    /// <summary>The blocks' subgradients must be up to date. No point passes on old sizes.</summary>
    public Optimality Measure(int step, bool required)
    {
        SumObjective();
        foreach (Feasibility row in rows)
            row.Measure();
        if (double.IsPositiveInfinity(objective))
            return new Optimality { Objective = objective, PrimalResidual = objective, DualResidual = objective, Gap = objective };
        foreach (Stationarity block in blocks)
            block.Measure();
        if (!required && step < SizeLifetime * (long)sizedAt)
        {
            Optimality estimate = Result();
            if (!MayPass(estimate))
                return estimate;
        }

        sizedAt = step;
        Resize();
        Optimality point = Result();
        return MayPass(point) && summands > negligibleObjective ? point with { Gap = point.Gap + HiddenFalls() } : point;
    }

    private double HiddenFalls()
    {
        double fall = 0;
        foreach (Block block in model.Blocks)
            fall += block.HiddenFall(sizing.Scratch(block.Size));
        return Accuracy.RelativeGap(fall, objective, Accuracy.Cancellation * summands);
    }

    private bool MayPass(Optimality point) => Math.Max(point.Gap, Math.Max(point.PrimalResidual, point.DualResidual)) <= sizing.Tolerance;

    private void SumObjective()
    {
        objective = summands = 0;
        foreach (SmoothTerm term in model.Terms)
        {
            term.EvaluateAnswer();
            Evaluation answer = term.Answer;
            objective += answer.Value;
            summands += term.IsLinear ? Norms.L1(answer.Gradient, answer.Argument) : Math.Abs(answer.Value);
        }

        foreach (Block block in model.Blocks)
        {
            objective += block.FunctionValue;
            summands += Math.Abs(block.FunctionValue);
        }
    }

    private void Resize()
    {
        double data = 0;
        foreach (GradientSizes term in terms)
            data += term.Term.IsLinear ? 0 : term.Summands;
        negligibleObjective = sizing.Tolerance * Accuracy.RoundingSize(data, sizing.Tolerance, Sizing.HighestFloor);
        negligibleDrift = 0;
        foreach (Stationarity block in blocks)
            block.MeasureMagnitudes();
        foreach (Feasibility row in rows)
        {
            row.SumTerms(blocks, objective);
            negligibleObjective += row.Row.IsCopy ? 0 : Math.Min(row.Noise, Sizing.HighestFloor);
        }

        double size = Math.Max(Math.Abs(objective), Accuracy.Cancellation * summands);
        sizing.Objective = summands <= negligibleObjective ? double.PositiveInfinity : size;
        foreach (Stationarity block in blocks)
            block.BeginSizes();
        foreach (GradientSizes term in terms)
        {
            term.AddTo(blocks);
            negligibleDrift += term.Noise;
        }

        foreach (Feasibility row in rows)
        {
            foreach (Link link in row.Row.Links)
                row.AddMultiplierSizes(link, blocks[link.Block.Variable.Index]);
        }

        foreach (Stationarity block in blocks)
        {
            block.EndSizes();
            negligibleDrift += block.Noise;
        }

        foreach (Feasibility row in rows)
            row.Resize(blocks);
        MeasureInflation();
    }

    /// <summary>The forces of the limits against those of the objective, each times its argument, so that units and offsets cancel.</summary>
    private void MeasureInflation()
    {
        double limits = 0, costs = 0;
        foreach (SmoothTerm term in model.Terms)
            costs += Norms.L1(term.Answer.Gradient, term.Answer.Argument);
        foreach (Block block in model.Blocks)
            costs += block.Function is { IsSet: false } ? Norms.L1(block.Subgradient, block.Answer) : 0;
        foreach (Feasibility row in rows)
            (row.Row.Slack?.Block.Function is { IsSet: false } ? ref costs : ref limits) += row.Pull;
        inflation = costs > 0 ? Math.Max(1, Accuracy.Cancellation * limits / costs) : 1;
    }

    private Optimality Result()
    {
        double primal = 0, dual = 0, drift = 0, gap = 0, slackness = 0, reported = objective, logarithmWeight = double.PositiveInfinity;
        bool vanishes = summands <= negligibleObjective;
        foreach (Feasibility row in rows)
        {
            slackness += row.Slackness;
            primal = Math.Max(primal, row.Error);
            gap += row.Slackness + row.SlackExcess;
            reported += row.Row.Slack?.Block.Variable.IsCopy == true ? row.SlackChange : 0;
            vanishes = vanishes && (Math.Abs(row.SlackChange) <= negligibleObjective || row.HoldsToRounding());
        }

        foreach (Stationarity block in blocks)
        {
            dual = Math.Max(dual, block.Error);
            drift += block.Drift;
            if (block.Block.Function is { } function)
                logarithmWeight = Math.Min(logarithmWeight, function.LogarithmWeight(block.Block.Subgradient));
        }

        double unexcused = Math.Max(Math.Abs(drift), slackness);
        double fall = unexcused > LogarithmShare * logarithmWeight ? Accuracy.RelativeGap(unexcused, objective, logarithmWeight) : 0;

        // An offset multiplies the drift and changes no error, so the drift can make the variables' test only so much stricter.
        double least = Accuracy.Cancellation * summands;
        drift = Accuracy.RelativeGap(Math.Max(Math.Abs(drift) - negligibleDrift, 0), objective, least);
        gap = vanishes && double.IsFinite(gap) ? 0 : Accuracy.RelativeGap(gap, objective, least) + Math.Min(drift, inflation * dual / Accuracy.Cancellation);
        return new Optimality { Objective = reported, PrimalResidual = primal, DualResidual = dual, Gap = Math.Max(gap, fall) };
    }
}
