using ControlDesign.Loops;
using ControlDesign.Response;
using ControlDesign.Systems;
using Sqp;
using Sqp.Expressions;
using static System.FormattableString;

namespace ControlDesign.Tuning;

/// <summary>Closes a <see cref="MatrixPreset"/> round some plants.</summary>
internal static class MatrixPresetLoop
{
    // A full state matrix is written out in 2ⁿ minors.
    private const int MostFullOrder = 4;

    public static FeedbackLoop Of(IEnumerable<Plant> plants, MatrixPreset preset, double? sampleTime, IEnumerable<Parameter>? overrides)
    {
        var all = Diagram.Named(plants);
        var (m, p, n) = (all[0].Controls, all[0].Measurements, preset.Order);
        var open = new FeedbackLoop(all, MatrixOf(m, p, (_, _) => 0), null, sampleTime);
        var nominal = new FeedbackLoop(all[0].With(range => range.Start), open.Controller, null, sampleTime);
        var model = new LoopModel(nominal, nominal.Plants[0], new([], []), null);
        var (given, declared) = (overrides?.ToList() ?? [], new List<Parameter>());
        var controller = preset switch
        {
            { Terms: not null, Structure: ControllerStructure.Diagonal } when m != p => throw new InputException(
                Invariant($"a diagonal controller needs as many controls as measurements, not {m} and {p}"), "use the full structure"),
            { Terms: not null } => Blame.On(all[0], () => MatrixPidStart.Controller(model, preset, Declare)),
            { Order: 0 } => MatrixOf(m, p, (i, j) => Declare(new(Invariant($"k{i + 1}_{j + 1}"), 0))),
            _ when ObserverStart.Find(model, n) is var start => Tf.FromStateSpace(
                Block('a', 0, n, 0, n, start), Block('b', 0, n, n, p, start), Block('c', n, m, 0, n, start), Block('d', n, m, n, p, start),
                discrete: sampleTime is not null),
        };
        return given.Except(declared).FirstOrDefault() is { } stray
            ? throw new InputException(
                $"this preset has no parameter {stray.Name}", Spelling.Suggest(stray.Name, declared.Select(own => own.Name))).About(stray)
            : new FeedbackLoop(all, controller, null, sampleTime).As(preset, declared);

        Parameter Declare(Parameter own)
        {
            declared.Add(given.Find(other => other.Name == own.Name) ?? own);
            return declared.Count <= Design.MostParameters
                ? declared[^1]
                : throw new InputException(Invariant($"this preset passes the limit of {Design.MostParameters} parameters"));
        }

        Expression[,] Block(char letter, int top, int rows, int left, int columns, Numerics.RealMatrix start)
        {
            var block = new Expression[rows, columns];
            for (var at = 0; at < block.Length; at++)
            {
                var (i, j) = Math.DivRem(at, columns);
                block[i, j] = letter == 'a' && n > MostFullOrder && Math.Abs(i - j) > 1
                    ? 0
                    : Declare(new(Invariant($"{letter}{i + 1}_{j + 1}"), start[top + i, left + j]));
            }

            return block;
        }
    }

    public static Tf MatrixOf(int rows, int columns, Func<int, int, Tf> entry) =>
        Tf.Matrix([.. Enumerable.Range(0, rows).Select(i => Enumerable.Range(0, columns).Select(j => entry(i, j)).ToArray())]);
}
