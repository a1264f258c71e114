using System.CommandLine;

namespace MgAdmm.Hpc.Cli;

/// <summary>A command that reads a problem with variables and rows from a file, solves it, and reports in the file's terms.</summary>
internal abstract class ProblemCommand<TFile> : Command
    where TFile : class, IProblemFile
{
    private const int MostShown = 10;

    private readonly Terminal terminal;
    private readonly Argument<string> input;
    private readonly Option<string?> warmStart = Flags.Text("--warm-start", "FILE", "Start from an answer that --out wrote");
    private readonly SolveFlags flags;

    protected ProblemCommand(Terminal terminal, string name, string description, string formats, string? baseline)
        : base(name, description)
    {
        this.terminal = terminal;
        input = Flags.File($"The problem: {formats}, perhaps gzipped");
        flags = new SolveFlags(baseline, QpSolutionWriter.Extensions);
        Add(input);
        Add(warmStart);
        flags.AddTo(this);
        SetAction(parsed => Run(parsed, parsed.GetRequiredValue(input)));
    }

    protected abstract TFile Read(string path, ParseResult parsed);

    /// <summary>Sets up and solves. This is what is timed.</summary>
    protected abstract QpOutcome Solve(TFile file, ParseResult parsed, (double[] X, double[] RowDuals)? start, SolverOptions options, SolveRun run);

    /// <summary>Rewords the solver's refusal.</summary>
    protected virtual string InOwnTerms(string refusal, TFile file) => refusal;

    /// <summary>The answer for the file's variables and rows, where those are not the solver's.</summary>
    protected virtual QpOutcome InOwnTerms(QpOutcome solved, TFile file) => solved;

    protected virtual int Run(ParseResult parsed, string path)
    {
        SolveRun run = NewRun(parsed);
        CheckOutputs(parsed, path);
        TFile file = Read(path, parsed);
        (double[] X, double[] RowDuals)? start = ReadStart(parsed, file);
        QpOutcome solved = run.Run(watched => Solve(file, parsed, start, watched, run), refusal => $"{path}: {InOwnTerms(refusal, file)}");
        return Report(parsed, file, InOwnTerms(solved, file), run);
    }

    protected SolveRun NewRun(ParseResult parsed) =>
        new(terminal, flags.Options(parsed), parsed.GetValue(flags.Repeat) ?? 1, recordsHistory: parsed.GetValue(flags.Plot) is not null);

    /// <summary>Refuses now what could not be written after the solve.</summary>
    protected void CheckOutputs(ParseResult parsed, params string[] inputs)
    {
        var files = new UserFiles(inputs);
        flags.CheckOutput(parsed, files);
        Picture.CheckDrawable(parsed.GetValue(flags.Plot), files);
    }

    protected (double[] X, double[] RowDuals)? ReadStart(ParseResult parsed, IProblemFile file) =>
        parsed.GetValue(warmStart) is { } earlier ? UserFiles.Read(earlier, file.ReadSolution) : null;

    /// <returns>The exit status.</returns>
    protected int Report(ParseResult parsed, IProblemFile file, QpOutcome solution, SolveRun run)
    {
        (string? outPath, string? plotPath) = (parsed.GetValue(flags.Out), parsed.GetValue(flags.Plot));
        terminal.Note(file.Notes);
        if (solution.Result.DiagonalShift > 0)
            terminal.Note($"P is indefinite by rounding, so up to {solution.Result.DiagonalShift:0.0e+0} was added to its diagonal.");

        var writer = new QpSolutionWriter(file, solution);
        bool hasNoX = solution.Result.Status is SolveStatus.Infeasible or SolveStatus.Unbounded;
        if (hasNoX && outPath is not null && InputFile.ExtensionOf(outPath) == ".npy")
        {
            terminal.Note($"{outPath} was not written: there is no x, and .npy has no room for a certificate.");
            outPath = null;
        }

        UserFiles.Write(outPath, name => writer.Write(name, run.WriteMembers));
        UserFiles.Write(plotPath, name => Picture.Save(name, ConvergencePanel.Of(run)));
        if (parsed.GetValue(flags.Json))
            writer.WriteJson(terminal.Output, withNames: file.HasNames, run.WriteMembers);
        else
            Print(file, solution, writer.Result, run.Seconds, outPath, plotPath);
        terminal.Out.Flush();
        return ExitStatus.Of(solution.Result.Status);
    }

    private void Print(IProblemFile file, QpOutcome solution, SolveResult result, double seconds, string? outPath, string? plotPath)
    {
        var summary = new Summary(terminal.Out);
        summary.Line("problem", $"{Summary.Counted(solution.X.Length, "variable")}, {Summary.Counted(solution.RowDuals.Length, "row")}" +
            (file.IsMaximization ? ", maximised" : ""));
        summary.Outcome(result, seconds, QpSolutionWriter.BaselineName);
        if (result.Status == SolveStatus.Infeasible)
            PrintVector(summary, "conflict", file.RowNames, solution.Certificate.ToArray(), largestFirst: true);
        else if (result.Status == SolveStatus.Unbounded)
            PrintVector(summary, "direction", file.VariableNames, solution.Certificate.ToArray(), largestFirst: true);
        else
            PrintVector(summary, "solution", file.VariableNames, solution.X.ToArray(), largestFirst: false);
        summary.Written(outPath, plotPath);
    }

    private static void PrintVector(Summary summary, string label, IReadOnlyList<string> names, double[] values, bool largestFirst)
    {
        IEnumerable<int> all = Enumerable.Range(0, values.Length);
        int[] order = [.. largestFirst ? all.Where(i => values[i] != 0).OrderByDescending(i => Math.Abs(values[i])) : all];
        summary.Table(label, [.. order.Take(MostShown).Select(i => new[] { names[i], Summary.Number(values[i]) })], leftAligned: 1);
        if (order.Length > MostShown)
            summary.Line("", $"and {order.Length - MostShown:N0} more (--out and --json give all)");
    }
}
