using MgAdmm.Hpc.Composite;
using MgAdmm.Hpc.Conic;

namespace MgAdmm.Hpc.Modeling;

/// <summary>
/// The limits of the inequalities. Those on one column, or on one linear function, share a row, which takes the tightest on each side. So
/// l ≤ Ax and Ax ≤ u are one set of rows. An inequality without columns limits a row whose value is zero.
/// </summary>
internal sealed class MergedLimits
{
    /// <summary>Limits that cross by at most this share of their terms meet, as 0.1 + 0.2 and 0.3 do.</summary>
    public const double Rounding = 1e-13;

    private const int None = -1;

    private readonly DataFeed feed;
    private readonly int firstEmptyRow;

    // By inequality: scale · row ≤ scale · limit.
    private readonly int[] rows;
    private readonly double[] scales, sizes;

    // By row.
    private readonly double[] lower, upper;
    private readonly int[] lowerOwners, upperOwners;
    private readonly bool[] isCrossed;
    private readonly List<Box> boxes = [];

    public MergedLimits(List<Affine> inequalities, int[] rows, double[] scales, int firstEmptyRow, int rowCount)
    {
        (this.rows, this.scales, this.firstEmptyRow) = (rows, scales, firstEmptyRow);
        feed = new DataFeed(rows.Length);
        for (int k = 0; k < rows.Length; k++)
        {
            foreach (Monomial term in inequalities[k].Offset)
                feed.Add(k, term.Slot, -term.Factor / scales[k]);
        }

        sizes = new double[rows.Length];
        lower = new double[rowCount];
        upper = new double[rowCount];
        lowerOwners = new int[rowCount];
        upperOwners = new int[rowCount];
        isCrossed = new bool[rowCount];
    }

    /// <summary>Whether some row's limits leave it no value.</summary>
    public bool AreCrossed { get; private set; }

    /// <summary>A box for the next rows.</summary>
    public Box NextBox(int size)
    {
        boxes.Add(new Box(new double[size], new double[size]));
        return boxes[^1];
    }

    public void Begin(double[] slots, ulong[] sourcesOfSlots)
    {
        feed.Begin(slots, sourcesOfSlots);
        Merge(slots);
    }

    public void Expire() => feed.Expire();

    public void Refresh(double[] slots, ulong changed)
    {
        if (feed.Refresh(slots, changed))
            Merge(slots);
    }

    /// <summary>An inequality's part of its row's multiplier: all of it if it is the tightest on the side that the sign tells.</summary>
    public double ShareOf(int inequality, double multiplier) =>
        inequality == (multiplier > 0 ? upperOwners : lowerOwners)[rows[inequality]] ? multiplier / scales[inequality] : 0;

    public bool Crosses(int inequality) => isCrossed[rows[inequality]] && ShareOf(inequality, scales[inequality]) != 0;

    /// <summary>Whether it is infinite as it was written, and not merely beside a factor as large as itself.</summary>
    private static bool IsNoLimit(double limit, double scale) => limit * scale >= (1 - Rounding) * QpChecks.Infinite && Math.Abs(limit) > Math.Abs(scale);

    private void Merge(double[] slots)
    {
        for (int row = 0; row < lower.Length; row++)
        {
            lower[row] = row < firstEmptyRow ? double.NegativeInfinity : 0;
            upper[row] = double.PositiveInfinity;
            lowerOwners[row] = upperOwners[row] = None;
            isCrossed[row] = false;
        }

        bool doAnyCross = false;
        double[] limits = feed.Values;
        for (int k = 0; k < limits.Length; k++)
        {
            if (IsNoLimit(limits[k], scales[k]))
                continue;
            int row = rows[k];
            if (scales[k] > 0 && limits[k] < upper[row])
            {
                upper[row] = limits[k];
                upperOwners[row] = k;
            }
            else if (scales[k] < 0 && limits[k] > lower[row])
            {
                lower[row] = limits[k];
                lowerOwners[row] = k;
            }

            doAnyCross |= lower[row] > upper[row];
        }

        AreCrossed = doAnyCross && JudgeCrossings(slots);
        for (int i = 0, first = 0; i < boxes.Count; first += boxes[i++].Size)
            boxes[i].Update(lower.AsSpan(first, boxes[i].Size), upper.AsSpan(first, boxes[i].Size));
    }

    /// <summary>Exchanges the limits that cross, since a box takes no others.</summary>
    /// <returns>Whether any do so beyond rounding.</returns>
    private bool JudgeCrossings(double[] slots)
    {
        feed.Measure(slots, sizes);
        bool isInfeasible = false;
        for (int row = 0; row < lower.Length; row++)
        {
            if (lower[row] <= upper[row])
                continue;
            double size = sizes[upperOwners[row]] + (lowerOwners[row] == None ? 0 : sizes[lowerOwners[row]]);
            isCrossed[row] = lower[row] - upper[row] > Rounding * size;
            isInfeasible |= isCrossed[row];
            (lower[row], upper[row]) = (upper[row], lower[row]);
        }

        return isInfeasible;
    }
}
