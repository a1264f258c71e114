namespace MgAdmm.Hpc.Benchmarks;

/// <summary>
/// <c>compare-paths [lasso] [logistic] [wide] [tall] [sparse] [--error 1e-6]</c>: paths of 100 penalties beside glmnet, our set-up included.
/// Each solver gets the loosest tolerance at which every objective is within that relative error of the optimum.
/// </summary>
internal sealed class PathComparison : Report
{
    private static readonly string[] Models = ["lasso", "logistic"];
    private static readonly (string Name, int Samples, int Features, double Density)[] Shapes =
        [("wide", 500, 5000, 1), ("tall", 10_000, 500, 1), ("sparse", 10_000, 20_000, 0.002)];

    public override string Name => "compare-paths";

    public override int Run(string[] arguments)
    {
        var given = new Arguments(arguments, "--error", "--only");
        Script? peer = given.Text("--only")?.Contains("glmnet", StringComparison.OrdinalIgnoreCase) == false ? null : Glmnet.Find();
        if (peer is null)
            Console.WriteLine("glmnet is not run: it is not installed, or not chosen.\n");
        bool Chooses(string name, IEnumerable<string> kind) => given.Words.Contains(name) || !given.Words.Intersect(kind).Any();
        PrintHeader("Path", "Non-zeros at its end", "Ours", "Our tolerance", "glmnet", "Its threshold", "Ratio");
        bool isRight = true;
        foreach (string model in Models.Where(model => Chooses(model, Models)))
        {
            foreach ((string shape, int samples, int features, double density) in Shapes.Where(shape => Chooses(shape.Name, Shapes.Select(one => one.Name))))
                isRight &= Compare($"{model}, {shape}: {samples:N0} × {features:N0}", new(model == "logistic", samples, features, density), peer, given.Number("--error", 1e-6));
        }

        return isRight ? 0 : 1;
    }

    private static IEnumerable<double> Ladder(int firstPower) => Enumerable.Range(0, 16).Select(k => Math.Pow(10, firstPower - k / 2.0));

    private static bool Compare(string name, PathCase path, Script? script, double error)
    {
        double[] fits = new double[path.Lambdas.Length * (path.Features.Columns + 1)];
        bool isRight = path.Solve(1e-9, fits);
        double[] optima = path.Objectives(fits);
        int support = fits[^(path.Features.Columns + 1)..^1].Count(value => value != 0);
        bool Passes(double[] found)
        {
            double[] excess = [.. path.Objectives(found).Zip(optima, (value, optimum) => value / optimum - 1)];
            isRight &= excess.Min() > -1e-9;
            return found.Length == fits.Length && excess.Max() <= error;
        }

        double tolerance = Ladder(-2).First(candidate => path.Solve(candidate, fits) && Passes(fits));
        double ours = Timing.Medians(1.5, () => path.Solve(tolerance, fits))[0], theirs = double.NaN, threshold = double.NaN;
        using Glmnet? peer = script is null ? null : new(script, path);
        foreach (double candidate in Ladder(-6).TakeWhile(_ => peer is not null && double.IsNaN(theirs)))
        {
            if (peer!.Solve(threshold = candidate) is { } run && Passes(run.Fits))
                theirs = Timing.Median([run.Seconds, .. Enumerable.Range(0, 2).Select(_ => peer.Solve(candidate)!.Value.Seconds)]);
        }

        Standing standing = Standings.Add("Lasso and logistic paths", name, ours, [("glmnet", theirs)]);
        string[] peerCells = double.IsNaN(theirs) ? ["", ""] : [Figures.Time(theirs), Figures.Power(threshold)];
        PrintRow([name, $"{support:N0}", Figures.Time(ours), Figures.Power(tolerance), .. peerCells, Standing.Show(standing.Ratio)]);
        return isRight;
    }
}
