using System.Runtime.CompilerServices;

namespace MgAdmm.Hpc.Kernels;

/// <summary>
/// A = Q·T·Q' with T tridiagonal, stored as LAPACK stores it: Q = H₀·H₁⋯, where Hⱼ = I − τⱼ·v·v', v starts with a 1 in
/// row j + 1, and the rest of v lies below that in column j. One pass over the matrix applies a reflection and multiplies by the
/// next, which beats the blocked method while the matrix stays in cache.
/// </summary>
internal sealed unsafe class Householder(Workspace workspace, int largestOrder, WorkerTeam? team) : IParallelJob
{
    /// <summary>A pass over fewer columns takes about as long as handing its vectors to another core.</summary>
    public const int SmallestShared = 192;

    // Rows and columns are padded with zeros to whole blocks, and diagonal blocks hold both triangles, so no loop has an edge.
    private const int Block = 8;

    // A column this small, in a matrix of norm about one, is zero to working precision, and its squares would lose digits.
    private const double NegligibleSquares = 1e-280;

    private readonly Buffer<double> storage = workspace.ReserveUncleared<double>((long)Stride(largestOrder) * Padded(largestOrder));
    private readonly Buffer<double> vectors = workspace.Reserve<double>((3L + (team?.Size ?? 1)) * Padded(largestOrder));
    private DenseView a;

    // The last reflection is still to be applied, as A − v·w' − w·v'. The next one is u, from this row on, and y is A·u.
    private Buffer<double> v, w, u, y;
    private int next;

    public bool IsShared => team is not null;

    public static int Padded(int order) => (order + Block - 1) & -Block;

    /// <summary>An odd number of cache lines, so that adjacent columns do not compete for the same sets.</summary>
    public static int Stride(int order) => Padded(order) | Block;

    /// <summary>Copies the lower triangle, times a scale that must bring the entries near one.</summary>
    /// <returns>The copy, in which <see cref="Reduce"/> leaves the reflections.</returns>
    public DenseView Load(DenseView source, double scale)
    {
        int n = source.Rows, padded = Padded(n);
        var copy = new DenseView(storage.Start, padded, padded, Stride(n));
        for (int j = 0; j < padded; j++)
        {
            if (j < n)
                Elementwise.Scale(scale, source.Column(j).Slice(j, n - j), copy.Column(j).Slice(j, n - j));
            copy.Column(j).Span[Math.Max(j, n)..].Clear();
        }

        for (int j = 0; j < padded; j += Block)
            Triangles.MirrorLower(copy.Block(j, j, Block, Block));
        return a = copy.Block(0, 0, n, n);
    }

    /// <returns>False if stopped.</returns>
    public bool Reduce(Buffer<double> diagonal, Buffer<double> offDiagonal, Buffer<double> tau, StopSignal? stop)
    {
        int n = a.Rows, padded = Padded(n);
        vectors.Slice(0, 4 * padded).Span.Clear();
        (v, w, u, y) = (Vector(0), Vector(1), Vector(2), Vector(3));
        for (int j = 0; j < n; j++, (v, w, u, y) = (u, y, v, w))
        {
            // Whole blocks spare the loops their tails. The rows above the diagonal are never read again.
            int top = j & -Block;
            Simd.For(padded - top, new UpdateColumn(a.Column(j).Start + top, v.Start + top, w.Start + top, v[j], w[j]));
            Span<double> column = a.Column(j).Span[j..];
            diagonal[j] = column[0];
            next = j + 1;
            if (next == n)
                break;
            if (j % Block == 0 && stop is { IsRaised: true })
                return false;
            (offDiagonal[j], tau[j]) = Reflect(column[1..]);
            column[1..].CopyTo(u.Span[next..]);
            v[j] = w[j] = u[j] = 0;
            top = next & -Block;
            Span<double> z = y.Span[top..], reflector = u.Span[top..];
            if (team is { IsRunning: false } && n - next >= SmallestShared)
            {
                team.Run(this);
                for (int worker = 1; worker < team.Size; worker++)
                    VectorOps.AddScaled(1, Vector(3 + worker).Span[top..], z);
            }
            else
            {
                Run(0, 1);
            }

            // H·A·H = A − u·z' − z·u', with z = τ·y − (τ²·y'u / 2)·u.
            y.Span[top..next].Clear();
            Elementwise.Combine(tau[j], z, -0.5 * tau[j] * tau[j] * VectorOps.Dot(z, reflector), reflector, z);
        }

        return true;
    }

    /// <summary>A worker keeps the same blocks of columns throughout, so they stay in its cache. Each has a y of its own.</summary>
    public void Run(int worker, int workers)
    {
        Buffer<double> product = worker == 0 ? y : Vector(3 + worker);
        product.Span[(next & -Block)..].Clear();
        var pass = new UpdateAndMultiply(this, worker, workers, product.Start);
        Simd.Run<UpdateAndMultiply, double>(ref pass);
    }

    /// <summary>Turns x into the v for which (I − τ·v·v')·x = β·e₁.</summary>
    private static (double Beta, double Tau) Reflect(Span<double> x)
    {
        double head = x[0], squares = VectorOps.Dot(x[1..], x[1..]);
        if (squares < NegligibleSquares)
            return (head, 0);
        double beta = -Math.CopySign(Math.Sqrt(head * head + squares), head);
        Elementwise.Scale(1 / (head - beta), x, x);
        x[0] = 1;
        return (beta, (beta - head) / beta);
    }

    private Buffer<double> Vector(int index) => vectors.Slice(index * Padded(a.Rows), Padded(a.Rows));

    private readonly struct UpdateColumn(double* column, double* v, double* w, double vj, double wj) : ILaneMap
    {
        [MethodImpl(Jit.Inline)]
        public void Apply<TV>(nint i)
            where TV : struct, ILanes<TV, double> =>
            TV.MultiplyAdd(TV.Of(-vj), TV.Load(w + i), TV.MultiplyAdd(TV.Of(-wj), TV.Load(v + i), TV.Load(column + i))).Store(column + i);
    }

    /// <summary>A −= v·w' + w·v' and then y += A·u, on a worker's columns from the next one on. Before it, v, w and u are zero.</summary>
    private readonly struct UpdateAndMultiply(Householder state, int worker, int workers, double* y) : ILaneKernel<double>
    {
        /// <summary>Every other pass runs backwards, and so starts on the columns that are still in the cache.</summary>
        [MethodImpl(Jit.Hot)]
        public void Run<TV>()
            where TV : struct, ILanes<TV, double>
        {
            int next = state.next, first = (next / Block + workers - 1 - worker) / workers, end = (state.v.Length / Block + workers - 1 - worker) / workers;
            for (int turn = first; turn < end; turn++)
            {
                int top = ((next % 2 == 0 ? turn : first + end - 1 - turn) * workers + worker) * Block;
                Pass<TV>(Math.Max(top, next & -4), top, top + (next % 2 == 0 ? workers : -workers) * Block);
            }
        }

        /// <summary>Four columns at a time need 21 registers, which only the widest vectors are sure to have. The others take two.</summary>
        [MethodImpl(Jit.Hot | MethodImplOptions.NoInlining)]
        private void Pass<TV>(nint k, nint top, nint nextTop)
            where TV : struct, ILanes<TV, double>
        {
            double* left = state.v.Start, right = state.w.Start, x = state.u.Start, product = y;
            for (nint end = state.v.Length; k < top + Block; k += TV.Count == Block ? 4 : 2)
            {
                Column<TV> c0 = new(state, k), c1 = new(state, k + 1), c2 = default, c3 = default;
                if (TV.Count == Block)
                    (c2, c3) = (new(state, k + 2), new(state, k + 3));

                // Columns are too short for the processor to notice that they are streams.
                double* following = state.a.Start + (k + 2 < top + Block ? k + 2 : nextTop) * state.a.Stride, afterThat = following + state.a.Stride;

                // The diagonal block holds its own mirror image, so it adds nothing through the transpose.
                nint i = top;
                for (; i < top + Block; i += TV.Count)
                    Rows(i, left, right, default, product, ref c0, ref c1, ref c2, ref c3);
                for (; i < end; i += TV.Count)
                {
                    Rows(i, left, right, TV.Load(x + i), product, ref c0, ref c1, ref c2, ref c3);
                    if (TV.Count == Block)
                        continue;
                    Prefetch.Line(following + i);
                    Prefetch.Line(afterThat + i);
                    i += TV.Count;
                    Rows(i, left, right, TV.Load(x + i), product, ref c0, ref c1, ref c2, ref c3);
                }

                product[k] += c0.Dot.Sum();
                product[k + 1] += c1.Dot.Sum();
                if (TV.Count == Block)
                {
                    product[k + 2] += c2.Dot.Sum();
                    product[k + 3] += c3.Dot.Sum();
                }
            }
        }

        [MethodImpl(Jit.Inline)]
        private static void Rows<TV>(
            nint i, double* v, double* w, TV ui, double* y, ref Column<TV> c0, ref Column<TV> c1, ref Column<TV> c2, ref Column<TV> c3)
            where TV : struct, ILanes<TV, double>
        {
            TV vi = TV.Load(v + i), wi = TV.Load(w + i);
            TV sum = c1.Step(i, vi, wi, ui, c0.Step(i, vi, wi, ui, TV.Load(y + i)));
            if (TV.Count == Block)
                sum = c3.Step(i, vi, wi, ui, c2.Step(i, vi, wi, ui, sum));
            sum.Store(y + i);
        }
    }

    /// <summary>A column in a pass: its own entries of v, w and u, and its product with u so far.</summary>
    [method: MethodImpl(Jit.Inline)]
    private struct Column<TV>(Householder state, nint k)
        where TV : struct, ILanes<TV, double>
    {
        public TV Dot;

        private readonly double* entries = state.a.Start + k * state.a.Stride;
        private readonly TV minusV = TV.Of(-state.v[k]), minusW = TV.Of(-state.w[k]), u = TV.Of(state.u[k]);

        [MethodImpl(Jit.Inline)]
        public TV Step(nint i, TV vi, TV wi, TV ui, TV sum)
        {
            TV updated = TV.MultiplyAdd(vi, minusW, TV.MultiplyAdd(wi, minusV, TV.Load(entries + i)));
            updated.Store(entries + i);
            Dot = TV.MultiplyAdd(updated, ui, Dot);
            return TV.MultiplyAdd(updated, u, sum);
        }
    }
}
