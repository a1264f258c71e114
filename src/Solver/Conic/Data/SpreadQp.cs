namespace MgAdmm.Hpc.Conic;

/// <summary>What is particular to a QP whose rows are spread over ranks: the choices that all must make alike, and the data that all must share.</summary>
internal static class SpreadQp
{
    /// <summary>The most variables of a sparse problem for which every rank keeps a dense factor.</summary>
    private const int MostFactoredVariables = 6000;

    /// <summary>Dense kernels do about ten entries in the time of one sparse one.</summary>
    private const double LeastDensity = 0.1;

    /// <summary>The share of the free memory that dense storage may take. The rest is for the vectors.</summary>
    private const double DenseShare = 0.9;

    /// <summary>Chooses one storage for all ranks, since the methods that run depend on it.</summary>
    public static bool IsBetterDense(in QpProblem problem, Ranks ranks, long availableBytes)
    {
        ranks.RequireSameCount(problem.Q.Length, "variables");
        double n = problem.Q.Length, rows = problem.A.Rows;
        double storedOfP = (problem.PIsTriangle ? 2.0 : 1) * problem.P.CountEntries();
        double shortfall = sizeof(double) * n * (3 * n + rows) - DenseShare * availableBytes;
        ReadOnlySpan<double> all = ranks.Combine([problem.A.CountEntries(), rows], [storedOfP, shortfall]);
        return all[0] + all[2] >= LeastDensity * n * (n + all[1]) && all[3] < 0;
    }

    /// <summary>A dense factor of order n, since a sparse one would have a node for every rank's rows. Null if it is too large.</summary>
    public static KktSystem? CreateSystem(ScaledQp qp, Ranks ranks, ComputeContext context)
    {
        Fingerprint ofP = Fingerprint.Of(qp.P.Values);
        if (!qp.P.IsDense)
            ofP = ofP.And<int>(qp.P.Sparse.Starts).And<int>(qp.P.Sparse.Columns);
        ranks.RequireSame(ofP, "P");
        double bytes = (double)sizeof(double) * qp.RowOffset * qp.RowOffset + QpStrategy.Bytes(qp);
        bool isTooLarge = (!qp.A.IsDense && qp.Variables > MostFactoredVariables) || bytes > DenseShare * context.Workspace.AvailableBytes;
        return qp.Any(isTooLarge) ? null : new DenseKkt(qp, context);
    }

    /// <summary>Refuses vectors over the variables that differ between ranks, and pools what updates may have changed on some alone.</summary>
    public static void Agree(ScaledQp qp, Ranks ranks)
    {
        Terms terms = qp.Terms;
        ranks.RequireSame(Fingerprint.Of(qp.Q), "q");
        ranks.RequireSame(Fingerprint.Of(qp.Constant), "the objective's constant");
        ranks.RequireSame(Fingerprint.Of(qp.VariablesOf(terms.Lower)).And(qp.VariablesOf(terms.Upper)), "the bounds");
        ranks.RequireSame(Fingerprint.Of(qp.VariablesOf(terms.L1)).And(qp.VariablesOf(terms.Centre)), "the l1 term");
        qp.HasSoft = qp.Any(Norms.CountNonzeros(terms.SoftWeight) > 0);
        qp.HasChanged = qp.Any(qp.HasChanged);
        qp.NoteNewVectors();
    }
}
