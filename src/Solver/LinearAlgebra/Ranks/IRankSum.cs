namespace MgAdmm.Hpc.LinearAlgebra;

/// <summary>All that the solvers know of other processes.</summary>
internal interface IRankSum
{
    /// <summary>This process's number, from 0.</summary>
    int Rank { get; }

    /// <summary>The number of ranks.</summary>
    int Size { get; }

    /// <summary>Replaces each value by its sum over the ranks. All call it with as many values, and all get the same bits.</summary>
    void Sum(Span<double> values);
}
