using System.Runtime.CompilerServices;

namespace MgAdmm.Hpc.Conic;

/// <summary>
/// The variables that the Newton method leaves where they are: those at a bound or an ℓ1 centre with a multiplier
/// well inside its range. The dense factor then has only the others. One whose multiplier leaves its range is thawed.
/// </summary>
internal sealed class FrozenVariables(ScaledQp qp, DenseKkt system, Workspace workspace)
{
    private const int LeastVariables = 128;
    private const double SafeRoom = 0.2;

    private readonly Buffer<bool> isFrozen = workspace.Reserve<bool>(qp.Variables);

    public static FrozenVariables? IfWorthwhile(ScaledQp qp, KktSystem system, Workspace workspace) =>
        system is DenseKkt dense && qp.Variables >= LeastVariables ? new(qp, dense, workspace) : null;

    public void Freeze(OptimalityTest trial)
    {
        for (int j = 0; j < qp.Variables; j++)
            isFrozen[j] = Room(trial, j) > SafeRoom;
        system.Restrict(isFrozen);
    }

    /// <summary>If any must thaw, those near the edge go with it, since the factor is made anew anyway.</summary>
    public bool Thaw(OptimalityTest trial, Buffer<double> multipliers)
    {
        bool needed = false;
        for (int j = 0; j < qp.Variables; j++)
            needed |= isFrozen[j] && !(Room(trial, j) >= 0);
        if (!needed)
            return false;
        for (int j = 0; j < qp.Variables; j++)
        {
            if (isFrozen[j] && !(Room(trial, j) > SafeRoom))
                (isFrozen[j], multipliers[j]) = (false, trial.Duals[j]);
        }

        system.Restrict(isFrozen);
        return true;
    }

    public void ThawAll() => system.Restrict([]);

    public void Mask(Buffer<double> gradient)
    {
        for (int j = 0; j < qp.Variables; j++)
            gradient[j] = isFrozen[j] ? 0 : gradient[j];
    }

    /// <summary>How far minus the gradient lies inside the variable's subdifferential, against the ℓ1 weight or the gradient's size.</summary>
    [MethodImpl(Jit.Inline)]
    private double Room(OptimalityTest trial, int j)
    {
        (Lane<double> least, Lane<double> most) = qp.Terms.Subgradients(j, Lane<double>.Of(trial.Point[j]));
        double room = Math.Min(-trial.Gradient[j] - least.Sum(), most.Sum() + trial.Gradient[j]);
        return room / (qp.Terms.L1[j] > 0 ? qp.Terms.L1[j] : trial.Sizes.Dual);
    }
}
