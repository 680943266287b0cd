using System.Numerics;
using ControlDesign.Numerics;
using ControlDesign.Response;
using ControlDesign.StateSpace;
using ControlDesign.Systems;
using ControlDesign.Time;
using Sqp;

namespace ControlDesign.Poles;

/// <summary>The closed-loop poles at the current point, as points of the s-plane, and their derivatives in the parameters.</summary>
internal sealed class PoleModel
{
    private const int MostStates = 1500;

    /// <summary>A closed-loop eigenvalue is a mode that a formula hides if it is within SameMode · its size of one.</summary>
    private const double SameMode = 1e-6;

    /// <summary>Equal poles of one block are taken as Apart · their size apart, as rounding leaves them in all but exact cases.</summary>
    private const double Apart = 1e-7;

    private readonly LoopModel loop;
    private readonly SparseSystem system;
    private readonly Lazy<(SparseSystem System, int Outputs)[]> formulas;
    private readonly List<(ModalBlock Block, int Index)> modes = [];
    private readonly Dictionary<int, Dual[]> matrices = [];
    private readonly bool mayRepeatModes;
    private Complex[] poles = [];
    private int version;

    /// <exception cref="InputException">The loop does not have finitely many poles that can be computed.</exception>
    public PoleModel(LoopModel loop)
    {
        this.loop = loop;
        if (TransformInversion.IsNeeded(loop))
        {
            throw new InputException("an irrational loop has no finite set of poles", "use margins or a gain spec instead");
        }

        try
        {
            var wiring = new LoopWiring(loop, isForPoles: true);
            (system, mayRepeatModes) = (wiring.Unforced(), wiring.MayRepeatModes);
            var parts = Array.FindAll(wiring.Netlist.Parts, part => part is { Formula: not null, Inputs.Length: > 0 });
            formulas = !system.HasDelays
                ? new(() => [.. parts.Select(part => (wiring.Alone(part), part.Outputs.Length))], isThreadSafe: false)
                : throw new InputException(
                    "a continuous loop with a delay has infinitely many poles", "use a settling time, or set sample_time");
        }
        catch (ImproperException)
        {
            throw new InputException("the loop is improper, and has poles at infinity", "give the derivative term a filter");
        }

        if (system.States > MostStates)
        {
            throw new InputException(FormattableString.Invariant($"the closed loop passes the limit of {MostStates} poles"));
        }
    }

    public DualTape Tape => system.Tape;

    /// <summary>The poles; one NaN where the loop is undefined. A discrete pole at z = 0 is very far to the left.</summary>
    public Complex[] Poles
    {
        get
        {
            if (version != loop.Point.Version)
            {
                version = loop.Point.Version;
                Update();
            }

            return poles;
        }
    }

    /// <summary>The model of a rational loop of at most about this order; otherwise null.</summary>
    public static PoleModel? IfSmall(LoopModel loop, int mostStates)
    {
        foreach (var part in loop.Netlist.Parts)
        {
            var matrices = part.Plant?.Matrices;
            var hasDelay = matrices?.Delay > 0 || part.Transfer?.HasNode(node => node.Kind == TfKind.Function) == true;
            var isLarge = matrices?.States + matrices?.Delay / (loop.SampleTime ?? 1) > mostStates;
            if (part.Inputs.Length > 0 && (isLarge || (hasDelay && loop.SampleTime is null)))
            {
                return null;
            }
        }

        if (TransformInversion.IsNeeded(loop))
        {
            return null;
        }

        try
        {
            return loop.Poles is var model && model.system.States <= mostStates && !model.mayRepeatModes ? model : null;
        }
        catch (InputException)
        {
            return null;
        }
    }

    /// <summary>The closed loop's eigenvalues with their errors, in s or δ; null where there are none.</summary>
    public EigenvalueBounds? Bounds() =>
        system.States > 0 && system.Load(loop.Point.Values, 0) && Realisation.Of(system) is { IsFinite: true } closed
            ? new(closed.Part(0, system.States, 0, system.States))
            : null;

    /// <summary>The poles alone, at a fraction of the cost of being ready for derivatives.</summary>
    public Complex[] Eigenvalues()
    {
        var all = system.Load(0) ? Realisation.Of(system).Poles() : [Complex.NaN];
        return [.. Visible(all).Select(i => InSPlane(all[i]))];
    }

    /// <summary>A pole with the derivatives of one pass: yᵀ dA x, for its left and right eigenvectors.</summary>
    public ComplexDual Differentiate(int pole, int pass)
    {
        var (block, index) = modes[pole];
        var (n, eigenvalue) = (system.States, block.T[index * (block.Size + 1)]);
        var (left, right) = Eigenvectors(block, index);
        var (matrix, sum) = (MatrixOf(pass), default(ComplexDual));
        for (var i = 0; i < n; i++)
        {
            var (real, imaginary) = (default(Dual), default(Dual));
            for (var j = 0; j < n; j++)
            {
                (real, imaginary) = (real + right[j].Real * matrix[i * n + j], imaginary + right[j].Imaginary * matrix[i * n + j]);
            }

            sum += new ComplexDual(real, imaginary) * left[i];
        }

        return sum.Chain(poles[pole], loop.SampleTime is { } step ? 1 / (step * (1 + eigenvalue)) : 1);
    }

    private static (Complex[] Left, Complex[] Right) Eigenvectors(ModalBlock block, int index)
    {
        var (k, t) = (block.Size, block.T);
        var (left, right) = (new Complex[k], new Complex[k]);
        left[index] = right[index] = 1;
        for (var i = index - 1; i >= 0; i--)
        {
            for (var j = i + 1; j <= index; j++)
            {
                right[i] += t[i * k + j] * right[j] / (t[index * (k + 1)] - t[i * (k + 1)]);
            }
        }

        for (var j = index + 1; j < k; j++)
        {
            for (var i = index; i < j; i++)
            {
                left[j] += left[i] * t[i * k + j] / (t[index * (k + 1)] - t[j * (k + 1)]);
            }
        }

        return (ComplexDense.Multiply(left, block.B, k), ComplexDense.Multiply(block.C, right, k));
    }

    private static List<Complex> HiddenIn(SparseSystem alone, int outputs)
    {
        var whole = alone.States > 0 && alone.Load(0) ? Realisation.Of(alone) : null;
        var written = whole is null ? null : Realisation.Of(whole.States, whole.Inputs, outputs, (i, j) => whole[i, j]);
        if (written?.Minimal() is not { } minimal || minimal == written)
        {
            return [];
        }

        var hidden = written.Poles().ToList();
        foreach (var kept in minimal.Poles())
        {
            hidden.Remove(hidden.MinBy(mode => Complex.Abs(mode - kept)));
        }

        return hidden;
    }

    private Dual[] MatrixOf(int pass)
    {
        if (!matrices.TryGetValue(pass, out var matrix))
        {
            loop.Point.Deadline.Spend(system.Gains.Length);
            system.Load(pass);
            matrices[pass] = matrix = system.Closed();
        }

        return matrix;
    }

    private void Update()
    {
        loop.Point.Deadline.Spend((long)system.States * system.States * system.States);
        matrices.Clear();
        modes.Clear();
        if (!system.Load(0) || !Array.TrueForAll(MatrixOf(0), static entry => double.IsFinite(entry.Value)))
        {
            poles = [Complex.NaN];
            return;
        }

        var n = system.States;
        var (a, identity) = (new double[n, n], new double[n, n]);
        for (var k = 0; k < n * n; k++)
        {
            (a[k / n, k % n], identity[k / n, k / n]) = (matrices[0][k].Value, 1);
        }

        var all = new List<(ModalBlock Block, int Index)>();
        foreach (var block in ModalForm.Of(a, identity, identity, new double[n, n]).Blocks)
        {
            for (var i = 0; i < block.Size; i++)
            {
                ref var pole = ref block.T[i * (block.Size + 1)];
                for (var j = 0; j < i && (pole != -1 || !system.IsDiscrete); j++)
                {
                    pole *= block.T[j * (block.Size + 1)] == pole ? 1 + Apart : 1;
                }

                all.Add((block, i));
            }
        }

        Complex[] eigenvalues = [.. all.Select(static mode => mode.Block.T[mode.Index * (mode.Block.Size + 1)])];
        var visible = Visible(eigenvalues);
        modes.AddRange(visible.Select(i => all[i]));
        poles = [.. visible.Select(i => InSPlane(eigenvalues[i]))];
    }

    private Complex InSPlane(Complex eigenvalue) =>
        loop.SampleTime is not { } step
            ? eigenvalue
            : (eigenvalue == -1 ? Math.Log(double.Epsilon) : ComplexDense.LogOnePlus(eigenvalue)) / step;

    /// <summary>
    /// The indices of the eigenvalues that are left once the modes that a formula's minimal realisation lacks are taken out.
    /// </summary>
    public List<int> Visible(Complex[] eigenvalues)
    {
        List<int> visible = [.. Enumerable.Range(0, eigenvalues.Length)];
        var hidden = formulas.Value.SelectMany(formula => HiddenIn(formula.System, formula.Outputs)).ToList();
        var floor = SameMode * eigenvalues.Select(Complex.Abs).DefaultIfEmpty().Max();
        foreach (var mode in hidden.TakeWhile(_ => visible.Count > 0))
        {
            var nearest = visible.MinBy(i => Complex.Abs(eigenvalues[i] - mode));
            if (Complex.Abs(eigenvalues[nearest] - mode) <= SameMode * Math.Max(Complex.Abs(mode), floor))
            {
                visible.Remove(nearest);
            }
        }

        return visible;
    }
}
