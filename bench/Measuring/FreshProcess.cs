using System.Diagnostics;
using System.Globalization;

namespace MgAdmm.Hpc.Benchmarks;

/// <summary>For figures that belong to a whole process, such as its first solve or its peak memory.</summary>
internal static class FreshProcess
{
    /// <summary>Runs a report of this program in a new process, which must end with <see cref="Reply"/>.</summary>
    public static double[] Ask(params string[] arguments) => AskThrough([], arguments);

    /// <summary>The same behind a launcher and its arguments. Only one of the processes that it starts may reply.</summary>
    public static double[] AskThrough(string[] launcher, params string[] arguments)
    {
        string[] command = [.. launcher, SampleService.Dotnet, typeof(Report).Assembly.Location, .. arguments];
        var start = new ProcessStartInfo(command[0], command[1..]) { RedirectStandardOutput = true };
        using Process process = Process.Start(start)!;
        string output = process.StandardOutput.ReadToEnd();
        process.WaitForExit();
        return process.ExitCode == 0
            ? [.. output.Split(' ').Select(number => double.Parse(number, CultureInfo.InvariantCulture))]
            : throw new InvalidOperationException($"{string.Join(' ', arguments)} ended with status {process.ExitCode}.");
    }

    /// <returns>The exit status.</returns>
    public static int Reply(params double[] figures)
    {
        Console.Write(string.Join(' ', figures.Select(figure => figure.ToString(CultureInfo.InvariantCulture))));
        return 0;
    }
}
