namespace MgAdmm.Hpc.Conic;

/// <summary>Chooses between the interior point and MGADMM for a cone program, which decides the pattern of its KKT matrix.</summary>
internal static class ConePlanner
{
    /// <summary>A Schur complement of up to this many variables is factored fast enough, whatever MGADMM might save.</summary>
    private const int SmallSchur = 2000;

    /// <summary>With this many variables for each row of the matrix, its factors cost more than MGADMM's many eigendecompositions.</summary>
    private const double VariablesPerOrder = 10;

    /// <summary>The interior point's bytes for each entry of a Schur complement, for each of a semidefinite matrix, and for another cone's row.</summary>
    private const double SchurBytes = 56, MatrixBytes = 96, RowBytes = 500;

    /// <summary>Sets the blocks of the problem's KKT matrix if the interior point is to run.</summary>
    public static KktSystem CreateSystem(ScaledQp qp, ConeSet cones, SolverContext context, double mostOperations)
    {
        Workspace workspace = context.Workspace;
        if (context.Options.Algorithm == Algorithm.Auto && SuitsInteriorPoint(qp, cones, workspace.AvailableBytes - QpStrategy.Bytes(qp)))
        {
            SparseKkt? system = workspace.Try(() =>
            {
                qp.Blocks = new ConeSides(qp, cones, context);
                return SparseKkt.TryCreate(qp, context, workspace.AvailableBytes - QpStrategy.Bytes(qp), mostOperations);
            });
            if (system is not null)
                return system;
            qp.Blocks = null;
        }

        return SparseKkt.TryCreate(qp, context, workspace.AvailableBytes, mostOperations)
            ?? throw new InsufficientMemoryException("A cone program needs a sparse factor, and this one's is over MemoryLimitBytes.");
    }

    private static bool SuitsInteriorPoint(ScaledQp qp, ConeSet cones, long availableBytes)
    {
        SparseRows a = qp.A.Sparse;
        double factorWork = 0, eigenWork = 0, bytes = RowBytes * cones.Members.Sum(cone => cone.IsEliminated ? 0 : cone.Size), widest = 0;
        HashSet<int> variables = [];
        foreach (ConeRows cone in cones.Members.Where(cone => cone.IsEliminated))
        {
            variables.Clear();
            int first = qp.PlainRows + cone.First;
            for (int k = a.Starts[first]; k < a.Starts[first + cone.Size]; k++)
                variables.Add(a.Columns[k]);
            widest = Math.Max(widest, variables.Count);
            factorWork += Math.Pow(variables.Count, 3);
            eigenWork += Math.Pow(VariablesPerOrder * cone.Degree, 3);
            bytes += SchurBytes * Packing.Length(variables.Count) + MatrixBytes * cone.Size;
        }

        return bytes <= availableBytes && (widest <= SmallSchur || factorWork <= eigenWork);
    }
}
