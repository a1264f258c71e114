using System.Globalization;

namespace MgAdmm.Hpc.Platform.Tests;

public sealed class FirstSolveTests
{
    // A few of the runtime's own generic helpers are left to the JIT. With nothing compiled ahead, a first solve needs 100 methods or more.
    private const int MostLateMethods = 20;

    [Theory]
    [InlineData("unheard", 0)]
    [InlineData("heard", 9)]
    public async Task TheFirstSolvesOfAProcessAllocateNothing(string listener, int measurements)
    {
        using var probe = new ProbeProcess();
        Assert.Equal([$"0, 0 and 0 bytes, {measurements} measurements"], await probe.Run("first-solves", listener));
    }

    [Theory]
    [InlineData("active-set", SolveStatus.Solved, SolveMethods.ActiveSet)]
    [InlineData("newton", SolveStatus.Solved, SolveMethods.Newton)]
    [InlineData("interior-point", SolveStatus.Solved, SolveMethods.InteriorPoint)]
    [InlineData("infeasible", SolveStatus.Infeasible)]
    [InlineData("unbounded", SolveStatus.Unbounded)]
    [InlineData("sparse-infeasible", SolveStatus.Infeasible)]
    [InlineData("sparse-unbounded", SolveStatus.Unbounded)]
    [InlineData("fixed-variables", SolveStatus.Solved)]
    [InlineData("qp-mgadmm", SolveStatus.Solved, SolveMethods.Mgadmm)]
    [InlineData("covariance", SolveStatus.Solved, SolveMethods.CoordinateDescent)]
    [InlineData("covariance-groups", SolveStatus.Solved, SolveMethods.ProjectedGradient)]
    [InlineData("covariance-mgadmm", SolveStatus.Solved, SolveMethods.Mgadmm)]
    [InlineData("logistic", SolveStatus.Solved)]
    [InlineData("robust-pca", SolveStatus.Solved)]
    [InlineData("correlation", SolveStatus.Solved)]
    [InlineData("latent", SolveStatus.Solved)]
    [InlineData("composite", SolveStatus.Solved)]
    [InlineData("cones", SolveStatus.Solved, SolveMethods.InteriorPoint)]
    [InlineData("joint", SolveStatus.Solved)]
    [InlineData("formula", SolveStatus.Solved)]
    public async Task ConstructionCompilesWhatSolvesAndUpdatesCall(string name, SolveStatus status, SolveMethods path = SolveMethods.None)
    {
        using var probe = new ProbeProcess();
        string[] lines = await probe.Run("first-calls", name);
        Assert.Equal(status, Enum.Parse<SolveStatus>(lines[0]));
        Assert.Equal(path, Enum.Parse<SolveMethods>(lines[1]) & path);
        AssertLittleWasLate(lines);
    }

    [Theory]
    [InlineData("DOTNET_PROCESSOR_COUNT", "1")]
    [InlineData("DOTNET_PROCESSOR_COUNT", "16")]
    [InlineData("DOTNET_EnableAVX2", "0")]
    [InlineData("DOTNET_TieredCompilation", "0")]
    public async Task ItDoesSoOnOtherMachinesAndSettings(string variable, string value)
    {
        using var probe = new ProbeProcess { Variables = { [variable] = value } };
        AssertLittleWasLate(await probe.Run("first-calls", "newton"));
    }

    private static void AssertLittleWasLate(string[] lines) => Assert.InRange(int.Parse(lines[2], CultureInfo.InvariantCulture), 0, MostLateMethods);
}
