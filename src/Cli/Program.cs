using MgAdmm.Hpc.Cli;

// Open MPI gives each rank a pseudo-terminal, to which .NET would write a keypad code ahead of the JSON.
if (args.Contains(QpCommand.MpiFlag))
    Environment.SetEnvironmentVariable("TERM", "dumb");
using var terminal = Terminal.OfProcess();
return CommandLine.Run(args, terminal);
