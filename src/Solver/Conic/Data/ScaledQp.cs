using System.Runtime.CompilerServices;

namespace MgAdmm.Hpc.Conic;

/// <summary>
/// The problem that the methods see. Each variable and row is the user's times a power of two, so arithmetic on it
/// rounds exactly as on the user's data.
/// </summary>
internal sealed class ScaledQp : KktMatrices
{
    private readonly Buffer<double> vectors;
    private bool unitsAreStale = true, limitsAreStale = true;
    private LimitSizes limits;
    private Units units;

    public ScaledQp(RowMatrix p, RowMatrix a, ComputeContext context, int coneRows = 0)
        : base(p, a, context)
    {
        PlainRows = Rows - coneRows;
        vectors = context.Workspace.Reserve<double>((Terms.Vectors + 1L) * Length + 2L * RowOffset);
        Terms = new Terms(vectors, Length);
        Scale = vectors.Slice(Terms.Vectors * Length, Length);
        Q = vectors.Slice((Terms.Vectors + 1) * Length, RowOffset);
        Shifts = vectors.Slice((Terms.Vectors + 1) * Length + RowOffset, RowOffset);
        vectors.Span[..(2 * Length)].Fill(double.NegativeInfinity);
        vectors.Span.Slice(2 * Length, 2 * Length).Fill(double.PositiveInfinity);
        Scale.Span.Fill(1);
    }

    /// <summary>The rows before those of the cones.</summary>
    public int PlainRows { get; }

    public ConeSet? Cones { get; set; }

    public Terms Terms { get; }

    public Buffer<double> Q { get; }

    /// <summary>What was added to each diagonal entry of P to make it semidefinite, in the user's units.</summary>
    public Buffer<double> Shifts { get; }

    /// <summary>A value here is the user's times this, and a multiplier is the user's divided by it.</summary>
    public Buffer<double> Scale { get; }

    public double Constant { get; set; }

    /// <summary>Set whenever a vector is, and cleared by whoever has caught up with that.</summary>
    public bool HasChanged { get; set; }

    public bool HasL1 { get; private set; }

    /// <summary>In a solve, whether any rank has soft limits.</summary>
    public bool HasSoft { get; set; }

    public ref readonly Units Units
    {
        [MethodImpl(Jit.Inline)]
        get
        {
            if (unitsAreStale)
                (units, unitsAreStale) = (Units.Of(this), false);
            return ref units;
        }
    }

    public ref readonly LimitSizes Limits
    {
        get
        {
            if (limitsAreStale)
                (limits, limitsAreStale) = (LimitSizes.Of(this), false);
            return ref limits;
        }
    }

    public void SetQ(ReadOnlySpan<double> q)
    {
        unitsAreStale = HasChanged = true;
        Scaling.Apply(q, Scale.Slice(0, Variables), -1, Q.Slice(0, Variables));
    }

    public void SetBounds(ReadOnlySpan<double> lower, ReadOnlySpan<double> upper) => SetLimits(Terms.Lower, Terms.Upper, 0, Variables, lower, upper);

    public void SetRowLimits(ReadOnlySpan<double> lower, ReadOnlySpan<double> upper) =>
        SetLimits(Terms.Lower, Terms.Upper, RowOffset, PlainRows, lower, upper);

    public void SetL1(ReadOnlySpan<double> weights, ReadOnlySpan<double> centre)
    {
        SetScaled(Terms.L1, 0, Variables, weights, -1, 0);
        SetScaled(Terms.Centre, 0, Variables, centre, 1, 0);
        HasL1 = !weights.IsEmpty && Norms.CountNonzeros(weights) > 0;
    }

    public void SetSoftLimits(ReadOnlySpan<double> lower, ReadOnlySpan<double> upper, ReadOnlySpan<double> weights)
    {
        SetLimits(Terms.SoftLower, Terms.SoftUpper, RowOffset, PlainRows, lower, upper);
        SetScaled(Terms.SoftWeight, RowOffset, PlainRows, weights, -2, 0);
        HasSoft = !weights.IsEmpty && Norms.CountNonzeros(weights) > 0;
    }

    public void SetOffset(ReadOnlySpan<double> offset)
    {
        SetScaled(Terms.Centre, RowOffset + PlainRows, Rows - PlainRows, offset, 1, 0);
        VectorOps.Rescale(-1, Terms.Centre.Slice(RowOffset + PlainRows, Rows - PlainRows));
    }

    public void SwapQ(Buffer<double> other)
    {
        for (int j = 0; j < Variables; j++)
            (Q[j], other[j]) = (other[j], Q[j]);
        unitsAreStale = true;
    }

    /// <summary>Multiplies each scale by its factor, a power of two, in the vectors alone.</summary>
    public void RescaleVectors(Buffer<double> factors)
    {
        Simd.For(Length, new Rescale(Terms, Scale, factors));
        for (int j = 0; j < Variables; j++)
            Q[j] /= factors[j];
        NoteNewVectors();
    }

    /// <summary>Room for <see cref="SaveVectors"/>.</summary>
    public Buffer<double> NewSavedVectors(Workspace workspace) => workspace.ReserveUncleared<double>(vectors.Length);

    public void SaveVectors(Buffer<double> saved) => vectors.Span.CopyTo(saved);

    public void RestoreVectors(Buffer<double> saved)
    {
        saved.Span.CopyTo(vectors);
        NoteNewVectors();
    }

    /// <summary>For whoever has written to the terms or the cost.</summary>
    public void NoteNewVectors() => unitsAreStale = limitsAreStale = true;

    /// <summary>Takes the data of a problem of the same shape.</summary>
    public void CopyFrom(ScaledQp original, bool withMatrices)
    {
        original.vectors.Span.CopyTo(vectors);
        Constant = original.Constant;
        HasL1 = original.HasL1;
        HasSoft = original.HasSoft;
        NoteNewVectors();
        if (!withMatrices)
            return;
        original.P.Values.Span.CopyTo(P.Values);
        original.A.Values.Span.CopyTo(A.Values);
        NoteNewMatrices();
    }

    private void SetLimits(Buffer<double> lowers, Buffer<double> uppers, int offset, int count, ReadOnlySpan<double> lower, ReadOnlySpan<double> upper)
    {
        SetScaled(lowers, offset, count, lower, 1, double.NegativeInfinity);
        SetScaled(uppers, offset, count, upper, 1, double.PositiveInfinity);
    }

    private void SetScaled(Buffer<double> stacked, int offset, int count, ReadOnlySpan<double> values, int power, double absent)
    {
        NoteNewVectors();
        HasChanged = true;
        Span<double> destination = stacked.Slice(offset, count);
        if (values.IsEmpty)
            destination.Fill(absent);
        else
            Scaling.Apply(values, Scale.Slice(offset, count), power, destination, absent == 0 ? double.PositiveInfinity : QpChecks.Infinite);
    }

    private readonly struct Rescale(Terms terms, Buffer<double> scale, Buffer<double> factors) : ILaneMap
    {
        [MethodImpl(Jit.Inline)]
        public void Apply<TV>(nint i)
            where TV : struct, ILanes<TV, double>
        {
            TV factor = factors.Load<TV>(i), inverse = TV.Of(1) / factor;
            Multiply(scale, i, factor);
            Multiply(terms.Lower, i, factor);
            Multiply(terms.Upper, i, factor);
            Multiply(terms.SoftLower, i, factor);
            Multiply(terms.SoftUpper, i, factor);
            Multiply(terms.Centre, i, factor);
            Multiply(terms.L1, i, inverse);
            Multiply(terms.SoftWeight, i, inverse * inverse);
        }

        [MethodImpl(Jit.Inline)]
        private static void Multiply<TV>(Buffer<double> values, nint i, TV factor)
            where TV : struct, ILanes<TV, double> => (values.Load<TV>(i) * factor).Store(values, i);
    }
}
