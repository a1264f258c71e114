using System.Reflection;
using Microsoft.CodeAnalysis;
using Microsoft.CodeAnalysis.CSharp;
using Microsoft.CodeAnalysis.CSharp.Syntax;

namespace MgAdmm.Hpc.Platform.Tests;

/// <summary>The layout of docs/architecture.md, checked on what each name in src/Solver binds to.</summary>
public sealed class LayoutTests
{
    private const string ProjectUsings = """
        global using MgAdmm.Hpc.Hosting;
        global using MgAdmm.Hpc.Kernels;
        global using MgAdmm.Hpc.LinearAlgebra;
        """;

    private static readonly string[][] Layers =
        [["Core"], ["LinearAlgebra"], ["Compiling"], ["Hosting"], ["Functions", "Maps"], ["WorkingSets"], ["Mgadmm"], ["Conic"], ["Composite"], ["Modeling"], ["Models"]];

    private static readonly Assembly Self = typeof(LayoutTests).Assembly;

    private static readonly SyntaxTree[] Sources =
        [.. Self.GetManifestResourceNames().Where(name => Path.GetExtension(name) == ".cs").Select(Parse)];

    [Fact]
    public void EachFolderUsesOnlyThoseAboveIt() => Assert.Empty(UsesFromBelow(Sources));

    [Fact]
    public void AUseFromBelowIsFound()
    {
        SyntaxTree Source(string path, string code) => CSharpSyntaxTree.ParseText(code, path: path);
        SyntaxTree[] sources = [Source("Core/A.cs", "class A { B b; }"), Source("Conic/B.cs", "class B { A a; }")];
        Assert.Equal(["Core/A.cs uses Conic/B.cs"], UsesFromBelow(sources));
    }

    [Fact]
    public void NoTwoTypesShareAName()
    {
        string[] assemblies = ["MgAdmm.Hpc", "MgAdmm.Hpc.Kernels", "MgAdmm.Hpc.Interop"];
        IEnumerable<Type> types = assemblies.SelectMany(name => Assembly.Load(name).GetTypes())
            .Where(type => !type.IsNested && type.Namespace?.StartsWith("MgAdmm", StringComparison.Ordinal) == true);

        // A formula's variables and constraints are called what a composite problem's are, in a namespace of their own.
        types = types.Except([typeof(Modeling.Variable), typeof(Modeling.Constraint)]);
        Assert.Empty(types.CountBy(type => type.Name).Where(name => name.Value > 1).Select(name => name.Key));
    }

    private static SyntaxTree Parse(string path)
    {
        using var reader = new StreamReader(Self.GetManifestResourceStream(path)!);
        return CSharpSyntaxTree.ParseText(reader.ReadToEnd(), path: path.Replace('\\', '/'));
    }

    private static int LayerOf(SyntaxTree source)
    {
        int layer = Array.FindIndex(Layers, folders => folders.Contains(source.FilePath.Split('/')[0]));
        Assert.True(layer >= 0, $"{source.FilePath} is in no layer.");
        return layer;
    }

    private static List<string> UsesFromBelow(SyntaxTree[] sources)
    {
        var compilation = CSharpCompilation.Create(
            "MgAdmm.Hpc",
            [.. sources, CSharpSyntaxTree.ParseText(ManualTests.ImplicitUsings + ProjectUsings)],
            ManualTests.References.Where(reference => Path.GetFileName(reference.Display) != "MgAdmm.Hpc.dll"),
            new CSharpCompilationOptions(OutputKind.DynamicallyLinkedLibrary, allowUnsafe: true));
        return
        [
            .. (from source in sources
                where LayerOf(source) < Layers.Length - 1
                let meanings = compilation.GetSemanticModel(source)
                from name in source.GetRoot().DescendantNodes().OfType<SimpleNameSyntax>()
                let symbol = meanings.GetSymbolInfo(name).Symbol
                where symbol is not (null or INamespaceSymbol)
                from declaration in symbol.DeclaringSyntaxReferences
                where LayerOf(declaration.SyntaxTree) > LayerOf(source)
                select $"{source.FilePath} uses {declaration.SyntaxTree.FilePath}").Distinct(),
        ];
    }
}
