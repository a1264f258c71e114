using System.Diagnostics;

namespace MgAdmm.Hpc.Tools.Tests;

/// <summary>Starts a program of this folder as ranks on this machine, which talk through shared memory.</summary>
internal static class Launcher
{
    public const string Mpich = "mpiexec.hydra", OpenMpi = "mpiexec.openmpi";

    private static readonly string Dotnet = Environment.GetEnvironmentVariable("DOTNET_HOST_PATH") ?? "dotnet";

    public static Task<Mgadmm> Run(string launcher, int ranks, string program, params string[] arguments)
    {
        Assert.SkipUnless(File.Exists($"/usr/bin/{launcher}"), $"{launcher} is not installed.");
        string flags = launcher == Mpich
            ? "-launcher fork -hosts 127.0.0.1 -localhost 127.0.0.1"
            : "--quiet --allow-run-as-root --oversubscribe --bind-to none --mca plm isolated --mca oob_tcp_if_include lo " +
                "--mca pml ob1 --mca btl self,vader --mca odls_base_sigkill_timeout 0";
        return Run(new ProcessStartInfo($"/usr/bin/{launcher}", [.. flags.Split(' '), "-n", $"{ranks}", Dotnet, PathOf(program), .. arguments])
        {
            Environment = { ["UCX_TLS"] = "sm,self", ["TERM"] = "xterm" },
        });
    }

    public static Task<Mgadmm> RunWithLibrary(string library, params string[] arguments) =>
        Run(new ProcessStartInfo(Dotnet, [PathOf("mgadmm"), .. arguments]) { Environment = { ["MGADMM_MPI"] = library } });

    private static string PathOf(string program) => Path.Combine(AppContext.BaseDirectory, $"{program}.dll");

    private static async Task<Mgadmm> Run(ProcessStartInfo start)
    {
        start.RedirectStandardInput = start.RedirectStandardOutput = start.RedirectStandardError = true;
        using Process process = Process.Start(start)!;
        using var patience = new CancellationTokenSource(TimeSpan.FromMinutes(1));
        await using CancellationTokenRegistration ending = patience.Token.Register(() => process.Kill(entireProcessTree: true));
        Task<string> output = process.StandardOutput.ReadToEndAsync(), errors = process.StandardError.ReadToEndAsync();
        await process.WaitForExitAsync();
        Assert.False(patience.IsCancellationRequested, "The ranks did not end in time.");
        return new Mgadmm(process.ExitCode, await output, await errors);
    }
}
