namespace MgAdmm.Hpc.Formats;

/// <summary>Reads the vectors of a solution back from any file that <see cref="QpSolutionWriter"/> writes.</summary>
internal static class QpSolutionReader
{
    private const string X = "x";
    private const string RowDuals = "rowDuals";
    private const string VariableDuals = "variableDuals";

    private static readonly string[] CsvHeader = ["kind", "name", "value"];

    public static (double[] X, double[] RowDuals) Read(InputFile file, IProblemFile problem)
    {
        double[][] vectors = Read(file, [new(X, problem.VariableNames, "variable"), new(RowDuals, problem.RowNames, "row")]);
        return (vectors[0], vectors[1]);
    }

    /// <returns>x, the matrix variables, the row duals and the variable duals. All but x are empty if the file lacks them.</returns>
    public static double[][] ReadWhole(InputFile file, IProblemFile problem) => Read(file,
    [
        new(X, [.. problem.VariableNames.Take(problem.ScalarVariables)], "variable"),
        new("matrixVariables", [.. problem.VariableNames.Skip(problem.ScalarVariables)], "matrix element"),
        new(RowDuals, problem.RowNames, "row"),
        new(VariableDuals, problem.VariableNames, "variable"),
    ]);

    private static double[][] Read(InputFile file, NamedValues[] wanted)
    {
        file.RequireContent();
        Dictionary<string, NumericArray> arrays =
            file.StartsWith(NpyHeader.Magic) ? new() { [X] = NpyReader.Read(file) }
            : NpzReader.Recognises(file) ? NpzReader.Read(file, IsWanted).Dense
            : JsonArrayReader.Recognises(file) || file.Extension == ".json" ? JsonArrayReader.Read(file, IsWanted).Dense
            : ReadCsv(file, wanted);
        if (arrays.GetValueOrDefault(ResultJson.VersionKey)?.Values is [> ResultJson.FormatVersion and double version])
            throw file.Refusal($"it has format version {version}, but this release reads up to version {ResultJson.FormatVersion}");
        if (!arrays.ContainsKey(X))
            throw file.Refusal($"it holds no x");
        return [.. wanted.Select(vector => Checked(file, vector, arrays.GetValueOrDefault(vector.Key)?.Values ?? []))];

        bool IsWanted(string key) => key == ResultJson.VersionKey || Array.Exists(wanted, vector => vector.Key == key);
    }

    private static double[] Checked(InputFile file, NamedValues vector, double[] values)
    {
        if (values.Length != vector.Names.Count && (values.Length > 0 || vector.Key == X))
            throw file.Refusal($"{vector.Key} has {values.Length} entries, but the problem has {vector.Names.Count} {vector.Thing}s");
        if (Array.FindIndex(values, value => !double.IsFinite(value)) is >= 0 and int i)
            throw file.Refusal($"{vector.Key}[{i}] is not a finite number");
        return values;
    }

    // By name, so that the lines and the columns may have been sorted.
    private static Dictionary<string, NumericArray> ReadCsv(InputFile file, NamedValues[] wanted)
    {
        char separator = Dialect.Best(file, new TableOptions(), (row, j) => row[j].Equals("kind", StringComparison.OrdinalIgnoreCase) ? 1 : 0);
        List<SampleRow> top = SampleRow.Read(new RecordReader(file, separator));
        SampleRow header = top.Find(row => Array.TrueForAll(CsvHeader, word => row.IndexOf(word) >= 0))
            ?? throw file.Refusal($"it is not a solution: no line has the header {string.Join(',', CsvHeader)}");
        (int kind, int name, int value) = (header.IndexOf("kind"), header.IndexOf("name"), header.IndexOf("value"));
        for (var records = new RecordReader(file, separator); records.Read();)
        {
            if (records.Line <= header.Line || records.Extent == 0)
                continue;
            string key = records[kind].ToString();
            NamedValues? vector = Array.Find(wanted, candidate => candidate.Key == key);
            if (vector is null && key is "objective" or VariableDuals or "certificate")
                continue;
            if (vector is null)
                throw file.Refusal(records.Line, $"the kind {InputFile.Quote(key)} is unknown");
            int i = vector.Lookup.ByName(CsvText.Unguard(records[name].ToString()));
            if (i < 0)
                throw file.Refusal(records.Line, $"the problem has no {vector.Thing} named {InputFile.Quote(records[name])}");
            bool isNumber = CellText.TryParseAlone(records[value], out vector.Values[i]) && double.IsFinite(vector.Values[i]);
            if (!isNumber || records.Extent > header.Extent)
                throw file.Refusal(records.Line, $"the value of {InputFile.Quote(records[name])} is not one finite number");
        }

        return wanted.Where(vector => vector.Key == X || Array.Exists(vector.Values, double.IsFinite))
            .ToDictionary(vector => vector.Key, vector => vector.Complete(file));
    }

    private sealed record NamedValues(string Key, IReadOnlyList<string> Names, string Thing)
    {
        public ColumnLookup Lookup => field ??= new(Names, Names.Count);

        public double[] Values { get; } = [.. Enumerable.Repeat(double.NaN, Names.Count)];

        public NumericArray Complete(InputFile file) => Array.FindIndex(Values, double.IsNaN) is >= 0 and int i
            ? throw file.Refusal($"the problem has a {Thing} {InputFile.Quote(Names[i])}, but the file has no value for it")
            : new NumericArray([Values.Length], Values);
    }
}
