using System.Text.Json;
using MgAdmm.Hpc.Generators;
using static MgAdmm.Hpc.Tools.Tests.Launcher;

namespace MgAdmm.Hpc.Tools.Tests.Commands;

/// <summary>Real MPI. The library's tests cover far more problems, on ranks that are threads.</summary>
public sealed class MpiTests : IDisposable
{
    private const int Variables = 130, Rows = 200;

    private readonly Folder folder = new();

    public void Dispose() => folder.Dispose();

    [Theory]
    [InlineData(Mpich, new[] { 0, 200 })]
    [InlineData(OpenMpi, new[] { 0, 31, 200 })]
    [InlineData(Mpich, new[] { 0, 0, 150, 200 })]
    [InlineData(OpenMpi, new[] { 0, 120, 120, 127, 200 })]
    public async Task UnevenSharesGiveTheAnswerOfOneProcess(string launcher, int[] starts)
    {
        var qp = new SimulatedQp(Rows, Variables, soft: true, seed: 1);
        for (int rank = 0; rank < starts.Length - 1; rank++)
            folder.Write($"{rank}.json", Share(qp, starts[rank]..starts[rank + 1]));
        var alone = Mgadmm.Run("qp", folder.Write("whole.json", Share(qp, ..)), "--json", "--tol", "1e-9");
        Mgadmm spread = await Run(launcher, starts.Length - 1, "mgadmm", "qp", folder["{rank}.json"], "--mpi", "--json", "--tol", "1e-9");
        Assert.Equal((0, "solved", "solved", ""), (spread.Exit, spread.Status, alone.Status, spread.Error));
        Assert.Contains("newton", spread.Json.GetProperty("method").GetString(), StringComparison.Ordinal);
        Assert.Equal([.. alone.Vector("x"), .. alone.Vector("rowDuals")], [.. spread.Vector("x"), .. spread.Vector("rowDuals")], Near);
    }

    [Fact]
    public async Task RowsAreReportedAsThoseOfEveryGAndThenOfEveryA()
    {
        // The nearest point to (3, 4, 5) with x = 1, y ≤ 2 and z ≤ 2.
        const string Shared = """ "P": [[1, 0, 0], [0, 1, 0], [0, 0, 1]], "q": [-3, -4, -5] """;
        folder.Write("0.json", $$"""{ {{Shared}}, "G": [[0, 0, 1]], "h": [2], "A": [[2, 0, 0]], "b": [2] }""");
        folder.Write("1.json", $$"""{ {{Shared}}, "G": [[0, 1, 0]], "h": [2] }""");
        Mgadmm first = await Qp(2, "--out", folder["answer.csv"]);
        Assert.Equal([1, 2, 2, 3, 2, 1], [.. first.Vector("x"), .. first.Vector("rowDuals")], Near);
        Mgadmm again = await Qp(2, "--warm-start", folder["answer.csv"], "--repeat", "2");
        Assert.Equal(("solved", 0), (again.Status, again.Number("iterations")));
    }

    [Fact]
    public async Task AContradictionBetweenRanksIsProvedWithTheirRowsNames()
    {
        folder.Write("0.lp", "min\n x + y\nst\n cap: x + y <= 1\nend\n");
        folder.Write("1.lp", "min\n x + y\nst\n need: 2 x + 2 y >= 4\nend\n");
        Mgadmm run = await Run(Mpich, 2, "mgadmm", "qp", folder["{rank}.lp"], "--mpi", "--json");
        Assert.Equal((1, "infeasible"), (run.Exit, run.Status));
        Assert.Equal("""["cap","need"]""", run.Json.GetProperty("rowNames").GetRawText());
        double[] weights = run.Vector("certificate");
        Assert.True(weights[0] > 0 && weights[1] < 0 && weights[0] + 2 * weights[1] > -1e-9 && weights[0] + 4 * weights[1] < 0);
    }

    [Theory]
    [InlineData("""{"q": [1, 2""", "rank 1|1.json")]
    [InlineData("""{"q": [1, 2, 3]}""", "{rank}.json|Rank 0 has 2 variables and rank 1 has 3")]
    public async Task OneRanksBadFileEndsAllWithOneMessage(string second, string words)
    {
        folder.Write("0.json", """{"q": [1, 2], "lb": 0}""");
        folder.Write("1.json", second);
        (await Qp(2)).IsRefusal(words);
    }

    [Fact]
    public async Task AMissingLibraryIsRefused() =>
        (await RunWithLibrary(folder["libmpi.so"], "qp", folder.Write("p.json", """{"q": [0]}"""), "--mpi")).IsRefusal("No MPI library|libmpi.so|Install");

    [Theory]
    [InlineData(Mpich)]
    [InlineData(OpenMpi)]
    public async Task SumsAreRightAndAllocateNothing(string launcher) =>
        Assert.Equal(3, (await Probe(launcher, "sums")).Out.AsSpan().Count("0 wrong, 0 bytes"));

    [Theory]
    [InlineData(Mpich, "leave", "fault: Rank 1 has left")]
    [InlineData(OpenMpi, "leave", "fault: Rank 1 has left")]
    [InlineData(Mpich, "out-of-step", "fault: ")]
    public async Task NoRankWaitsForOneThatHasGoneItsOwnWay(string launcher, string scenario, string expected) =>
        Assert.Contains(expected, (await Probe(launcher, scenario)).Out, StringComparison.Ordinal);

    [Theory]
    [InlineData(Mpich)]
    [InlineData(OpenMpi)]
    public async Task ARankThatDiesEndsTheJob(string launcher)
    {
        Mgadmm run = await Probe(launcher, "die");
        Assert.NotEqual(0, run.Exit);
        Assert.DoesNotContain("no fault", run.Out, StringComparison.Ordinal);
    }

    [Fact]
    public async Task TheSamplePrintsTheSameOnOneRankAndOnTwo()
    {
        Mgadmm one = await Run(Mpich, 1, "MgAdmm.Hpc.Cluster"), two = await Run(Mpich, 2, "MgAdmm.Hpc.Cluster");
        Assert.Equal(3, two.Out.AsSpan().Count("Solved"));
        Assert.Equal(one, two);
    }

    private static bool Near(double a, double b) => Math.Abs(a - b) <= 1e-5 * (1 + Math.Abs(a));

    private static Task<Mgadmm> Probe(string launcher, string scenario) => Run(launcher, 3, "MgAdmm.Hpc.Probe", "ranks", scenario);

    private static string Share(SimulatedQp qp, Range rows)
    {
        var arrays = new Dictionary<string, object> { ["P"] = qp.P.Chunk(Variables), ["q"] = qp.Q, ["l1"] = qp.L1Weights };
        if (qp.C[rows].Length > 0)
        {
            arrays["G"] = qp.H.Chunk(Variables).Take(rows);
            arrays["h"] = qp.C[rows];
            arrays["soft_lower"] = qp.SoftLower[rows];
            arrays["soft_weight"] = qp.SoftWeights[rows];
        }

        return JsonSerializer.Serialize(arrays);
    }

    private Task<Mgadmm> Qp(int ranks, params string[] flags) => Run(Mpich, ranks, "mgadmm", ["qp", folder["{rank}.json"], "--mpi", "--json", .. flags]);
}
