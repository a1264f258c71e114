using System.Runtime.CompilerServices;

namespace MgAdmm.Hpc.Conic;

/// <summary>
/// Checks proofs of infeasibility and unboundedness. A diverging method's steps tend to one. A computed proof is never
/// exact, so each must rule out all points within <see cref="Reach"/> times the size of the data, and well beyond the
/// point that the method has reached. That alone would take x[k + 1] = 2·x[k] for infeasible, so a proof must also be
/// exact for some A whose every entry is within <see cref="EntryChange"/> of its own value.
/// </summary>
internal sealed class Certificates(ScaledQp qp, double tolerance)
{
    private const double Reach = 1e7, BeyondPoint = 1e3;

    // How nearly a proof's equations must hold, and by how much its inequality, against the sizes of their terms.
    private const double Exactness = 1e-9;
    private const double Margin = 1e-10;
    private const double EntryChange = 1e-6;

    /// <summary>A converged method's steps can shrink until their squares vanish, and then they seem to lie in every cone.</summary>
    private const double LeastLength = 1e-60;

    /// <summary>A contradiction may be as small as this against its terms, if it is beyond the tolerance in the user's units.</summary>
    private const double LeastMargin = 4e-16;

    /// <summary>
    /// P·d = 0 can hold only to rounding. The normal equations of collinear data come that close too, but their slope along d is
    /// at most the root of the rounding.
    /// </summary>
    private const double MarginWithCurvature = 1e-6;

    private readonly Buffer<double> image = qp.NewOverVariables(), termSizes = qp.NewStacked(), denoised = qp.NewUncleared();

    /// <summary>Stacked: the multipliers or the direction on trial.</summary>
    public Buffer<double> Candidate { get; } = qp.NewStacked();

    /// <summary>How far the multipliers last tried rule out x, in sizes of the data. Not positive if they rule out nothing.</summary>
    public double LastReach { get; private set; }

    /// <summary>Shares of a candidate's largest entry. Below one of them, its entries may be only what a method has left over.</summary>
    private static ReadOnlySpan<double> NoiseLevels => [0, 1e-15, 1e-13, 1e-11, 1e-9, 1e-7, 1e-5];

    /// <summary>
    /// Tries y = the rows of later − earlier: max over the row limits of y's, plus max over the bounds of −(A'y)'x, is negative.
    /// </summary>
    public bool ProveInfeasible(Buffer<double> later, Buffer<double> earlier, double pointSize)
    {
        Elementwise.Combine(1, later, -1, earlier, Candidate);
        if (qp.Cones is null)
            return IsProof(pointSize);

        // Moving y into the cones can be dear, so it waits until the rest holds.
        if (!IsProof(pointSize))
            return false;
        qp.Cones.Admit(Candidate);
        return IsProof(pointSize);
    }

    private bool IsProof(double pointSize)
    {
        Terms terms = qp.Terms;
        double support = 0, magnitude = 0, largest = 0, unmatched = 0, tolerated = 0, boundTerms = 0, summands = 0;
        for (int i = qp.RowOffset; i < qp.Length; i++)
        {
            double y = Candidate[i], limit = PushedLimit(i, y);
            Candidate[i] = double.IsFinite(limit) ? y : 0;
            if (Candidate[i] == 0)
                continue;
            support += y * limit;
            magnitude += Math.Abs(y * limit);
            largest = Math.Max(largest, Math.Abs(y));
            tolerated += tolerance * qp.Scale[i] * Math.Abs(y);
            summands++;
        }

        if (qp.Ranks is { } ranks)
        {
            ReadOnlySpan<double> all = ranks.Combine([support, magnitude, tolerated, summands], [largest]);
            (support, magnitude, tolerated, summands, largest) = (all[0], all[1], all[2], all[3], all[4]);
        }

        image.Span.Clear();
        qp.A.AddRows(qp.RowsOf(Candidate), image);
        for (int j = 0; j < qp.Variables; j++)
        {
            double v = -image[j], bound = v > 0 ? terms.Upper[j] : terms.Lower[j];
            if (!double.IsFinite(bound))
            {
                unmatched += Math.Abs(v);
            }
            else if (v != 0)
            {
                support += v * bound;
                magnitude += (Math.Abs(v) + NoiseLevels[^1] * largest) * Math.Abs(bound);
                boundTerms += (largest - Math.Min(Math.Abs(v), largest)) * Math.Abs(bound);
            }
        }

        LastReach = -support / (unmatched * qp.Units.Primal);
        double margin = Math.Min(Margin * magnitude, tolerated + LeastMargin * summands * (magnitude + boundTerms));
        double reach = Math.Max(Reach * qp.Units.Primal, BeyondPoint * pointSize);
        return largest > LeastLength && unmatched <= Exactness * largest * qp.Variables
            && support + unmatched * reach < -margin && HoldsEntrywise(largest, ofRows: true);
    }

    /// <summary>Tries d = the variables of later − earlier: no limit blocks it, P·d = 0, and the objective falls along it.</summary>
    public bool ProveRay(Buffer<double> later, Buffer<double> earlier)
    {
        Terms terms = qp.Terms;
        double slope = 0, magnitude = 0, largest = 0, blocked = 0;
        for (int j = 0; j < qp.RowOffset; j++)
        {
            double step = later[j] - earlier[j], bound = step > 0 ? terms.Upper[j] : terms.Lower[j];
            double d = Candidate[j] = double.IsFinite(bound) ? 0 : step;
            slope += qp.Q[j] * d + terms.L1[j] * Math.Abs(d);
            magnitude += Math.Abs(qp.Q[j] * d);
            largest = Math.Max(largest, Math.Abs(d));
        }

        if (!(slope < -Margin * magnitude && largest > LeastLength))
            return false;
        qp.A.Multiply(Candidate, qp.RowsOf(Candidate));
        for (int i = qp.RowOffset; i < qp.RowOffset + qp.Rows; i++)
        {
            if (IsLimited(i, up: Candidate[i] > 0))
                blocked = Math.Max(blocked, Math.Abs(Candidate[i]));
        }

        if (!IsNegligible(qp.Most(blocked), largest, slope))
            return false;

        // Each row of P is held to its own size, so a variable with a little curvature is not taken for one with none.
        qp.MultiplyP(Candidate, image);
        double bend = VectorOps.Dot(qp.VariablesOf(Candidate), image), diagonalBend = 0;
        for (int j = 0; j < qp.Variables; j++)
            diagonalBend += qp.DiagonalOfP[j] * Candidate[j] * Candidate[j];
        double noiseBend = Math.Pow(Exactness / 100 * largest, 2) * qp.Units.Curvature;
        bool isFlat = VectorOps.MaxAbs(image) <= Exactness * qp.Units.Curvature * largest && bend <= Accuracy.Rounding * diagonalBend + noiseBend;
        bool isSteepEnough = diagonalBend <= noiseBend || slope < -MarginWithCurvature * magnitude;
        if (!isFlat || !isSteepEnough)
            return false;
        blocked = qp.Cones?.Blocking(Candidate) ?? 0;
        return IsNegligible(blocked, largest, slope) && HoldsEntrywise(largest, ofRows: false);
    }

    private bool IsNegligible(double blocked, double largest, double slope) =>
        blocked <= Exactness * largest && blocked * Reach * VectorOps.MaxAbs(qp.Q) < -slope;

    /// <summary>The limit that a row's multiplier pushes on, or its cone's apex.</summary>
    private double PushedLimit(int i, double y)
    {
        if (i >= qp.RowOffset + qp.PlainRows)
            return qp.Terms.Centre[i];
        return y > 0 ? qp.Terms.Upper[i] : qp.Terms.Lower[i];
    }

    private bool IsLimited(int i, bool up)
    {
        Terms terms = qp.Terms;
        return double.IsFinite(up ? terms.Upper[i] : terms.Lower[i])
            || (terms.SoftWeight[i] > 0 && double.IsFinite(up ? terms.SoftUpper[i] : terms.SoftLower[i]));
    }

    private bool HoldsEntrywise(double largest, bool ofRows)
    {
        foreach (double level in NoiseLevels)
        {
            if (ofRows ? RowsCancel(level * largest) : RayIsFree(level * largest))
                return true;
        }

        return false;
    }

    /// <summary>Without the entries up to <paramref name="noise"/>: y still proves, and each (A'y)_j with no bound cancels.</summary>
    [MethodImpl(Jit.Hot)]
    private bool RowsCancel(double noise)
    {
        Terms terms = qp.Terms;
        image.Span.Clear();
        termSizes.Span.Clear();
        Denoise(noise);
        double support = 0;
        for (int i = qp.RowOffset; i < qp.RowOffset + qp.Rows; i++)
        {
            double y = denoised[i];
            if (y == 0)
                continue;
            support += y * PushedLimit(i, y);
            MatrixRow row = qp.A.Row(i - qp.RowOffset);
            for (int k = 0; k < row.Length; k++)
            {
                image[row.Column(k)] -= y * row.Value(k);
                termSizes[row.Column(k)] += Math.Abs(y * row.Value(k));
            }
        }

        support = qp.Total(support);
        qp.Ranks?.Sum(image);
        qp.Ranks?.Sum(qp.VariablesOf(termSizes));
        for (int j = 0; j < qp.Variables; j++)
        {
            double bound = image[j] > 0 ? terms.Upper[j] : terms.Lower[j];
            if (Math.Abs(image[j]) <= EntryChange * termSizes[j] && !double.IsFinite(bound))
                continue;
            support += image[j] * bound;
        }

        return support < 0;
    }

    /// <summary>Drops small multipliers. What is left of a cone's is moved back into it.</summary>
    private void Denoise(double noise)
    {
        for (int i = qp.RowOffset; i < qp.Length; i++)
            denoised[i] = Math.Abs(Candidate[i]) > noise ? Candidate[i] : 0;
        if (noise > 0)
            qp.Cones?.Admit(denoised);
    }

    /// <summary>Without the entries up to <paramref name="noise"/>: d still descends, and each (Pd)_j, and each (Ad)_i towards a limit, cancels.</summary>
    [MethodImpl(Jit.Hot)]
    private bool RayIsFree(double noise)
    {
        double slope = 0;
        for (int j = 0; j < qp.Variables; j++)
        {
            double d = image[j] = Math.Abs(Candidate[j]) > noise ? Candidate[j] : 0;
            slope += qp.Q[j] * d + qp.Terms.L1[j] * Math.Abs(d);
        }

        // An entry that is only noise may carry all of the slope, so its curvature counts however small it is.
        bool isBlocked = false;
        for (int j = 0; j < qp.P.Rows && !isBlocked; j++)
        {
            (double bend, double size) = Motion(qp.P.Row(j));
            isBlocked = Math.Abs(bend) > EntryChange * size;
        }

        for (int i = 0; i < qp.Rows && !isBlocked; i++)
        {
            (double motion, double size) = Motion(qp.A.Row(i));
            denoised[qp.RowOffset + i] = motion;
            termSizes[qp.RowOffset + i] = EntryChange * size;
            isBlocked = Math.Abs(motion) > EntryChange * size && IsLimited(qp.RowOffset + i, up: motion > 0);
        }

        return !qp.Any(isBlocked) && slope < 0 && qp.Cones?.Allow(denoised, termSizes) != false;
    }

    /// <summary>A row times the direction, and the magnitudes of those terms.</summary>
    [MethodImpl(Jit.Inline)]
    private (double Sum, double Size) Motion(MatrixRow row)
    {
        double sum = 0, size = 0;
        for (int k = 0; k < row.Length; k++)
        {
            double term = row.Value(k) * image[row.Column(k)];
            sum += term;
            size += Math.Abs(term);
        }

        return (sum, size);
    }
}
