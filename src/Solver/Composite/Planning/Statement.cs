using MgAdmm.Hpc.Composite;
using MgAdmm.Hpc.Mgadmm;

namespace MgAdmm.Hpc.Planning;

/// <summary>
/// A problem with its split forgotten: a sum of functions of affine expressions of one vector. A slack is a block that one constraint
/// defines. It is no part of that vector, and its functions take the rest of that constraint for their argument.
/// </summary>
internal sealed class Statement
{
    /// <summary>A proximal map that settles an answer moves it by at most this share of the tolerance.</summary>
    private const double SettlingShare = 0.1;

    private readonly int[] columns;

    public Statement(BlockModel model, double tolerance)
    {
        Model = model;
        Tolerance = tolerance;
        Link?[] definitions = new Link?[model.Blocks.Length];
        foreach (Link slack in model.Constraints.Select(SlackOf).OfType<Link>())
            definitions[slack.Block.Variable.Index] = slack;
        Kept = Array.FindAll(model.Blocks, block => definitions[block.Variable.Index] is null);
        columns = new int[model.Blocks.Length];
        foreach (Block block in Kept)
        {
            columns[block.Variable.Index] = Columns;
            Columns = checked(Columns + block.Size);
        }

        Operand OfBlock(Block block, ModelPart? function, double factor, SmoothTerm? term)
        {
            Block? holder = term is null ? block : null;
            if (definitions[block.Variable.Index] is not { } slack)
                return new Operand(function, [new(ColumnOf(block), block, null)], scale: factor) { Holder = holder };
            return new Operand(function, PiecesOf(slack.Row, slack), (ConstraintRow)slack.Row, -factor / slack.Factor) { Holder = holder, Term = term };
        }

        Operand OfTerm(SmoothTerm term) => term.Links is [var link] && definitions[link.Block.Variable.Index] is not null
            ? OfBlock(link.Block, term.Function, link.Factor, term)
            : new Operand(term.Function, PiecesOf(term, null)) { Term = term };

        Operands =
        [
            .. model.Blocks.Where(block => block.Function is not null).Select(block => OfBlock(block, block.Function, 1, null)),
            .. model.Terms.Select(OfTerm),
            .. model.Constraints.Where(row => !row.Links.Any(link => definitions[link.Block.Variable.Index] == link))
                .Select(row => new Operand(null, PiecesOf(row, null), row)),
        ];
        PlainSlacks = [.. model.Blocks.Except(Kept).Where(block => block.Function is null).Select(block => OfBlock(block, null, 1, null))];
    }

    public BlockModel Model { get; }

    public double Tolerance { get; }

    /// <summary>The blocks that make up the vector, in its order.</summary>
    public Block[] Kept { get; }

    /// <summary>The length of the vector.</summary>
    public int Columns { get; }

    public Operand[] Operands { get; }

    /// <summary>The values of the slacks that have no proximable function. They are no terms of the sum.</summary>
    public Operand[] PlainSlacks { get; }

    public int ColumnOf(Block kept) => columns[kept.Variable.Index];

    /// <summary>Copies the blocks' values to the vector. A plain copy speaks for its block, unless it was left at zero.</summary>
    public void GetPoint(Span<double> x)
    {
        foreach (Block block in Kept)
            (VectorOps.MaxAbs(block.Answer) > 0 ? block.Answer : block.Value).Span.CopyTo(x[ColumnOf(block)..]);
    }

    /// <summary>
    /// Begins to take an answer, whose finder then sets each slack's value, each subgradient and each equality's multiplier.
    /// </summary>
    public void SetPoint(ReadOnlySpan<double> x)
    {
        foreach (Block block in Kept)
            x.Slice(ColumnOf(block), block.Size).CopyTo(block.Value);
        foreach (Operand slack in PlainSlacks)
            slack.Apply(x, slack.Holder!.Value);
        foreach (ConstraintRow row in Model.Constraints)
            row.Multiplier.Span.Clear();
    }

    /// <summary>Completes an answer: a proximal map puts each value exactly in its place, and the slacks' forces make the multipliers.</summary>
    /// <param name="known">A smooth term that the finder accounts for.</param>
    /// <returns>The objective, without that term.</returns>
    public double Settle(Operand? known = null)
    {
        double objective = 0;
        foreach (Block block in Model.Blocks)
            objective += block.Settle(SettlingShare * Tolerance);
        foreach (Operand operand in Operands)
        {
            if (operand == known || operand.Function is null)
                continue;
            objective += operand.Term?.ValueAtAnswer() ?? 0;
            if (operand.Row is { } row)
                VectorOps.AddScaled(operand.Scale, operand.Term?.Trial.Gradient ?? operand.Holder!.Subgradient, row.Multiplier);
        }

        foreach (ConstraintRow row in Model.Constraints)
            row.Multiplier.Span.CopyTo(row.Answer);
        return objective;
    }

    /// <summary>A block that enters as itself, and is otherwise only the argument of its own functions. Copies and y come first.</summary>
    private static Link? SlackOf(ConstraintRow row)
    {
        static bool IsPlain(Link link) => link is { Map: null, HasFixedFactor: true };
        bool IsSlack(Link link) => Array.TrueForAll(link.Block.Links, other => IsPlain(other) && (other == link || other.Row is SmoothTerm { Links.Length: 1 }));
        return row.Links.Length > 1 ? row.Links.Where(IsSlack).MaxBy(link => (link.Block.Variable.IsCopy, link.Block.IsY, link.Block.Variable.Index)) : null;
    }

    private Operand.Piece[] PiecesOf(Row row, Link? leftOut) =>
        [.. row.Links.Where(link => link != leftOut).Select(link => new Operand.Piece(ColumnOf(link.Block), link.Block, link)).OrderBy(piece => piece.Column)];
}
