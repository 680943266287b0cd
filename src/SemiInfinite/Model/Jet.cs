namespace SemiInfinite.Model;

/// <summary>A function's value and derivatives at one point, in the variables x and, for a functional constraint, the index u.</summary>
internal sealed class Jet(int size)
{
    public int Size { get; } = size;

    public double Value { get; set; }

    /// <summary>φ_x.</summary>
    public double[] Gradient { get; } = new double[size];

    /// <summary>φ_xx, row-major. It counts only where <see cref="HasHessian"/> is set.</summary>
    public double[] Hessian { get; } = new double[size * size];

    /// <summary>Whether <see cref="Hessian"/> was filled. Where not, the solver learns the missing curvature from gradients.</summary>
    public bool HasHessian { get; set; }

    /// <summary>φ_u.</summary>
    public double Slope { get; set; }

    /// <summary>φ_uu.</summary>
    public double Curvature { get; set; }

    /// <summary>φ_xu.</summary>
    public double[] Mixed { get; } = new double[size];

    public void Clear()
    {
        (Value, Slope, Curvature, HasHessian) = (0, 0, 0, false);
        Array.Clear(Gradient);
        Array.Clear(Hessian);
        Array.Clear(Mixed);
    }
}
