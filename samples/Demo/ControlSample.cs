using MgAdmm.Hpc.Modeling;
using static MgAdmm.Hpc.Modeling.Atoms;

namespace MgAdmm.Hpc.Demo;

/// <summary>
/// Model predictive control of a cart that must reach position 10. Its acceleration has hard bounds and its speed a soft
/// limit, so a gust that pushes it past that limit costs something but never makes the problem infeasible.
/// </summary>
internal static class ControlSample
{
    private const int Horizon = 20;
    private const double Period = 0.25, Target = 10, TopSpeed = 1.5, Effort = 0.1, Speeding = 1000;

    public static void Run()
    {
        // The plan is the next accelerations. The positions and speeds that they lead to are formulas of it and of the measured state.
        var plan = new Variable(Horizon);
        Parameter measuredPosition = new(), measuredSpeed = new();
        Expression nextPosition = measuredPosition, nextSpeed = measuredSpeed, cost = Effort * SumSquares(plan);
        for (int k = 0; k < Horizon; k++)
        {
            nextPosition += Period * (nextSpeed + Period * plan[k] / 2);
            nextSpeed += Period * plan[k];
            cost += Square(nextPosition - Target) + Speeding * Square(Pos(Abs(nextSpeed) - TopSpeed));
        }

        using ModelSolver solver = Model.Minimize(cost).SubjectTo(Abs(plan) <= 1).Build();

        Console.WriteLine("Control loop with a soft speed limit\n   time  position  speed  acceleration  iterations");
        double position = 0, speed = 0;
        for (int step = 0; step <= 40; step++)
        {
            speed += step == 12 ? 1 : 0;

            // These calls allocate nothing, and the solve starts from the last answer.
            solver.Set(measuredPosition, position);
            solver.Set(measuredSpeed, speed);
            SolveResult result = SampleData.Solve(solver);
            double acceleration = solver.Value(plan)[0];

            if (step % 4 == 0)
                Console.WriteLine($"{step * Period,7:F1} {position,9:F2} {speed,6:F2} {acceleration,13:F2} {result.Iterations,11}");
            (position, speed) = (position + Period * (speed + Period * acceleration / 2), speed + Period * acceleration);
        }
    }
}
