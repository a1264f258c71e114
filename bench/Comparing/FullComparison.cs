namespace MgAdmm.Hpc.Benchmarks;

/// <summary>
/// <c>compare [--only osqp,piqp]</c>: the comparisons of QPs, covariance and paths. <c>compare quick</c> takes minutes: it runs only the
/// peers that are ever the fastest, with shorter limits.
/// </summary>
internal sealed class FullComparison : Report
{
    private const string Quick = "quick";

    private static readonly (string Name, string QuickArguments)[] Parts =
    [
        ("compare-paper", "--only osqp,piqp --within 1"),
        ("compare-control", "--only piqp,daqp --seconds 0.25"),
        ("compare-maros", "--only piqp --limit 4"),
        ("compare-covariance", "--only glassoFast"),
        ("compare-paths", "--only glmnet"),
    ];

    public override string Name => "compare";

    public override int Run(string[] arguments)
    {
        bool isQuick = arguments is [Quick];
        if (!isQuick && new Arguments(arguments, "--only").Words is [var word, ..])
            throw new UsageException($"{Quick} stands alone. To choose a case such as {word}, run one of {string.Join(", ", Parts.Select(part => part.Name))}.");
        int status = 0;
        foreach ((string name, string quickArguments) in Parts)
        {
            Console.WriteLine($"## {name}\n");
            double seconds = Timing.Once(() => status |= Find(name)!.Run(isQuick ? quickArguments.Split(' ') : arguments));
            Console.WriteLine($"\nThat took {Figures.Time(seconds)}.\n");
        }

        return status;
    }
}
