using System.Runtime.CompilerServices;

namespace MgAdmm.Hpc.Benchmarks;

/// <summary>Sums a buffer as one stream or as eight, with or without prefetching, since processors differ in which is fastest.</summary>
internal sealed unsafe class ReadBandwidth(Buffer<double> values, bool eightStreams, bool prefetch) : IParallelJob
{
    private readonly double[] sums = new double[2];

    /// <summary>The bytes a second of the fastest way, on one thread and on the team.</summary>
    public static (double Alone, double Shared) Measure(Buffer<double> values, WorkerTeam team, double seconds)
    {
        ReadBandwidth[] ways = [new(values, false, false), new(values, true, false), new(values, false, true), new(values, true, true)];
        double[][] times = [.. Timing.Medians(seconds, [.. ways.SelectMany(way => (Action[])[() => way.Run(0, 1), () => team.Run(way)])]).Chunk(2)];
        double bytes = (double)sizeof(double) * values.Length;
        return (bytes / times.Min(pair => pair[0]), bytes / times.Min(pair => pair[1]));
    }

    public void Run(int worker, int workers)
    {
        int length = values.Length / workers & -64;
        var reader = new Reader(values.Start + (nint)worker * length, length, eightStreams, prefetch);
        Simd.Run<Reader, double>(ref reader);
        sums[worker] = reader.Sum;
    }

    private struct Reader(double* start, nint length, bool eightStreams, bool prefetch) : ILaneKernel<double>
    {
        public double Sum { get; private set; }

        [MethodImpl(Jit.Hot)]
        public void Run<TV>()
            where TV : struct, ILanes<TV, double>
        {
            (nint gap, nint step) = eightStreams ? (length / 8, (nint)TV.Count) : (TV.Count, 8 * TV.Count);
            TV first = default, second = default;
            for (double* at = start, end = start + (eightStreams ? gap : length); at < end; at += step)
            {
                if (prefetch)
                {
                    Prefetch.Streams(at, at + gap, at + 2 * gap, at + 3 * gap);
                    Prefetch.Streams(at + 4 * gap, at + 5 * gap, at + 6 * gap, at + 7 * gap);
                }

                first += TV.Load(at) + TV.Load(at + gap) + (TV.Load(at + 2 * gap) + TV.Load(at + 3 * gap));
                second += TV.Load(at + 4 * gap) + TV.Load(at + 5 * gap) + (TV.Load(at + 6 * gap) + TV.Load(at + 7 * gap));
            }

            Sum = (first + second).Sum();
        }
    }
}
