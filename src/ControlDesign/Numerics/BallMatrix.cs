namespace ControlDesign.Numerics;

/// <summary>A matrix that is known to within a radius in each entry. Each operation's radius covers its own rounding.</summary>
internal sealed record BallMatrix(RealMatrix Center, RealMatrix Radius)
{
    // Covers the rounding of the radii themselves.
    private const double Outward = 1 + 1e-10;

    public static BallMatrix operator *(BallMatrix left, BallMatrix right)
    {
        var (leftSizes, rightSizes) = (left.Center.Sizes(), right.Center.Sizes());
        var reach = ((left.Center.Columns + 1) * RealSchur.Epsilon / 2 * leftSizes).Add(1, left.Radius);
        return new(left.Center * right.Center, Outward * (reach * rightSizes).Add(1, leftSizes.Add(1, left.Radius) * right.Radius));
    }

    public static BallMatrix operator +(BallMatrix left, BallMatrix right) =>
        Rounded(left.Center + right.Center, left.Radius + right.Radius);

    public static BallMatrix operator -(BallMatrix left, BallMatrix right) =>
        Rounded(left.Center - right.Center, left.Radius + right.Radius);

    /// <summary>A matrix whose entries are right to this share.</summary>
    public static BallMatrix Of(RealMatrix matrix, double share = 0) => new(matrix, share * matrix.Sizes());

    public BallMatrix Part(Range rows, Range columns) => new(Center.Part(rows, columns), Radius.Part(rows, columns));

    /// <summary>Null where it may be singular.</summary>
    public BallMatrix? Inverse()
    {
        if (Center.Inverse() is not { } inverse)
        {
            return null;
        }

        // With R = I - A·B, the true inverse is B + B·(I + R + R² + …)·R.
        var residual = Of(RealMatrix.Identity(Center.Rows)) - this * Of(inverse);
        var sizes = residual.Center.Sizes().Add(1, residual.Radius);
        var (powers, sum) = (sizes.ToArray(), new RealMatrix(Center.Rows, Center.Rows));
        if (!Neumann.TrySum(powers))
        {
            return null;
        }

        Buffer.BlockCopy(powers, 0, sum.Entries, 0, powers.Length * sizeof(double));
        return new(inverse, Outward * (inverse.Sizes() * (sum * sizes)));
    }

    private static BallMatrix Rounded(RealMatrix center, RealMatrix radius) =>
        new(center, Outward * radius.Add(RealSchur.Epsilon / 2, center.Sizes()));
}
