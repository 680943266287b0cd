using Microsoft.CodeAnalysis;
using Microsoft.CodeAnalysis.CSharp;
using Microsoft.CodeAnalysis.CSharp.Syntax;

namespace Manual.Tests;

/// <summary>Holds each library to the order of its folders in docs/architecture.md.</summary>
public class LayerTests
{
    /// <summary>Each library's layers, lowest first. Peers share a place, and may not use each other.</summary>
    private static readonly Dictionary<string, string[][]> Orders = new()
    {
        ["Sqp"] = [["Common"], ["Numerics"], ["Expressions"], ["Quadratic"], ["Problems"], ["Solving"], ["Methods"], ["Running"]],
        ["SemiInfinite"] =
            [["Model"], ["Tracking"], ["Verification"], ["Solving"], ["PolakTits", "Grids"], ["Auto"], ["Running"], ["Formulas"]],
        ["ControlDesign"] =
            [["Numerics"], ["Model"], ["Response"], ["Specs"], ["Tuning"], ["Results"], ["Export", "Studies", "Fitting"], ["Files"]],
    };

    private const string ImplicitUsings = """
        global using System; global using System.Collections.Generic; global using System.IO; global using System.Linq;
        global using System.Threading; global using System.Threading.Tasks;
        """;

    public static TheoryData<string> Libraries => [.. Orders.Keys];

    [Theory]
    [MemberData(nameof(Libraries))]
    public void NoReferenceGoesAgainstTheOrder(string library)
    {
        var root = Repository.PathOf("src/" + library);
        var sources = Directory.GetFiles(root, "*.cs", SearchOption.AllDirectories)
            .Select(path => (Path: Path.GetRelativePath(root, path).Replace('\\', '/'), Text: File.ReadAllText(path)))
            .Where(source => FolderOf(source.Path) is not ("bin" or "obj"));

        var faults = Faults(library, sources);

        Assert.True(faults.Length == 0, string.Join('\n', faults));
    }

    [Theory]
    [InlineData("Tuning", "Solver x;", null)]
    [InlineData("Results", "int x = Solver.Run();", null)]
    [InlineData("Model", "int x = new Loop().Size;", null)]
    [InlineData("Model", "/** <see cref=\"Solver\"/> */ int x;", null)]
    [InlineData("Model", "Solver x;", "uses Solver in Tuning/Solver.cs")]
    [InlineData("Model", "int x = new Loop().Start;", "uses Loop.Start in Tuning/Solver.cs")]
    [InlineData("Model", "object x = new Loop() + 1;", "in Tuning/Solver.cs")]
    [InlineData("Files", "int x = new Loop().Tune();", "uses Loop.Tune() in Loop.cs")]
    [InlineData("Studies", "Code x;", "uses Code in Export/Code.cs")]
    [InlineData("Other", "", "is in no layer")]
    [InlineData("", "public int X() { return Solver.Run(); }", "is not a one-line forward")]
    public void OnlyAReferenceAgainstTheOrderIsCaught(string folder, string member, string? expected)
    {
        var faults = Faults("ControlDesign",
        [
            ("Model/Loop.cs", "partial class Loop { public int Size => 1; }"),
            ("Tuning/Solver.cs", """
                class Solver { public static int Run() => 0; }
                partial class Loop { public int Start => 0; public static Loop operator +(Loop a, int b) => a; }
                """),
            ("Export/Code.cs", "class Code;"),
            ("Loop.cs", "partial class Loop { public int Tune() => Solver.Run(); }"),
            ($"{folder}/User.cs".TrimStart('/'), $"partial class User {{ {member} }}"),
        ]);

        Assert.Equal(expected is null ? 0 : 1, faults.Length);
        Assert.All(faults, fault => Assert.Contains(expected!, fault, StringComparison.Ordinal));
    }

    private static string[] Faults(string library, IEnumerable<(string Path, string Text)> sources)
    {
        SyntaxTree[] trees = [.. sources.Select(source => CSharpSyntaxTree.ParseText(source.Text, path: source.Path))];
        var references = ((string)AppContext.GetData("TRUSTED_PLATFORM_ASSEMBLIES")!).Split(Path.PathSeparator)
            .Where(path => Path.GetFileNameWithoutExtension(path) != library).Select(path => MetadataReference.CreateFromFile(path));
        var compilation = CSharpCompilation.Create(
            library, [.. trees, CSharpSyntaxTree.ParseText(ImplicitUsings)], references, new(OutputKind.DynamicallyLinkedLibrary));
        return [.. trees.AsParallel().SelectMany(tree => Faults(compilation.GetSemanticModel(tree), Orders[library])).Distinct().Order()];
    }

    private static IEnumerable<string> Faults(SemanticModel model, string[][] order)
    {
        var path = model.SyntaxTree.FilePath;
        var nodes = model.SyntaxTree.GetRoot().DescendantNodes();
        if (FolderOf(path) == "")
        {
            return nodes.OfType<MemberDeclarationSyntax>().Where(member => !BelongsInAFrontDoor(member))
                .Select(member => $"{Place(member)} is not a one-line forward");
        }

        if (Rank(path) < 0)
        {
            return [$"{path} is in no layer"];
        }

        return
            from node in nodes
            where node is ExpressionSyntax or ConstructorInitializerSyntax
            from symbol in Targets(model, node)
            let home = symbol.Locations.Where(place => place.IsInSource).Select(place => place.SourceTree!.FilePath).MinBy(Rank)
            where home is not null && FolderOf(home) != FolderOf(path) && Rank(home) >= Rank(path)
            select $"{Place(node)} uses {symbol.ToDisplayString(SymbolDisplayFormat.CSharpShortErrorMessageFormat)} in {home}";

        int Rank(string file) => FolderOf(file) == "" ? order.Length : Array.FindIndex(order, peers => peers.Contains(FolderOf(file)));
    }

    /// <summary>What a node refers to, including the operators, constructors and conversions that it does not name.</summary>
    private static IEnumerable<ISymbol> Targets(SemanticModel model, SyntaxNode node) =>
        new[] { model.GetSymbolInfo(node).Symbol, model.GetConversion(node).MethodSymbol }
            .OfType<ISymbol>().Where(symbol => symbol is INamedTypeSymbol or IMethodSymbol or IPropertySymbol or IFieldSymbol)
            .Where(symbol => symbol is not INamedTypeSymbol { IsTupleType: true } && symbol.ContainingType is not { IsTupleType: true });

    private static bool BelongsInAFrontDoor(MemberDeclarationSyntax member) => member switch
    {
        BaseNamespaceDeclarationSyntax => true,
        TypeDeclarationSyntax type => type.Modifiers.Any(SyntaxKind.PartialKeyword),
        MethodDeclarationSyntax { ExpressionBody: not null } or PropertyDeclarationSyntax { ExpressionBody: not null } =>
            member.Modifiers.Any(SyntaxKind.PublicKeyword),
        _ => false,
    };

    private static string FolderOf(string path) => path.Split('/') is [var folder, _, ..] ? folder : "";

    private static string Place(SyntaxNode node) =>
        $"{node.SyntaxTree.FilePath}:{node.GetLocation().GetLineSpan().StartLinePosition.Line + 1}";
}
