namespace MgAdmm.Hpc.LinearAlgebra;

/// <summary>
/// One solver's messages, all made of sums over the ranks. Every rank repeats the work on the variables, and learns of the others'
/// rows only here. So all take the same decisions, as long as no call of this class depends on a rank's own rows.
/// </summary>
internal sealed class Ranks
{
    /// <summary>A message ends with the counts of the ranks that are cancelled and of those that are out of time.</summary>
    private const int StopFlags = 2;
    private const int LongestCopied = 1 << 14, MostMaxima = 2;

    private readonly IRankSum transport;
    private readonly double[] message;
    private bool hasHeardOfStop;

    public Ranks(IRankSum transport)
    {
        this.transport = transport;
        RollCall = new RollCall(transport);
        message = new double[LongestCopied + MostMaxima * transport.Size + StopFlags];
    }

    public bool IsFirst => transport.Rank == 0;

    public RollCall RollCall { get; }

    /// <summary>This rank's deadline and token. No method polls it.</summary>
    public StopSignal OwnStop { get; } = new();

    /// <summary>What the methods poll. Only a message raises it, so every poll gives the same answer on all ranks.</summary>
    public StopSignal AgreedStop { get; set; } = new();

    /// <summary>Sends a message for the stop signal's sake, unless another has carried it since the last call.</summary>
    /// <param name="error">The error of the best point so far, which shows whether the ranks still solve one problem.</param>
    public void ShareStop(double error)
    {
        if (!hasHeardOfStop)
            RequireInStep(Combine([], [error, -error]));
        hasHeardOfStop = false;
    }

    /// <param name="maxima">Of a value that all ranks have worked out alike, and of minus that value.</param>
    public static void RequireInStep(ReadOnlySpan<double> maxima)
    {
        if (maxima[0] != -maxima[1])
            throw new InvalidOperationException("The ranks have reached different points. Their problems differ, or their machines round differently.");
    }

    public void EndSolve()
    {
        OwnStop.Disarm();
        hasHeardOfStop = false;
    }

    public void Sum(Span<double> values)
    {
        if (values.Length > LongestCopied)
        {
            RollCall.Answer();
            transport.Sum(values);
            return;
        }

        values.CopyTo(message);
        Send(values.Length).CopyTo(values);
    }

    /// <summary>Sums and maxima in one message. For a maximum each rank writes to a place of its own. A NaN on any rank comes out.</summary>
    /// <returns>The sums and then the maxima, until the next message.</returns>
    public ReadOnlySpan<double> Combine(scoped ReadOnlySpan<double> sums, scoped ReadOnlySpan<double> maxima)
    {
        int size = transport.Size;
        sums.CopyTo(message);
        Span<double> places = message.AsSpan(sums.Length, maxima.Length * size);
        places.Clear();
        for (int k = 0; k < maxima.Length; k++)
            places[k * size + transport.Rank] = maxima[k];
        Send(sums.Length + places.Length);
        for (int k = 0; k < maxima.Length; k++)
        {
            double most = double.NegativeInfinity;
            foreach (double value in places.Slice(k * size, size))
                most = Math.Max(most, value);
            places[k] = most;
        }

        return message.AsSpan(0, sums.Length + maxima.Length);
    }

    public double Total(double own) => Combine([own], [])[0];

    public double Most(double own) => Combine([], [own])[0];

    /// <returns>Each rank's value, until the next message.</returns>
    public ReadOnlySpan<double> Gather(double own)
    {
        message.AsSpan(0, transport.Size).Clear();
        message[transport.Rank] = own;
        return Send(transport.Size);
    }

    /// <summary>How many things the ranks before this one have, and how many those after it.</summary>
    public (int Before, int After) CountOthers(int own)
    {
        ReadOnlySpan<double> counts = Gather(own);
        return ((int)Norms.L1(counts[..transport.Rank]), (int)Norms.L1(counts[(transport.Rank + 1)..]));
    }

    /// <summary>Refuses, on all ranks, something that is not the same on all.</summary>
    public void RequireSame(Fingerprint own, string what)
    {
        ReadOnlySpan<double> all = Gather(own.Value);
        if (all.IndexOfAnyExcept(all[0]) is >= 0 and int rank)
            throw Check.Refusal($"Ranks 0 and {rank} differ in {what}, which must be the same on all ranks.");
    }

    /// <inheritdoc cref="RequireSame"/>
    public void RequireSameCount(int own, string things)
    {
        ReadOnlySpan<double> all = Gather(own);
        if (all.IndexOfAnyExcept(all[0]) is >= 0 and int rank)
            throw Check.Refusal($"Rank 0 has {all[0]} {things} and rank {rank} has {all[rank]}, but all ranks must have as many.");
    }

    /// <summary>Sums the lower triangle, as many columns at a time as <paramref name="scratch"/> holds.</summary>
    public void SumLower(DenseView matrix, Span<double> scratch)
    {
        for (int first = 0, end = 0; first < matrix.Columns;)
        {
            int length = 0;
            for (; end < matrix.Columns && length + matrix.Rows - end <= scratch.Length; length += matrix.Rows - end++)
                matrix.Column(end).Span[end..].CopyTo(scratch[length..]);
            Sum(scratch[..length]);
            for (int at = 0; first < end; at += matrix.Rows - first++)
                scratch.Slice(at, matrix.Rows - first).CopyTo(matrix.Column(first).Span[first..]);
        }
    }

    /// <summary>
    /// Sums in twice the precision. Adding and taking away a number larger than any partial sum leaves of each value a multiple
    /// of one power of two. Those add up exactly, and what is left of the values is as small as their rounding.
    /// </summary>
    /// <param name="sums">The values.</param>
    /// <param name="scratch">Twice as long.</param>
    public void SumExactly(Span<ExactSum> sums, Span<double> scratch)
    {
        const double Headroom = 4;
        Span<double> heads = scratch[..sums.Length], tails = scratch.Slice(sums.Length, sums.Length);
        for (int j = 0; j < sums.Length; j++)
            heads[j] = Headroom * Math.Abs(sums[j].Value);
        Sum(heads);
        for (int j = 0; j < sums.Length; j++)
        {
            heads[j] = sums[j].Value + heads[j] - heads[j];
            tails[j] = sums[j].Value - heads[j] + sums[j].Tail;
        }

        Sum(scratch[..(2 * sums.Length)]);
        sums.Clear();
        for (int j = 0; j < sums.Length; j++)
        {
            sums[j].Add(heads[j]);
            sums[j].Add(tails[j]);
        }
    }

    private Span<double> Send(int length)
    {
        RollCall.Answer();
        Span<double> flags = message.AsSpan(length, StopFlags);
        flags[0] = OwnStop.IsCancelled ? 1 : 0;
        flags[1] = OwnStop.IsRaised ? 1 : 0;
        transport.Sum(message.AsSpan(0, length + StopFlags));
        hasHeardOfStop = !RollCall.IsOpen;
        if (flags[0] + flags[1] > 0)
            AgreedStop.Arm(0, TimeSpan.Zero, new CancellationToken(canceled: flags[0] > 0));
        return message.AsSpan(0, length);
    }
}
