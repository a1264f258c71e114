namespace MgAdmm.Hpc.Conic;

/// <summary>The sizes that the data suggest before any solving. Every parameter of the methods is a multiple of these.</summary>
/// <param name="Primal">A typical value of a variable or row.</param>
/// <param name="Width">A typical distance between two limits of one value, which no offset changes; infinite if none has two.</param>
/// <param name="Slope">A typical linear cost, or if there is none, a typical multiplier.</param>
/// <param name="Penalty">A typical multiplier divided by a typical value: the natural size of σ.</param>
/// <param name="Curvature">The largest diagonal entry of P.</param>
/// <param name="HasObjective">False for a pure feasibility problem.</param>
internal readonly record struct Units(double Primal, double Width, double Slope, double Penalty, double Curvature, bool HasObjective)
{
    /// <summary>A mean square that is further than this above the typical cost is that of a few huge costs.</summary>
    private const double WidestCostSpread = 1e3;

    /// <summary>A typical multiplier, or term of the gradient.</summary>
    public double Dual => Penalty * Primal;

    public static Units Of(ScaledQp qp)
    {
        Terms terms = qp.Terms;
        GeometricMean costs = default, softWeights = default;
        costs.Add(qp.Q);
        double costSquares = Norms.SumOfSquares(qp.Q);
        if (qp.HasL1)
        {
            costs.Add(qp.VariablesOf(terms.L1));
            costSquares += Norms.SumOfSquares(qp.VariablesOf(terms.L1));
        }

        if (qp.HasSoft)
            softWeights.Add(terms.SoftWeight);

        double slope = Math.Min(Math.Sqrt(costSquares / qp.Variables), WidestCostSpread * costs.ValueOr(0));
        double curvature = Math.Sqrt(Norms.SumOfSquares(qp.DiagonalOfP) / qp.Variables);
        double unlimited = slope > 0 && curvature > 0 ? slope / curvature : 1;
        double primal = qp.Limits.Typical > 0 ? qp.Limits.Typical : unlimited;
        double penalty = Math.Max(curvature, slope / primal);
        double natural = PowerOfTwo.Nearest(penalty > 0 ? penalty : qp.Pooled(softWeights).ValueOr(1 / primal));
        return new Units(
            primal, qp.Limits.Width, slope > 0 ? slope : natural * primal, natural,
            VectorOps.MaxAbs(qp.DiagonalOfP), penalty > 0 || qp.HasSoft);
    }
}
