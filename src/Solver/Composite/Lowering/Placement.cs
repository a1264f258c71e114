namespace MgAdmm.Hpc.Planning;

/// <summary>
/// Where an operand stands in a cone program. Its entries are variables if it is direct, or if it needs variables of its own, which
/// rows then tie to it. Otherwise each use of an entry is a row.
/// </summary>
internal sealed class Placement(Workspace workspace, Operand operand, CallSurvey calls)
{
    public Operand Operand => operand;

    public CallSurvey Calls => calls;

    /// <summary>The first of its own variables, or −1. The rows that tie them are its first.</summary>
    public int FirstOwn { get; init; } = -1;

    /// <summary>Whether its limits are its variables' bounds. A variable has one pair, and further limits are rows.</summary>
    public bool HasBounds { get; init; }

    public Range PlainRows { get; set; }

    /// <summary>Counted from the first row of a cone.</summary>
    public Range ConeRows { get; set; }

    /// <summary>The gradient of its costs and of the squares of its variables, where those variables are zero.</summary>
    public Buffer<double> Slopes { get; } = workspace.Reserve<double>(calls.HasCost || calls.HasSquares ? operand.Size : 0);

    /// <summary>The weight of each entry's square.</summary>
    public Buffer<double> Bends { get; } = workspace.Reserve<double>(calls.HasSquares ? operand.Size : 0);

    public bool IsOwn => FirstOwn >= 0;

    public bool IsOnVariables => IsOwn || operand.IsDirect;

    /// <summary>Whether the entries are a run of variables as they stand.</summary>
    public bool IsPlain => IsOwn || (operand.IsRun && operand.DirectFactor == 1 && !operand.HasOffset);

    /// <summary>Entry i is Factor·x[Column(i)] + Offset(i), if it is on variables.</summary>
    public double Factor => IsOwn ? 1 : operand.DirectFactor;

    public int Column(int i) => IsOwn ? FirstOwn + i : operand.ColumnOf(i);

    public double Offset(int i) => IsOwn ? 0 : operand.Offset(i);
}
