using System.Numerics;
using ControlDesign.Numerics;
using ControlDesign.Systems;
using Sqp;

namespace ControlDesign.StateSpace;

/// <summary>A real system as the row-major matrix [A B; C D].</summary>
internal sealed class Realisation(int states, int inputs, int outputs)
{
    /// <summary>A Krylov vector adds nothing if its new part ≤ Dependent · its length.</summary>
    private const double Dependent = 1e-10;

    /// <summary>A reduction stands only if each entry of the response changes by ≤ SameResponse · the terms that make it up.</summary>
    private const double SameResponse = 1e-8;

    private readonly double[] entries = new double[(states + outputs) * (states + inputs)];

    public int States { get; } = states;

    public int Inputs { get; } = inputs;

    public int Outputs { get; } = outputs;

    public bool IsFinite => Array.TrueForAll(entries, double.IsFinite);

    public ref double this[int row, int column] => ref entries[row * (States + Inputs) + column];

    /// <summary>The values of a loaded system with no delays.</summary>
    public static Realisation Of(SparseSystem system)
    {
        var (closed, result) = (system.Closed(), new Realisation(system.States, system.Inputs, system.Outputs));
        for (var i = 0; i < closed.Length; i++)
        {
            result.entries[i] = closed[i].Value;
        }

        return result;
    }

    /// <summary>A plant as given, with a number taken off A's diagonal.</summary>
    public static Realisation Of(StateSpaceMatrices given, int shift = 0)
    {
        var n = given.States;
        return Of(n, given.D.GetLength(1), given.D.GetLength(0), (i, j) => (i < n, j < n) switch
        {
            (true, true) => given.A[i, j] - (i == j ? shift : 0),
            (true, false) => given.B[i, j - n],
            (false, true) => given.C[i - n, j],
            _ => given.D[i - n, j - n],
        });
    }

    public static Realisation Of(int states, int inputs, int outputs, Func<int, int, double> entry)
    {
        var result = new Realisation(states, inputs, outputs);
        for (var i = 0; i < result.entries.Length; i++)
        {
            result.entries[i] = entry(i / (states + inputs), i % (states + inputs));
        }

        return result;
    }

    public ReadOnlySpan<double> Row(int row) => entries.AsSpan(row * (States + Inputs), States + Inputs);

    public double[,] Part(int firstRow, int rows, int firstColumn, int columns)
    {
        var part = new double[rows, columns];
        for (var i = 0; i < rows * columns; i++)
        {
            part[i / columns, i % columns] = this[firstRow + i / columns, firstColumn + i % columns];
        }

        return part;
    }

    public Complex[] Poles()
    {
        var poles = new Complex[States];
        RealSchur.Eigenvalues(StateMatrix(), poles);
        return poles;
    }

    /// <summary>
    /// The system without its unreachable and unobservable states; itself if it has none, or if leaving them out is in doubt.
    /// </summary>
    public Realisation Minimal()
    {
        var reduced = Balanced().Reachable().Transposed().Reachable().Transposed();
        if (reduced.States == States)
        {
            return this;
        }

        // A mode that was dropped in error shows at its own frequency. The odd factor keeps the probe off real poles.
        var sizes = Poles().Select(Complex.Abs).Where(size => size > 0).DefaultIfEmpty(1).ToArray();
        var decades = sizes.Where(size => size > Dependent * sizes.Max()).Select(size => Math.Round(Math.Log10(size))).Distinct();
        return decades.All(decade => RespondsLike(reduced, 1.2347 * Math.Pow(10, decade))) ? reduced : this;
    }

    private double[] StateMatrix()
    {
        var a = new double[States * States];
        for (var i = 0; i < States; i++)
        {
            Row(i)[..States].CopyTo(a.AsSpan(i * States));
        }

        return a;
    }

    private Realisation Transposed() => Of(States, Outputs, Inputs, (i, j) => this[j, i]);

    /// <summary>Balances the states together with one more node that stands for all inputs and outputs.</summary>
    public Realisation Balanced()
    {
        var n = States + 1;
        var (sizes, scales) = (new double[n * n], new double[n]);
        for (var i = 0; i < entries.Length; i++)
        {
            var (row, column) = (Math.Min(i / (States + Inputs), States), Math.Min(i % (States + Inputs), States));
            sizes[row * n + column] += row == column ? 0 : Math.Abs(entries[i]);
        }

        Balancing.Scale(sizes, n, 0, n, scales);
        return Of(States, Inputs, Outputs, (i, j) => this[i, j] * scales[Math.Min(j, States)] / scales[Math.Min(i, States)]);
    }

    /// <summary>The restriction to an orthonormal basis of the Krylov space of A and B.</summary>
    private Realisation Reachable()
    {
        var (basis, images) = (new List<double[]>(), new List<double[]>());
        for (var j = 0; j < Inputs; j++)
        {
            images.Add([.. Enumerable.Range(0, States + Outputs).Select(i => this[i, States + j])]);
        }

        for (var next = 0; next < images.Count && basis.Count < States; next++)
        {
            var vector = images[next][..States];
            var length = Dense.Norm(vector);
            for (var pass = 0; pass < 2; pass++)
            {
                basis.ForEach(known => Dense.AddScaled(vector, -Dense.Dot(known, vector), known));
            }

            if (Dense.Norm(vector) is var fresh && fresh > Dependent * length)
            {
                Dense.Scale(vector, 1 / fresh);
                basis.Add(vector);
                images.Add([.. Enumerable.Range(0, States + Outputs).Select(i => Dense.Dot(vector, Row(i)))]);
            }
        }

        var n = basis.Count;
        return n == States ? this : Of(n, Inputs, Outputs, (i, j) =>
            images[j < n ? Inputs + j : j - n] is var image && i < n ? Dense.Dot(basis[i], image) : image[States + i - n]);
    }

    private bool RespondsLike(Realisation other, double s) =>
        ResponseAt(s).Zip(other.ResponseAt(s)).All(pair =>
            Math.Abs(pair.First.Value - pair.Second.Value) <= SameResponse * (pair.First.Terms + pair.Second.Terms));

    private IEnumerable<(double Value, double Terms)> ResponseAt(double s)
    {
        var (resolvent, pivots) = (StateMatrix(), new int[States]);
        for (var i = 0; i < States; i++)
        {
            resolvent[i * (States + 1)] -= s;
        }

        Lu.Factor(resolvent, pivots);
        for (var j = 0; j < Inputs; j++)
        {
            double[] x = [.. Enumerable.Range(0, States).Select(i => -this[i, States + j])];
            Lu.Solve(resolvent, pivots, x);
            for (var i = States; i < States + Outputs; i++)
            {
                yield return (Dense.Dot(x, Row(i)), Dense.AbsoluteDot(x, Row(i)));
            }
        }
    }
}
