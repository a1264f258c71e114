using MgAdmm.Hpc.Generators;

namespace MgAdmm.Hpc.Tests.Kernels;

[Collection(nameof(VectorWidths))]
public class IndexRunsTests
{
    [Fact]
    public void ALoopOverRunsMatchesItsScalarTwin() => VectorWidths.ForEach(count =>
    {
        var random = new Random(count);
        using var memory = new Workspace();
        var runs = new IndexRuns(count, memory);
        for (int k = 0; k < count; k++)
            runs.Indices[k] = k > 0 && random.Next(8) > 0 ? runs.Indices[k - 1] + 1 : random.Next(10);
        int border = count / 3;
        runs.FindRuns(0, border);
        runs.FindRuns(border, count);

        double[] terms = random.Gaussians(count), expected = new double[count + 10];
        for (int k = 0; k < count; k++)
            expected[runs.Indices[k]] += k < border ? -terms[k] : terms[k];
        Buffer<double> sums = memory.Reserve<double>(expected.Length);
        Assert.Equal(terms.Append(0).Max(), runs.Max(count, new SignedSum(memory.Copy<double>(terms), border, sums)));
        Assert.Equal(expected, sums.Span.ToArray());
    });

    private readonly struct SignedSum(Buffer<double> terms, int border, Buffer<double> sums) : IIndexedTerm
    {
        public TV Term<TV>(nint k, nint at)
            where TV : struct, ILanes<TV, double>
        {
            TV term = terms.Load<TV>(k);
            (sums.Load<TV>(at) + (k < border ? -term : term)).Store(sums, at);
            return term;
        }
    }
}
