namespace MgAdmm.Hpc.LinearAlgebra;

/// <summary>
/// Turns one rank's failure in a set-up into that of all. There every message follows a roll call, which always has the same
/// length. So a rank that has failed can answer the next one without knowing how far the others have come.
/// </summary>
internal sealed class RollCall(IRankSum transport)
{
    private enum Kind
    {
        Argument,
        Memory,
        Other,
    }

    public bool IsOpen { get; private set; }

    /// <summary>Does work that may fail on any rank, and sends messages only through the <see cref="Ranks"/> that owns this.</summary>
    public TResult Together<TState, TResult>(TState state, Func<TState, TResult> work)
        where TState : allows ref struct
    {
        TResult? result = default;
        IsOpen = true;
        try
        {
            result = work(state);
            Answer();
            return result;
        }
        catch (Exception failure)
        {
            (result as IDisposable)?.Dispose();
            if (IsOpen)
                Call(failure);
            throw;
        }
        finally
        {
            IsOpen = false;
        }
    }

    /// <summary>Within <see cref="Together"/>, throws if another rank has failed.</summary>
    public void Answer()
    {
        if (IsOpen)
            Call(null);
    }

    /// <summary>Throws the first failing rank's message, unless all have failed: then each is left with its own exception.</summary>
    private void Call(Exception? own)
    {
        double[] failed = new double[transport.Size];
        failed[transport.Rank] = own is null ? 0 : 1 + own.Message.Length;
        transport.Sum(failed);
        int first = failed.AsSpan().IndexOfAnyExcept(0);
        if (first < 0 || !failed.Contains(0))
            return;
        IsOpen = false;
        double[] report = first == transport.Rank ? [(int)KindOf(own!), .. own!.Message] : new double[(int)failed[first]];
        transport.Sum(report);
        string message = $"On rank {first}: {string.Concat(report.Skip(1).Select(code => (char)code))}";
        throw (Kind)report[0] switch
        {
            Kind.Argument => new ArgumentException(message, own),
            Kind.Memory => new InsufficientMemoryException(message, own),
            _ => new InvalidOperationException(message, own),
        };
    }

    private static Kind KindOf(Exception failure) => failure switch
    {
        ArgumentException => Kind.Argument,
        OutOfMemoryException => Kind.Memory,
        _ => Kind.Other,
    };
}
