using System.Numerics;
using System.Runtime.CompilerServices;

namespace MgAdmm.Hpc.Covariance;

/// <summary>
/// The connected components of the graph |S_ij| > λ·w_ij. With an entrywise penalty the answer is zero between them, since
/// the zero W_ij that goes with it is feasible. So each is a problem of its own.
/// </summary>
internal sealed class Screening(CovarianceData data, Workspace workspace)
{
    private readonly Buffer<int> queue = workspace.Reserve<int>(data.Order);
    private readonly Buffer<ulong> unseen = workspace.Reserve<ulong>(PatternMatrix.WordsFor(data.Order));

    /// <summary>Numbers the components in the order of their first variables.</summary>
    /// <returns>Their count, or 0 if it was stopped.</returns>
    public int Label(Buffer<int> labels, StopSignal stop)
    {
        unseen.Span.Fill(ulong.MaxValue);
        unseen[unseen.Length - 1] >>= -data.Order;
        var search = new Search(data, queue, unseen, labels, stop);
        Simd.Run<Search, double>(ref search);
        return search.Count;
    }

    private struct Search(CovarianceData data, Buffer<int> queue, Buffer<ulong> unseen, Buffer<int> labels, StopSignal stop) : ILaneKernel<double>
    {
        public int Count;
        private int tail;

        [MethodImpl(Jit.Hot)]
        public void Run<TV>()
            where TV : struct, ILanes<TV, double>
        {
            int p = data.Order;
            for (int root = 0, head = 0; root < p; root++)
            {
                if ((unseen[root >> 6] >> root & 1) == 0)
                    continue;
                for (Visit(root); head < tail && tail < p; head++)
                {
                    if ((head & 63) == 63 && stop.IsRaised)
                    {
                        Count = 0;
                        return;
                    }

                    for (int word = root >> 6; word < unseen.Length; word++)
                    {
                        if (unseen[word] != 0)
                            VisitNeighbours<TV>(queue[head], word);
                    }
                }

                Count++;
            }
        }

        [MethodImpl(Jit.Inline)]
        private void VisitNeighbours<TV>(int j, int word)
            where TV : struct, ILanes<TV, double>
        {
            int first = word << 6, count = Math.Min(64, data.Order - first), at = j * data.Order + first, k = 0;
            Buffer<double> s = data.Covariance.Slice(at, count), weights = data.Weights.Length == 0 ? default : data.Weights.Slice(at, count);
            TV lambda = TV.Of(data.Lambda), uniform = TV.Of(data.UniformWeight);
            ulong linked = 0;
            for (; k <= count - TV.Count; k += TV.Count)
                linked |= (ulong)TV.Less(lambda * (weights.Length == 0 ? uniform : weights.Load<TV>(k)), TV.Abs(s.Load<TV>(k))).SignBits() << k;
            for (; k < count; k++)
                linked |= data.Lambda * data.Weight(first + k, j) < Math.Abs(s[k]) ? 1UL << k : 0;
            for (linked &= unseen[word]; linked != 0; linked &= linked - 1)
            {
                int i = first + BitOperations.TrailingZeroCount(linked);
                if (!data.IsKnownZero(i, j))
                    Visit(i);
            }
        }

        [MethodImpl(Jit.Inline)]
        private void Visit(int i)
        {
            unseen[i >> 6] &= ~(1UL << i);
            labels[i] = Count;
            queue[tail++] = i;
        }
    }
}
