namespace MgAdmm.Hpc.Formats;

/// <summary>A quadratic program read from a .npz, .json, .mps, .qps or .lp file, any of them gzipped.</summary>
public sealed class QpFile : IProblemFile
{
    internal const string KnownFormats = "a QP is read from .npz, .json, .mps, .qps or .lp";

    private readonly QpData data;

    private QpFile(QpData data, IReadOnlyList<string> notes)
    {
        this.data = data;
        Notes = notes;
    }

    /// <summary>The problem, to construct a solver from. It is always one to minimise: see <see cref="IsMaximization"/>.</summary>
    public QpProblem Problem => new()
    {
        P = data.P is { } p ? p.Span : default,
        Q = data.Q,
        Constant = data.Constant,
        A = data.A is { } a ? a.Span : default,
        RowLower = data.RowLower,
        RowUpper = data.RowUpper,
        Lower = data.Lower,
        Upper = data.Upper,
        L1Weights = data.L1Weights,
        L1Centre = data.L1Centre,
        SoftLower = data.SoftLower,
        SoftUpper = data.SoftUpper,
        SoftWeights = data.SoftWeights,
    };

    /// <summary>Whether the file asks for a maximum. <see cref="Problem"/> then has the file's objective with its sign changed.</summary>
    public bool IsMaximization => data.IsMaximization;

    /// <summary>The variables of an MPS or LP file, in the order of their first mention; otherwise x[0], x[1] and so on.</summary>
    public IReadOnlyList<string> VariableNames => field ??= data.VariableNames ?? Numbered("x", data.Q.Length);

    /// <summary>The rows of an MPS or LP file in its order, without N rows; otherwise G[0], G[1], … and then A[0], A[1], ….</summary>
    public IReadOnlyList<string> RowNames =>
        field ??= data.RowNames ?? [.. Numbered("G", data.Inequalities), .. Numbered("A", data.RowUpper.Length - data.Inequalities)];

    /// <summary>What the reader assumed, for showing to the user. A file is refused rather than read in part.</summary>
    public IReadOnlyList<string> Notes { get; }

    bool IProblemFile.HasNames => HasNames;

    int IProblemFile.ScalarVariables => data.Q.Length;

    /// <summary>Whether the file names its variables and rows, as MPS and LP files do.</summary>
    internal bool HasNames => data.VariableNames is not null;

    /// <summary>The rows that came from G.</summary>
    internal int Inequalities => data.Inequalities;

    /// <summary>Reads a file. Its content tells its format, and its extension does where that is not plain.</summary>
    /// <exception cref="InvalidDataException">The file is refused. The message names it, the place and the cause.</exception>
    /// <exception cref="IOException">The file cannot be opened.</exception>
    public static QpFile Read(string path) => InputFile.Read(path, Read);

    /// <summary>
    /// Writes a solution of this problem as .json, .csv or .npz, with its names, or x alone as .npy. The objective has
    /// the file's sense. An older file is replaced only once the new one is complete.
    /// </summary>
    /// <exception cref="ArgumentException">The extension is unknown, or the solution has another size.</exception>
    /// <exception cref="IOException">The file cannot be written.</exception>
    public void WriteSolution(string path, QpSolution solution)
    {
        ArgumentNullException.ThrowIfNull(solution);
        Write(path, new QpOutcome(solution.Result, solution.X, solution.RowDuals, solution.VariableDuals, solution.Certificate));
    }

    /// <summary>
    /// Writes a solver's answer, with the result of its last solve, as <see cref="WriteSolution(string, QpSolution)"/> does.
    /// </summary>
    /// <inheritdoc cref="WriteSolution(string, QpSolution)" path="/exception"/>
    public void WriteSolution(string path, QpSolver solver, SolveResult result)
    {
        ArgumentNullException.ThrowIfNull(solver);
        Write(path, QpOutcome.Of(solver, result));
    }

    /// <summary>Reads what WriteSolution wrote, for a warm start. RowDuals is empty if the file has none.</summary>
    /// <inheritdoc cref="Read(string)" path="/exception"/>
    public (double[] X, double[] RowDuals) ReadSolution(string path) => InputFile.Read(path, file => QpSolutionReader.Read(file, this));

    internal static QpFile Read(InputFile file)
    {
        file.RequireContent();
        return new QpFile(ReadData(file), file.Notes);
    }

    private static QpData ReadData(InputFile file)
    {
        var arrays = new QpArrays(file);
        if (NpzReader.Recognises(file))
            return arrays.Assemble(NpzReader.Read(file, arrays.RequireKnown));
        if (file.Extension == ".json" || JsonArrayReader.Recognises(file))
            return arrays.Assemble(JsonArrayReader.Read(file, arrays.RequireKnown));
        return file.Extension switch
        {
            ".npz" => throw file.Refusal($"it is not a .npz archive"),
            ".npy" or ".mat" or ".mtx" or ".csv" => throw file.Refusal($"{KnownFormats}"),
            ".cbf" or ".dat-s" => throw file.Refusal($"{KnownFormats}; this format is for mgadmm cone"),
            _ => LpReader.Recognises(file) ? LpReader.Read(file) : MpsReader.Read(file),
        };
    }

    private void Write(string path, QpOutcome solution)
    {
        if (solution.X.Length != data.Q.Length || solution.RowDuals.Length != data.RowUpper.Length)
        {
            throw new ArgumentException($"The solution has {solution.X.Length} variables and {solution.RowDuals.Length} rows, " +
                $"but the problem has {data.Q.Length} and {data.RowUpper.Length}.");
        }

        new QpSolutionWriter(this, solution).Write(path, moreMembers: null);
    }

    internal static string[] Numbered(string name, int count) => [.. Enumerable.Range(0, count).Select(i => $"{name}[{i}]")];
}
