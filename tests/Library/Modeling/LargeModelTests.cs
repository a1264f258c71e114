using MgAdmm.Hpc.Modeling;
using static MgAdmm.Hpc.Modeling.Atoms;

namespace MgAdmm.Hpc.Tests;

/// <summary>Models built in loops. A fault here shows as an overflow of the stack, or as memory that grows faster than the model.</summary>
public sealed class LargeModelTests
{
    [Fact]
    public void ASumOfAHundredThousandTermsIsSolvedAndPrinted()
    {
        const int Terms = 100_000, Size = 10;
        var x = new Variable(Size, "x");
        Expression total = 0;
        for (int k = 0; k < Terms; k++)
            total = k % 2 == 0 ? total + x[k / 2 % Size] : x[k / 2 % Size] + total;
        using ModelSolver solver = Model.Minimize(SumSquares(x) - total / Terms).Build();
        Expect.Close(-0.025, LifeCycle.Resume(solver).Objective, 1e-6);
        Expect.Close([0.05 * Terms], solver.Value(total), 1e-5);
        Assert.InRange(total.ToString().Length, 100, 1000);
        Expect.Refusal(() => Model.Minimize(total + Sqrt(x[0]) + total).Build(), ": Sqrt(x[0]) is concave");
    }

    [Fact]
    public void SharedAndDeeplyNestedExpressionsAreLoweredOnce()
    {
        var x = new Variable(2);
        Expression doubled = x, turned = x;
        for (int k = 0; k < 500; k++)
            doubled = (doubled + doubled) / 2;
        for (int k = 0; k < 20_001; k++)
            turned = -turned[[1, 0]];
        using ModelSolver solver = Model.Minimize(SumSquares(doubled - new double[] { 1, 0 }) + SumSquares(turned)).Build();
        LifeCycle.Resume(solver);
        Expect.Close([0, -0.5], solver.Value(turned), 1e-5);
    }

    [Fact]
    public void ARunningTotalTakesMemoryInProportionToItsLength()
    {
        static long Bytes(int steps)
        {
            long before = GC.GetAllocatedBytesForCurrentThread();
            Expression level = 0, cost = 0;
            List<Constraint> limits = [];
            for (int k = 1; k <= steps; k++)
            {
                var flow = new Variable();
                level += flow;
                cost += Square(flow - 2);
                limits.Add(level <= k);
            }

            using ModelSolver solver = limits.Aggregate(Model.Minimize(cost), (sofar, limit) => sofar.SubjectTo(limit)).Build();
            long bytes = GC.GetAllocatedBytesForCurrentThread() - before;
            Expect.Close(steps, LifeCycle.Resume(solver).Objective, 1e-5);
            return bytes;
        }

        Assert.InRange(Bytes(4000), 0, 6 * Bytes(1000));
    }

    [Fact]
    public void TheLinesOfASparseMatrixStaySparseInALoop()
    {
        const int Order = 3000, Side = 50;
        int[] diagonal = [.. Enumerable.Range(0, Order)];
        var a = new Constant(MatrixSpan.Triplets(Order, Order, diagonal, [.. diagonal.Reverse()], [.. diagonal.Select(i => 1.0 + i % 2)]));
        Variable x = new(Order), m = new(Side, Side);
        long before = GC.GetAllocatedBytesForCurrentThread();
        Constraint[] lines = [.. diagonal.Select(i => i % 2 == 0 ? a[i] * x >= 3 : Dot(x, 2 * a[.., i] - a[.., i]) >= -1)];
        IEnumerable<Constraint> traces = diagonal[..(Side * Side)].Select(k => Trace(MatrixSpan.Triplets(Side, Side, [k % Side], [k / Side], [2]) * m) >= k);
        using ModelSolver solver = Model.Minimize(SumSquares(x) + SumSquares(m)).SubjectTo([.. lines, .. traces]).Build();
        Assert.InRange(GC.GetAllocatedBytesForCurrentThread() - before, 0, sizeof(double) * Order * Order);
        LifeCycle.Resume(solver);
        Expect.Close([0, 3], solver.Value(x[^2..]), 1e-4);
        Expect.Close([Side, Side + 0.5], solver.Value(m[2, ..2]), 1e-4);
    }

    [Fact]
    public void ASparseMatrixStaysSparseThroughEveryProduct()
    {
        const int Order = 50_000;
        int[] diagonal = [.. Enumerable.Range(0, Order)];
        var d = new Constant(MatrixSpan.Triplets(Order, Order, diagonal, diagonal, [.. diagonal.Select(_ => 2.0)]));
        var x = new Variable(Order);
        var scale = new Parameter();
        using ModelSolver solver = Model.Minimize(scale * QuadForm(x, d.T * d - d) - Sum(-(scale * (d + d)[..]) * -x)).Build();
        solver.Set(scale, 0.5);
        Expect.Close(-Order, LifeCycle.Resume(solver).Objective, 1e-5);
    }
}
