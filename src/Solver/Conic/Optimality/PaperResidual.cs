namespace MgAdmm.Hpc.Conic;

/// <summary>The paper's Res = max(‖Ax − s‖ / (1 + ‖c‖), ‖∇f(x) + A'z + v‖ / (1 + ‖q‖)), where c holds the rows' finite limits.</summary>
internal sealed class PaperResidual(ScaledQp qp, OptimalityTest trial, double tolerance)
{
    private readonly Buffer<double> weights = qp.NewStacked();

    /// <summary>Puts the point on trial. The second part costs a product with A', so it waits for the first to pass.</summary>
    public Assessment? Measure(
        Buffer<double> x, Buffer<double> px, Buffer<double> v, Buffer<double> products, Buffer<double> slack, Buffer<double> z, bool required)
    {
        Terms terms = qp.Terms;
        double misses = 0, limits = 0, softCost = 0;
        for (int i = qp.RowOffset; i < qp.Length; i++)
        {
            double miss = products[i] - slack[i], limit = double.IsFinite(terms.Upper[i]) ? terms.Upper[i] : terms.Lower[i];
            misses += miss * miss;
            limits = double.IsFinite(limit) ? limits + limit * limit : limits;
        }

        if (qp.Ranks is { } ranks)
        {
            ReadOnlySpan<double> all = ranks.Combine([misses, limits], []);
            (misses, limits) = (all[0], all[1]);
        }

        double primal = Math.Sqrt(misses) / (1 + Math.Sqrt(limits));
        if (primal > tolerance && !required)
            return null;
        for (int i = qp.RowOffset; i < qp.Length; i++)
        {
            double excess = terms.Excess(i, Lane<double>.Of(products[i])).Sum();
            weights[i] = z[i] + terms.SoftWeight[i] * excess;
            softCost += terms.SoftWeight[i] * excess * excess / 2;
            trial.Duals[i] = z[i];
        }

        double objective = qp.Constant + qp.Total(softCost);
        Buffer<double> residual = trial.Gradient;
        for (int j = 0; j < qp.RowOffset; j++)
        {
            trial.Point[j] = x[j];
            trial.Duals[j] = v[j];
            residual[j] = px[j] + qp.Q[j] + v[j];
            objective += x[j] * (px[j] / 2 + qp.Q[j]) + terms.L1[j] * Math.Abs(x[j] - terms.Centre[j]);
        }

        qp.A.AddRows(qp.RowsOf(weights), residual);
        return new Assessment(objective, primal, Norms.L2(residual) / (1 + Norms.L2(qp.Q)), 0);
    }
}
