using System.CommandLine;
using System.CommandLine.Parsing;

namespace MgAdmm.Hpc.Cli;

/// <summary>Parses the arguments, runs a command, and turns every refusal into one message and exit status 2.</summary>
internal static class CommandLine
{
    public static int Run(string[] arguments, Terminal terminal)
    {
        var root = new RootCommand("Solves quadratic and cone programs, and estimates sparse inverse covariance matrices.")
        {
            new QpCommand(terminal),
            new ConeCommand(terminal),
            new CovCommand(terminal),
            new PaperCommand(terminal),
            new BackendCommand(terminal),
        };
        try
        {
            ParseResult parsed = root.Parse(arguments, new ParserConfiguration { ResponseFileTokenReplacer = null });
            if (arguments.Length > 0 && parsed.Errors.Count > 0)
                throw new UsageException(UsageFault(parsed));
            int status = (arguments.Length > 0 ? parsed : root.Parse("--help")).Invoke(new InvocationConfiguration
            {
                Output = arguments.Length > 0 ? terminal.Out : terminal.Error,
                Error = terminal.Error,
                EnableDefaultExceptionHandler = false,
            });
            terminal.Out.Flush();
            return arguments.Length > 0 ? status : ExitStatus.Refused;
        }
        catch (Exception error) when (IsRefusal(error))
        {
            terminal.Error.WriteLine($"mgadmm: {Wording(error)}");
            return ExitStatus.Refused;
        }
    }

    public static bool IsRefusal(Exception error) =>
        error is UsageException or InvalidDataException or IOException or UnauthorizedAccessException or OutOfMemoryException;

    public static string Wording(Exception refusal) => refusal.GetType() == typeof(OutOfMemoryException) ? "there is not enough memory." : refusal.Message;

    private static string UsageFault(ParseResult parsed)
    {
        Command command = parsed.CommandResult.Command;

        // An unknown flag before the file's name is parsed as that name, and the name as the surplus.
        IEnumerable<string> strays = parsed.CommandResult.Tokens.Select(token => token.Value).Concat(parsed.UnmatchedTokens);
        string fault = strays.FirstOrDefault(token => token.StartsWith('-')) is { } flag ? $"there is no flag {InputFile.Quote(flag)} here."
            : command is RootCommand && parsed.UnmatchedTokens is [string name, ..] ? $"there is no command {InputFile.Quote(name)}."
            : parsed.Errors[0].SymbolResult is ArgumentResult { Parent: CommandResult } ? "FILE is missing."
            : parsed.Errors[0].Message.ReplaceLineEndings(" ");
        return $"{fault} See 'mgadmm {(command is RootCommand ? "" : command.Name + " ")}--help'.";
    }
}
