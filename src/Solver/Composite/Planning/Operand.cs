using MgAdmm.Hpc.Composite;
using MgAdmm.Hpc.Functions;
using MgAdmm.Hpc.Maps;
using MgAdmm.Hpc.Mgadmm;

namespace MgAdmm.Hpc.Planning;

/// <summary>One function of a <see cref="Statement"/>, and its argument u = Scale·(Σ pieces − c), where c is a constraint's or zero.</summary>
internal sealed class Operand
{
    private readonly SelectionMap? selection;

    public Operand(ModelPart? function, Piece[] pieces, ConstraintRow? row = null, double scale = 1)
    {
        Function = function;
        Pieces = pieces;
        Row = row;
        Scale = scale;
        Size = pieces[0].Map?.Rows ?? pieces[0].Block.Size;
        selection = pieces[0].Map as SelectionMap;
        IsDirect = pieces is [{ Link: null or { HasFixedFactor: true }, Map: null or SelectionMap { ColumnSpan: 0 } }];
        DirectFactor = scale * pieces[0].Factor;
    }

    /// <summary>Null stands for the condition u = 0.</summary>
    public ModelPart? Function { get; }

    public Piece[] Pieces { get; }

    public ConstraintRow? Row { get; }

    public double Scale { get; }

    public int Size { get; }

    /// <summary>The block whose proximable function this is.</summary>
    public Block? Holder { get; init; }

    /// <summary>The smooth term that this is.</summary>
    public SmoothTerm? Term { get; init; }

    public FunctionShape Shape => Function?.Shape ?? FunctionShape.Entrywise;

    /// <summary>Whether each entry is <see cref="DirectFactor"/> times a variable of its own, plus its offset.</summary>
    public bool IsDirect { get; }

    public double DirectFactor { get; }

    /// <summary>Whether those variables are consecutive.</summary>
    public bool IsRun => IsDirect && selection is null;

    public bool IsListable => Array.TrueForAll(Pieces, piece => piece.Map?.IsListable != false);

    public double EntryCount => Pieces.Sum(piece => piece.Map?.EntryCount ?? Size);

    public bool HasOffset => Row?.HasRightSide == true;

    /// <summary>The variable of a direct operand's entry.</summary>
    public int ColumnOf(int i) => Pieces[0].Column + (selection is null ? i : selection.Indices[i]);

    public double Offset(int i) => Row is null ? 0 : -Scale * Row.RightSide[i];

    public void Lower(ConicTerm term)
    {
        term.Focus(0, Size);
        if (Function is null)
            term.Limits(0, 0);
        else
            Function.Lower(term);
    }

    /// <summary>The argument at a point, or with no offset its change along a direction.</summary>
    public void Apply(ReadOnlySpan<double> x, Span<double> u, bool withOffset = true)
    {
        bool isEmpty = !(withOffset && HasOffset);
        if (!isEmpty)
            Elementwise.Scale(-Scale, Row!.RightSide, u);
        foreach (Piece piece in Pieces)
        {
            ReadOnlySpan<double> own = x.Slice(piece.Column, piece.Block.Size);
            piece.Map?.Apply(own, piece.Link!.RowScratch);
            ReadOnlySpan<double> image = piece.Map is null ? own : piece.Link!.RowScratch;
            if (isEmpty)
                Elementwise.Scale(Scale * piece.Factor, image, u);
            else
                VectorOps.AddScaled(Scale * piece.Factor, image, u);
            isEmpty = false;
        }
    }

    /// <summary>Adds the gradient of ⟨w, u⟩ to the sums.</summary>
    public void AddTransposed(ReadOnlySpan<double> w, Span<double> sums)
    {
        foreach (Piece piece in Pieces)
        {
            piece.Map?.ApplyTransposed(w, piece.Link!.BlockScratch);
            VectorOps.AddScaled(Scale * piece.Factor, piece.Map is null ? w : piece.Link!.BlockScratch, sums.Slice(piece.Column, piece.Block.Size));
        }
    }

    /// <summary>Adds factor·u[i], without its offset, to the open row of a listing.</summary>
    public void List(int i, double factor, MapEntries list)
    {
        foreach (Piece piece in Pieces)
        {
            if (IsDirect || piece.Map is null)
                list.Add(IsDirect ? ColumnOf(i) : piece.Column + i, factor * Scale * piece.Factor);
            else
                list.AddRow(piece.Map.Entries, i, factor * Scale * piece.Factor, piece.Column);
        }
    }

    /// <summary>A block, which starts at this column, as it enters by a link. With none it is the block itself.</summary>
    public readonly record struct Piece(int Column, Block Block, Link? Link)
    {
        public double Factor => Link?.Factor ?? 1;

        public LinearMap? Map => Link?.Map;
    }
}
