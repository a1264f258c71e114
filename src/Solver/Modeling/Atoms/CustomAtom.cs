using MgAdmm.Hpc.Composite;

namespace MgAdmm.Hpc.Modeling;

/// <summary>A user's proximable or smooth function. It has no cones, so only the objective can hold it.</summary>
internal sealed class CustomAtom(Func<ModelPart> create, Expression operand) : CurvedAtom(operand, operand.Size)
{
    public override object Variety => this;

    protected override string Name => nameof(Atoms.Custom);

    public static Expression Of(Func<ModelPart> create, Expression x) => new CustomAtom(create ?? throw new ArgumentNullException(nameof(create)), x).Settle();

    public override void Bound(ModelDraft draft, Affine[] x, Affine t) =>
        throw Check.Refusal($"{this} is inside a constraint or another atom, but a function of your own can only be a term of the objective.");

    public override void RequireDomain(ModelDraft draft, Affine[] x) => AddPart(draft, 0, x);

    internal override Signs Slope(int operand) => Signs.Both;

    internal override object NewHelper() => new FunctionProbe(Create(), Width);

    protected override double Value(ReadOnlySpan<double> x, object? helper) => ((FunctionProbe)helper!).Value(x);

    protected override void AddPart(ModelDraft draft, Affine weight, Affine[] x)
    {
        ModelPart function = Create();
        if (weight.Number == 1)
        {
            draft.AddPart(function, x);
        }
        else if (function is ProximableFunction proximable)
        {
            draft.AddPenalty(new WeightedProximable(proximable), weight, x);
        }
        else
        {
            var weighted = new WeightedSmooth((SmoothFunction)function);
            draft.FeedWeights([weight], value => weighted.Weight = value[0]);
            draft.AddPart(weighted, x);
        }
    }

    private protected override Signs InferSign(bool isPresumed) => Signs.Both;

    private ModelPart Create()
    {
        ModelPart function = create() ?? throw Check.Refusal($"The function for {this} is null.");
        int size = (function as SmoothFunction)?.Size ?? ((ProximableFunction)function).Size;
        return size == Width ? function : throw Check.Refusal($"The {function.GetType().Name} takes {size} entries, but {Operand} has {Width}.");
    }

    private sealed class WeightedProximable : Penalty
    {
        private readonly ProximableFunction function;

        public WeightedProximable(ProximableFunction function)
            : base(function.Size, 1) => this.function = Include(function);

        internal override bool IsSet => function.IsSet;

        /// <summary>With no weight the function still keeps x in its domain.</summary>
        public override double Prox(ReadOnlySpan<double> v, double stepSize, Span<double> x) =>
            Weight * function.Prox(v, stepSize * (Weight > 0 ? Weight : FunctionProbe.ShortStep), x);
    }

    private sealed class WeightedSmooth : SmoothFunction
    {
        private readonly SmoothFunction function;

        public WeightedSmooth(SmoothFunction function)
            : base(function.Size) => this.function = Include(function);

        public double Weight { get; set; }

        public override double? Lipschitz => Weight * function.Lipschitz;

        public override double Evaluate(ReadOnlySpan<double> x, Span<double> gradient)
        {
            double value = function.Evaluate(x, gradient);
            Elementwise.Scale(Weight, gradient, gradient);
            return double.IsFinite(value) ? Weight * value : value;
        }

        public override bool TryGetCurvature(ReadOnlySpan<double> x, Span<double> curvature)
        {
            if (!function.TryGetCurvature(x, curvature))
                return false;
            Elementwise.Scale(Weight, curvature, curvature);
            return true;
        }
    }
}
