using System.Text;
using PureHDF;
using PureHDF.VOL.Native;
using Sqp;

namespace ControlDesign.Files;

/// <summary>Reads a MAT-file of version 7.3, which is HDF5 with MATLAB's classes as attributes. Only this class touches PureHDF.</summary>
internal sealed class Mat73
{
    private readonly DataLimits limits = new();
    private readonly NativeFile file;
    private readonly McosObjects objects;

    private Mat73(byte[] bytes)
    {
        file = H5File.Open(new MemoryStream(bytes));
        objects = new(Later(() => file.LinkExists("#subsystem#/MCOS") ? Cells(file.Dataset("#subsystem#/MCOS"), [1, 1]) : null));
    }

    public static OrderedDictionary<string, MatValue> Read(byte[] bytes) => Later(() => new Mat73(bytes) is var reader ? reader.Fields(reader.file) : [])();

    // The library throws whatever a damaged file leads it to.
    private static Func<T> Later<T>(Func<T> read) => () =>
    {
        try
        {
            return read();
        }
        catch (Exception error) when (error is not InputException)
        {
            throw new InputException($"this MAT-file of version 7.3 cannot be read ({error.Message.TrimEnd('.')})", "save it with -v7");
        }
    };

    private static byte[] Attribute(IH5Object owner, string name) =>
        owner.AttributeExists(name) && owner.Attribute(name) is { Type.Size: < 1000, Space.Dimensions: [] or [1] } attribute ? attribute.Read<byte[]>() : [];

    private OrderedDictionary<string, MatValue> Fields(IH5Group group) =>
        new(group.Children().Where(child => child.Name is not ['#', ..]).Select(child => KeyValuePair.Create(child.Name, Value(child))));

    private MatValue Value(IH5Object stored)
    {
        limits.Count(1);
        var name = stored is IH5Group or IH5Dataset ? Encoding.Latin1.GetString(Attribute(stored, "MATLAB_class")).TrimEnd('\0') : "";
        if (stored is IH5Group group)
        {
            return Attribute(group, "MATLAB_sparse") is [_, ..] rows ? Sparse(group, (int)MatValue.Numbers(rows, rows.Length, false, false, limits)[0])
                : new(name == "" ? MatValue.Structure : name, [1, 1]) { ReadFields = Later(() => Fields(group)) };
        }

        if (stored is not IH5Dataset data)
        {
            return new("link", [1, 1]);
        }

        // HDF5 lists the dimensions the other way round.
        int[] size = [.. data.Space.Dimensions.Reverse().Select(length => (int)Math.Min(length, int.MaxValue))];
        var isEmpty = Attribute(data, "MATLAB_empty") is [not 0, ..];
        var isComplex = data.Type.Class == H5DataTypeClass.Compound;
        var array = new MatValue(name == MatValue.Characters ? name : MatValue.Numeric, size)
        {
            ReadReal = Later(() => Numbers(data, 0)),
            ReadImaginary = isComplex ? Later(() => Numbers(data, 1)) : null,
            ReadBytes = Later(() => Bytes(data)),
        };
        return isEmpty ? new(name is MatValue.Cell or MatValue.Structure ? name : array.Class, array.Real is [var height and < 1e6, var width and < 1e6] && height * width == 0 ? [(int)height, (int)width] : [0, 0])
            : data.Type.Class == H5DataTypeClass.Reference ? Cells(data, size)
            : data.AttributeExists("MATLAB_object_decode") ? new(name, [1, 1]) { ReadFields = () => objects.Resolve(array).Fields }
            : array;
    }

    private MatValue Cells(IH5Dataset data, int[] size) => new(MatValue.Cell, size)
    {
        ReadItems = Later(() =>
        {
            Require(data);
            return Array.ConvertAll(data.Read<NativeObjectReference1[]>(), reference => Value(file.Get(reference)));
        }),
    };

    private MatValue Sparse(IH5Group group, int rows)
    {
        double[] Part(string name, int member = 0) => group.LinkExists(name) ? Numbers(group.Dataset(name), member) : [];
        int[] size = [Math.Max(0, rows), (int)Math.Clamp(group.Dataset("jc").Space.Dimensions.Max(), 1, int.MaxValue) - 1];
        Func<double[]> Full(int member) => Later(() => MatValue.Scatter(size, Part("ir"), Part("jc"), Part("data", member), limits));

        var isComplex = group.LinkExists("data") && group.Dataset("data").Type.Class == H5DataTypeClass.Compound;
        return new(MatValue.Numeric, size) { ReadReal = Full(0), ReadImaginary = isComplex ? Full(1) : null };
    }

    // A chunk is unpacked whole, however little of it the array uses.
    private void Require(IH5Dataset data)
    {
        double Size(ulong[] dimensions) => dimensions.Aggregate((double)data.Type.Size, (product, length) => product * length);

        limits.Take(Math.Max(Size(data.Space.Dimensions), data.Layout.Class == H5DataLayoutClass.Chunked ? Size(data.Layout.Chunks) : 0));
    }

    private byte[] Bytes(IH5Dataset data)
    {
        Require(data);
        return data.Read<byte[]>();
    }

    // The real parts, or the imaginary ones, which alternate with them.
    private double[] Numbers(IH5Dataset data, int member)
    {
        var isComplex = data.Type.Class == H5DataTypeClass.Compound;
        var type = isComplex ? data.Type.Compound.Members[0].Type : data.Type;
        var isFloat = type.Class == H5DataTypeClass.FloatingPoint;
        var numbers = MatValue.Numbers(Bytes(data), type.Size, isFloat, type.Class == H5DataTypeClass.FixedPoint && type.FixedPoint.IsSigned, limits);
        return isComplex ? [.. numbers.Where((_, i) => i % 2 == member)] : numbers;
    }
}
