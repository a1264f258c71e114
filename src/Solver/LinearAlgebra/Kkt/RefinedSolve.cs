using System.Runtime.CompilerServices;

namespace MgAdmm.Hpc.LinearAlgebra;

/// <summary>
/// Refines <see cref="KktSystem.Solve"/> by the generalized conjugate residual method. The factor is only its preconditioner, so it
/// may have lost accuracy for want of pivoting, or be that of a more regularised matrix: each direction that it gets wrong costs a step.
/// </summary>
internal sealed class RefinedSolve(KktMatrices kkt, KktSystem system, Workspace workspace)
{
    public const int Memory = 10;

    /// <summary>A quick refinement ends at a step that leaves more than this share of the residual, and a patient one at such a restart.</summary>
    private const double SlowProgress = 1.0 / 3;
    private const int MostRestarts = 4;

    private readonly Buffer<double> rightSide = kkt.NewUncleared(), residual = kkt.NewStacked(), earlier = kkt.NewUncleared();
    private readonly Buffer<double> directions = workspace.ReserveUncleared<double>((long)Memory * kkt.Length);
    private readonly Buffer<double> images = workspace.ReserveUncleared<double>((long)Memory * kkt.Length);
    private readonly Buffer<double> sums = kkt.NewOverVariables();
    private Buffer<double> curvature;
    private double rho, penalty;

    /// <summary>Whether to go on through steps that gain little.</summary>
    public bool IsPatient { get; set; }

    /// <summary>Solves in place, until the residual is below <paramref name="accuracy"/> or stops falling.</summary>
    /// <param name="stacked">The right side, and then the solution.</param>
    /// <param name="curvature">Of the system to solve.</param>
    /// <param name="rho">Of the system to solve.</param>
    /// <param name="penalty">Converts the rows' residuals to the unit of the variables'.</param>
    /// <param name="accuracy">A residual that is good enough, in that unit.</param>
    /// <returns>The largest residual.</returns>
    public double Run(Buffer<double> stacked, Buffer<double> curvature, double rho, double penalty, double accuracy)
    {
        (this.curvature, this.rho, this.penalty) = (curvature, rho, penalty);
        stacked.Span.CopyTo(rightSide);
        system.Solve(stacked);
        double error = Residual(stacked, rightSide, residual);
        for (int restart = 0; restart < (IsPatient ? MostRestarts : 1) && error > accuracy; restart++)
        {
            double before = error;
            stacked.Span.CopyTo(earlier);
            Improve(stacked, error, accuracy);
            error = Residual(stacked, rightSide, residual);
            if (!(error < before))
            {
                earlier.Span.CopyTo(stacked);
                return before;
            }

            if (error > SlowProgress * before)
                break;
        }

        return error;
    }

    /// <summary>Steps along directions whose images are orthonormal, so that the residual is the shortest that they allow.</summary>
    private void Improve(Buffer<double> solution, double error, double accuracy)
    {
        for (int k = 0; k < Memory && error > accuracy; k++)
        {
            Buffer<double> direction = Slot(directions, k), image = Slot(images, k);
            residual.Span.CopyTo(direction);
            VectorOps.Rescale(1 / penalty, kkt.RowsOf(direction));
            system.Solve(direction);
            image.Span.Clear();
            Residual(direction, image, image);
            for (int j = 0; j < k; j++)
            {
                double overlap = kkt.Dot(image, Slot(images, j));
                VectorOps.AddScaled(-overlap, Slot(images, j), image);
                VectorOps.AddScaled(-overlap, Slot(directions, j), direction);
            }

            double length = kkt.L2(image), before = error;
            if (!(length > 0))
                return;
            VectorOps.Rescale(1 / length, image);
            VectorOps.Rescale(1 / length, direction);

            // The image is that of minus the direction.
            double step = -kkt.Dot(residual, image);
            VectorOps.AddScaled(step, direction, solution);
            VectorOps.AddScaled(step, image, residual);
            error = kkt.MaxAbs(residual);
            if (!IsPatient && error > SlowProgress * before)
                return;
        }
    }

    private Buffer<double> Slot(Buffer<double> space, int k) => space.Slice(k * kkt.Length, kkt.Length);

    /// <summary>result = wanted − K·solution, with the rows' part times the penalty. The two may be one vector of zeros.</summary>
    /// <returns>Its largest magnitude.</returns>
    private double Residual(Buffer<double> solution, Buffer<double> wanted, Buffer<double> result)
    {
        Buffer<double> rows = kkt.RowsOf(result);
        kkt.MultiplyP(solution, sums);
        kkt.A.Pass(solution, new RowResiduals(kkt.RowsOf(solution), kkt.RowsOf(curvature), kkt.RowsOf(wanted), penalty, rows), sums);
        if (kkt.Blocks is { IsActive: true } blocks)
            blocks.AddProduct(-penalty, solution, rows);
        return Math.Max(Simd.Max(kkt.RowOffset, new VariableResiduals(solution, curvature, rho, wanted, sums, result)), kkt.MaxAbs(rows));
    }

    private readonly struct RowResiduals(
        Buffer<double> multipliers, Buffer<double> curvature, Buffer<double> rightSide, double penalty, Buffer<double> residual) : IRowRule
    {
        [MethodImpl(Jit.Inline)]
        public double Weight(int row, double product)
        {
            residual[row] = curvature[row] > 0 ? penalty * (rightSide[row] - product + multipliers[row] / curvature[row]) : 0;
            return multipliers[row];
        }
    }

    private readonly struct VariableResiduals(
        Buffer<double> solution, Buffer<double> curvature, double rho, Buffer<double> rightSide, Buffer<double> sums, Buffer<double> result) : ILaneTerm
    {
        [MethodImpl(Jit.Inline)]
        public TV Term<TV>(nint j)
            where TV : struct, ILanes<TV, double>
        {
            TV residual = rightSide.Load<TV>(j) - sums.Load<TV>(j) - (curvature.Load<TV>(j) + TV.Of(rho)) * solution.Load<TV>(j);
            residual.Store(result, j);
            return TV.Abs(residual);
        }
    }
}
