using MgAdmm.Hpc.Maps;

namespace MgAdmm.Hpc.Mgadmm;

/// <summary>D by the sparse LDLᵀ of the QP stack, with the block's maps for its rows and their weights for its curvature.</summary>
internal sealed class SparseMetric : Metric
{
    /// <summary>S, as a share of each diagonal entry. The factor is stable only with some.</summary>
    private const double Ridge = 1e-9;

    private readonly KktMatrices matrices;
    private readonly SparseKkt system;
    private readonly Buffer<double> stacked, curvature;

    private SparseMetric(SolverContext context, Block block, KktMatrices matrices, SparseKkt system)
        : base(context, block)
    {
        this.matrices = matrices;
        this.system = system;
        stacked = matrices.NewStacked();
        curvature = matrices.NewStacked();
    }

    public override string Description => "a sparse factor";

    /// <param name="context">The solver's.</param>
    /// <param name="block">A block whose maps are listable.</param>
    /// <param name="hessian">The one matrix among its smooth terms' Hessians, if there is any.</param>
    /// <param name="mostBytes">The most that the factor may take.</param>
    /// <param name="mostOperations">The most that a factorization may.</param>
    public static SparseMetric? TryCreate(SolverContext context, Block block, MapEntries? hessian, long mostBytes, double mostOperations) => context.Workspace.Try(() =>
    {
        MapEntries[] maps = [.. block.Links.Where(link => link.Map is not null).Select(link => link.Map!.Entries)];
        var matrices = new KktMatrices(Stack(context, block.Size, hessian is null ? [] : [hessian]), Stack(context, block.Size, maps), context);
        return SparseKkt.TryCreate(matrices, context, mostBytes, mostOperations) is { } system ? new SparseMetric(context, block, matrices, system) : null;
    });

    public override void Solve(ref Combination sum)
    {
        sum.Flush();
        stacked.Span.Clear();
        Block.Value.Span.CopyTo(stacked);
        system.SolveVariables(stacked);
        stacked.Span[..Block.Size].CopyTo(Block.Value);
    }

    protected override bool Renew()
    {
        Span<double> diagonal = Scratch;
        diagonal.Clear();
        curvature.Span.Clear();
        matrices.P.Values.Span.Clear();
        int row = 0;
        foreach (Link link in Block.Links)
        {
            link.IsStale = false;
            if (link.Hessian is { } hessian)
                Load(hessian.Entries, link.Weight, matrices.P, 0);
            for (int i = 0; link.Hessian is null && i < link.Row.Size; i++)
                curvature[link.Map is null ? i : matrices.RowOffset + row + i] += link.Weight * (link.RowWeights.Length > 0 ? link.RowWeights[i] : 1);
            row += link.Map is null ? 0 : Load(link.Map.Entries, 1, matrices.A, row);
        }

        matrices.NoteNewMatrices();
        for (int i = 0; i < row; i++)
        {
            MatrixRow entries = matrices.A.Row(i);
            for (int k = 0; k < entries.Length; k++)
                diagonal[entries.Column(k)] += curvature[matrices.RowOffset + i] * entries.Value(k) * entries.Value(k);
        }

        Mean = 0;
        for (int j = 0; j < Block.Size; j++)
        {
            double entry = diagonal[j] + curvature[j] + matrices.DiagonalOfP[j];
            curvature[j] += entry > 0 ? Ridge * entry : 1;
            Mean += entry / Block.Size;
        }

        system.Forget();
        return double.IsFinite(Mean) && system.Factor(curvature, rho: 0);
    }

    private static RowMatrix Stack(SolverContext context, int width, MapEntries[] maps)
    {
        Workspace workspace = context.Workspace;
        Buffer<int> starts = workspace.Reserve<int>(maps.Sum(map => (long)map.Rows) + 1), columns = workspace.ReserveUncleared<int>(maps.Sum(map => (long)map.Count));
        int row = 0;
        foreach (MapEntries map in maps)
        {
            for (int i = 0; i < map.Rows; i++, row++)
            {
                map.ColumnsOf(i).CopyTo(columns.Span[starts[row]..]);
                starts[row + 1] = starts[row] + map.ColumnsOf(i).Length;
            }
        }

        return new RowMatrix(new SparseRows(starts, columns, workspace.Reserve<double>(columns.Length)), width, context);
    }

    /// <returns>The number of rows.</returns>
    private static int Load(MapEntries map, double factor, RowMatrix matrix, int firstRow)
    {
        for (int i = 0; i < map.Rows; i++)
            Elementwise.Scale(factor, map.ValuesOf(i), matrix.Row(firstRow + i).Values);
        return map.Rows;
    }
}
