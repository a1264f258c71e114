using MgAdmm.Hpc.Modeling;
using static MgAdmm.Hpc.Modeling.Atoms;

namespace MgAdmm.Hpc.Tests;

/// <summary>A seeded expression of one vector, convex or not, with a plain twin that computes it. Its domain holds the origin well inside.</summary>
internal sealed record RandomFormula(Expression Expression, Func<double[], double[]> Twin)
{
    public const int Size = 3;

    public static RandomFormula Scalar(Variable x, Random random, Dictionary<Parameter, double[]> values)
    {
        var maker = new Maker(x, random, values);
        return maker.Reduce(maker.Vector(random.Next(1, 4)));
    }

    private RandomFormula Each(Func<Expression, Expression> atom, Func<double, double> twin) => new(atom(Expression), x => [.. Twin(x).Select(twin)]);

    private RandomFormula All(Func<Expression, Expression> atom, Func<double[], double> twin) => new(atom(Expression), x => [twin(Twin(x))]);

    private RandomFormula With(RandomFormula other, Func<Expression, Expression, Expression> operation, Func<double, double, double> twin) => new(
        operation(Expression, other.Expression),
        x =>
        {
            double[] a = Twin(x), b = other.Twin(x);
            return [.. a.Select((value, i) => twin(value, b[i % b.Length]))];
        });

    /// <summary>Shifted so that every entry is at least 1 at the origin.</summary>
    private RandomFormula Lifted()
    {
        double shift = 1 - Twin(new double[Size]).Min();
        return Each(e => e + shift, v => v + shift);
    }

    private sealed class Maker(Variable x, Random random, Dictionary<Parameter, double[]> values)
    {
        public RandomFormula Vector(int depth)
        {
            if (depth == 0)
                return random.Next(3) == 0 ? new(x, point => point) : Mixed(new(x, point => point)).With(Data(Size), (a, b) => a + b, (a, b) => a + b);
            RandomFormula f = Vector(depth - 1);
            return random.Next(22) switch
            {
                0 => f.Each(Abs, Math.Abs),
                1 => f.Each(Pos, v => Math.Max(v, 0)),
                2 => f.Each(Neg, v => Math.Max(-v, 0)),
                3 => f.Each(Square, v => v * v),
                4 => f.Each(e => Exp(e / 4), v => Math.Exp(v / 4)),
                5 => f.Each(e => Huber(e, 0.5), v => Math.Abs(v) <= 0.5 ? v * v : Math.Abs(v) - 0.25),
                6 => f.Each(Logistic, v => Math.Log(1 + Math.Exp(v))),
                7 => f.Lifted().Each(Log, Math.Log),
                8 => f.Lifted().Each(Sqrt, Math.Sqrt),
                9 => f.Lifted().Each(Entropy, v => -v * Math.Log(v)),
                10 or 11 => f.Each(e => -e, v => -v),
                12 => f.With(Vector(depth - 1), (a, b) => a + b, (a, b) => a + b),
                13 => f.With(Reduce(Vector(depth - 1)), (a, b) => a - b, (a, b) => a - b),
                14 => f.With(Vector(depth - 1), Maximum, Math.Max),
                15 => f.With(Data(1), Minimum, Math.Min),
                16 => f.With(Data(1), (a, b) => b * a, (a, b) => a * b),
                17 => f.With(Data(Size), Multiply, (a, b) => a * b),
                18 => Mixed(f),
                19 => f.With(Reduce(f), (a, b) => a + b, (a, b) => a + b),
                20 => new(HStack(f.Expression[^1], f.Expression[..^1]), point => [f.Twin(point)[^1], .. f.Twin(point)[..^1]]),
                _ => f.With(Data(Size), (a, b) => a - b, (a, b) => a - b),
            };
        }

        public RandomFormula Reduce(RandomFormula f) => random.Next(12) switch
        {
            0 => f.All(e => Norm1(e), v => v.Sum(Math.Abs)),
            1 => f.All(e => Norm2(e), v => Math.Sqrt(v.Sum(a => a * a))),
            2 => f.All(e => NormInf(e), v => v.Max(Math.Abs)),
            3 => f.All(e => SumSquares(e), v => v.Sum(a => a * a)),
            4 => f.All(e => Max(e), v => v.Aggregate(Math.Max)),
            5 => f.All(e => Min(e), v => v.Aggregate(Math.Min)),
            6 => f.All(e => LogSumExp(e), v => Math.Log(v.Sum(Math.Exp))),
            7 => f.All(e => QuadForm(e, new double[,] { { 2, 1, 0 }, { 1, 1, 0 }, { 0, 0, 0 } }), v => v[0] * v[0] + (v[0] + v[1]) * (v[0] + v[1])),
            8 => f.All(e => e[1], v => v[1] + 0 * v.Sum()),
            9 => f.With(Data(Size), Multiply, (a, b) => a * b).All(e => Mean(e), v => v.Average()),
            _ => f.All(e => Sum(e), v => v.Sum()),
        };

        private RandomFormula Mixed(RandomFormula f)
        {
            RandomFormula matrix = Data(Size * Size);
            double[] a = matrix.Twin([]);
            return new(Reshape(matrix.Expression, Size, Size) * f.Expression, point => [.. a.Chunk(Size).Select(row => row.Zip(f.Twin(point), (u, v) => u * v).Sum())]);
        }

        /// <summary>A constant or a parameter: positive, negative, or of both signs.</summary>
        private RandomFormula Data(int size)
        {
            double least = new[] { 0.1, 0.1, -0.5, -1.1 }[random.Next(4)];
            double[] numbers = [.. Enumerable.Range(0, size).Select(_ => least + random.NextDouble())];
            if (random.Next(2) == 0)
                return new(numbers, _ => numbers);
            var parameter = new Parameter(size) { NonNegative = least > 0 && random.Next(2) == 0 };
            values[parameter] = numbers;
            return new(parameter, _ => numbers);
        }
    }
}
