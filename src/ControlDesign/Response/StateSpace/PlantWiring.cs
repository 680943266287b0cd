using System.Numerics;
using System.Runtime.CompilerServices;
using ControlDesign.Numerics;
using ControlDesign.Systems;

namespace ControlDesign.StateSpace;

/// <summary>
/// A plant, ready to be copied into networks: a real system each of whose inputs is one of the plant's after a delay. A transfer plant
/// is in its minimal realisation, and a continuous plant in a discrete loop has its zero-order hold.
/// </summary>
internal sealed class PlantWiring
{
    /// <summary>Beyond this order a plant stays out of the loop's own block of the state matrix, which is dense.</summary>
    public const int MostDenseStates = 16;

    private static readonly ConditionalWeakTable<Plant, Tuple<(double?, bool), PlantWiring>> Known = [];

    private readonly List<(int Input, double Delay)> taps = [];
    private readonly Realisation? system;

    /// <summary>Stands in for the system where that does not exist, as with a delay in a denominator, or would be unsound.</summary>
    private readonly Fraction[,]? fractions;

    /// <param name="plant">A state-space plant, or a transfer plant that is rational but for delays.</param>
    /// <param name="sampleTime">The loop's.</param>
    /// <param name="keepHiddenModes">
    /// Whether every pole of a large state-space plant must appear exactly once, at the cost of speed.
    /// </param>
    private PlantWiring(Plant plant, double? sampleTime, bool keepHiddenModes)
    {
        var isHeld = sampleTime is not null && !plant.IsDiscrete;
        if (isHeld && plant.Transfer is not null)
        {
            // This names the reason where there is no hold.
            PlantModes.Of(plant, null);
        }

        if (plant is { InputDelays: { } delays, PolesFrom.Matrices: { } model })
        {
            taps.AddRange(delays.Index());
            system = Realisation.Of(model);
        }
        else if (plant.Matrices is { } matrices)
        {
            var delay = plant.IsDiscrete
                ? PlantModes.InSamples(matrices.Delay, sampleTime!.Value, mustBeWhole: true).Whole
                : matrices.Delay;
            taps.AddRange(Enumerable.Range(0, plant.Inputs).Select(input => (input, delay)));
            system = matrices.States > MostDenseStates && !keepHiddenModes
                ? RealModes.Of(PlantModes.Of(plant, plant.IsDiscrete ? sampleTime : null).Terms[0].Form, plant.IsDiscrete)
                : Realisation.Of(matrices, shift: matrices.IsDiscrete ? 1 : 0);
        }
        else
        {
            fractions = new FractionWiring(new(plant.IsDiscrete)).FractionsOf(plant.Transfer!);
            var written = plant.IsDiscrete ? RealiseInDelta(fractions) : Realise(fractions);
            system = fractions is { Length: 1 } && Array.TrueForAll(fractions[0, 0].Factors, factor => factor.Power < 0)
                ? written
                : written?.Minimal();
            HasCancellation = system != written;
            MayRepeatModes = system is not null && (system.Inputs > plant.Inputs || plant.PolesFrom is not null)
                && system.Poles().Any(pole => pole.Real >= -1e-9 * Complex.Abs(pole));
            system = sampleTime is null && system is not null && RepeatsUnstablePole(system, fractions) ? null : system;
        }

        system = isHeld ? Held(system!, sampleTime!.Value) : system;
    }

    /// <inheritdoc cref="PlantWiring(Plant, double?, bool)"/>
    public static PlantWiring Of(Plant plant, double? sampleTime, bool keepHiddenModes)
    {
        var key = (sampleTime, keepHiddenModes && plant.Matrices?.States > MostDenseStates);
        if (!Known.TryGetValue(plant, out var known) || known.Item1 != key)
        {
            Known.AddOrUpdate(plant, known = new(key, new(plant, sampleTime, keepHiddenModes)));
        }

        return known.Item2;
    }

    /// <summary>Whether the plant's formula has poles that its minimal realisation lacks.</summary>
    public bool HasCancellation { get; }

    /// <summary>Whether an input with several delays may have left it a hidden copy of a mode that does not decay.</summary>
    public bool MayRepeatModes { get; }

    /// <summary>About the rate of its fastest pole, from the diagonal of A², which does not depend on the states' units.</summary>
    public double FastRate
    {
        get
        {
            var states = Enumerable.Range(0, system?.States ?? 0);
            var square = states.Select(i => states.Sum(j => Math.Abs(system![i, j] * system[j, i]))).DefaultIfEmpty().Max();
            return square > 0 ? Math.Sqrt(square) : 1 / taps.Select(tap => tap.Delay).FirstOrDefault(delay => delay > 0, 1);
        }
    }

    /// <summary>Adds a copy of the plant to a network, and returns its outputs.</summary>
    public Signal[] Apply(Network network, IReadOnlyList<Signal> inputs)
    {
        if (system is null)
        {
            return new FractionWiring(network).Apply(fractions!, inputs);
        }

        var isLarge = system.States > MostDenseStates;
        var (states, outputs) = (Array.ConvertAll(new Signal[system.States], _ => network.State()), Network.Sums(system.Outputs));
        Signal[] columns = [.. states, .. taps.ConvertAll(tap => isLarge && tap.Delay == 0 && inputs[tap.Input] != Network.Zero
            ? new Signal(SignalKind.Channel, inputs[tap.Input])
            : network.Delayed(inputs[tap.Input], tap.Delay))];
        for (var i = 0; i < states.Length + outputs.Length; i++)
        {
            var row = i < states.Length ? states[i] : outputs[i - states.Length];
            for (var j = 0; j < columns.Length; j++)
            {
                if (system[i, j] != 0)
                {
                    row.Add(system[i, j], columns[j]);
                }
            }
        }

        return outputs;
    }

    /// <summary>
    /// Outputs that share an unstable pole but differ in their delays each get a copy of it when delays are on the input side, and
    /// rounding would set the copies apart. The formula itself then has fewer states.
    /// </summary>
    private static bool RepeatsUnstablePole(Realisation delayedAtInputs, Fraction[,] entries)
    {
        if (delayedAtInputs.Inputs <= entries.GetLength(1) || !Array.Exists(delayedAtInputs.Poles(), static pole => pole.Real > 0))
        {
            return false;
        }

        var network = new Network(isDiscrete: false);
        new FractionWiring(network)
            .Apply(entries, [.. Enumerable.Range(0, entries.GetLength(1)).Select(_ => new Signal(SignalKind.Input))]);
        return network.States.Count < delayedAtInputs.States;
    }

    private static Realisation? Close(Network network, IReadOnlyList<Signal> inputs, Signal[] outputs)
    {
        try
        {
            var sparse = new SparseSystem(network, inputs, outputs, new OperatingPoint([], []));
            return sparse.Channels == 0 ? Realisation.Of(sparse) : null;
        }
        catch (ImproperException)
        {
            return null;
        }
    }

    private Realisation? RealiseInDelta(Fraction[,] entries)
    {
        var network = new Network(isDiscrete: true);
        taps.AddRange(Enumerable.Range(0, entries.GetLength(1)).Select(input => (input, 0.0)));
        Signal[] inputs = [.. taps.Select(_ => new Signal(SignalKind.Input))];
        return Close(network, inputs, new FractionWiring(network).Apply(entries, inputs));
    }

    /// <summary>Moves each delay to the input side, as one more input.</summary>
    private Realisation? Realise(Fraction[,] entries)
    {
        var (network, inputs) = (new Network(isDiscrete: false), new List<Signal>());
        var wiring = new FractionWiring(network);
        var outputs = Network.Sums(entries.GetLength(0));
        for (var k = 0; k < entries.Length; k++)
        {
            var (row, column) = Math.DivRem(k, entries.GetLength(1));
            var rational = Fraction.Constant(entries[row, column].Gain);
            var delayed = Fraction.Of(QuasiPolynomial.Delayed(entries[row, column].Delay, 1));
            foreach (var (factor, power) in entries[row, column].Factors)
            {
                (factor.Polynomial is null && power > 0 ? ref delayed : ref rational) *= Fraction.Of(factor).Pow(power);
            }

            foreach (var (delay, numerator) in delayed.Numerator().Terms)
            {
                if (!taps.Contains((column, delay.Number)))
                {
                    taps.Add((column, delay.Number));
                    inputs.Add(new(SignalKind.Input));
                }

                var input = inputs[taps.IndexOf((column, delay.Number))];
                outputs[row].Add(1, wiring.Apply(rational * Fraction.Of(QuasiPolynomial.Of(numerator)), input));
            }
        }

        return Close(network, inputs, outputs);
    }

    /// <summary>
    /// The zero-order hold, in δ = z - 1. Where a delay ends inside a sample, the newer input acts for the rest of that sample, so each
    /// input becomes two.
    /// </summary>
    private Realisation Held(Realisation continuous, double sampleTime)
    {
        var (n, m) = (continuous.States, continuous.Inputs);
        Complex[] a = [.. Enumerable.Range(0, n * n).Select(k => (Complex)continuous[k / n, k % n])];
        var (step, hold) = MatrixExponential.Of(a, n, sampleTime);
        var held = Realisation.Of(n, 2 * m, continuous.Outputs, (i, j) =>
            i < n && j < n ? step[i * n + j].Real : i >= n && j < n + m ? continuous[i, j] : 0);
        for (var j = 0; j < m; j++)
        {
            var (whole, offset) = PlantModes.InSamples(taps[j].Delay, sampleTime, mustBeWhole: false);
            var late = offset > 0 ? MatrixExponential.Of(a, n, offset).Integral : new Complex[n * n];
            for (var k = 0; k < n * n; k++)
            {
                held[k / n, n + j] += (hold[k] - late[k]).Real * continuous[k % n, n + j];
                held[k / n, n + m + j] += late[k].Real * continuous[k % n, n + j];
            }

            taps[j] = (taps[j].Input, whole);
            taps.Add((taps[j].Input, Math.Max(whole - 1, 0)));
        }

        return held;
    }
}
