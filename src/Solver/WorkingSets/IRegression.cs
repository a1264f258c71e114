namespace MgAdmm.Hpc.WorkingSets;

/// <summary>A smooth loss of Ax + offset. A is <see cref="Factor"/> times the rows that are listed.</summary>
internal interface IRegression
{
    int Rows { get; }

    int Columns { get; }

    /// <summary>Whether each row lists every column.</summary>
    bool IsDense { get; }

    double Factor { get; }

    /// <summary>Whether the loss's curvature is the same everywhere.</summary>
    bool IsQuadratic { get; }

    /// <summary>For a sparse A.</summary>
    ReadOnlySpan<int> ColumnsOf(int row);

    /// <summary>It lasts until the same worker asks again.</summary>
    ReadOnlySpan<double> ValuesOf(int row, int worker = 0);

    /// <summary>Overwrites the product with A'·slopes, for a dense A.</summary>
    void MultiplyTransposed(Buffer<double> slopes, Buffer<double> product);

    void GetOffset(Span<double> offset);

    /// <returns>The loss, which may be +∞.</returns>
    double Evaluate(Buffer<double> argument, Buffer<double> slopes);

    /// <returns>False if the loss is no sum over the entries, or does not tell their second derivatives.</returns>
    bool TryGetCurvature(Buffer<double> argument, Buffer<double> slopes, Buffer<double> curvature);
}
