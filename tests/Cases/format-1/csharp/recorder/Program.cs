// Writes fingerprints.txt and a partly finished study with version 1.0:
//     dotnet run -p:Released=<the folder of its dlls> -- <an empty folder>
using System.Text.Json.Nodes;
using ControlDesign.Tests.Studies;

File.WriteAllLines(Path.Combine(args[0], "fingerprints.txt"), ReleasedDesigns.Studies().Select(named =>
{
    var folder = Directory.CreateTempSubdirectory();
    ReleasedDesigns.Open(named.Study, folder.FullName);
    var fingerprint = JsonNode.Parse(File.ReadAllText(Path.Combine(folder.FullName, "study.json")))!["fingerprint"];
    folder.Delete(recursive: true);
    return $"{fingerprint} {named.Name}";
}));
ReleasedDesigns.Resumable.Run(new() { Folder = Path.Combine(args[0], "study"), Shard = (1, 2) });
