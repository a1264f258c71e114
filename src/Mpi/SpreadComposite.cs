using MgAdmm.Hpc.Composite;

namespace MgAdmm.Hpc.Mpi;

/// <summary>Every rank runs the whole of a composite solver. Only its summed losses and its stop signal know of the others.</summary>
internal static class SpreadComposite
{
    public static CompositeSolver CreateSolver(Ranks ranks, CompositeProblem problem, SolverOptions options)
    {
        // The plan depends on the memory limit, and a constructor may evaluate a loss. So all that can differ is settled before it.
        SolverOptions agreed = ranks.RollCall.Together(problem, stated =>
        {
            ArgumentNullException.ThrowIfNull(stated, nameof(problem));
            options.Validate();
            ranks.RequireSame(Shape(stated), "the variables, terms or constraints of the problem");
            using var trial = new Hosting.SolverContext(options);
            trial.Join(ranks);
            return options with { MemoryLimitBytes = (long)-ranks.Most(-(options.MemoryLimitBytes ?? Solver.DefaultMemoryLimit)) };
        });
        return new CompositeSolver(problem, agreed, ranks);
    }

    private static Fingerprint Shape(CompositeProblem problem) => Fingerprint
        .Of([.. problem.Splitting.Variables.Select(variable => variable.Size)])
        .And([.. problem.Splitting.SmoothTerms.Select(term => (double)term.Function.Size)])
        .And([.. problem.Splitting.Constraints.Select(constraint => (double)constraint.Size)]);
}
