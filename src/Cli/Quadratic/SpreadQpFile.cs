using MgAdmm.Hpc.Mpi;

namespace MgAdmm.Hpc.Cli;

/// <summary>The ranks' files as one problem. Its rows are those of every G, rank after rank, and then all the others in the same way.</summary>
internal sealed class SpreadQpFile : IProblemFile
{
    private readonly MpiWorld world;
    private readonly QpFile own;
    private readonly (int Inequalities, int Others)[] counts;
    private readonly string[]? rowNames;

    public SpreadQpFile(MpiWorld world, QpFile own, string pattern)
    {
        this.world = world;
        this.own = own;
        try
        {
            world.RequireSame([$"{own.IsMaximization}"], "the sense of the objective");
            world.RequireSame(own.HasNames ? own.VariableNames : [], "the variables' names and order");
        }
        catch (ArgumentException refusal)
        {
            throw new UsageException($"{pattern}: {refusal.Message}");
        }

        counts = [.. world.Gather([own.Inequalities, own.Problem.RowUpper.Length - own.Inequalities]).Select(pair => ((int)pair[0], (int)pair[1]))];
        Notes = [.. GatherTexts(own.Notes).Distinct()];
        rowNames = own.HasNames ? GatherTexts(own.RowNames) : null;
    }

    public bool IsMaximization => own.IsMaximization;

    public bool HasNames => own.HasNames;

    public int ScalarVariables => own.Problem.Q.Length;

    public IReadOnlyList<string> VariableNames => own.VariableNames;

    public IReadOnlyList<string> RowNames => field ??= rowNames ?? [.. QpFile.Numbered("G", Inequalities), .. QpFile.Numbered("A", Others)];

    public IReadOnlyList<string> Notes { get; }

    private int Inequalities => counts.Sum(count => count.Inequalities);

    private int Others => counts.Sum(count => count.Others);

    /// <summary>Reads the answer to the whole problem, and keeps the multipliers of this rank's rows.</summary>
    public (double[] X, double[] RowDuals) ReadSolution(string path)
    {
        (double[] x, double[] duals) = InputFile.Read(path, file => QpSolutionReader.Read(file, this));
        (Range inequalities, Range others) = RowsOf(world.Rank);
        return (x, duals.Length == 0 ? [] : [.. duals[inequalities], .. duals[others]]);
    }

    /// <summary>On rank 0, the outcome for all rows.</summary>
    public QpOutcome Collect(QpOutcome outcome) => outcome with
    {
        RowDuals = Collect(outcome.RowDuals),
        Certificate = outcome.Result.Status == SolveStatus.Infeasible ? Collect(outcome.Certificate) : outcome.Certificate,
    };

    private double[] Collect(double[] ofOwnRows)
    {
        double[] all = world.Rank == 0 ? new double[Inequalities + Others] : [];
        foreach ((int rank, double[] values) in world.Gather(ofOwnRows).Index())
        {
            if (world.Rank != 0)
                continue;
            (Range inequalities, Range others) = RowsOf(rank);
            values.AsSpan(..counts[rank].Inequalities).CopyTo(all.AsSpan(inequalities));
            values.AsSpan(counts[rank].Inequalities..).CopyTo(all.AsSpan(others));
        }

        return all;
    }

    private (Range Inequalities, Range Others) RowsOf(int rank)
    {
        int firstInequality = counts.Take(rank).Sum(count => count.Inequalities);
        int firstOther = Inequalities + counts.Take(rank).Sum(count => count.Others);
        return (firstInequality..(firstInequality + counts[rank].Inequalities), firstOther..(firstOther + counts[rank].Others));
    }

    /// <summary>Each text travels as its length and then its characters.</summary>
    private string[] GatherTexts(IEnumerable<string> texts)
    {
        List<string> all = [];
        foreach (double[] codes in world.Gather([.. texts.SelectMany(text => (double[])[text.Length, .. text])]))
        {
            for (int at = 0; at < codes.Length; at += 1 + all[^1].Length)
                all.Add(string.Concat(codes[(at + 1)..(at + 1 + (int)codes[at])].Select(code => (char)code)));
        }

        return [.. all];
    }
}
