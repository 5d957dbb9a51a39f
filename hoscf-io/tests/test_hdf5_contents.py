"""Which array of an HDF5 or netCDF-4 file is the tensor, and what its values mean."""

import h5py
import netCDF4
import numpy as np
import pytest
from numpy.testing import assert_array_equal

CUBE = np.arange(24.0).reshape(2, 3, 4)


@pytest.fixture(params=["earliest", "latest"])
def file(request, tmp_path):
    newer = request.param == "latest"
    options = {"track_order": newer, "userblock_size": 2048 * newer}
    with h5py.File(tmp_path / "x.h5", "w", libver=request.param, **options) as file:
        yield file


def closed(file):
    path = file.filename
    file.close()
    return path


def test_the_tensor_is_found_among_many_members_under_one_of_its_names(read, file):
    for number in range(300):
        file[f"run/setting {number}"] = number
    file["run/raw/counts"], file["title"] = CUBE, "a measurement"
    file["run/view"], file["run/raw/top"] = file["run/raw/counts"], file["run"]
    file["latest"] = h5py.SoftLink("/run/raw/counts")
    path = closed(file)
    for name in [(), ("run/raw/counts",), ("/run/raw/counts",), ("run/view",)]:
        assert_array_equal(read(path, *name), CUBE)


def test_soft_links_are_followed_by_name(read, file):
    file["run/raw/counts"], file["again"] = CUBE, file.require_group("run")
    links = {"latest": "/run/raw", "run/near": "raw/counts", "far": "run/near"}
    for name, target in (links | {"loop": "/loop", "lost": "/nothing"}).items():
        file[name] = h5py.SoftLink(target)
    path = closed(file)
    for name in [(), ("latest/counts",), ("run/near",), ("far",), ("run/raw/counts",)]:
        assert_array_equal(read(path, *name), CUBE)
    for name, target in [("loop", "/loop"), ("lost", "/nothing")]:
        with pytest.raises(ValueError, match=f"a link to '{target}'"):
            read(path, name)


def test_a_group_with_megabytes_of_names_in_any_encoding(read, file):
    for number in range(3000):
        file.id.links.create_soft(b"\xe9" * 1000 + b"%d" % number, b"/x")
    file["x"] = CUBE
    assert_array_equal(read(closed(file)), CUBE)


def test_arrays_of_one_order_tie_wherever_they_lie(read, file):
    file["a"], file["run/b"] = CUBE, CUBE
    with pytest.raises(ValueError, match=r"--var.*'a' \(2×3×4\), 'run/b'"):
        read(closed(file))


def test_coordinates_are_taken_only_by_name(read, file):
    file["field"], file["height"] = CUBE[0], CUBE[1]
    file["time"], file["time_bounds"] = [1.0, 2.0, 3.0], np.ones((3, 2))
    file["time"].make_scale()
    file["field"].dims[0].attach_scale(file["time"])
    file["field"].attrs["coordinates"], file["time"].attrs["bounds"] = "height", "time_bounds"
    path = closed(file)
    assert_array_equal(read(path), CUBE[0])
    assert_array_equal(read(path, "time"), [1, 2, 3])


@pytest.mark.parametrize("names", ["grid/z", "/grid/z", np.array([b"lat", b"./grid/z"])])
def test_the_files_own_list_of_coordinates_counts(read, file, names):
    file["grid/z"], file.attrs["coordinates"] = CUBE, names
    path = closed(file)
    with pytest.raises(ValueError, match=r"only coordinates.*--var"):
        read(path)
    assert_array_equal(read(path, "grid/z"), CUBE)


def test_a_coordinate_is_found_in_a_group_above(read, file):
    file["z"], file["_nc4_non_coord_depth"], file["run/field"] = CUBE, CUBE, CUBE[0]
    file["run/field"].attrs["coordinates"] = "z"
    assert_array_equal(read(closed(file)), CUBE[0])


@pytest.mark.parametrize("beside_data", [False, True])
def test_booleans_of_pytables_and_enumerations_are_numbers(read, file, beside_data):
    space = h5py.h5s.create_simple(CUBE.shape)
    flags = h5py.h5d.create(file.id, b"flags", h5py.h5t.STD_B8LE, space)
    flags.write(space, space, (CUBE % 2).astype("u1"), h5py.h5t.STD_B8LE)
    colours = h5py.enum_dtype({"red": -1, "blue": 300}, ">i2")
    file.create_dataset("colours", data=[300, -1], dtype=colours)
    if beside_data:
        file["x"] = CUBE
    path = closed(file)
    assert_array_equal(read(path), CUBE if beside_data else CUBE % 2)
    assert_array_equal(read(path, "colours"), [300, -1])


def virtual(file, shape):
    file.create_virtual_dataset("other", h5py.VirtualLayout(shape, "f8"))


def external_storage(file, shape):
    file.create_dataset("other", shape, "f8", external=[("raw.bin", 0, h5py.h5f.UNLIMITED)])


def records(file, shape):
    file.create_dataset("other", shape, [("count", "i4"), ("weight", "f4")])


@pytest.mark.parametrize("add", [virtual, external_storage, records])
def test_a_small_array_that_is_not_read_is_harmless(read, file, add):
    file["x"] = CUBE
    add(file, (2, 3))
    assert_array_equal(read(closed(file)), CUBE)


@pytest.mark.parametrize("add", [virtual, external_storage, records, "link"])
def test_a_larger_one_is_not_passed_over(read, file, add):
    file["x"] = CUBE
    if add == "link":
        file["other"] = h5py.ExternalLink("more.h5", "/x")
    else:
        add(file, (5, 5, 5))
    path = closed(file)
    with pytest.raises(ValueError, match="may lie in 'other'"):
        read(path)
    assert_array_equal(read(path, "x"), CUBE)


@pytest.mark.parametrize(
    ("stored", "attributes", "meant"),
    [
        (
            np.int16([-99, 0, 8]),
            {"scale_factor": 0.25, "add_offset": np.float32([270]), "_FillValue": np.int16(-99)},
            [np.nan, 270, 272],
        ),
        (np.int32([1, 2, 3]), {"missing_value": [1, 3]}, [np.nan, 2, np.nan]),
        (np.float32([1e20, 2, 3]), {"missing_value": 1e20}, [np.nan, 2, 3]),
        (np.float64([np.nan, -9, 3]), {"_FillValue": np.nan, "add_offset": "1"}, [np.nan, -8, 4]),
        (np.int8([-1, -2, 3]), {"_Unsigned": "true", "_FillValue": np.int8(-1)}, [np.nan, 254, 3]),
        (np.uint8([255, 3]), {"_Unsigned": "false"}, [-1, 3]),
        (np.float32([0.1, 0.2, 0]), {"valid_max": 0.1}, np.float32([0.1, np.nan, 0])),
        (np.int32([-1, 0, 9]), {"valid_min": 0}, [np.nan, 0, 9]),
        (np.int32([-1, 0, 9]), {"valid_range": [5, 1]}, [-1, 0, 9]),
        (np.int8([-56, -55, 3]), {"valid_range": np.int16([0, 200])}, [200, np.nan, 3]),
        (np.int8([-6, -5]), {"_Unsigned": "true", "valid_range": np.int8([0, -6])}, [250, np.nan]),
        (np.int16([1, 2, 9]), {"scale_factor": 9.0, "valid_range": [2, 8]}, [np.nan, 18, np.nan]),
        (np.int16([1, 2, 9]), {"scale_factor": -9.0, "valid_min": -20.0}, [-9, -18, np.nan]),
    ],
)
def test_packed_and_missing_values(read, file, stored, attributes, meant):
    # So many attributes leave the header for a heap.
    others = {f"remark {number}": "text" for number in range(20)}
    file.create_dataset("x", data=stored).attrs.update(others | attributes)
    assert_array_equal(read(closed(file)), meant)


def test_a_scale_that_is_no_number_is_refused(read, file):
    file.create_dataset("x", data=CUBE).attrs["scale_factor"] = [1, 2]
    with pytest.raises(ValueError, match="scale_factor"):
        read(closed(file))


@pytest.mark.parametrize("is_netcdf", [False, True])
def test_what_was_never_written_is_missing_only_in_netcdf(read, file, is_netcdf):
    if is_netcdf:
        file.attrs["_NCProperties"] = np.bytes_("version=2")
    file.create_dataset("x", (3,), "i2", fillvalue=-32767)[0] = 5
    rest = np.nan if is_netcdf else -32767
    assert_array_equal(read(closed(file)), [5, rest, rest])


@pytest.mark.parametrize("dtype", ["i1", "u1", "i2", "u2", "i4", "u4", "i8", "u8", "f4", "f8"])
def test_the_default_fill_is_missing_without_a_fill_mode_too(read, tmp_path, dtype):
    fill = netCDF4.default_fillvals[dtype]
    with netCDF4.Dataset(path := tmp_path / "x.nc", "w") as file:
        variable = file.createVariable("x", dtype, [file.createDimension("n", 2)], fill_value=False)
        variable[:] = np.array([5, fill], dtype)
    assert_array_equal(read(path), [5, fill if dtype.endswith("1") else np.nan])
