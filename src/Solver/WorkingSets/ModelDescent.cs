using System.Runtime.CompilerServices;

namespace MgAdmm.Hpc.WorkingSets;

/// <summary>
/// Minimises the quadratic model plus the members' own terms. Sweeps of coordinate descent find the face. Once they have cost as much
/// as Newton's method on it would, and are still far from done, that takes over.
/// </summary>
internal sealed class ModelDescent(ComputeContext context, WorkingSet set, SetModel model)
{
    private const int MostSweeps = 500, MostIdleFaces = 3, MostCuts = 12;

    /// <summary>A step that a kink blocks before this share of it follows a singular face, and is not tried beyond that kink.</summary>
    private const double Singular = 1e-6;

    private readonly Face face = new(context.Workspace, set);
    private readonly Buffer<double> step = context.Workspace.ReserveUncleared<double>(set.Capacity);
    private readonly Buffer<double> ends = context.Workspace.ReserveUncleared<double>(set.Capacity);
    private Buffer<double> point;

    /// <summary>Whether a Newton step was taken since this was last cleared.</summary>
    public bool UsedFace { get; set; }

    /// <param name="gradient">The loss's, at the members' values.</param>
    /// <param name="target">The relative residual that is enough.</param>
    /// <param name="minimiser">Receives the result.</param>
    public void Minimise(Buffer<double> gradient, double target, Buffer<double> minimiser)
    {
        point = minimiser;
        set.Values.Span.CopyTo(point);
        model.Begin(gradient);
        double earlier = double.PositiveInfinity, least = earlier;
        for (int sweep = 0, sinceFace = 1, idleFaces = 0; sweep < MostSweeps && idleFaces < MostIdleFaces; sweep++, sinceFace++)
        {
            double error = Sweep();
            if (!(error > target) || context.Stop.IsRaised)
                return;
            double sweepsToGo = error < earlier ? Math.Log(error / target) / Math.Log(earlier / error) : double.PositiveInfinity;
            earlier = error;
            if (sinceFace < 2)
                continue;
            face.Find(point);
            double price = model.SweepsPerSolve(face);
            if (sinceFace < price / 2 || sweepsToGo < price)
                continue;
            bool hasShrunk = StepOnFaces(target / error);
            idleFaces = hasShrunk || error < least / 2 ? 0 : idleFaces + 1;
            least = Math.Min(least, error);
            sinceFace = 0;
        }
    }

    /// <returns>The largest relative residual that a step removed.</returns>
    [MethodImpl(Jit.Hot)]
    private double Sweep()
    {
        Buffer<Member> members = set.Members;
        Buffer<double> x = point, diagonal = model.Diagonal;
        double worst = 0;
        for (int k = 0; k < members.Length; k += members[k].Length)
        {
            ref Member member = ref members[k];
            if (member.IsInGroup)
            {
                worst = Math.Max(worst, StepGroup(k, member.Length));
                continue;
            }

            double curvature = diagonal[k] + member.Bend, next = member.Step(x[k], model.Slope(k) + member.Cost + member.Bend * x[k], curvature);
            if (next == x[k])
                continue;
            double removed = curvature * Math.Abs(next - x[k]), size = member.OwnSize + member.DataSize;
            if (removed > worst * size)
                worst = removed / Math.Max(removed, size);
            model.Move(k, next - x[k]);
            x[k] = next;
        }

        return worst;
    }

    /// <summary>A proximal gradient step: the entries' own maps, and then the group's.</summary>
    private double StepGroup(int first, int count)
    {
        Buffer<Member> members = set.Members.Slice(first, count);
        Buffer<double> x = point.Slice(first, count), next = step.Slice(0, count);
        double curvature = 0, worst = 0;
        foreach (ref Member member in members.Span)
            curvature = Math.Max(curvature, member.Bend);
        curvature = Math.Max(curvature + model.Bound(first, count), 1e-150);
        for (int i = 0; i < count; i++)
            next[i] = members[i].Step(x[i], model.Slope(first + i) + members[i].Cost + members[i].Bend * x[i], curvature);
        Shrinkage.L2(next, members[0].GroupWeight / curvature, next);
        for (int i = 0; i < count; i++)
        {
            if (next[i] == x[i])
                continue;
            double removed = curvature * Math.Abs(next[i] - x[i]);
            worst = Math.Max(worst, removed / Math.Max(removed, members[i].OwnSize + members[i].DataSize));
            model.Move(first + i, next[i] - x[i]);
            x[i] = next[i];
        }

        return worst;
    }

    /// <summary>Newton steps, until one meets no kink or bound.</summary>
    /// <returns>Whether any did.</returns>
    private bool StepOnFaces(double reduction)
    {
        int steps = 0;
        while (steps < model.FaceSteps && face.Count > 0 && !context.Stop.IsRaised)
        {
            face.ReadPull(model, point);
            if (!model.Solve(face, Math.Max(reduction / 2, face.Groups.IsEmpty ? 1e-4 : 1e-2)) || !Search())
                break;
            UsedFace = true;
            int before = face.Count;
            face.Find(point);
            if (face.Count == before)
                break;
            steps++;
        }

        return steps > 0;
    }

    /// <summary>Tries the direction with each member stopped at the end of its piece, and shorter ones down to the first such end.</summary>
    /// <returns>Whether the point moved.</returns>
    private bool Search()
    {
        double promised = VectorOps.Dot(face.Pull, face.Direction), blocked = 1;
        if (!(promised is > 0 and < double.PositiveInfinity))
            return false;
        for (int slot = 0; slot < face.Count; slot++)
        {
            int k = face.Positions[slot];
            (double low, double high) = set.Members[k].Piece(point[k]);
            ends[slot] = face.Direction[slot] > 0 ? high : low;
            blocked = face.Direction[slot] == 0 ? blocked : Math.Min(blocked, (ends[slot] - point[k]) / face.Direction[slot]);
        }

        double atFirstEnd = -promised * blocked * (1 - blocked / 2);
        for (double share = 1; share > 2 * blocked && blocked > Singular && share > 0.01; share /= 4)
        {
            if (Change(share) < atFirstEnd)
                return Take();
        }

        // Without groups the model is quadratic up to the first end.
        Cut(blocked);
        for (int cut = 0; cut < MostCuts; cut++, blocked /= 2)
        {
            if (face.Groups.IsEmpty || Change(blocked) < 0)
                return Take();
        }

        return false;
    }

    /// <summary>Writes the step for a share of the direction.</summary>
    private void Cut(double share)
    {
        for (int slot = 0; slot < face.Count; slot++)
        {
            double room = ends[slot] - point[face.Positions[slot]], direction = face.Direction[slot];
            step[slot] = direction != 0 && room / direction <= share ? room : share * direction;
        }
    }

    /// <summary>The model's change over that step. A group that the step would carry through zero stops there.</summary>
    private double Change(double share)
    {
        Cut(share);
        double change = 0;
        foreach ((int first, int count, double weight, double length) in face.Groups)
        {
            double along = 0, squares = 0;
            for (int slot = first; slot < first + count; slot++)
                along += point[face.Positions[slot]] * step[slot];
            bool vanishes = along <= -length * length;
            for (int slot = first; slot < first + count; slot++)
            {
                step[slot] = vanishes ? -point[face.Positions[slot]] : step[slot];
                squares += step[slot] * step[slot];
            }

            // ‖x + s‖ − ‖x‖ − ⟨x, s⟩/‖x‖, in a form that does not cancel.
            double radial = length + along / length, across = Math.Max(squares - along * along / (length * length), 0);
            change += vanishes ? 0 : weight * across / (Math.Sqrt(radial * radial + across) + radial);
        }

        for (int slot = 0; slot < face.Count; slot++)
            change += step[slot] * (set.Members[face.Positions[slot]].Bend * step[slot] / 2 - face.Pull[slot]);
        return change + model.Bend(face, step) / 2;
    }

    private bool Take()
    {
        for (int slot = 0; slot < face.Count; slot++)
        {
            int k = face.Positions[slot];
            model.Move(k, step[slot]);
            point[k] = step[slot] == ends[slot] - point[k] ? ends[slot] : point[k] + step[slot];
        }

        return true;
    }
}
