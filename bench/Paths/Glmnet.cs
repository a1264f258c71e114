using System.Globalization;
using System.Runtime.InteropServices;

namespace MgAdmm.Hpc.Benchmarks;

/// <summary>R's glmnet on one path, with no early stop. Only its compiled call is timed, and a lasso gets the faster of its two methods.</summary>
internal sealed class Glmnet : IDisposable
{
    // It takes the folder, the rows, the columns, the entries or 0 if dense, the family and the threshold, and prints its seconds.
    private const string Source = """
        library(glmnet); a <- commandArgs(TRUE); if (length(a) == 0) quit(); setwd(a[1]); n <- as.integer(a[2]); p <- as.integer(a[3]); z <- as.integer(a[4]);
        get <- function(name, kind) readBin(name, kind, file.size(name));
        x <- if (z == 0) matrix(get('values', 'double'), n, byrow = TRUE)
            else sparseMatrix(j = get('columns', 'integer') + 1L, p = get('starts', 'integer'), x = get('values', 'double'), dims = c(n, p));
        best <- Inf; glmnet.control(fdev = 0, devmax = 1);
        timed <- function(f) { force(f); function(...) { list(...); t <- Sys.time(); r <- f(...); best <<- min(best, as.double(Sys.time() - t, units = 'secs')); r } };
        for (name in c('elnet_exp', 'spelnet_exp', 'lognet_exp', 'splognet_exp')) assignInNamespace(name, timed(getFromNamespace(name, 'glmnet')), 'glmnet');
        for (method in if (a[5] == 'gaussian' && z == 0) c('covariance', 'naive') else c('naive'))
            fit <- glmnet(x, get('targets', 'double'), family = a[5], lambda = get('lambdas', 'double'), standardize = FALSE,
                intercept = a[5] != 'gaussian', thresh = as.double(a[6]), maxit = 1e7, type.gaussian = method);
        writeBin(as.vector(rbind(as.matrix(fit[['beta']]), fit[['a0']])), 'fits'); cat(best)
        """;

    private readonly DirectoryInfo folder = Directory.CreateTempSubdirectory();
    private readonly Script script;
    private readonly string[] shape;

    public Glmnet(Script script, PathCase path)
    {
        this.script = script;
        PlainMatrix x = path.Features;
        shape = [folder.FullName, $"{x.Rows}", $"{x.Columns}", $"{(path.IsDense ? 0 : x.Values.Length)}", path.IsLogistic ? "binomial" : "gaussian"];
        Write("values", x.Values);
        Write("columns", path.IsDense ? [] : x.Indices);
        Write("starts", x.Starts);
        Write("targets", path.Targets);
        Write("lambdas", path.Lambdas);
    }

    public static Script? Find() => Script.Find("Rscript", ["-e", Source.ReplaceLineEndings(" ")]);

    /// <returns>The seconds and the fits, or null if it failed.</returns>
    public (double Seconds, double[] Fits)? Solve(double threshold) =>
        script.Run([.. shape, threshold.ToString(CultureInfo.InvariantCulture)], TimeSpan.FromMinutes(2)) is (true, var output)
            ? (double.Parse(output, CultureInfo.InvariantCulture), MemoryMarshal.Cast<byte, double>(File.ReadAllBytes(Path.Combine(folder.FullName, "fits"))).ToArray())
            : null;

    public void Dispose() => folder.Delete(recursive: true);

    private void Write<T>(string name, T[] values)
        where T : struct => File.WriteAllBytes(Path.Combine(folder.FullName, name), MemoryMarshal.AsBytes(values.AsSpan()));
}
