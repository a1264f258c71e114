using BenchmarkDotNet.Configs;
using BenchmarkDotNet.Diagnosers;
using BenchmarkDotNet.Jobs;
using BenchmarkDotNet.Running;
using BenchmarkDotNet.Toolchains.InProcess.Emit;
using MgAdmm.Hpc.Benchmarks;

// A first argument that names a report runs it; anything else goes to BenchmarkDotNet.
if (args.Length > 0 && Report.Find(args[0]) is { } report)
{
    try
    {
        int status = report.Run(args[1..]);
        Headline.Publish(Standings.All);
        return status;
    }
    catch (UsageException refusal)
    {
        Console.Error.WriteLine(refusal.Message);
        return 2;
    }
}

IConfig config = DefaultConfig.Instance
    .AddJob(Job.ShortRun.WithToolchain(InProcessEmitToolchain.Instance).AsDefault())
    .AddDiagnoser(MemoryDiagnoser.Default)
    .WithArtifactsPath(Path.Combine("artifacts", "bench"));
BenchmarkSwitcher.FromAssembly(typeof(Report).Assembly).Run(args, config);
return 0;
