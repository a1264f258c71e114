using System.ComponentModel;
using System.Diagnostics;

namespace MgAdmm.Hpc.Benchmarks;

/// <summary>A peer that runs in an interpreter, on one thread. With no further arguments, its script only loads its package.</summary>
internal sealed class Script(string program, string[] script)
{
    /// <summary>Takes the interpreter at that path, or the first of that name on the PATH that has the package.</summary>
    public static Script? Find(string interpreter, string[] script) => (Environment.GetEnvironmentVariable("PATH") ?? "").Split(Path.PathSeparator)
        .Select(folder => Path.Combine(folder, OperatingSystem.IsWindows() ? Path.ChangeExtension(interpreter, "exe") : interpreter))
        .Where(File.Exists).Select(path => new Script(path, script))
        .FirstOrDefault(candidate => candidate.Run([], TimeSpan.FromMinutes(1)).Succeeded);

    public (bool Succeeded, string Output) Run(string[] arguments, TimeSpan patience)
    {
        var start = new ProcessStartInfo(program, [.. script, .. arguments]) { RedirectStandardOutput = true, RedirectStandardError = true };
        start.Environment["OMP_NUM_THREADS"] = start.Environment["OPENBLAS_NUM_THREADS"] = "1";
        try
        {
            using Process process = Process.Start(start)!;
            Task<string> output = process.StandardOutput.ReadToEndAsync();
            process.BeginErrorReadLine();
            if (process.WaitForExit(patience))
                return process.ExitCode == 0 ? (true, output.Result) : (false, "fails");
            process.Kill(entireProcessTree: true);
            process.WaitForExit();
            return (false, $"no answer in {Figures.Time(patience.TotalSeconds)}");
        }
        catch (Win32Exception)
        {
            return (false, "does not start");
        }
    }
}
