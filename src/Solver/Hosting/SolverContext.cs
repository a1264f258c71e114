using System.Runtime.InteropServices;

namespace MgAdmm.Hpc.Hosting;

/// <summary>What one solver owns and its parts share: its resources, and the driver that runs its methods.</summary>
internal sealed class SolverContext : ComputeContext
{
    public SolverContext(SolverOptions options, long memoryLimitBytes = long.MaxValue)
        : base(options, memoryLimitBytes) => Driver = new Driver(options, Stop);

    public Driver Driver { get; }

    /// <summary>
    /// Makes the solves stop together on all ranks. Each rank repeats the work on the variables, so all must have the same settings
    /// and round alike. A QP that is set up after this takes its rows for one rank's share.
    /// </summary>
    public void Join(Ranks ranks)
    {
        Ranks = Driver.Ranks = ranks;
        ranks.AgreedStop = Stop;
        SolverOptions o = Options;
        Fingerprint methods = Fingerprint.Of((int)o.Algorithm, (int)o.StoppingRule, o.Rho ?? 0, o.Tau, o.Sigma ?? 0, o.AdaptSigma ? 1 : 0);
        ranks.RequireSame(methods.And(o.Tolerance, o.MaxIterations, o.Threads, (int)o.Backend), "the options");

        // Otherwise a rank's own rows would decide whether it uses the native library and its threads.
        Workspace.OnFirstLargeBuffer?.Invoke();
        Workspace.OnFirstLargeBuffer = null;
        string library = Algebra.StartNative() is null ? "" : NativeBackend.Description;
        Fingerprint processor = Fingerprint.Of(Simd.Bits, (int)RuntimeInformation.ProcessArchitecture);
        ranks.RequireSame(processor.And<char>(library), "the vector width, the BLAS library or the memory for its buffers");
    }
}
