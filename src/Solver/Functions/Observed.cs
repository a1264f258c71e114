namespace MgAdmm.Hpc.Functions;

/// <summary>The check of a loss's targets or labels.</summary>
internal static class Observed
{
    /// <summary>Stores them if they pass. Labels are stored as ±1.</summary>
    public static void Replace(ReadOnlySpan<double> given, Span<double> stored, bool areLabels)
    {
        string name = areLabels ? "labels" : "targets";
        Check.Length(given.Length, stored.Length, name, "one for each observation");
        Check.Finite(given, name);
        for (int i = 0; areLabels && i < given.Length; i++)
        {
            if (given[i] is not (1 or 0 or -1))
                throw Check.Refusal($"labels[{i}] is {given[i]}, but it must be 1 for one class, and 0 or -1 for the other.");
        }

        given.CopyTo(stored);
        if (areLabels)
            stored.Replace(0, -1);
    }
}
