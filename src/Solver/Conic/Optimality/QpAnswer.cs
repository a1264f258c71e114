namespace MgAdmm.Hpc.Conic;

/// <summary>The answer in the user's units. It is also where the next solve starts.</summary>
internal sealed class QpAnswer(ScaledQp qp, Workspace workspace)
{
    private readonly int n = qp.Variables, m = qp.Rows;
    private readonly double[] values = workspace.NewArray<double>(2L * qp.Variables + qp.Rows + Math.Max(qp.Variables, qp.Rows));
    private int certificateLength;

    public Span<double> X => values.AsSpan(0, n);

    public Span<double> VariableDuals => values.AsSpan(n, n);

    public Span<double> RowDuals => values.AsSpan(2 * n, m);

    public Span<double> Certificate => values.AsSpan(2 * n + m, certificateLength);

    public void Clear()
    {
        Array.Clear(values);
        certificateLength = 0;
    }

    public void ClearPoint() => values.AsSpan(0, 2 * n + m).Clear();

    public void DropCertificate() => certificateLength = 0;

    public void Publish(Buffer<double> point, Buffer<double> duals)
    {
        Scaling.Apply(point.Slice(0, n), qp.Scale, -1, X);
        Scaling.Apply(duals.Slice(0, n), qp.Scale, 1, VariableDuals);
        Scaling.Apply(duals.Slice(qp.RowOffset, m), qp.RowsOf(qp.Scale), 1, RowDuals);
    }

    public void Recall(Buffer<double> point, Buffer<double> duals)
    {
        // A method that diverged may have left NaN in the padding, which would reach every sum.
        point.Span.Clear();
        duals.Span.Clear();
        Scaling.Apply(X, qp.Scale, 1, point);
        Scaling.Apply(VariableDuals, qp.Scale, -1, duals);
        Scaling.Apply(RowDuals, qp.RowsOf(qp.Scale), -1, qp.RowsOf(duals));
    }

    /// <summary>Publishes a stacked vector's rows, which are multipliers, or its variables, with a largest entry of 1.</summary>
    public void PublishCertificate(Buffer<double> stacked, bool ofRows)
    {
        certificateLength = ofRows ? m : n;
        Scaling.Apply(PartOf(stacked, ofRows), PartOf(qp.Scale, ofRows), ofRows ? 1 : -1, Certificate);
        double largest = qp.Most(VectorOps.MaxAbs(Certificate));
        foreach (ref double entry in Certificate)
            entry /= largest;
    }

    /// <summary>Writes the certificate to its part of a stacked vector, in scaled units, and clears the rest.</summary>
    public void RecallCertificate(Buffer<double> stacked, bool ofRows)
    {
        stacked.Span.Clear();
        Scaling.Apply(Certificate, PartOf(qp.Scale, ofRows), ofRows ? -1 : 1, PartOf(stacked, ofRows));
    }

    private Buffer<double> PartOf(Buffer<double> stacked, bool rows) => rows ? stacked.Slice(qp.RowOffset, m) : stacked.Slice(0, n);
}
