namespace MgAdmm.Hpc.Kernels;

/// <summary>What one thread needs to work on a factor's panels.</summary>
internal sealed class PanelScratch(int order, int tallest, Workspace workspace)
{
    /// <summary>An update is made and scattered in strips of this many rows, which stay in the cache.</summary>
    public const int StripRows = 192;

    /// <summary>Vectors may be stored whole, past the last row.</summary>
    private const int Overhang = 8;

    /// <summary>A strip of an update; in a solve, a supernode's part of the vector.</summary>
    public readonly Buffer<double> Product = workspace.ReserveUncleared<double>(ProductLength(tallest));

    /// <summary>The first rows of L·D.</summary>
    public readonly Buffer<double> Scaled = workspace.ReserveUncleared<double>(ScaledLength(tallest));

    /// <summary>How far down the target's columns each row of the factor lies, and each row of an update.</summary>
    public readonly Buffer<int> PlaceOfRow = workspace.ReserveUncleared<int>(order), Places = workspace.ReserveUncleared<int>(tallest);

    public int RepairedPivots;

    /// <summary>Since the stop signal was last polled.</summary>
    public long Work;

    public static long Bytes(int order, int tallest) => 8L * (ProductLength(tallest) + ScaledLength(tallest)) + 4L * (order + tallest) + 256;

    private static int ProductLength(int tallest) => Math.Max(tallest, Math.Min(tallest, StripRows) * Math.Min(tallest, Supernodes.Widest)) + Overhang;

    private static int ScaledLength(int tallest) => Math.Min(tallest, Supernodes.Widest) * Supernodes.Widest + Overhang;
}
