using MgAdmm.Hpc.Functions;
using MgAdmm.Hpc.Maps;

namespace MgAdmm.Hpc.Planning;

/// <summary>Notes which kinds of call a function makes when it is lowered.</summary>
internal sealed class CallSurvey : ConicTerm
{
    public CallSurvey(Operand operand) => operand.Lower(this);

    public bool HasCost { get; private set; }

    public bool HasLimits { get; private set; }

    public bool HasKinks { get; private set; }

    public bool HasSquares { get; private set; }

    public bool HasQuadratic { get; private set; }

    /// <summary>The order of its largest semidefinite cone, or zero.</summary>
    public int LargestOrder { get; private set; }

    public override void Cost(PerEntry costs) => HasCost = true;

    public override void Limits(PerEntry lower, PerEntry upper) => HasLimits = true;

    public override void Kinks(PerEntry weights, PerEntry centres) => HasKinks = true;

    public override void Squares(double weight, PerEntry centres) => HasSquares = true;

    public override void Quadratic(MapEntries p) => HasQuadratic = true;

    public override void Cone(RowCone cone) => LargestOrder = Math.Max(LargestOrder, cone.Kind == ConeKind.Semidefinite ? (int)cone.Parameter : 0);

    public override int NewVariable(double cost = 0, double kink = 0) => 0;

    public override ConicTerm Row(double lower, double upper) => this;

    public override ConicTerm SoftRow(double weight, double lower, double upper) => this;

    public override ConicTerm ConeRow(double constant = 0) => this;
}
