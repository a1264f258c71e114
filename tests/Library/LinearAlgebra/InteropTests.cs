using System.Runtime.InteropServices;
using System.Text;
using MgAdmm.Hpc.Interop;

namespace MgAdmm.Hpc.Tests.LinearAlgebra;

/// <summary>The guards around OpenBLAS, against libraries that misbehave in one way each.</summary>
public sealed unsafe class InteropTests
{
    private static readonly byte[] Configuration = GC.AllocateArray<byte>(100, pinned: true);
    private static int threading;
    private static int openMpThreads;

    [Theory]
    [InlineData("OpenBLAS 0.3.29 USE64BITINT MAX_THREADS=8", 1, "64-bit integers")]
    [InlineData("OpenBLAS 0.3.29 SINGLE_THREADED", 0, "serial build")]
    [InlineData("OpenBLAS 0.3.29 USE_OPENMP MAX_THREADS=8", 2, "OpenMP build")]
    [InlineData("OpenBLAS 0.3.29 NO_LAPACK MAX_THREADS=8", 1, "no LAPACK")]
    public void AnUnsafeBuildIsRefused(string configuration, int parallel, string reason)
    {
        Encoding.ASCII.GetBytes(configuration + '\0', Configuration);
        threading = parallel;
        var exports = new Exports(name => name switch
        {
            "openblas_get_config" => (nint)(delegate* unmanaged<nint>)&GetConfiguration,
            "openblas_get_parallel" => (nint)(delegate* unmanaged<int>)&GetThreading,
            _ => 0,
        });
        Assert.Contains(reason, Assert.Throws<NotSupportedException>(() => BlasLibrary.Open(exports)).Message, StringComparison.Ordinal);
    }

    [Theory]
    [InlineData("OpenBLAS 0.3.29 Zen MAX_THREADS=128", 2, 4)]
    [InlineData("OpenBLAS 0.3.29 Zen MAX_THREADS=128", 344, 64)]
    [InlineData("OpenBLAS 0.3.29 MAX_THREADS=4 Zen", 344, 12)]
    [InlineData("OpenBLAS", 344, 12)]
    public void TheCapOnCallsStaysBelowTheBuildsBuffers(string configuration, int processors, int capacity) =>
        Assert.Equal(capacity, OpenBlasBuffers.MostCalls(configuration, processors));

    [Fact]
    public void APathThatCannotNameAFileIsRefused() => Expect.Refusal(() => NativeBackend.LibraryPath = "a\0b", "LibraryPath");

    [Fact]
    public void AnOpenMpBuildIsHeldToOneThreadForEachCall()
    {
        threading = 2;
        openMpThreads = 8;
        BlasLibrary library = Backends.Bundle(new()
        {
            ["openblas_get_parallel"] = (nint)(delegate* unmanaged<int>)&GetThreading,
            ["omp_get_max_threads"] = (nint)(delegate* unmanaged<int>)&GetOpenMpThreads,
            ["omp_set_num_threads"] = (nint)(delegate* unmanaged<int, void>)&SetOpenMpThreads,
        });
        using (library.Gate.TryEnter(0))
            Assert.Equal(1, openMpThreads);
        Assert.Equal(8, openMpThreads);
    }

    [Fact]
    public void MacOsIsGivenFullPathsWithAccelerateFirst()
    {
        string[] names = SystemLibraries.Names(OSPlatform.OSX);
        Assert.EndsWith("Accelerate.framework/Accelerate", names[0], StringComparison.Ordinal);
        Assert.Contains("/opt/homebrew/opt/openblas/lib/libopenblas.dylib", names);
        Assert.All(names, name => Assert.StartsWith("/", name, StringComparison.Ordinal));
    }

    [Fact]
    public void ASearchPathLeadsOnlyToFoldersThatItNamesInFull()
    {
        string file = typeof(InteropTests).Assembly.Location, name = Path.GetFileName(file), folder = Path.GetDirectoryName(file)!;
        string relative = string.Join(Path.PathSeparator, "", ".", Path.GetRelativePath(Environment.CurrentDirectory, folder));
        Assert.Null(LibraryFile.Find(name, relative));
        Assert.Equal(file, LibraryFile.Find(name, relative + Path.PathSeparator + folder));
    }

    [Fact]
    public void BadShapesNeverReachTheLibrary()
    {
        Assert.Throws<ArgumentException>(() => new NativeMatrix(null, -1, 2, 2));
        Assert.Throws<ArgumentException>(() => new NativeMatrix(null, 3, 2, 2));
        Assert.Equal(1, new NativeMatrix(null, 0, 0, 0).Stride);

        // A call through these addresses would crash.
        var nowhere = new Exports(_ => 1);
        (Blas blas, Lapack lapack) = (new(nowhere), new(nowhere));
        NativeMatrix square = new(null, 2, 2, 2), tall = new(null, 3, 2, 3);
        double[] two = new double[2];
        Assert.All<Action>(
            [
                () => blas.Gemv(false, 1, tall, two, 0, two),
                () => blas.Symv(1, tall, two, 0, two),
                () => blas.Trsv(false, square, new double[3]),
                () => blas.Gemm(false, false, 1, square, tall, 0, square),
                () => blas.Syrk(false, 1, tall, 0, square),
                () => blas.Trsm(false, tall, square),
                () => lapack.Potrf(tall),
                () => lapack.Syevd(square, two, new double[20], new int[13]),
                () => lapack.Sytrd(square, two, [], two, two),
            ],
            call => Assert.Throws<ArgumentException>(call));
    }

    [UnmanagedCallersOnly]
    private static nint GetConfiguration() => Marshal.UnsafeAddrOfPinnedArrayElement(Configuration, 0);

    [UnmanagedCallersOnly]
    private static int GetThreading() => threading;

    [UnmanagedCallersOnly]
    private static int GetOpenMpThreads() => openMpThreads;

    [UnmanagedCallersOnly]
    private static void SetOpenMpThreads(int count) => openMpThreads = count;
}
