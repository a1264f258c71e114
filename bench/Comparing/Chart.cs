using System.Xml.Linq;

namespace MgAdmm.Hpc.Benchmarks;

/// <summary><c>chart</c>: draws docs/performance.svg from the headlines that the comparisons have left, on a logarithmic axis.</summary>
internal sealed class Chart : Report
{
    private const int Width = 820, AxisLeft = 340, AxisRight = 780, Top = 56, RowHeight = 44, BarHeight = 18, Margin = 16, Footer = 48;
    private const string Ink = "#1f2328", Faint = "#59636e", Grid = "#d1d9e0", Ahead = "#6cb6ff", Behind = "#f0883e";

    private static readonly XNamespace Svg = "http://www.w3.org/2000/svg";
    private static readonly double[] Ticks = [0.01, 0.03, 0.1, 0.3, 1, 3, 10, 30, 100, 300, 1000];

    public override string Name => "chart";

    public override int Run(string[] arguments)
    {
        if (new Arguments(arguments).Words is [var word, ..])
            throw new UsageException($"This report takes no arguments, but it was given {word}.");
        if (Headline.Read() is not [_, ..] rows)
            throw new UsageException($"There are no headlines in {Headline.FilePath}. Run compare first.");
        string path = Repository.PathOf("docs", "performance.svg");
        File.WriteAllText(path, $"{Draw(rows)}\n".ReplaceLineEndings("\n"));
        Console.WriteLine($"Drew {rows.Count} bars in {path}.");
        return 0;
    }

    private static XElement Draw(List<Headline> rows)
    {
        double least = Ticks.LastOrDefault(tick => tick <= Math.Min(1, rows.Min(row => row.Least)), Ticks[0]);
        double most = Ticks.FirstOrDefault(tick => tick > Math.Max(1, rows.Max(row => row.Most)), Ticks[^1]);
        int bottom = Top + RowHeight * rows.Count;
        const string Title = "Times as fast as the peer, with set-up, at equal accuracy";
        XElement chart = Shape("svg", ("viewBox", $"0 0 {Width} {bottom + Footer}"), ("font-family", "sans-serif"), ("font-size", 13), ("role", "img"));
        chart.Add(new XElement(Svg + "title", Title), Shape("rect", ("width", "100%"), ("height", "100%"), ("fill", "white")));
        chart.Add(Text(Margin, 2 * Margin, Title, Ink, ("font-size", 16), ("font-weight", "bold")));
        foreach (double tick in Ticks.Where(tick => tick >= least && tick <= most))
        {
            chart.Add(Line(X(tick), Top, X(tick), bottom, tick == 1 ? Ink : Grid));
            chart.Add(Text(X(tick), bottom + Margin, FormattableString.Invariant($"{tick}"), Faint, ("text-anchor", "middle")));
        }

        foreach ((int k, Headline row) in rows.Index())
        {
            int middle = Top + RowHeight * k + RowHeight / 2 + Margin / 4;
            string unsolved = row.Unsolved > 0 ? $", and {row.Unsolved} that only it solves" : "";
            chart.Add(Text(Margin, middle - Margin / 2, row.Problems, Ink));
            chart.Add(Text(Margin, middle + Margin / 2, $"{row.Against}: {row.Cases} cases{unsolved}", Faint));
            chart.Add(Shape(
                "rect", ("x", X(Math.Min(1, row.Ratio))), ("y", middle - BarHeight / 2), ("width", Math.Abs(X(row.Ratio) - X(1))), ("height", BarHeight),
                ("fill", row.Ratio < 1 ? Behind : Ahead)));
            chart.Add(Line(X(row.Least), middle, X(row.Most), middle, Ink));
            chart.Add(Text(X(Math.Max(1, row.Ratio)) + Margin / 4, middle - Margin / 4, Figures.Number(row.Ratio), Ink, ("font-weight", "bold")));
        }

        chart.Add(Text(Margin, bottom + Footer - Margin / 2, "A bar is the geometric mean over the cases that both solve. Its line runs from the worst case to the best.", Faint));
        return chart;

        int X(double ratio) => AxisLeft + (int)Math.Round((AxisRight - AxisLeft) * Math.Clamp(Math.Log(ratio / least) / Math.Log(most / least), 0, 1));
    }

    private static XElement Shape(string name, params (string Name, object Value)[] attributes) =>
        new(Svg + name, attributes.Select(attribute => new XAttribute(attribute.Name, attribute.Value)));

    private static XElement Line(int x1, int y1, int x2, int y2, string colour) =>
        Shape("line", ("x1", x1), ("y1", y1), ("x2", x2), ("y2", y2), ("stroke", colour));

    private static XElement Text(int x, int y, string words, string colour, params (string, object)[] more)
    {
        XElement text = Shape("text", [("x", x), ("y", y), ("fill", colour), .. more]);
        text.Value = words;
        return text;
    }
}
