namespace MgAdmm.Hpc.LinearAlgebra;

/// <summary>Conjugate gradients on a symmetric operator plus a multiple of the identity.</summary>
internal sealed class ConjugateGradients(Workspace workspace, int order)
{
    private const int MostSteps = 200;

    private readonly Buffer<double> directions = workspace.ReserveUncleared<double>(order), images = workspace.ReserveUncleared<double>(order);

    /// <summary>The right side before <see cref="Solve"/>, and the residual after it.</summary>
    public Buffer<double> Residual { get; } = workspace.Reserve<double>(order);

    /// <param name="matrix">The operator.</param>
    /// <param name="ridge">The multiple of the identity.</param>
    /// <param name="reduction">The share of the squared residual that may be left.</param>
    /// <param name="solution">Receives the solution. If it is shorter than the order, so is the system. If it is empty, only the result is wanted.</param>
    /// <param name="stop">Ends the steps after the first.</param>
    /// <returns>False if it met a direction of negative curvature.</returns>
    public bool Solve(ISymmetricOperator matrix, double ridge, double reduction, Span<double> solution, StopSignal? stop = null)
    {
        int count = solution.IsEmpty ? order : solution.Length;
        Buffer<double> residual = Residual.Slice(0, count), direction = directions.Slice(0, count), image = images.Slice(0, count);
        solution.Clear();
        residual.Span.CopyTo(direction);
        double squares = Norms.SumOfSquares(residual), enough = reduction * squares;
        for (int step = 0; step < MostSteps && squares > enough && (step == 0 || stop?.IsRaised != true); step++)
        {
            matrix.Apply(direction, image);
            VectorOps.AddScaled(ridge, direction, image);
            double length = squares / VectorOps.Dot(direction, image), before = squares;
            if (length < 0)
                return false;
            VectorOps.AddScaled(length, direction.Span[..solution.Length], solution);
            VectorOps.AddScaled(-length, image, residual);
            squares = Norms.SumOfSquares(residual);
            Elementwise.Combine(1, residual, squares / before, direction, direction);
        }

        return true;
    }
}
