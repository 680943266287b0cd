namespace ControlDesign.Files;

/// <summary>Reads a MAT-file of version 7.3, which is HDF5 with MATLAB's classes as attributes.</summary>
internal sealed class Mat73
{
    private const int HeaderLength = 512;

    private readonly DataLimits limits = new();
    private readonly Hdf5File file;
    private readonly McosObjects objects;

    private Mat73(byte[] bytes)
    {
        file = new(Hdf5File.Part(bytes, HeaderLength), limits);
        objects =
            new(() => new Hdf5Object(file, file.Root)["#subsystem#"]?["MCOS"] is { IsGroup: false } cells ? Cells(cells, [1, 1]) : null);
    }

    public static OrderedDictionary<string, MatValue> Read(byte[] bytes)
    {
        var reader = new Mat73(bytes);
        return reader.Fields(new(reader.file, reader.file.Root));
    }

    private OrderedDictionary<string, MatValue> Fields(Hdf5Object group) => new(group.Members.Where(member => member.Name is not ['#', ..])
        .DistinctBy(member => member.Name).Select(member => KeyValuePair.Create(member.Name, Value(member.Address))));

    private MatValue Value(long address)
    {
        limits.Count(1);
        var stored = new Hdf5Object(file, address);
        var name = Hdf5File.Text(stored.Attribute("MATLAB_class") ?? default);
        if (stored.IsGroup)
        {
            return stored.Attribute("MATLAB_sparse") is { } rows
                ? Sparse(stored, (int)Hdf5File.Number(rows, 0, Math.Min(rows.Length, 4)))
                : new(name == "" ? MatValue.Structure : name, [1, 1]) { ReadFields = () => Fields(stored) };
        }

        // HDF5 lists the dimensions the other way round, and an empty array holds its dimensions.
        int[] size = [.. Enumerable.Reverse(stored.Dimensions)];
        var array = new MatValue(name == MatValue.Characters ? name : MatValue.Numeric, size)
        {
            ReadReal = () => Numbers(stored, 0),
            ReadImaginary = stored.IsComplex ? () => Numbers(stored, 1) : null,
            ReadBytes = stored.Bytes,
        };
        if (stored.Attribute("MATLAB_empty") is not null)
        {
            size = array.Real is [>= 0 and < 1e6 and var height, >= 0 and < 1e6 and var width] && height * width == 0
                ? [(int)height, (int)width]
                : [0, 0];
            return new(name is MatValue.Cell or MatValue.Structure ? name : array.Class, size);
        }

        return stored.HoldsAddresses ? Cells(stored, size)
            : stored.Attribute("MATLAB_object_decode") is not null ? new(name, [1, 1]) { ReadFields = () => objects.Resolve(array).Fields }
            : array;
    }

    private static double[] Numbers(Hdf5Object? data, int part) =>
        data is not { IsGroup: false } ? [] : data.IsComplex ? [.. data.Numbers().Where((_, i) => i % 2 == part)] : data.Numbers();

    private MatValue Cells(Hdf5Object data, int[] size) => new(MatValue.Cell, size)
    {
        ReadItems = () => [.. data.Bytes().Chunk(8).Select(address => Value(Hdf5File.Number(address, 0, 8)))],
    };

    private MatValue Sparse(Hdf5Object group, int rows)
    {
        int[] size = [Math.Max(0, rows), Math.Max(0, group["jc"]?.Dimensions.DefaultIfEmpty().Max() - 1 ?? 0)];
        double[] Full(int part) =>
            MatValue.Scatter(size, Numbers(group["ir"], 0), Numbers(group["jc"], 0), Numbers(group["data"], part), limits);

        var isComplex = group["data"]?.IsComplex == true;
        return new(MatValue.Numeric, size) { ReadReal = () => Full(0), ReadImaginary = isComplex ? () => Full(1) : null };
    }
}
