using System.Runtime.CompilerServices;

namespace MgAdmm.Hpc.LinearAlgebra;

/// <summary>
/// Column scales that bring the logarithms of the entries of each row of A, and of P's diagonal, close together. In
/// logarithms a change of units is a shift, so a few sweeps undo many orders of magnitude where norms would creep.
/// The sweeps are few on purpose: along a chain of rows the exact minimiser grows exponentially.
/// </summary>
internal static class LogBalance
{
    private const int MostSweeps = 10;

    /// <summary>Multiplies the squared column scales, with three vectors over the variables as scratch.</summary>
    public static void Apply(KktMatrices kkt, Buffer<double> squares, Buffer<double> logs, Buffer<double> excess, Buffer<double> counts)
    {
        logs.Span.Clear();
        double moved = double.PositiveInfinity;
        for (int sweep = 0; sweep < MostSweeps && moved > 0.5; sweep++)
        {
            excess.Span.Clear();
            counts.Span.Clear();
            for (int i = 0; i < kkt.Rows; i++)
                AddRow(kkt.A.Row(i), logs, excess, counts);
            kkt.Ranks?.Sum(excess);
            kkt.Ranks?.Sum(counts);
            AddDiagonal(kkt, logs, excess, counts);
            moved = 0;
            for (int j = 0; j < kkt.Variables; j++)
            {
                double move = counts[j] > 0 ? excess[j] / counts[j] : 0;
                (logs[j], moved) = (logs[j] - move, Math.Max(moved, Math.Abs(move)));
            }
        }

        for (int j = 0; j < kkt.Variables; j++)
            squares[j] *= double.Exp2(2 * Math.Clamp(logs[j], -100, 100));
    }

    /// <summary>log₂|value| to within 0.09, read off the bits.</summary>
    [MethodImpl(Jit.Inline)]
    private static double Log(double value) => (BitConverter.DoubleToInt64Bits(Math.Abs(value)) - (1023L << 52)) * (1.0 / (1L << 52));

    [MethodImpl(Jit.Inline)]
    private static void AddRow(MatrixRow row, Buffer<double> logs, Buffer<double> excess, Buffer<double> counts)
    {
        double sum = 0;
        int count = 0;
        for (int k = 0; k < row.Length; k++)
        {
            if (row.Value(k) != 0)
                (sum, count) = (sum + Log(row.Value(k)) + logs[row.Column(k)], count + 1);
        }

        // A row with one entry says nothing about the units.
        double mean = sum / count;
        for (int k = 0; k < row.Length && count > 1; k++)
        {
            if (row.Value(k) == 0)
                continue;
            excess[row.Column(k)] += Log(row.Value(k)) + logs[row.Column(k)] - mean;
            counts[row.Column(k)]++;
        }
    }

    private static void AddDiagonal(KktMatrices kkt, Buffer<double> logs, Buffer<double> excess, Buffer<double> counts)
    {
        double sum = 0;
        int count = 0;
        for (int j = 0; j < kkt.Variables; j++)
        {
            if (kkt.DiagonalOfP[j] > 0)
                (sum, count) = (sum + Log(kkt.DiagonalOfP[j]) / 2 + logs[j], count + 1);
        }

        for (int j = 0; j < kkt.Variables; j++)
        {
            if (kkt.DiagonalOfP[j] > 0)
                (excess[j], counts[j]) = (excess[j] + Log(kkt.DiagonalOfP[j]) / 2 + logs[j] - sum / count, counts[j] + 1);
        }
    }
}
