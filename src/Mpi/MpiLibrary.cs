using MgAdmm.Hpc.Interop;

namespace MgAdmm.Hpc.Mpi;

/// <summary>
/// The few calls and constants that are needed, in either ABI. A handle is a 32-bit number in MPICH's and an address in Open MPI's.
/// Both are passed in a whole register, and on a little-endian machine both are written to the start of a zeroed word.
/// </summary>
internal sealed unsafe class MpiLibrary
{
    /// <summary>MPI_THREAD_SERIALIZED: any thread may call, one at a time.</summary>
    public const int Serialized = 2;

    /// <summary>At least the size of an MPI_Status, and MPI_MAX_ERROR_STRING.</summary>
    public const int StatusBytes = 64, ErrorBytes = 1024;

    private const nint MpichWorld = 0x44000000, MpichDouble = 0x4c00080b, MpichSum = 0x58000003, MpichErrorsReturn = 0x54000001;

    public readonly nint World, Double, Sum, ErrorsReturn;
    public readonly delegate* unmanaged<int*, int> Initialized, Finalized;
    public readonly delegate* unmanaged<void*, void*, int, int*, int> InitThread;
    public readonly delegate* unmanaged<int> Finish;
    public readonly delegate* unmanaged<nint, nint*, int> CommDup;
    public readonly delegate* unmanaged<nint*, int> CommFree;
    public readonly delegate* unmanaged<nint, int*, int> CommRank, CommSize;
    public readonly delegate* unmanaged<nint, nint, int> CommSetErrhandler;
    public readonly delegate* unmanaged<void*, void*, int, nint, nint, nint, nint*, int> Iallreduce;
    public readonly delegate* unmanaged<void*, int, nint, int, int, nint, nint*, int> Irecv;
    public readonly delegate* unmanaged<void*, int, nint, int, int, nint, int> Send;
    public readonly delegate* unmanaged<nint*, int*, void*, int> Test;
    public readonly delegate* unmanaged<int, byte*, int*, int> ErrorString;

    /// <exception cref="NotSupportedException">A function is missing.</exception>
    public MpiLibrary(Exports exports)
    {
        Initialized = (delegate* unmanaged<int*, int>)Find("MPI_Initialized");
        Finalized = (delegate* unmanaged<int*, int>)Find("MPI_Finalized");
        InitThread = (delegate* unmanaged<void*, void*, int, int*, int>)Find("MPI_Init_thread");
        Finish = (delegate* unmanaged<int>)Find("MPI_Finalize");
        CommDup = (delegate* unmanaged<nint, nint*, int>)Find("MPI_Comm_dup");
        CommFree = (delegate* unmanaged<nint*, int>)Find("MPI_Comm_free");
        CommRank = (delegate* unmanaged<nint, int*, int>)Find("MPI_Comm_rank");
        CommSize = (delegate* unmanaged<nint, int*, int>)Find("MPI_Comm_size");
        CommSetErrhandler = (delegate* unmanaged<nint, nint, int>)Find("MPI_Comm_set_errhandler");
        Iallreduce = (delegate* unmanaged<void*, void*, int, nint, nint, nint, nint*, int>)Find("MPI_Iallreduce");
        Irecv = (delegate* unmanaged<void*, int, nint, int, int, nint, nint*, int>)Find("MPI_Irecv");
        Send = (delegate* unmanaged<void*, int, nint, int, int, nint, int>)Find("MPI_Send");
        Test = (delegate* unmanaged<nint*, int*, void*, int>)Find("MPI_Test");
        ErrorString = (delegate* unmanaged<int, byte*, int*, int>)Find("MPI_Error_string");

        bool isOpenMpi = exports.FindOrNull("ompi_mpi_comm_world") != null;
        World = isOpenMpi ? (nint)Find("ompi_mpi_comm_world") : MpichWorld;
        Double = isOpenMpi ? (nint)Find("ompi_mpi_double") : MpichDouble;
        Sum = isOpenMpi ? (nint)Find("ompi_mpi_op_sum") : MpichSum;
        ErrorsReturn = isOpenMpi ? (nint)Find("ompi_mpi_errors_return") : MpichErrorsReturn;

        void* Find(string name) => exports.Find(name, "it is not an MPI library of version 3 or later");
    }
}
