using System.Diagnostics;
using System.Globalization;
using System.Runtime.InteropServices;

namespace MgAdmm.Hpc.Benchmarks;

/// <summary>An answer and its seconds. With no answer, the peer failed or took too long.</summary>
internal readonly record struct LassoRun(double[]? Precision, double Seconds, string Failure = "");

/// <summary>A graphical lasso solver, and the tolerances to try, loosest first.</summary>
internal sealed record LassoPeer(string Name, double[] Tolerances, Func<LassoCase, double, LassoRun> Solve);

/// <summary>The other solvers: libraries that environment variables name, and packages that run in a child process.</summary>
internal static unsafe class LassoPeers
{
    public static readonly string[] Names = ["glassoFast", "QUIC", "glasso", "scikit-learn"];

    // A script takes the input file, p, λ, the tolerance and the output file, and prints its seconds.
    // Of R's glasso only the compiled call counts, since the wrapper goes on to work out a likelihood that nobody asked for.
    private const string RScript = """
        library(glasso); a <- commandArgs(TRUE); if (length(a) == 0) quit(); p <- as.integer(a[2]);
        s <- matrix(readBin(a[1], 'double', p * p), p);
        seconds <- 0; timed <- function(...) { list(...); seconds <<- system.time(r <- .Fortran(...))[['elapsed']]; r };
        run <- glasso; environment(run) <- list2env(list(.Fortran = timed), parent = environment(glasso));
        r <- run(s, as.double(a[3]), thr = as.double(a[4]), penalize.diagonal = FALSE);
        writeBin(as.vector(r[['wi']]), a[5]); cat(seconds)
        """;

    private const string PythonScript = """
        import sys, time, numpy
        from sklearn.covariance import graphical_lasso
        if len(sys.argv) > 1:
            source, p, alpha, tol, target = sys.argv[1:]
            s = numpy.fromfile(source).reshape(int(p), -1)
            start = time.perf_counter()
            x = graphical_lasso(s, float(alpha), tol=float(tol), enet_tol=float(tol) / 100)[1]
            print(time.perf_counter() - start)
            x.tofile(target)
        """;

    /// <summary>The peer, or null after saying that it is not run. A child process is ended after <paramref name="patience"/>.</summary>
    public static LassoPeer? Find(string name, TimeSpan patience)
    {
        LassoPeer? peer = name switch
        {
            "glassoFast" =>
                Export(name, "glassofast_") is not 0 and var solve ? new(name, Ladder(-1, 4), (c, tol) => GlassoFast(solve, c, tol)) : null,
            "QUIC" => Export(name, "QUIC") is not 0 and var solve ? new(name, Ladder(-3, 1), (c, tol) => Quic(solve, c, tol)) : null,
            "glasso" => Scripted(name, Ladder(-2, 2), "Rscript", ["-e", RScript.ReplaceLineEndings(" ")], patience),
            _ => Scripted(name, Ladder(-2, 1), Environment.GetEnvironmentVariable("MGADMM_PEER_PYTHON") ?? "python3", ["-c", PythonScript], patience),
        };
        string reason = name is "glassoFast" or "QUIC" ? $"{Variable(name)} does not name its library" : "it is not installed";
        if (peer is null)
            Console.WriteLine($"{name} is not run: {reason}.\n");
        return peer;
    }

    private static double[] Ladder(int firstPower, int stepsPerDecade) =>
        [.. Enumerable.Range(0, 6 * stepsPerDecade).Select(k => Math.Pow(10, firstPower - (double)k / stepsPerDecade))];

    private static string Variable(string name) => $"MGADMM_PEER_{name.ToUpperInvariant()}";

    private static nint Export(string name, string symbol)
    {
        if (Environment.GetEnvironmentVariable(Variable(name)) is not { Length: > 0 } path || !NativeLibrary.TryLoad(path, out nint library))
            return 0;
        if (NativeLibrary.TryGetExport(library, "openblas_set_num_threads", out nint setThreads))
            ((delegate* unmanaged<int, void>)setThreads)(1);
        return NativeLibrary.TryGetExport(library, symbol, out nint address) ? address : 0;
    }

    private static LassoRun GlassoFast(nint solve, LassoCase problem, double tolerance)
    {
        int n = problem.Order, iterations = 10_000, quiet = 0, warm = 0, info = 0;
        double[] precision = new double[n * n];
        fixed (double* s = problem.Correlation, penalties = problem.Penalties(), x = precision, w = new double[n * n], work = new double[2 * n])
        {
            long start = Stopwatch.GetTimestamp();
            ((delegate* unmanaged<int*, double*, double*, double*, int*, int*, int*, double*, double*, double*, double*, int*, void>)solve)(
                &n, s, penalties, &tolerance, &iterations, &quiet, &warm, x, w, work, work + n, &info);
            return new(precision, Stopwatch.GetElapsedTime(start).TotalSeconds);
        }
    }

    private static LassoRun Quic(nint solve, LassoCase problem, double tolerance)
    {
        int n = problem.Order, pathLength = 1, quiet = 0, mostIterations = 1000, iterations = 0;
        double objective = 0, seconds = 0, gap = 0;
        double[] precision = new double[n * n];
        for (int i = 0; i < n; i++)
            precision[i * n + i] = 1;
        fixed (double* s = problem.Correlation, penalties = problem.Penalties(), x = precision, w = precision.ToArray())
        {
            long start = Stopwatch.GetTimestamp();
            ((delegate* unmanaged<byte, int*, double*, double*, int*, double*, double*, int*, int*, double*, double*, double*, double*, int*, double*, void>)solve)(
                (byte)'D', &n, s, penalties, &pathLength, null, &tolerance, &quiet, &mostIterations, x, w, &objective, &seconds, &iterations, &gap);
            return new(precision, Stopwatch.GetElapsedTime(start).TotalSeconds);
        }
    }

    private static LassoPeer? Scripted(string name, double[] tolerances, string interpreter, string[] script, TimeSpan patience) =>
        Script.Find(interpreter, script) is { } found ? new(name, tolerances, (problem, tolerance) => RunScript(found, problem, tolerance, patience)) : null;

    private static LassoRun RunScript(Script script, LassoCase problem, double tolerance, TimeSpan patience)
    {
        DirectoryInfo folder = Directory.CreateTempSubdirectory();
        try
        {
            string source = Path.Combine(folder.FullName, "s"), target = Path.Combine(folder.FullName, "x");
            File.WriteAllBytes(source, MemoryMarshal.AsBytes(problem.Correlation.AsSpan()));
            IEnumerable<string> numbers =
                new[] { problem.Order, problem.Lambda, tolerance }.Select(value => value.ToString(CultureInfo.InvariantCulture));
            (bool succeeded, string output) = script.Run([source, .. numbers, target], patience);
            return succeeded
                ? new(MemoryMarshal.Cast<byte, double>(File.ReadAllBytes(target)).ToArray(), double.Parse(output, CultureInfo.InvariantCulture))
                : new(null, double.PositiveInfinity, output);
        }
        finally
        {
            folder.Delete(recursive: true);
        }
    }
}
