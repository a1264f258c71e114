namespace MgAdmm.Hpc.Conic;

/// <summary>
/// How the interior point steps among cones. Their scalings lose accuracy as μ falls and as the point leaves the central path, so it
/// stays further inside than among limits alone. No point is rounded, so μ is held to the objective's size, as the gap is.
/// </summary>
internal sealed class ConeSteps(ScaledQp qp, Sides sides, ConeSides cones, double tolerance) : StepPolicy(qp, sides, tolerance)
{
    /// <summary>Against the μ that is enough: the least target, where steps count as idle, and where refinement gets patient.</summary>
    private const double LeastShare = 0.1, SpentShare = 0.3, NearShare = 1e3;

    /// <summary>A point is judged from this many times the μ that is enough.</summary>
    private const double JudgedShare = 10;

    /// <summary>Of the way to the boundary, for the shortest step and for a whole one.</summary>
    private const double LeastWay = 0.9, MostWay = 0.99;

    private readonly ScaledQp qp = qp;
    private readonly Sides sides = sides;
    private readonly double tolerance = tolerance;

    /// <summary>The objective's size, for each unit of the degree.</summary>
    private double objectiveShare;

    /// <summary>An optimum that is far off, or not attained, needs a light pull on x.</summary>
    public override double RhoFactor => IsCareful ? 1e-2 : 1e-4;

    public override double Tilt => 1;

    public override double ProximalShare => 0.1;

    public override bool Rounds => false;

    /// <summary>It could take an eigendecomposition.</summary>
    public override bool JudgesOrigin => false;

    public override bool RefinesToGradient => false;

    public override double TrustedShare => 0;

    public override int Correctors(double solvesPerFactor) => 0;

    private double Degree => sides.AllPairs + cones.Degree;

    private double Enough => tolerance * objectiveShare;

    public override void Observe(Buffer<double> x, Buffer<double> px, double pairSize)
    {
        double varying = VectorOps.Dot(x, qp.Q) + VectorOps.Dot(x, px) / 2 + Norms.L1(x, qp.VariablesOf(qp.Terms.L1));
        objectiveShare = (Math.Abs(Math.MinMagnitude(varying, varying + qp.Constant)) + Math.Min(1, pairSize)) / Degree;
    }

    public override Assessment Assess(QpJudge judge, double proximalPull)
    {
        Assessment assessment = judge.Assess();
        objectiveShare = Math.Min(objectiveShare, judge.Trial.OfCones.SlacknessSize / Degree);
        return assessment;
    }

    public override bool IsWorthJudging(double mu, double pairSize, int idleSteps) => idleSteps > 0 || IsSmall(mu, JudgedShare * objectiveShare);

    public override bool IsPatient(double mu) => IsCareful || mu < NearShare * Enough;

    /// <summary>Near the end most of the error is the rounding of a scaling's largest eigenvalue. It lies along the slack, and does no harm.</summary>
    public override double UselessShare(double mu, bool wasRepaired) => mu < NearShare * Enough && !wasRepaired ? 1e4 : 1;

    public override bool IsSpent(double mu) => mu < SpentShare * Enough;

    /// <summary>Raises Mehrotra's target after a short predictor, and near the end.</summary>
    public override double Target(double mu, double predicted, double step)
    {
        double target = Math.Max(base.Target(mu, predicted, step), mu * Math.Pow(1 - step, 2));
        return Math.Min(Math.Max(target, LeastShare * Enough), (mu + target) / 2);
    }

    public override double LeastTarget(double mu, double delta, Buffer<double> dualChange) => 0;

    public override double SecondOrderShare(double step) => 1;

    public override StepLengths Shorten(StepLengths longest) =>
        Equalised(longest.Times(double.Lerp(LeastWay, MostWay, Math.Min(1, longest.Shorter))), mayDiffer: !IsCareful);
}
