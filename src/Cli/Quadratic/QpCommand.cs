using System.CommandLine;
using System.Text.RegularExpressions;
using MgAdmm.Hpc.Mpi;

namespace MgAdmm.Hpc.Cli;

/// <summary>mgadmm qp: solves the quadratic program in a file.</summary>
internal sealed partial class QpCommand : ProblemCommand<QpFile>
{
    public const string MpiFlag = "--mpi";

    private const string RankMark = "{rank}";

    private readonly Terminal terminal;
    private readonly Option<bool> mpi = Flags.Switch(MpiFlag, "Under mpiexec, each rank reads its own rows; {rank} in FILE is its number");
    private readonly Option<bool> triangle = Flags.Switch("--triangle", "P holds one triangle only, as for OSQP (.npz and .json)");

    public QpCommand(Terminal terminal)
        : base(terminal, "qp", "Solve a convex quadratic or linear program", ".npz, .json, .mps, .qps or .lp", QpSolutionWriter.BaselineName)
    {
        this.terminal = terminal;
        Add(triangle);
        Add(mpi);
    }

    [GeneratedRegex(@"P\[(\d+), (\d+)\]")]
    private static partial Regex HessianEntry { get; }

    protected override int Run(ParseResult parsed, string path) =>
        parsed.GetValue(mpi) ? MpiSession.Run(terminal, world => RunOnRanks(world, parsed, path)) : base.Run(parsed, path);

    protected override QpFile Read(string path, ParseResult parsed)
    {
        QpFile file = UserFiles.Read(path, QpFile.Read);
        if (file.HasNames)
            parsed.Forbid("is for .npz and .json files: this format says itself how P is stored", triangle);
        return file;
    }

    protected override QpOutcome Solve(QpFile file, ParseResult parsed, (double[] X, double[] RowDuals)? start, SolverOptions options, SolveRun run)
    {
        using var solver = new QpSolver(ProblemOf(file, parsed), options);
        return Solve(solver, start, run);
    }

    // The reader has checked all else. What is left to the solver concerns P, which an MPS file knows by its columns' names.
    protected override string InOwnTerms(string refusal, QpFile file)
    {
        if (!file.HasNames)
            return refusal.Contains("both triangles", StringComparison.Ordinal) ? $"{refusal} If it is one triangle, give --triangle." : refusal;
        string named = HessianEntry.Replace(refusal, entry => $"P[{Name(entry.Groups[1])}, {Name(entry.Groups[2])}]");
        return !named.Contains("convex", StringComparison.Ordinal) ? named
            : file.IsMaximization ? $"{named} P is minus the quadratic section: an objective to maximise must be concave."
            : $"{named} P is the quadratic section.";

        string Name(Group index) => InputFile.Quote(file.VariableNames[int.Parse(index.ValueSpan, provider: null)]);
    }

    private static QpOutcome Solve(QpSolver solver, (double[] X, double[] RowDuals)? start, SolveRun run)
    {
        if (start is var (x, rowDuals))
            solver.WarmStart(x, rowDuals);
        return QpOutcome.Of(solver, solver.Solve(run.TimeLeft, run.Cancellation));
    }

    private QpProblem ProblemOf(QpFile file, ParseResult parsed) => file.Problem with { PIsTriangle = parsed.GetValue(triangle) };

    private int RunOnRanks(MpiWorld world, ParseResult parsed, string pattern)
    {
        string[] paths = [.. Enumerable.Range(0, world.Size).Select(rank => pattern.Replace(RankMark, $"{rank}", StringComparison.Ordinal))];
        SolveRun run = world.WithFiles(() => NewRun(parsed));
        run.OnAnyRank = world.Any;
        QpFile own = world.WithFiles(() =>
        {
            if (world.Rank == 0)
                CheckOutputs(parsed, paths);
            return Read(paths[world.Rank], parsed);
        });
        var whole = new SpreadQpFile(world, own, pattern);
        (double[] X, double[] RowDuals)? start = world.WithFiles(() => ReadStart(parsed, whole));
        QpOutcome outcome = whole.Collect(run.Run(SolveShare, refusal => $"{pattern}: {InOwnTerms(refusal, own)}"));
        if (world.Rank == 0 && world.Size > 1 && !pattern.Contains(RankMark, StringComparison.Ordinal))
            terminal.Note($"FILE has no {RankMark}, so ranks that see the same {pattern} have each added its rows.");
        return world.WithFiles(() => world.Rank == 0 ? Report(parsed, whole, outcome, run) : ExitStatus.Of(outcome.Result.Status));

        QpOutcome SolveShare(SolverOptions options)
        {
            using QpSolver solver = world.CreateQpSolver(ProblemOf(own, parsed), options);
            return Solve(solver, start, run);
        }
    }
}
