using System.Numerics;
using System.Runtime.CompilerServices;

namespace MgAdmm.Hpc.Kernels;

/// <summary>
/// A = Q·T·Q' with T tridiagonal, stored as LAPACK stores it: Q = H₀·H₁⋯, where Hⱼ = I − τⱼ·v·v', v starts with a 1 in
/// row j + 1, and the rest of v lies below that in column j. One pass over the matrix applies a reflection and multiplies by the
/// next, which beats the blocked method while the matrix stays in cache. Rows and columns are padded with zeros to blocks of
/// one cache line, and diagonal blocks hold both triangles, so no loop has an edge.
/// </summary>
/// <param name="workspace">For the vectors.</param>
/// <param name="largestOrder">Of any matrix to come.</param>
/// <param name="matrix">Room for the padded columns, <see cref="CacheLine{T}.Stride"/> apart.</param>
/// <param name="team">Workers to share the passes, if any.</param>
internal sealed unsafe class Householder<T>(Workspace workspace, int largestOrder, Buffer<double> matrix, WorkerTeam? team) : IParallelJob
    where T : unmanaged, IFloatingPointIeee754<T>
{
    /// <summary>A pass over fewer columns takes about as long as handing its vectors to another core.</summary>
    public const int SmallestShared = 192;

    private readonly T* a = (T*)matrix.Start;
    private readonly T* vectors = workspace.Reserve<T>((4L + (team?.Size ?? 1)) * CacheLine<T>.Padded(largestOrder)).Start;
    private readonly WorkerTeam? team = team;
    private int order, padded;
    private nint stride;

    // The last reflection is still to be applied, as A − v·w' − w·v'. The next one is u, from this row on, and y is A·u.
    private T* v, w, u, y;
    private int next;

    /// <summary>Each column's product with u. Added to y at once, it would stall the next column's loads.</summary>
    private T* Dots
    {
        [MethodImpl(Jit.Inline)]
        get => Vector(4);
    }

    private static int Block
    {
        [MethodImpl(Jit.Inline)]
        get => CacheLine<T>.Count;
    }

    /// <summary>Copies the lower triangle, times a scale that must bring the entries near one.</summary>
    [MethodImpl(Jit.Hot)]
    public void Load(DenseView source, double scale)
    {
        (order, padded, stride) = (source.Rows, CacheLine<T>.Padded(source.Rows), CacheLine<T>.Stride(source.Rows));
        for (int j = 0; j < padded; j++)
        {
            T* column = a + j * stride;
            int top = j & -Block;
            Columns<T, Lanes128<T>>.Clear(column + padded - Block, Block);
            if (j < order)
                Columns<T, Lanes128<T>>.Convert(scale, source.Column(j).Start + top, order - top, column + top);
            for (int i = top; i < j; i++)
                column[i] = a[i * stride + j];
            for (int i = top; typeof(T) == typeof(float) && i < padded; i += Lanes128<T>.Count)
                Flush(Lanes128<T>.Load(column + i)).Store(column + i);
        }
    }

    /// <returns>False if stopped.</returns>
    public bool Reduce(Buffer<double> diagonal, Buffer<double> offDiagonal, Buffer<double> tau, StopSignal? stop)
    {
        var reduction = new Reduction(this, diagonal, offDiagonal, tau, stop);
        Simd.Run<Reduction, T>(ref reduction);
        return next == order;
    }

    /// <summary>Copies the reflections, with each τ made exact for its rounded v, so that Q is orthogonal in double precision.</summary>
    [MethodImpl(Jit.Hot)]
    public void Widen(DenseView target, Buffer<double> tau)
    {
        for (int j = 0; j < order - 1; j++)
        {
            Buffer<double> reflector = target.Column(j).Slice(j + 1, order - j - 1);
            T* source = a + j * stride + j + 1;
            for (int i = 0; i < reflector.Length; i++)
                reflector[i] = Columns<T, Lanes128<T>>.Widen(source[i]);
            tau[j] = tau[j] == 0 ? 0 : 2 / VectorOps.Dot(reflector, reflector);
        }
    }

    /// <summary>A worker keeps the same blocks of columns throughout, so they stay in its cache. Each has a y of its own.</summary>
    public void Run(int worker, int workers)
    {
        var pass = new UpdateAndMultiply(this, worker, workers);
        Simd.Run<UpdateAndMultiply, T>(ref pass);
    }

    /// <summary>Rounds singles to a multiple of about 1e-10, so that no product of three is subnormal.</summary>
    [MethodImpl(Jit.Inline)]
    private static TV Flush<TV>(TV x)
        where TV : struct, ILanes<TV, T> =>
        typeof(T) == typeof(float) ? x + TV.Of(Columns<T, TV>.Narrow(1e-3)) - TV.Of(Columns<T, TV>.Narrow(1e-3)) : x;

    [MethodImpl(Jit.Inline)]
    private T* Vector(int index) => vectors + index * padded;

    private readonly struct Reduction(Householder<T> s, Buffer<double> diagonal, Buffer<double> offDiagonal, Buffer<double> tau, StopSignal? stop)
        : ILaneKernel<T>
    {
        [MethodImpl(Jit.Hot)]
        public void Run<TV>()
            where TV : struct, ILanes<TV, T>
        {
            Columns<T, TV>.Clear(s.vectors, 5 * s.padded);
            s.v = s.Vector(0);
            s.w = s.Vector(1);
            s.u = s.Vector(2);
            s.y = s.Vector(3);
            for (int j = s.next = 0; j % Block != 0 || stop is not { IsRaised: true }; j++)
            {
                s.next = j + 1;
                TakeColumn<TV>(j);
                if (s.next == s.order)
                    return;
                Reflect<TV>(j);
                s.v[j] = s.w[j] = T.Zero;
                Multiply<TV>();
                Finish<TV>(Columns<T, TV>.Narrow(tau[j]));
                T* oldV = s.v, oldW = s.w;
                s.v = s.u;
                s.w = s.y;
                s.u = oldV;
                s.y = oldW;
            }
        }

        /// <summary>u = column j after the last reflection, below its diagonal.</summary>
        [MethodImpl(Jit.Inline)]
        private void TakeColumn<TV>(int j)
            where TV : struct, ILanes<TV, T>
        {
            T* column = s.a + j * s.stride, v = s.v, w = s.w, u = s.u;
            TV minusV = TV.Of(-v[j]), minusW = TV.Of(-w[j]);
            for (nint i = j & -Block, end = s.padded; i < end; i += TV.Count)
                TV.MultiplyAdd(minusV, TV.Load(w + i), TV.MultiplyAdd(minusW, TV.Load(v + i), TV.Load(column + i))).Store(u + i);
            diagonal[j] = Columns<T, TV>.Widen(u[j]);
            for (int i = j & -Block; i <= j; i++)
                u[i] = T.Zero;
        }

        /// <summary>Turns u, which is x, into the vector for which (I − τ·u·u')·x = β·e₁.</summary>
        [MethodImpl(Jit.Inline)]
        private void Reflect<TV>(int j)
            where TV : struct, ILanes<TV, T>
        {
            T* column = s.a + j * s.stride, u = s.u;
            double head = Columns<T, TV>.Widen(u[j + 1]);
            u[j + 1] = T.Zero;
            double squares = Columns<T, TV>.Widen(Dot<TV>(u, u));

            // A column this small, in a matrix of norm about one, is zero to working precision, and its squares would lose digits.
            bool isReduced = squares < (typeof(T) == typeof(float) ? 1e-18 : 1e-280);
            double beta = offDiagonal[j] = isReduced ? head : -Math.CopySign(Math.Sqrt(head * head + squares), head);
            tau[j] = isReduced ? 0 : (beta - head) / beta;
            TV factor = TV.Of(Columns<T, TV>.Narrow(isReduced ? 0 : 1 / (head - beta)));
            for (nint i = s.next & -Block, end = s.padded; i < end; i += TV.Count)
            {
                TV entry = Flush(factor * TV.Load(u + i));
                entry.Store(u + i);
                entry.Store(column + i);
            }

            column[j + 1] = u[j + 1] = T.One;
        }

        [MethodImpl(Jit.Inline)]
        private void Multiply<TV>()
            where TV : struct, ILanes<TV, T>
        {
            int top = s.next & -Block;
            if (s.team is { IsRunning: false } team && s.order - s.next >= SmallestShared)
            {
                team.Run(s);
                for (int worker = 1; worker < team.Size; worker++)
                    Columns<T, TV>.Add(T.One, s.Vector(4 + worker) + top, s.padded - top, s.y + top);
            }
            else
            {
                new UpdateAndMultiply(s, 0, 1).Run<TV>();
            }

            Columns<T, TV>.Add(T.One, s.Dots + top, s.padded - top, s.y + top);
            for (int i = top; i < s.next; i++)
                s.y[i] = T.Zero;
        }

        /// <summary>H·A·H = A − u·z' − z·u', with z = τ·y − (τ²·y'u / 2)·u, which replaces y.</summary>
        [MethodImpl(Jit.Inline)]
        private void Finish<TV>(T weight)
            where TV : struct, ILanes<TV, T>
        {
            T* y = s.y, u = s.u;
            TV ofY = TV.Of(weight), ofU = TV.Of(Columns<T, TV>.Narrow(-0.5) * weight * weight * Dot<TV>(y, u));
            for (nint i = s.next & -Block, end = s.padded; i < end; i += TV.Count)
                Flush(TV.MultiplyAdd(ofY, TV.Load(y + i), ofU * TV.Load(u + i))).Store(y + i);
        }

        [MethodImpl(Jit.Inline)]
        private T Dot<TV>(T* left, T* right)
            where TV : struct, ILanes<TV, T>
        {
            TV sum = default;
            for (nint i = s.next & -Block, end = s.padded; i < end; i += TV.Count)
                sum = TV.MultiplyAdd(TV.Load(left + i), TV.Load(right + i), sum);
            return sum.Sum();
        }
    }

    /// <summary>A −= v·w' + w·v' and then y = A·u, on a worker's columns from the next one on. Before it, v, w and u are zero.</summary>
    private readonly struct UpdateAndMultiply(Householder<T> state, int worker, int workers) : ILaneKernel<T>
    {
        /// <summary>Every other pass runs backwards, and so starts on the columns that are still in the cache.</summary>
        [MethodImpl(Jit.Hot)]
        public void Run<TV>()
            where TV : struct, ILanes<TV, T>
        {
            int next = state.next, first = (next / Block + workers - 1 - worker) / workers;
            int end = (state.padded / Block + workers - 1 - worker) / workers;
            T* product = worker == 0 ? state.y : state.Vector(4 + worker);
            Columns<T, TV>.Clear(product + (next & -Block), state.padded - (next & -Block));
            for (int turn = first; turn < end; turn++)
            {
                int top = ((next % 2 == 0 ? turn : first + end - 1 - turn) * workers + worker) * Block;
                Pass<TV>(Math.Max(top, next & -4), top, top + (next % 2 == 0 ? workers : -workers) * Block, product);
            }
        }

        /// <summary>Four columns at a time need 21 registers, which only the widest vectors are sure to have. The others take two.</summary>
        [MethodImpl(Jit.Hot | MethodImplOptions.NoInlining)]
        private void Pass<TV>(nint k, nint top, nint nextTop, T* product)
            where TV : struct, ILanes<TV, T>
        {
            T* left = state.v, right = state.w, x = state.u, dots = state.Dots;
            for (nint end = state.padded; k < top + Block; k += TV.Count == Block ? 4 : 2)
            {
                Column<TV> c0 = new(state, k), c1 = new(state, k + 1), c2 = default, c3 = default;
                if (TV.Count == Block)
                    (c2, c3) = (new(state, k + 2), new(state, k + 3));

                // Columns are too short for the processor to notice that they are streams.
                T* following = state.a + (k + 2 < top + Block ? k + 2 : nextTop) * state.stride, afterThat = following + state.stride;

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

                dots[k] = c0.Dot.Sum();
                dots[k + 1] = c1.Dot.Sum();
                if (TV.Count == Block)
                {
                    dots[k + 2] = c2.Dot.Sum();
                    dots[k + 3] = c3.Dot.Sum();
                }
            }
        }

        [MethodImpl(Jit.Inline)]
        private static void Rows<TV>(
            nint i, T* v, T* w, TV ui, T* y, ref Column<TV> c0, ref Column<TV> c1, ref Column<TV> c2, ref Column<TV> c3)
            where TV : struct, ILanes<TV, T>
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
    private struct Column<TV>(Householder<T> state, nint k)
        where TV : struct, ILanes<TV, T>
    {
        public TV Dot;

        private readonly T* entries = state.a + k * state.stride;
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
