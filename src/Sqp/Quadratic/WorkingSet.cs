using System.Runtime.CompilerServices;

namespace Sqp.Quadratic;

/// <summary>
/// Independent constraint normals A with an orthogonal basis Q = [Z Y], where AZ = 0 and AY is triangular, and the Cholesky factor R of
/// Z₁ᵀHZ₁ for the leading vectors Z₁ of Z on which H is known to be positive definite. Each change costs O(n²), by plane rotations.
/// </summary>
internal sealed class WorkingSet
{
    private double[] basis = [], triangle = [], cholesky = [], work = [];
    private int[] members = [];
    private int n;

    public int Count { get; private set; }

    /// <summary>The number of vectors in Z.</summary>
    public int FreeCount => n - Count;

    /// <summary>The number of vectors in Z₁.</summary>
    public int ConvexCount { get; private set; }

    /// <summary>The caller's label of the member at a position.</summary>
    public int this[int position] => members[position];

    public void Reset(int dimension)
    {
        (n, Count, ConvexCount) = (dimension, 0, 0);
        Dense.Reserve(ref basis, n * n);
        Dense.Reserve(ref triangle, n * n);
        Dense.Reserve(ref cholesky, n * n);
        Dense.Reserve(ref work, n);
        Dense.Reserve(ref members, n);
        Array.Clear(basis, 0, n * n);
        for (var i = 0; i < n; i++)
        {
            basis[i * n + i] = 1;
        }
    }

    /// <summary>A vector of Q. Z comes first; the member at position i owns vector n - 1 - i.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public Span<double> Basis(int index) => basis.AsSpan(index * n, n);

    /// <summary>Adds a normal, unless its distance from the span of the members is at most <paramref name="independence"/>.</summary>
    public bool TryAdd(int label, ReadOnlySpan<double> normal, double independence)
    {
        var components = work.AsSpan(0, n);
        Dense.Multiply(basis, normal, components);
        if (!(Dense.Norm(components[..FreeCount]) > independence))
        {
            return false;
        }

        for (var j = 0; j + 1 < FreeCount; j++)
        {
            if (components[j] != 0)
            {
                var (cos, sin, length) = Rotation(components[j + 1], components[j]);
                components[j + 1] = length;
                Dense.Rotate(Basis(j + 1), Basis(j), cos, sin);
                FollowRotation(j, cos, sin);
            }
        }

        for (var j = 0; j <= Count; j++)
        {
            triangle[Count * n + j] = components[n - 1 - j];
        }

        members[Count++] = label;
        ConvexCount = Math.Min(ConvexCount, FreeCount);
        return true;
    }

    /// <summary>Removes a member. The direction that this frees becomes the last vector of Z.</summary>
    public void RemoveAt(int position)
    {
        Count--;
        for (var i = position; i < Count; i++)
        {
            members[i] = members[i + 1];
            Array.Copy(triangle, (i + 1) * n, triangle, i * n, i + 2);
        }

        for (var i = position; i < Count; i++)
        {
            var (cos, sin, _) = Rotation(triangle[i * n + i], triangle[i * n + i + 1]);
            Dense.Rotate(Basis(n - 1 - i), Basis(n - 2 - i), cos, sin);
            for (var k = i * n + i; k < Count * n; k += n)
            {
                (triangle[k], triangle[k + 1]) = (cos * triangle[k] + sin * triangle[k + 1], cos * triangle[k + 1] - sin * triangle[k]);
            }
        }
    }

    /// <summary>The λ, by position, that minimises |gradient + Aᵀλ|.</summary>
    public void Multipliers(ReadOnlySpan<double> gradient, Span<double> multipliers)
    {
        for (var j = 0; j < Count; j++)
        {
            multipliers[j] = -Dense.Dot(Basis(n - 1 - j), gradient);
        }

        for (var i = Count - 1; i >= 0; i--)
        {
            multipliers[i] /= triangle[i * n + i];
            for (var j = 0; j < i; j++)
            {
                multipliers[j] -= multipliers[i] * triangle[i * n + j];
            }
        }
    }

    /// <summary>Adds to <paramref name="x"/> the shortest step p with Ap = <paramref name="changes"/>, by position.</summary>
    public void AddRangeStep(ReadOnlySpan<double> changes, Span<double> x)
    {
        for (var i = 0; i < Count; i++)
        {
            work[i] = (changes[i] - Dense.Dot(triangle.AsSpan(i * n, i), work)) / triangle[i * n + i];
            Dense.AddScaled(x, work[i], Basis(n - 1 - i));
        }
    }

    /// <summary>Writes -Z₁(Z₁ᵀHZ₁)⁻¹Z₁ᵀ gradient, and returns the largest entry of Z₁ᵀ gradient.</summary>
    public double NewtonStep(ReadOnlySpan<double> gradient, Span<double> step)
    {
        var reduced = work.AsSpan(0, ConvexCount);
        Dense.Multiply(basis, gradient, reduced);
        var size = Dense.MaxNorm(reduced);
        SolveTransposed(reduced);
        step.Clear();
        SubtractSolution(reduced, step);
        return size;
    }

    /// <summary>Writes the vector of Z at an index past Z₁, plus what of Z₁ makes it H-conjugate to Z₁.</summary>
    public void Conjugate(ReadOnlySpan<double> hessian, int index, Span<double> direction)
    {
        var reduced = work.AsSpan(0, ConvexCount);
        if (ConvexCount > 0)
        {
            Dense.Multiply(hessian, Basis(index), direction);
            Dense.Multiply(basis, direction, reduced);
            SolveTransposed(reduced);
        }

        for (var i = 0; i < ConvexCount; i++)
        {
            cholesky[i * n + ConvexCount] = reduced[i];
        }

        Basis(index).CopyTo(direction);
        SubtractSolution(reduced, direction);
    }

    /// <summary>Takes the next vector into Z₁, straight after <see cref="Conjugate"/> gave it this positive curvature.</summary>
    public void ExtendConvex(double curvature)
    {
        cholesky[ConvexCount * n + ConvexCount] = Math.Sqrt(curvature);
        ConvexCount++;
    }

    /// <summary>Turns the part of Z past Z₁ so that only its first vector has a component along v, and returns that component.</summary>
    public double Concentrate(ReadOnlySpan<double> v)
    {
        var component = 0.0;
        for (var j = FreeCount - 1; j >= ConvexCount; j--)
        {
            var own = Dense.Dot(Basis(j), v);
            if (component != 0)
            {
                (var cos, var sin, own) = Rotation(own, component);
                Dense.Rotate(Basis(j), Basis(j + 1), cos, sin);
            }

            component = own;
        }

        return component;
    }

    /// <summary>The rotation that takes (a, b) to (length, 0).</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static (double Cos, double Sin, double Length) Rotation(double a, double b)
    {
        var length = a * a + b * b is > 1e-280 and < 1e280 and var square ? Math.Sqrt(square) : double.Hypot(a, b);
        return length == 0 ? (1, 0, 0) : (a / length, b / length, length);
    }

    /// <summary>Keeps R a factor after vectors j + 1 and j of Z were rotated. A vector mixed with one outside Z₁ leaves Z₁.</summary>
    private void FollowRotation(int j, double cos, double sin)
    {
        if (j + 1 >= ConvexCount)
        {
            ConvexCount = Math.Min(ConvexCount, j);
            return;
        }

        var (diagonal, below) = (j * n + j, (j + 1) * n + j);
        cholesky[below] = 0;
        for (var k = j; k <= below; k += n)
        {
            (cholesky[k + 1], cholesky[k]) = (cos * cholesky[k + 1] + sin * cholesky[k], cos * cholesky[k] - sin * cholesky[k + 1]);
        }

        (cos, sin, _) = Rotation(cholesky[diagonal], cholesky[below]);
        Dense.Rotate(cholesky.AsSpan(diagonal, ConvexCount - j), cholesky.AsSpan(below, ConvexCount - j), cos, sin);
    }

    private void SolveTransposed(Span<double> v)
    {
        for (var i = 0; i < v.Length; i++)
        {
            v[i] /= cholesky[i * n + i];
            Dense.AddScaled(v[(i + 1)..], -v[i], cholesky.AsSpan(i * n + i + 1, v.Length - i - 1));
        }
    }

    /// <summary>target -= Z₁R⁻¹v.</summary>
    private void SubtractSolution(Span<double> v, Span<double> target)
    {
        for (var i = v.Length - 1; i >= 0; i--)
        {
            v[i] = (v[i] - Dense.Dot(v[(i + 1)..], cholesky.AsSpan(i * n + i + 1, v.Length - i - 1))) / cholesky[i * n + i];
            Dense.AddScaled(target, -v[i], Basis(i));
        }
    }
}
