using System.Diagnostics;
using System.Text.Json;

namespace MgAdmm.Hpc.Cli;

/// <summary>Runs a solve as the flags ask: repeated and timed, within the time limit, watched, and open to Ctrl-C.</summary>
internal sealed class SolveRun(Terminal terminal, SolverOptions options, int repeats, bool recordsHistory)
{
    private const int FewestPlotted = 6;

    private readonly List<SolveProgress> history = [];
    private long start;
    private ProgressBar? bar;
    private double firstError;

    /// <summary>The median time of set-up and solve.</summary>
    public double Seconds { get; private set; }

    public CancellationToken Cancellation { get; private set; }

    /// <summary>The points measured in the last solve, if they were asked for.</summary>
    public IReadOnlyList<SolveProgress> History => history;

    public double Tolerance => options.Tolerance;

    /// <summary>What the set-up has left of the time limit.</summary>
    public TimeSpan TimeLeft =>
        options.TimeLimit is { } limit
            ? TimeSpan.FromTicks(Math.Max((limit - Stopwatch.GetElapsedTime(start)).Ticks, 0))
            : Timeout.InfiniteTimeSpan;

    /// <summary>Set by work of many solves, which reports its own progress.</summary>
    public bool IsStaged { get; init; }

    /// <summary>Whether a condition holds on any rank. All ranks must solve equally often.</summary>
    public Func<bool, bool> OnAnyRank { get; set; } = own => own;

    /// <summary>Calls <paramref name="solve"/> as often as asked, and gives its last answer.</summary>
    /// <param name="solve">Sets up from cold and solves.</param>
    /// <param name="inUsersTerms">Rewords the library's refusal.</param>
    public T Run<T>(Func<SolverOptions, T> solve, Func<string, string> inUsersTerms)
    {
        Cancellation = terminal.CatchInterrupt();
        using ProgressBar? shown = bar = terminal.IsInteractive ? new ProgressBar(terminal.Error) : null;
        SolverOptions watched = recordsHistory || bar is not null ? options with { Progress = Observe } : options;
        var times = new List<double>();
        try
        {
            T answer;
            do
            {
                history.Clear();
                firstError = 0;
                start = Stopwatch.GetTimestamp();
                answer = solve(watched);
                times.Add(Stopwatch.GetElapsedTime(start).TotalSeconds);
            }
            while (!OnAnyRank(times.Count == repeats || Cancellation.IsCancellationRequested));
            times.Sort();
            Seconds = (times[(times.Count - 1) / 2] + times[times.Count / 2]) / 2;
            if (!OnAnyRank(history.Count is 0 or >= FewestPlotted || options.TimeLimit is not null))
                FillHistory(solve);
            return answer;
        }
        catch (Exception error) when (error is ArgumentException or InsufficientMemoryException)
        {
            throw new UsageException(inUsersTerms(error.Message));
        }
    }

    public void ShowStage(string text, double fraction) => bar?.Show(text, fraction);

    /// <summary>The members of a JSON result that only the command line knows.</summary>
    public void WriteMembers(Utf8JsonWriter json)
    {
        json.WriteString("backend", Backends.NameInUse(options.Backend));
        json.WriteFinite("seconds", Seconds);
    }

    // A method measures its point only when that is worth the cost, or at a limit. So it is run again, to doubling limits.
    private void FillHistory<T>(Func<SolverOptions, T> solve)
    {
        int last = history[^1].Iteration;
        for (int limit = 0; limit < last && !OnAnyRank(Cancellation.IsCancellationRequested); limit = Math.Max(2 * limit, 1))
        {
            if (history.Exists(point => point.Iteration == limit))
                continue;
            SolveProgress? reached = null;
            solve(options with { MaxIterations = limit, Progress = point => reached = point });
            if (reached is { } point && point.Iteration == limit)
                history.Insert(history.FindIndex(later => later.Iteration > limit), point);
        }
    }

    private void Observe(SolveProgress point)
    {
        if (recordsHistory)
            history.Add(point);
        double error = Math.Max(point.PrimalResidual, Math.Max(point.DualResidual, point.Gap));
        if (bar is null || IsStaged || !double.IsFinite(error))
            return;

        // The share of the way from the first residual to the tolerance, in digits.
        firstError = Math.Max(firstError, error);
        if (bar.IsDue)
        {
            bar.Show($"iteration {point.Iteration}, residual {error:0.0e+0}",
                Math.Log(firstError / error) / Math.Log(firstError / options.Tolerance));
        }
    }
}
