using MgAdmm.Hpc.Composite;

namespace MgAdmm.Hpc.Mpi;

/// <summary>
/// The processes that mpiexec started, each of which holds some rows of one problem. All ranks must call these members, and their
/// solvers' <see cref="Solver.Solve(CancellationToken)"/>, in the same order and from one thread at a time. What a member refuses
/// on one rank it refuses on all, and a deadline or a cancellation on one ends the solve on all.
/// </summary>
public sealed class MpiWorld : IDisposable
{
    private readonly IRankSum transport;

    internal MpiWorld(IRankSum transport) => this.transport = transport;

    /// <summary>This process's number, from 0.</summary>
    public int Rank => transport.Rank;

    /// <summary>The number of ranks. Without mpiexec it is 1.</summary>
    public int Size => transport.Size;

    /// <summary>Loads the MPI that started this process, and initialises it unless the program has. MPI allows that once in a process.</summary>
    /// <exception cref="InvalidOperationException">No usable MPI is installed. The message says what was tried.</exception>
    public static MpiWorld Start() => new(new Communicator(MpiSearch.Load()));

    /// <summary>Replaces each value by its sum over the ranks. All ranks get the same bits.</summary>
    /// <exception cref="InvalidOperationException">Another rank has left, or has passed another number of values.</exception>
    public void Sum(Span<double> values) => transport.Sum(values);

    /// <summary>
    /// Sets up the QP that has all ranks' rows. The result and x are the same on all ranks. Whatever the solver takes or gives for
    /// each row is for this rank's rows. Its matrices cannot be updated.
    /// </summary>
    /// <param name="problem">This rank's rows, which may be none, with the P, Q, constant, bounds and ℓ1 term that all ranks share.</param>
    /// <param name="options">The same on all ranks, but for the limits on time and memory, and the progress callback.</param>
    /// <exception cref="ArgumentException">A rank's problem is refused, or the ranks differ in what they must share.</exception>
    /// <exception cref="InsufficientMemoryException">A rank's share does not fit its memory limit.</exception>
    public QpSolver CreateQpSolver(in QpProblem problem, SolverOptions? options = null)
    {
        var ranks = new Ranks(transport);
        return ranks.RollCall.Together(problem, own => new QpSolver(own, options, ranks));
    }

    /// <summary>The function of x that is the sum over the ranks of loss(rows · x), for <see cref="CreateCompositeSolver"/>.</summary>
    /// <param name="rows">This rank's rows, which are copied. With none it must still have a column for each variable.</param>
    /// <param name="createLoss">Makes the loss of this rank's rows, which must not change later. It is not called if there are none.</param>
    /// <exception cref="ArgumentException">A rank's rows or loss are refused, or the ranks differ in their columns.</exception>
    public SmoothFunction SumOverRows(MatrixSpan rows, Func<SmoothFunction> createLoss)
    {
        var ranks = new Ranks(transport);
        return ranks.RollCall.Together(rows, own => SummedLoss.Create(ranks, own, createLoss));
    }

    /// <summary>Sets up a problem that all ranks state alike, with their own rows only within <see cref="SumOverRows"/>.</summary>
    /// <param name="problem">The problem.</param>
    /// <param name="options">The same on all ranks, but for the limits on time and memory, and the progress callback.</param>
    /// <exception cref="ArgumentException">The problem is refused, or the ranks differ in its shape or in the options.</exception>
    public CompositeSolver CreateCompositeSolver(CompositeProblem problem, SolverOptions? options = null) =>
        SpreadComposite.CreateSolver(new Ranks(transport), problem, options ?? SolverOptions.Default);

    /// <summary>The covariance of all ranks' samples, as <see cref="SampleCovariance.Compute"/> defines it. Every rank gets it.</summary>
    /// <param name="samples">This rank's samples, one after another. There may be none.</param>
    /// <param name="variables">The number of variables p.</param>
    /// <param name="destination">The p × p result.</param>
    /// <returns>The number of samples of all ranks.</returns>
    /// <exception cref="ArgumentException">A rank's samples are refused, no rank has any, or the ranks differ in p.</exception>
    public long Covariance(ReadOnlySpan<double> samples, int variables, Span<double> destination)
    {
        var ranks = new Ranks(transport);
        return ranks.RollCall.Together(new SpreadSamples(samples, variables, destination), own => own.Covariance(ranks));
    }

    /// <summary>Leaves, and finalises MPI if <see cref="Start"/> initialised it. A rank that still waits for this one gets an exception.</summary>
    public void Dispose() => (transport as IDisposable)?.Dispose();

    /// <summary>Does work that sends no messages. If it fails on one rank, it throws on all.</summary>
    internal T Together<T>(Func<T> work) => new RollCall(transport).Together(work, own => own());

    /// <summary>Each rank's values in turn. All ranks must go through the whole sequence, once.</summary>
    internal IEnumerable<double[]> Gather(double[] own)
    {
        double[] lengths = new Ranks(transport).Gather(own.Length).ToArray();
        for (int rank = 0; rank < Size; rank++)
        {
            double[] values = rank == Rank ? [.. own] : new double[(int)lengths[rank]];
            Sum(values);
            yield return values;
        }
    }

    /// <summary>Refuses, on all ranks, texts that are not the same on all.</summary>
    internal void RequireSame(IEnumerable<string> texts, string what) =>
        new Ranks(transport).RequireSame(texts.Aggregate(default(Fingerprint), (hash, text) => hash.And<char>(text)), what);
}
