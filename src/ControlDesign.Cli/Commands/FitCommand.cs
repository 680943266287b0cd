using System.Text.Json;
using ControlDesign.Cli.Output;
using ControlDesign.Files;
using Sqp;

namespace ControlDesign.Cli.Commands;

internal sealed class FitCommand : FileCommand
{
    private readonly Flag order;
    private readonly Flag report;
    private readonly Flag output;
    private readonly Flag keys;
    private ModelFit? fit;

    public FitCommand(Terminal terminal)
        : base("fit", "Fit a model with delay to a data file, or to a design's data.", terminal, takesSeveral: false)
    {
        Arguments[0].Description = "A recorded test, a frequency response, or a design file (.toml) that names one.";
        order = new(this, "--order", "N", "The count of poles; the least that the data support unless given.");
        report = new(this, "--report", "R.html", "Write a report that plots the model over the data.");
        output = new(this, "--out", "DESIGN.toml", "Write a design that tunes a PID over the ranges.") { Aliases = { "-o" } };
        keys = new(this, "--with", "KEY=VALUE;...", "Keys that a design would give beside data, as in input_column=Q1;time_unit=min.");
    }

    protected override void Prepare()
    {
        RefuseOverwritingInput(report);
        RefuseOverwritingInput(output);
        _ = order.WholeNumber(Given, 0);
    }

    protected override int Run(string path)
    {
        var isDesign = Path.GetExtension(path).Equals(".toml", StringComparison.OrdinalIgnoreCase);
        var found = !isDesign ? FitData(path)
            : keys.Text(Given) is null ? DataTables.Fit(TomlReader.Load(path), order.WholeNumber(Given, 0))
            : throw new InputException("--with is for a data file", "write the keys under [plant]");
        var status = found.Fault is null ? Status.Feasible : Status.Infeasible;
        if (PrintsJson)
        {
            PrintJson(path, status, found.Message, json => Write(json, found));
        }
        else
        {
            Show(new(Terminal), path, status, found);
        }

        fit = found;
        return ExitCode.Of(status);
    }

    protected override IEnumerable<Action> Outputs()
    {
        if (fit is not null && report.Text(Given) is { } page)
        {
            yield return () =>
            {
                fit.WriteReport(page);
                Terminal.Note($"Wrote {page}");
            };
        }

        if (fit is not null && output.Text(Given) is { } design)
        {
            yield return fit.Fault is not null ? () => Terminal.Note($"Did not write {design}, since the fit is too poor") : () =>
            {
                AtomicFile.Write(design, fit.ToDesignText());
                Terminal.Note($"Wrote {design}");
            };
        }
    }

    private static void Write(Utf8JsonWriter json, ModelFit fit)
    {
        json.WriteString("tf", fit.Formula);
        json.WriteNamed("constants", fit.Constants);
        json.WriteStartObject("uncertain");
        foreach (var (name, range) in fit.Uncertain)
        {
            json.WriteNamed(name, [new("min", range.Min), new("max", range.Max), new("nominal", range.Nominal)]);
        }

        json.WriteEndObject();
        json.WriteString("nominal_tf", fit.NominalFormula);
        json.WriteNumber("order", fit.Order);
        json.WriteFinite("fit_percent", fit.FitPercent);
        json.WriteList("warnings", fit.Warnings, json.WriteStringValue);
    }

    private static void Show(Screen screen, string path, Status status, ModelFit fit)
    {
        screen.Verdict(path, null, status, fit.Message);
        screen.Line(fit.Formula);
        static (string[], bool) Row(string name, params double[] values) =>
            ([name, .. values.Select(value => double.IsNaN(value) ? "" : Words.Number(value))], false);

        screen.Table(
            ["name", "value", "min", "max"],
            fit.Uncertain.Select(range => Row(range.Key, range.Value.Nominal, range.Value.Min, range.Value.Max))
                .Concat(fit.Constants.Select(constant => Row(constant.Key, constant.Value, double.NaN, double.NaN))));
        foreach (var warning in fit.Warnings)
        {
            screen.Warning(warning);
        }
    }

    // The keys are read as the table that a design would have, so that they mean just the same.
    private ModelFit FitData(string path)
    {
        static string Quoted(string text) => $"\"{JsonEncodedText.Encode(text)}\"";

        var pairs = (keys.Text(Given) ?? "").Split(';', StringSplitOptions.RemoveEmptyEntries | StringSplitOptions.TrimEntries);
        var lines = pairs.Select(pair =>
            pair.Split('=', 2, StringSplitOptions.TrimEntries) is [var key, var value]
                ? $"{Quoted(key)} = " + (key == "range" ? $"[{string.Join(", ", value.Split(',').Select(Quoted))}]" : Quoted(value))
                : throw keys.Error(pair, "KEY=VALUE")).ToList();
        var (options, unstablePoles) = (new TableOptions(), 0);
        try
        {
            var root = TomlReader.Parse("[plant]\n" + string.Join('\n', lines));
            var (table, scope) = (root["plant"]!.Value.Table!, new Constants(root).Empty());
            table.Allow([.. DataTables.Keys[1..], "unstable_poles"], "a data file");
            (options, unstablePoles) =
                (DataTables.OptionsOf(table, scope), table["unstable_poles"] is { } count ? scope.WholeNumber(count) : 0);
        }
        catch (InputException error)
        {
            throw new InputException("in --with, " + error.Cause, error.Suggestion);
        }

        try
        {
            return DataFile.Load(path, options).Fit(order.WholeNumber(Given, 0), unstablePoles);
        }
        catch (InputException error) when (error.Suggestion?.StartsWith("set ", StringComparison.Ordinal) == true)
        {
            throw new InputException(error.Cause, error.Suggestion + " (as --with KEY=VALUE)").At(error.File, error.Line, error.Column);
        }
    }
}
