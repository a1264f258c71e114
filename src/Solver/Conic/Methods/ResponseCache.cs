namespace MgAdmm.Hpc.Conic;

/// <summary>
/// How all the stacked values respond to a unit multiplier on one of them: (u; A·u), for u = P⁻¹ times its normal. These
/// depend on the matrices alone, and a service meets the same few limits again and again, so they are kept between solves.
/// </summary>
internal sealed class ResponseCache
{
    private const int None = -1;

    private readonly ScaledQp qp;
    private readonly CurvatureFactor factor;
    private readonly PaddedRows<double> responses;
    private readonly Buffer<int> slotOf, valueOf;
    private long version = -1;
    private int nextSlot;

    public ResponseCache(ScaledQp qp, CurvatureFactor factor, Workspace workspace)
    {
        this.qp = qp;
        this.factor = factor;
        responses = PaddedRows<double>.ReserveUncleared(workspace, Math.Min(qp.Variables + qp.Rows, 3 * qp.Variables) + 1, qp.Length);
        (slotOf, valueOf) = (workspace.ReserveUncleared<int>(qp.Length), workspace.ReserveUncleared<int>(responses.Rows));
    }

    /// <summary>Drops the responses of earlier matrices.</summary>
    /// <returns>False if P is singular, or so nearly that its inverse would be mostly rounding.</returns>
    public bool Prepare()
    {
        if (version != qp.MatrixVersion)
        {
            slotOf.Span.Fill(None);
            valueOf.Span.Fill(None);
            (version, nextSlot) = (qp.MatrixVersion, 0);
        }

        return factor.Prepare();
    }

    /// <summary>Replaces the variables' part b of a stacked vector by P⁻¹b, and the rows' part by A times that.</summary>
    public void Respond(Buffer<double> stacked)
    {
        factor.Solve(stacked);
        qp.A.Multiply(stacked, qp.RowsOf(stacked));
    }

    /// <summary>The response to a value's multiplier. Those of the values in <paramref name="inUse"/> stay where they are.</summary>
    public Buffer<double> Of(int value, ReadOnlySpan<int> inUse)
    {
        if (slotOf[value] != None)
            return responses.Row(slotOf[value]);
        while (valueOf[nextSlot] != None && inUse.Contains(valueOf[nextSlot]))
            nextSlot = (nextSlot + 1) % responses.Rows;
        if (valueOf[nextSlot] != None)
            slotOf[valueOf[nextSlot]] = None;
        Buffer<double> response = responses.Row(nextSlot);
        slotOf[value] = nextSlot;
        valueOf[nextSlot] = value;
        nextSlot = (nextSlot + 1) % responses.Rows;

        response.Span.Clear();
        if (value < qp.RowOffset)
            response[value] = 1;
        else
            qp.A.Dense.Row(value - qp.RowOffset).Span.CopyTo(response);
        Respond(response);
        return response;
    }
}
