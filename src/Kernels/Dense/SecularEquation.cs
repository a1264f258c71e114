using System.Runtime.CompilerServices;

namespace MgAdmm.Hpc.Kernels;

/// <summary>
/// The eigenpairs of D + z·z', for distinct ascending d and no zero in z. Eigenvalue j is the root of f(λ) = 1 + Σ z_i²/(d_i − λ)
/// that follows d_j. It is kept as an offset from the nearer pole, so every d_i − λ is accurate. Each lane seeks a root of its own.
/// </summary>
internal sealed unsafe class SecularEquation(Workspace workspace, int largestOrder, WorkerTeam? team) : IParallelJob
{
    private const int Padding = 16;
    private const int FewestShared = 128;

    // A step at least halves the distance to the root, and nearly all roots take three to five.
    private const int MostSteps = 200;

    private const double Noise = 1e-15;

    // The convergence is quadratic, so a step of this relative size lands on the root.
    private const double LastStep = 4e-9;

    private readonly Buffer<double> poles = workspace.Reserve<double>(largestOrder + Padding);
    private readonly Buffer<double> z = workspace.Reserve<double>(largestOrder + Padding);
    private readonly Buffer<double> weights = workspace.Reserve<double>(largestOrder + Padding);
    private readonly Buffer<double> origins = workspace.Reserve<double>(largestOrder + Padding);
    private readonly Buffer<double> offsets = workspace.Reserve<double>(largestOrder + Padding);
    private bool hasFailed;

    public int Count { get; private set; }

    public void Clear() => Count = 0;

    public void Add(double pole, double entry)
    {
        poles[Count] = pole;
        z[Count] = entry;
        weights[Count++] = entry * entry;
    }

    public double Root(int j) => origins[j] + offsets[j];

    /// <summary>Finds the roots. Entry i of every eigenvector will go to row <paramref name="rows"/>[i]. False if not converged.</summary>
    public bool Solve(Buffer<int> rows)
    {
        if (Count == 0)
            return true;

        // Poles with no weight close the last interval and fill the last vector. The last root is within ‖z‖² of its pole.
        double spacing = 4 * VectorOps.Dot(z.Slice(0, Count), z.Slice(0, Count)) + Noise * Math.Abs(poles[Count - 1]);
        for (int i = Count; i < Count + Padding; i++)
        {
            poles[i] = poles[i - 1] + spacing;
            weights[i] = 0;
        }

        hasFailed = false;
        if (Count >= FewestShared && team is { IsRunning: false })
            team.Run(this);
        else
            Run(0, 1);
        var fit = new WeightFit(this);
        Simd.Run<WeightFit, double>(ref fit);
        for (int i = 0; i < Count; i++)
            weights[i] = Math.CopySign(Math.Sqrt(weights[i]), z[i]);
        Permute(weights, rows, z);
        Permute(poles, rows, weights);
        weights.Slice(0, Count).Span.CopyTo(poles);
        return !hasFailed;
    }

    public void Run(int worker, int workers)
    {
        var search = new Search(this, worker, workers);
        Simd.Run<Search, double>(ref search);
    }

    /// <summary>Writes the unit eigenvector of a root.</summary>
    public void WriteVector(int j, Buffer<double> vector)
    {
        double squares = Simd.Sum(Count, new Quotient(z.Start, poles.Start, origins[j], offsets[j], vector.Start));
        VectorOps.Rescale(1 / Math.Sqrt(squares), vector);
    }

    private void Permute(Buffer<double> source, Buffer<int> rows, Buffer<double> target)
    {
        for (int i = 0; i < Count; i++)
            target[rows[i]] = source[i];
    }

    /// <summary>Stores z_i/(d_i − λ), and gives its square.</summary>
    private readonly struct Quotient(double* z, double* poles, double origin, double offset, double* result) : ILaneTerm
    {
        [MethodImpl(Jit.Inline)]
        public TV Term<TV>(nint i)
            where TV : struct, ILanes<TV, double>
        {
            TV entry = TV.Load(z + i) / (TV.Load(poles + i) - TV.Of(origin) - TV.Of(offset));
            entry.Store(result + i);
            return entry * entry;
        }
    }

    /// <summary>The sums of f's terms and of their slopes, over the poles on one side of λ.</summary>
    private struct Side<TV>
        where TV : struct, ILanes<TV, double>
    {
        public TV Value, Slope;

        [MethodImpl(Jit.Inline)]
        public void Add(double weight, TV reciprocal)
        {
            TV term = TV.Of(weight) * reciprocal;
            Value += term;
            Slope = TV.MultiplyAdd(term, reciprocal, Slope);
        }

        /// <summary>One division serves two poles.</summary>
        [MethodImpl(Jit.Inline)]
        public void AddPair(double* poles, double* weights, TV origin, TV offset)
        {
            TV first = TV.Of(poles[0]) - origin - offset, second = TV.Of(poles[1]) - origin - offset;
            TV shared = TV.Of(1) / (first * second);
            TV one = shared * second, other = shared * first;
            TV term = TV.Of(weights[0]) * one, otherTerm = TV.Of(weights[1]) * other;
            Value += term + otherTerm;
            Slope += TV.MultiplyAdd(term, one, otherTerm * other);
        }
    }

    private readonly struct Search(SecularEquation equation, int worker, int workers) : ILaneKernel<double>
    {
        private readonly double* poles = equation.poles.Start, weights = equation.weights.Start;
        private readonly double* origins = equation.origins.Start, offsets = equation.offsets.Start;
        private readonly int count = equation.Count;

        public void Run<TV>()
            where TV : struct, ILanes<TV, double>
        {
            int vectors = (count + TV.Count - 1) / TV.Count;
            for (int k = vectors * worker / workers; k < vectors * (worker + 1) / workers; k++)
            {
                if (!FindRoots<TV>(k * TV.Count))
                    equation.hasFailed = true;
            }
        }

        /// <summary>The t in (0, gap) with rest − near/t + far/(gap − t) = 0, in the form that does not cancel.</summary>
        [MethodImpl(Jit.Inline)]
        private static TV RootOfModel<TV>(TV rest, TV near, TV far, TV gap)
            where TV : struct, ILanes<TV, double>
        {
            TV shifted = TV.MultiplyAdd(rest, gap, far), middle = shifted + near, isPositive = TV.Less(default, middle);
            TV root = TV.Sqrt(TV.MultiplyAdd(shifted - near, shifted - near, TV.Of(4) * near * far));
            return TV.Select(isPositive, (near + near) * gap, middle - root) / TV.Select(isPositive, middle + root, rest + rest);
        }

        /// <summary>Each step puts one pole in the place of all those on a side, with their slope, and solves that model.</summary>
        [MethodImpl(Jit.Hot)]
        private bool FindRoots<TV>(int first)
            where TV : struct, ILanes<TV, double>
        {
            TV one = TV.Of(1), half = TV.Of(0.5), origin = TV.Load(poles + first), gap = TV.Load(poles + first + 1) - origin;
            TV distance = half * gap, low = default, high = distance, direction = one, isRight = default;
            TV isDone = Masked.From<TV>(count - first);
            uint allLanes = (1u << TV.Count) - 1;
            for (int step = 0; step < MostSteps && isDone.SignBits() != allLanes; step++)
            {
                Evaluate(first, origin, direction * distance, out Side<TV> left, out Side<TV> right);
                TV value = one + left.Value + right.Value, rest = gap - distance;
                if (step == 0)
                {
                    isRight = TV.Less(value, default);
                    origin = TV.Select(isRight, TV.Load(poles + first + 1), origin);
                    direction = TV.Select(isRight, -one, one);

                    // The first model takes the two poles as they are, which finds at once a root that clings to one.
                    left.Slope = TV.Load(weights + first) / (distance * distance);
                    right.Slope = TV.Load(weights + first + 1) / (distance * distance);
                }

                isDone |= TV.LessOrEqual(TV.Abs(value), TV.Of(Noise) * (one - left.Value + right.Value));
                value *= direction;
                low = TV.Select(TV.Less(value, default), distance, low);
                high = TV.Select(TV.Less(value, default), high, distance);
                TV near = distance * TV.Select(isRight, right.Slope, left.Slope), far = rest * TV.Select(isRight, left.Slope, right.Slope);
                TV next = RootOfModel(value + near - far, near * distance, far * rest, gap);
                TV isLast = step == 0 ? default : TV.LessOrEqual(TV.Abs(next - distance), TV.Of(LastStep) * distance);
                next = TV.Select(isLast | (TV.Less(low, next) & TV.LessOrEqual(next, high)), next, half * (low + high));
                distance = TV.Select(isDone, distance, next);
                isDone |= isLast;
            }

            origin.Store(origins + first);
            (direction * distance).Store(offsets + first);
            return isDone.SignBits() == allLanes;
        }

        /// <summary>Sums from the far poles to the near ones, which puts the small terms first.</summary>
        [MethodImpl(Jit.Hot | MethodImplOptions.NoInlining)]
        private void Evaluate<TV>(int first, TV origin, TV offset, out Side<TV> left, out Side<TV> right)
            where TV : struct, ILanes<TV, double>
        {
            double* d = poles, w = weights;
            Side<TV> before = default, after = default;
            for (nint i = 0; i < first; i += 2)
                before.AddPair(d + i, w + i, origin, offset);
            for (nint i = (count - 1) & -2; i >= first + TV.Count; i -= 2)
                after.AddPair(d + i, w + i, origin, offset);
            for (nint i = first; i < first + TV.Count && i < count; i++)
            {
                TV reciprocal = TV.Of(1) / (TV.Of(d[i]) - origin - offset);
                before.Add(w[i], TV.Min(default, reciprocal));
                after.Add(w[i], TV.Max(default, reciprocal));
            }

            left = before;
            right = after;
        }
    }

    /// <summary>
    /// The z² for which the computed roots are exact: Π (λ_j − d_i) / Π (d_j − d_i), the second over j ≠ i. With it the
    /// eigenvectors are orthogonal however close the roots are (Gu and Eisenstat).
    /// </summary>
    private readonly struct WeightFit(SecularEquation equation) : ILaneKernel<double>
    {
        [MethodImpl(Jit.Hot)]
        public void Run<TV>()
            where TV : struct, ILanes<TV, double>
        {
            double* poles = equation.poles.Start, weights = equation.weights.Start;
            double* origins = equation.origins.Start, offsets = equation.offsets.Start;
            for (nint i = 0, count = equation.Count; i < count; i += TV.Count)
            {
                TV pole = TV.Load(poles + i), one = TV.Of(1), product = one;
                for (nint j = 0; j < count; j++)
                {
                    TV apart = TV.Of(poles[j]) - pole;
                    product *= (TV.Of(origins[j]) - pole + TV.Of(offsets[j])) / TV.Select(TV.Equal(apart, default), one, apart);
                }

                product.Store(weights + i);
            }
        }
    }
}
