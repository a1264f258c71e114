namespace MgAdmm.Hpc.Conic;

/// <summary>Gives the verdict on the points that the methods put forward, and keeps the best as the answer.</summary>
internal sealed class QpJudge
{
    // A diverging point outgrows any violation, so it shows feasibility only within this many times the size of the data.
    private const double Nearby = 100;

    private readonly ScaledQp qp;
    private readonly Certificates certificates;
    private readonly Buffer<double> earlierPoint, earlierDuals, nearProof;
    private readonly double tolerance;
    private double earlierError, nearProofReach;

    public QpJudge(ScaledQp qp, SolverContext context)
    {
        (this.qp, tolerance) = (qp, context.Options.Tolerance);
        Trial = new OptimalityTest(qp, context.Workspace, tolerance);
        Answer = new QpAnswer(qp, context.Workspace);
        certificates = new Certificates(qp, tolerance);
        (earlierPoint, earlierDuals, nearProof) = (qp.NewStacked(), qp.NewStacked(), qp.NewUncleared());
    }

    /// <summary>The point on trial.</summary>
    public OptimalityTest Trial { get; }

    public QpAnswer Answer { get; }

    /// <summary>Whether a point that met the constraints has been seen since this was last cleared.</summary>
    public bool SawFeasible { get; set; }

    /// <summary>Makes the answer the point on trial, for the next method to start from.</summary>
    public void Recall()
    {
        Answer.Recall(Trial.Point, Trial.Duals);
        earlierError = double.PositiveInfinity;
        nearProofReach = Nearby;
    }

    /// <summary>Measures the point on trial. If the error has not halved, the step from the one before may prove why.</summary>
    /// <inheritdoc cref="OptimalityTest.Measure" path="/param"/>
    public Assessment Assess(double proximalPull = 0)
    {
        Assessment assessment = Trial.Measure(proximalPull);
        bool isFeasible = assessment.Primal <= tolerance && Trial.Sizes.Primal <= Nearby * qp.Units.Primal;
        SawFeasible |= isFeasible;
        if (qp.Cones is not null && !qp.Units.HasObjective && isFeasible && assessment.Error > tolerance)
        {
            // With no cost, a feasible point needs no multipliers.
            Trial.Duals.Span.Clear();
            assessment = Trial.Measure(proximalPull);
        }

        if (assessment.Error <= tolerance)
            return assessment;
        if (assessment.Error > earlierError / 2)
            assessment = assessment with { Verdict = SeekCertificate() };
        earlierError = assessment.Error;
        RememberTrial();
        return assessment;
    }

    public void Keep() => Answer.Publish(Trial.Point, Trial.Duals);

    /// <summary>Whether the last method's best try at proving infeasibility succeeds once repaired.</summary>
    /// <param name="system">It is left with another factor.</param>
    /// <param name="pointSize">Of a method that may yet go on. The proof must rule out all points well beyond it.</param>
    public bool ProveInfeasibleByRepair(KktSystem system, double pointSize = 0)
    {
        if (SawFeasible || !(nearProofReach > Nearby))
            return false;
        VectorOps.Rescale(1 / qp.MaxAbs(qp.RowsOf(nearProof)), qp.RowsOf(nearProof));
        ProofRepair.Apply(qp, system, nearProof, curvature: earlierDuals, work: earlierPoint);
        bool isProved = ProveInfeasible(nearProof, pointSize);
        RememberTrial();
        return isProved;
    }

    /// <summary>Checks stacked multipliers, and publishes them if they prove infeasibility.</summary>
    public bool ProveInfeasible(Buffer<double> multipliers, double pointSize = 0)
    {
        earlierDuals.Span.Clear();
        if (!certificates.ProveInfeasible(multipliers, earlierDuals, pointSize))
            return false;
        Answer.PublishCertificate(certificates.Candidate, ofRows: true);
        return true;
    }

    private void RememberTrial()
    {
        Trial.Point.Span.CopyTo(earlierPoint);
        Trial.Duals.Span.CopyTo(earlierDuals);
    }

    private SolveStatus SeekCertificate()
    {
        bool infeasible = !SawFeasible && certificates.ProveInfeasible(Trial.Duals, earlierDuals, qp.MaxAbs(Trial.Point));
        if (!SawFeasible && certificates.LastReach > nearProofReach)
        {
            nearProofReach = certificates.LastReach;

            // A step may leave the cones or change a sign. The multipliers do neither, and the repair cancels their bounded part.
            Trial.Duals.Span.CopyTo(nearProof);
        }

        if (!infeasible && !certificates.ProveRay(Trial.Point, earlierPoint))
            return SolveStatus.Unsolved;
        Answer.PublishCertificate(certificates.Candidate, ofRows: infeasible);
        return infeasible ? SolveStatus.Infeasible : SolveStatus.Unbounded;
    }
}
