namespace MgAdmm.Hpc.Tests;

/// <summary>What every composite solver promises.</summary>
internal static class LifeCycle
{
    /// <summary>Solves from cold, and checks that it allocates nothing and ends as solved.</summary>
    public static SolveResult Solve(Solver solver)
    {
        SolveResult result = default;
        Expect.NoAllocation(() =>
        {
            solver.Reset();
            result = solver.Solve();
        });
        return Solved(result, solver);
    }

    /// <summary>Solves from where the solver stands.</summary>
    public static SolveResult Resume(Solver solver) => Solved(solver.Solve(), solver);

    /// <summary>The first two solvers are alike, and the update turns one of them into the third.</summary>
    public static void Check<T>(T original, T solver, T fresh, Action<T> update, Func<T, double[]> answer)
        where T : Solver
    {
        int iterations = Solve(original).Iterations;
        Solve(fresh);
        Assert.Equal(SolveStatus.Cancelled, solver.Solve(new CancellationToken(canceled: true)).Status);
        Assert.Equal(SolveStatus.TimeLimit, solver.Solve(TimeSpan.Zero).Status);
        Resume(solver);
        Assert.Equal(answer(original), answer(solver));
        Assert.InRange(Resume(solver).Iterations, 0, Math.Max(3, iterations / 3));

        Expect.NoAllocation(() =>
        {
            update(solver);
            solver.Solve();
        });
        Resume(solver);
        Expect.Close(answer(fresh), answer(solver), 1e-4);
        solver.Reset();
        Resume(solver);
        Assert.Equal(answer(fresh), answer(solver));

        Expect.NoAllocation(() => solver.RestoreFrom(original));
        Resume(solver);
        Assert.Equal(answer(original), answer(solver));
        foreach (T used in (T[])[original, solver, fresh])
            used.Dispose();
        Assert.Throws<ObjectDisposedException>(() => solver.Solve());
    }

    private static SolveResult Solved(SolveResult result, Solver solver)
    {
        Assert.Equal(SolveStatus.Solved, result.Status);
        Assert.InRange(Math.Max(result.Gap, Math.Max(result.PrimalResidual, result.DualResidual)), 0, solver.Options.Tolerance);
        return result;
    }
}
