using System.Runtime.ExceptionServices;
using MgAdmm.Hpc.LinearAlgebra;
using MgAdmm.Hpc.Mpi;

namespace MgAdmm.Hpc.Tests.Mpi;

/// <summary>Ranks that are threads of this process. Where MPI would wait for ever, or mix up two sums, they throw.</summary>
internal sealed class ThreadRanks(int size)
{
    private readonly object gate = new();
    private readonly double[][] parts = [.. Enumerable.Range(0, size).Select(_ => new double[1 << 16])];
    private readonly int[] lengths = new int[size];
    private double[] total = new double[1 << 16];
    private int waiting, left;
    private long round;

    /// <returns>What each rank returned. An exception that any has thrown is thrown again.</returns>
    public static T[] Run<T>(int size, Func<MpiWorld, T> work)
    {
        var shared = new ThreadRanks(size);
        var results = new T[size];
        ExceptionDispatchInfo? first = null;
        Thread[] threads = [.. Enumerable.Range(0, size).Select(rank => new Thread(() =>
        {
            using var world = new MpiWorld(new Member(shared, rank, size));
            try
            {
                results[rank] = work(world);
            }
            catch (Exception failure)
            {
                Interlocked.CompareExchange(ref first, ExceptionDispatchInfo.Capture(failure), null);
            }
        }))];
        Array.ForEach(threads, thread => thread.Start());
        Array.ForEach(threads, thread => thread.Join());
        first?.Throw();
        return results;
    }

    private void Sum(int rank, Span<double> values)
    {
        lock (gate)
        {
            if (parts[rank].Length < values.Length)
                parts[rank] = new double[values.Length];
            values.CopyTo(parts[rank]);
            lengths[rank] = values.Length;
            long mine = round;
            if (++waiting == size)
                AddParts();
            while (round == mine)
                _ = left == 0 ? Monitor.Wait(gate) : throw new InvalidOperationException("A rank has left, and another waits for it.");
            total.AsSpan(0, values.Length).CopyTo(values);
        }
    }

    private void AddParts()
    {
        int length = lengths[0];
        if (lengths.AsSpan().ContainsAnyExcept(length))
            throw new InvalidOperationException($"The ranks are out of step, with sums of {string.Join(", ", lengths)} values.");
        if (total.Length < length)
            total = new double[length];
        Array.Clear(total, 0, length);
        foreach (double[] part in parts)
        {
            for (int i = 0; i < length; i++)
                total[i] += part[i];
        }

        waiting = 0;
        round++;
        Monitor.PulseAll(gate);
    }

    private void Leave()
    {
        lock (gate)
        {
            left++;
            Monitor.PulseAll(gate);
        }
    }

    private sealed class Member(ThreadRanks shared, int rank, int size) : IRankSum, IDisposable
    {
        public int Rank => rank;

        public int Size => size;

        public void Sum(Span<double> values) => shared.Sum(rank, values);

        public void Dispose() => shared.Leave();
    }
}
