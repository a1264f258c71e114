// Building, running and testing in the checkout.

const string Solution = "MgAdmm.Hpc.sln";

void Build(string project) => DotNet("build", project, "-c", "Release", "-v", "quiet");

void BuildAndRun(string project, string name, params string[] arguments)
{
    Build(project);
    DotNet([Artifacts("bin", name, "release", $"{name}.dll"), .. arguments]);
}

void Bench(params string[] arguments) => BuildAndRun("bench", "MgAdmm.Hpc.Benchmarks", arguments);

void Test(Dictionary<string, string> variables, params string[] arguments) =>
    new Tool("dotnet", ["test", Solution, "-c", "Release", "--no-build", .. arguments]) { Variables = variables }.Run();

Task("build")
    .Description("Builds everything in Release, with the analyzers.")
    .IsDependentOn("native")
    .Does(() => Build(Solution));

Task("demo")
    .Description("Solves one problem of each kind. Give a sample's name, or all, for more.")
    .IsDependentOn("native")
    .Does(() => BuildAndRun("samples/Demo", "MgAdmm.Hpc.Demo", PassedArguments));

Task("test")
    .Description("Runs the tests. Arguments go to dotnet test.")
    .IsDependentOn("build")
    .Does(() => Test(new(), PassedArguments));

Task("test-fallbacks")
    .Description("Runs the tests on the managed back end, then without AVX-512, then without AVX2.")
    .IsDependentOn("build")
    .DoesForEach(new[] { ("MGADMM_BACKEND", "managed"), ("DOTNET_EnableAVX512", "0"), ("DOTNET_EnableAVX2", "0") }, setting =>
    {
        Information("With {0}={1}", setting.Item1, setting.Item2);
        Test(new() { [setting.Item1] = setting.Item2 }, PassedArguments);
    });

Task("bench")
    .Description("Runs the report that is named, or else BenchmarkDotNet with the arguments.")
    .IsDependentOn("native")
    .Does(() => Bench(PassedArguments));

Task("compare")
    .Description("Times the library against the other solvers that are installed. With quick, only the fastest of them.")
    .IsDependentOn("native")
    .Does(() => Bench(["compare", .. PassedArguments]));

Task("chart")
    .Description("Draws docs/performance.svg from the ratios that the comparisons have left.")
    .Does(() => Bench("chart"));

Task("perf")
    .Description("Fails if the library has become slower.")
    .IsDependentOn("native")
    .Does(() => Bench(["perf", .. PassedArguments]));

Task("format")
    .Description("Formats the code.")
    .Does(() => DotNet("format", Solution));

Task("lint")
    .Description("Fails on any analyzer warning or unformatted code.")
    .IsDependentOn("build")
    .Does(() => DotNet("format", Solution, "--verify-no-changes", "--no-restore"));
