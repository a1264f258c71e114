using System.Globalization;
using MgAdmm.Hpc.Probe;

// What must be tried in a process of its own, since it happens once per process or could end one. Each prints what it found.
Console.WriteLine(args switch
{
    ["report"] => Scenarios.Report(),
    ["report", string path] => Scenarios.Report(path),
    ["crowd"] => Scenarios.Crowd(),
    ["small-stack"] => Scenarios.SmallStack(),
    ["footprint"] => Scenarios.Footprint(),
    ["first-solves", "heard" or "unheard"] => FirstSolves.Run(listen: args[1] == "heard"),
    ["first-calls", string name] => FirstSolves.Compilations(name),
    ["limit-before", string megabytes] => Hazards.LimitBeforeSetUp(int.Parse(megabytes, CultureInfo.InvariantCulture)),
    ["limit-after"] => Hazards.LimitAfterSetUp(),
    ["exit" or "return", string library] => Hazards.ExitInMidSolve(library, byExit: args[0] == "exit"),
    ["agreement", string library] => Scenarios.Agreement(library),
    ["ranks", string scenario] => RankScenarios.Run(scenario),
    _ => throw new ArgumentException("There is no such scenario."),
});
