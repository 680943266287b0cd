using System.Numerics;
using System.Runtime.CompilerServices;

namespace ControlDesign.Circuits;

/// <summary>
/// Several <see cref="ComplexLanes"/> side by side, so that a gate is decoded once for them all, and none waits for another.
/// </summary>
[InlineArray(Count)]
internal struct LaneBlock : IGateNumber<LaneBlock>
{
    public const int Count = 4;

    private ComplexLanes first;

    public static void Constant(Complex value, out LaneBlock result)
    {
        Unsafe.SkipInit(out result);
        for (var i = 0; i < Count; i++)
        {
            ComplexLanes.Constant(value, out result[i]);
        }
    }

    public static void Add(in LaneBlock a, in LaneBlock b, out LaneBlock result)
    {
        Unsafe.SkipInit(out result);
        for (var i = 0; i < Count; i++)
        {
            ComplexLanes.Add(a[i], b[i], out result[i]);
        }
    }

    public static void Multiply(in LaneBlock a, in LaneBlock b, out LaneBlock result)
    {
        Unsafe.SkipInit(out result);
        for (var i = 0; i < Count; i++)
        {
            ComplexLanes.Multiply(a[i], b[i], out result[i]);
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static void Affine(in LaneBlock a, Complex scale, Complex offset, out LaneBlock result)
    {
        Unsafe.SkipInit(out result);
        for (var i = 0; i < Count; i++)
        {
            ComplexLanes.Affine(a[i], scale, offset, out result[i]);
        }
    }

    public static void Conjugate(in LaneBlock a, out LaneBlock result)
    {
        Unsafe.SkipInit(out result);
        for (var i = 0; i < Count; i++)
        {
            ComplexLanes.Conjugate(a[i], out result[i]);
        }
    }

    public static void Norm(in LaneBlock a, out LaneBlock result)
    {
        Unsafe.SkipInit(out result);
        for (var i = 0; i < Count; i++)
        {
            ComplexLanes.Norm(a[i], out result[i]);
        }
    }

    public static void Inverse(in LaneBlock a, out LaneBlock result)
    {
        Unsafe.SkipInit(out result);
        for (var i = 0; i < Count; i++)
        {
            ComplexLanes.Inverse(a[i], out result[i]);
        }
    }

    public static LaneBlock Apply(in Gate gate, in LaneBlock a)
    {
        var result = default(LaneBlock);
        for (var i = 0; i < Count; i++)
        {
            result[i] = ComplexLanes.Apply(gate, a[i]);
        }

        return result;
    }

    public static LaneBlock Lookup(LogTable table, in LaneBlock frequency, double low, double high)
    {
        var result = default(LaneBlock);
        for (var i = 0; i < Count; i++)
        {
            result[i] = ComplexLanes.Lookup(table, frequency[i], low, high);
        }

        return result;
    }
}
