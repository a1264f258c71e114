using System.Numerics;
using System.Runtime.CompilerServices;

namespace MgAdmm.Hpc.Kernels;

/// <summary>
/// One pass of coordinate descent on a <see cref="GramLasso{T, TV}"/> whose G is still the chosen rows and columns of a large matrix.
/// Each column is read once: for its product with β, and, while it is in the nearest cache, for the matrix's product with the new β.
/// </summary>
internal static unsafe class LassoPass<T, TV>
    where T : unmanaged, IFloatingPointIeee754<T>
    where TV : struct, ILanes<TV, T>
{
    private const int Group = 4;

    /// <summary>Leaves the matrix times β in <paramref name="product"/>, and β among zeros in <paramref name="spread"/>.</summary>
    /// <returns>The squared norm of the slope that is left.</returns>
    [MethodImpl(Jit.Hot)]
    public static T Run(ref GramLasso<T, TV> lasso, T* matrix, nint stride, int length, int* chosen, T* spread, T* product)
    {
        int count = lasso.Count;
        T* beta = lasso.Beta;
        Columns<T, TV>.Clear(spread, length);
        Columns<T, TV>.Clear(product, length);
        for (int a = 0; a < count; a++)
            spread[chosen[a]] = beta[a];
        Four before = new(matrix, stride, chosen, 0, count);
        for (int first = 0; first < count + Group; first += Group)
        {
            Four next = new(matrix, stride, chosen, first, count);
            AddAndMultiply(before, ref next, spread, product, length);
            for (int a = first, end = Math.Min(first + Group, count); a < end; a++)
            {
                T* column = matrix + chosen[a] * stride;
                T free = beta[a] + lasso.Target[a] - next.Values[a - first], radius = lasso.Radius[a];
                T value = free - T.MinNative(radius, T.MaxNative(-radius, free));
                for (int b = a + 1; b < end; b++)
                    next.Values[b - first] += (value - beta[a]) * column[chosen[b]];
                next.Values[a - first] = spread[chosen[a]] = beta[a] = value;
            }

            for (int a = Math.Max(first, count); a < first + Group; a++)
                next.Values[a - first] = T.Zero;
            before = next;
        }

        lasso.Work += 2L * count * length;
        return lasso.SlopeAt(product, chosen);
    }

    /// <summary>product += the columns before, times their values. The next columns' values become their products with x.</summary>
    [MethodImpl(Jit.Hot | MethodImplOptions.NoInlining)]
    private static void AddAndMultiply(in Four before, ref Four next, T* x, T* product, nint length)
    {
        TV w0 = TV.Of(before.Values[0]), w1 = TV.Of(before.Values[1]), w2 = TV.Of(before.Values[2]), w3 = TV.Of(before.Values[3]);
        TV d0 = default, d1 = default, d2 = default, d3 = default;
        T* b0 = before.C0, b1 = before.C1, b2 = before.C2, b3 = before.C3, c0 = next.C0, c1 = next.C1, c2 = next.C2, c3 = next.C3;
        for (nint i = 0; i < length; i += TV.Count)
        {
            TV xi = TV.Load(x + i), sum = TV.MultiplyAdd(w1, TV.Load(b1 + i), TV.MultiplyAdd(w0, TV.Load(b0 + i), TV.Load(product + i)));
            TV.MultiplyAdd(w3, TV.Load(b3 + i), TV.MultiplyAdd(w2, TV.Load(b2 + i), sum)).Store(product + i);
            d0 = TV.MultiplyAdd(xi, TV.Load(c0 + i), d0);
            d1 = TV.MultiplyAdd(xi, TV.Load(c1 + i), d1);
            d2 = TV.MultiplyAdd(xi, TV.Load(c2 + i), d2);
            d3 = TV.MultiplyAdd(xi, TV.Load(c3 + i), d3);
        }

        next.Values[0] = d0.Sum();
        next.Values[1] = d1.Sum();
        next.Values[2] = d2.Sum();
        next.Values[3] = d3.Sum();
    }

    /// <summary>Four chosen columns and a number for each. Past the end, the last column stands in.</summary>
    [method: MethodImpl(Jit.Inline)]
    private struct Four(T* matrix, nint stride, int* chosen, int first, int count)
    {
        public readonly T* C0 = matrix + chosen[Math.Min(first, count - 1)] * stride, C1 = matrix + chosen[Math.Min(first + 1, count - 1)] * stride;
        public readonly T* C2 = matrix + chosen[Math.Min(first + 2, count - 1)] * stride;
        public readonly T* C3 = matrix + chosen[Math.Min(first + 3, count - 1)] * stride;
        public InlineArray4<T> Values;
    }
}
