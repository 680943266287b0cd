namespace ControlDesign.Cli.Commands;

internal sealed class CheckCommand(Terminal terminal)
    : DesignCommand("check", "Analyse designs at their start values, and test their specs.", terminal)
{
    protected override int Run(string path) => Print(path, Open(Load(path)).Check(), "", _ => { });
}
