using System.Text.Json.Nodes;
using ControlDesign.Files;

namespace ControlDesign.Tests.Files;

/// <summary>The reader refuses every key outside its lists, so these hold the schema to the reader in both directions.</summary>
public class SchemaTests
{
    private static readonly JsonNode Schema = JsonNode.Parse(File.ReadAllText(Repository.PathOf("schema/design.schema.json")))!;
    private static readonly JsonNode Definitions = Schema["definitions"]!;

    [Fact]
    public void EveryTableHasTheReadersKeys()
    {
        AssertKeys(DesignKeys.TopLevel, Schema);
        AssertKeys(DesignKeys.Plant, Definitions["plant"]);
        AssertKeys(DesignKeys.Controller, Definitions["controller"]);
        AssertKeys(DesignKeys.Range, Definitions["range"]);
        AssertKeys(RangeReader.Keys, Definitions["rangedValue"]);
        AssertKeys(DesignKeys.Parameter, Definitions["parameter"]);
        AssertKeys(ImplementationReader.Keys, Schema["properties"]!["implementation"]);
        AssertKeys(Declarations.ObjectiveKeys, Definitions["objective"]);
        Assert.Equal(DesignKeys.Presets, Definitions["controller"]!["properties"]!["type"]!["enum"]!.AsArray().GetValues<string>());
    }

    [Fact]
    public void EveryTypeOfSpecHasTheReadersKeys()
    {
        var types = Definitions["spec"]!["oneOf"]!.AsArray().ToDictionary(type => (string)type!["properties"]!["type"]!["const"]!);
        Assert.Equal(SpecReader.Types.Select(type => type.Name), types.Keys);
        Assert.All(SpecReader.Types, type => AssertKeys([.. type.Keys, .. DesignKeys.EverySpec], types[type.Name]));
    }

    [Fact]
    public void TheManualNamesEveryKey()
    {
        var manual = File.ReadAllText(Repository.PathOf("docs/files.md")) + File.ReadAllText(Repository.PathOf("docs/measurements.md"));
        string[] keys = [.. DesignKeys.TopLevelValues, .. DesignKeys.Plant, .. DesignKeys.Controller,
            .. SpecReader.Types.SelectMany(type => type.Keys)];
        Assert.All(keys, key => Assert.Contains($"`{key}`", manual));
    }

    private static void AssertKeys(string[] expected, JsonNode? table)
    {
        Assert.False((bool)table!["additionalProperties"]!);
        Assert.Equal(expected.Order(), table["properties"]!.AsObject().Select(property => property.Key).Order());
    }
}
