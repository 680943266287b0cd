using System.Numerics;
using ControlDesign.Circuits;

namespace ControlDesign.Boxes;

/// <summary>
/// Bounds a real part of a <see cref="BoxModel"/> from above. A variable whose slope keeps its sign is fixed at its end, and one in which
/// the quadratic is concave is eliminated, so the bound is exact at a corner and at an inner maximum alike.
/// </summary>
internal sealed class QuadraticBound(int dimension)
{
    private const int AscentSweeps = 3;

    private readonly double[] slope = new double[dimension], bend = new double[dimension * dimension];
    private readonly bool[] isFree = new bool[dimension];

    /// <summary>How much of the last bound's excess over the true maximum each variable is to blame for.</summary>
    public double[] Blame { get; } = new double[dimension];

    /// <summary>
    /// No value of Re(direction · model) is larger. It stops sharpening the bound once that is at most <paramref name="enough"/>.
    /// </summary>
    public double Highest(BoxModel model, Complex direction, double enough)
    {
        var doubt = direction.Size() * (model.Remainder + 4 * model.Terms.Length * Ball.Roundoff * model.Range.Largest) * Ball.Outward;
        for (var i = 0; i < dimension; i++)
        {
            Blame[i] = direction.Size() * model.Blame[i];
        }

        var (value, best) = (Load(model, direction), double.PositiveInfinity);
        for (var eliminated = 0; double.IsFinite(doubt); eliminated++)
        {
            value += FixMonotone();
            var (bound, concave) = (value + Separately(blames: eliminated == 0), MostConcave());
            best = Math.Min(best, bound + doubt);
            if (best <= enough || concave < 0 || (value + doubt > enough && double.IsFinite(enough)))
            {
                break;
            }

            var (rise, size) = Eliminate(concave);
            (value, doubt) = (value + rise, doubt + 16 * dimension * Ball.Roundoff * size);
        }

        return best;
    }

    /// <summary>A high point of the same quadratic, by ascent along each variable in turn, and its value there.</summary>
    public double Summit(BoxModel model, Complex direction, Span<double> place)
    {
        var value = Load(model, direction);
        place.Clear();
        for (var step = 0; step < AscentSweeps * dimension; step++)
        {
            var (i, own) = (step % dimension, bend[step % dimension * (dimension + 1)]);
            var rate = slope[i];
            for (var j = 0; j < dimension; j++)
            {
                rate += j == i ? 0 : bend[i * dimension + j] * place[j];
            }

            var next = Math.Abs(rate) < -2 * own ? -rate / (2 * own) : Math.CopySign(1, rate);
            (value, place[i]) = (value + (next - place[i]) * (rate + own * (next + place[i])), next);
        }

        return value;
    }

    // bend holds each term's coefficient on both sides of its diagonal.
    private double Load(BoxModel model, Complex direction)
    {
        var terms = model.Terms;
        for (int i = 0, at = dimension + 1; i < dimension; i++)
        {
            (slope[i], isFree[i]) = ((direction * terms[1 + i]).Real, true);
            for (var j = 0; j <= i; j++)
            {
                bend[i * dimension + j] = bend[j * dimension + i] = (direction * terms[at++]).Real;
            }
        }

        return (direction * terms[0]).Real;
    }

    private double Coupling(int i)
    {
        var sum = 0.0;
        for (var j = 0; j < dimension; j++)
        {
            sum += isFree[j] && j != i ? Math.Abs(bend[i * dimension + j]) : 0;
        }

        return sum;
    }

    private double FixMonotone()
    {
        var rise = 0.0;
        for (var changed = true; changed;)
        {
            changed = false;
            for (var i = 0; i < dimension; i++)
            {
                if (isFree[i] && bend[i * (dimension + 1)] is var own && Math.Abs(slope[i]) >= Coupling(i) + Math.Max(0, -2 * own))
                {
                    var end = Math.CopySign(1, slope[i]);
                    (rise, isFree[i], changed) = (rise + Math.Abs(slope[i]) + own, false, true);
                    for (var j = 0; j < dimension; j++)
                    {
                        slope[j] += isFree[j] ? end * bend[i * dimension + j] : 0;
                    }
                }
            }
        }

        return rise;
    }

    // Each free variable at its own best, and each cross term at its size.
    private double Separately(bool blames)
    {
        var rise = 0.0;
        for (var i = 0; i < dimension; i++)
        {
            var (rate, own, coupling) = (Math.Abs(slope[i]), bend[i * (dimension + 1)], isFree[i] ? Coupling(i) : 0);
            rise += !isFree[i] ? 0 : coupling / 2 + (rate < -2 * own ? rate * rate / (-4 * own) : rate + own);
            Blame[i] += blames ? coupling : 0;
        }

        return rise;
    }

    private int MostConcave()
    {
        var (best, least) = (-1, 0.0);
        for (var i = 0; i < dimension; i++)
        {
            (best, least) = isFree[i] && bend[i * (dimension + 1)] < least ? (i, bend[i * (dimension + 1)]) : (best, least);
        }

        return best;
    }

    // The maximum over the whole line, which is no less than that over the box. Returns the constant's rise, and the size of all changes.
    private (double Rise, double Size) Eliminate(int i)
    {
        var (weight, reach) = (-1 / (4 * bend[i * (dimension + 1)]), Math.Abs(slope[i]) + Coupling(i));
        isFree[i] = false;
        for (var j = 0; j < dimension; j++)
        {
            var link = isFree[j] ? bend[i * dimension + j] : 0;
            slope[j] += 2 * weight * slope[i] * link;
            for (var k = 0; k < dimension; k++)
            {
                bend[j * dimension + k] += isFree[k] ? (j == k ? 1 : 2) * weight * link * bend[i * dimension + k] : 0;
            }
        }

        return (weight * slope[i] * slope[i], weight * reach * reach);
    }
}
