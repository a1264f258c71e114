namespace MgAdmm.Hpc.Benchmarks;

/// <summary>
/// <c>compare-cone-updates [--only ecos]</c>: a landing and a portfolio, from cold and along a run of updates, beside ECOS and QOCO.
/// After an update a peer is charged for its solve alone, and we for the update too. All must agree on every optimum.
/// </summary>
internal sealed class ConeUpdateComparison : Report
{
    private const int Updates = 20, Rounds = 5;
    private const double Tolerance = 1e-6, Limit = 10, Agreement = 1e-4;

    public override string Name => "compare-cone-updates";

    public override int Run(string[] arguments)
    {
        List<ConePeer> peers = ConePeer.Gather(new Arguments(arguments, "--only"), scratch: "", "ECOS", "QOCO");
        PrintHeader(["Problem", "Start", .. peers.Select(peer => peer.Solver), "Our steps", "The faster peer's time over ours"]);
        MadeUpCones landing = MadeUpCones.Landing(), portfolio = MadeUpCones.RiskLimit();
        Compare(peers, "A landing of 50 steps", landing, "the first state", landing.WithOtherStart);
        Compare(peers, "500 assets with a risk limit", portfolio, "the returns", portfolio.WithOtherCosts);
        return 0;
    }

    private static void Compare(List<ConePeer> peers, string name, MadeUpCones model, string changed, Func<Random, double, MadeUpCones> change)
    {
        Action[] solves = [.. peers.Select(peer => peer.Enter(() => model.Problem, null)!).Select<ConeEntry, Action>(entry => () => entry.Solve(Tolerance, Limit))];

        // The first turn gives the JIT time for its last tier.
        Timing.Medians(2, solves[0]);
        Print("Cold", Timing.Medians(1, solves), ConeSolver.SolveOnce(model.Problem).Result.Iterations);
        foreach (double share in (double[])[0.01, 0.1])
        {
            var random = new Random(1);
            (double[] seconds, double steps) = Follow(peers, model, [.. Enumerable.Range(0, Updates).Select(_ => change(random, share))]);
            Print($"After a change of {100 * share}% in {changed}", seconds, steps);
        }

        void Print(string start, double[] seconds, double steps) => PrintRow(
            [name, start, .. seconds.Select(Figures.Time), Figures.Number(steps), Standing.Show(seconds.Skip(1).DefaultIfEmpty(double.NaN).Min() / seconds[0])]);
    }

    /// <returns>For each solver, the mean over the updates of the median over the rounds; and our mean of steps.</returns>
    private static (double[] Seconds, double Steps) Follow(List<ConePeer> peers, MadeUpCones model, MadeUpCones[] updates)
    {
        using var solver = new ConeSolver(model.Problem, new() { Tolerance = Tolerance });
        ConeEntry[][] entries = [.. updates.Select(update => peers.Skip(1).Select(peer => peer.Enter(() => update.Problem, null)!).ToArray())];
        List<(int Update, double[] Seconds, int Steps)> samples = [];
        solver.Solve();
        for (int turn = 0; turn < Rounds * updates.Length; turn++)
        {
            int k = turn % updates.Length;
            SolveResult result = default;
            double seconds = Timing.Once(() =>
            {
                solver.UpdateQ(updates[k].Costs);
                solver.UpdateRowLimits(updates[k].RowTargets, updates[k].RowTargets);
                result = solver.Solve();
            });
            ConeClaim[] claims = [new(result.Status, result.Objective, seconds), .. entries[k].Select(entry => entry.Solve(Tolerance, Limit))];
            if (claims.Any(claim => claim.Status != SolveStatus.Solved || !(Math.Abs(claim.Objective / result.Objective - 1) <= Agreement)))
                throw new InvalidOperationException($"The solvers disagree after update {k}: {string.Join(", ", claims)}.");
            samples.Add((k, [.. claims.Select(claim => claim.SolveSeconds)], result.Iterations));
        }

        return (
            [.. peers.Select((_, p) => samples.GroupBy(sample => sample.Update).Average(rounds => Timing.Median(rounds.Select(sample => sample.Seconds[p]))))],
            samples.Average(sample => sample.Steps));
    }
}
