"""However HDF5 stores an array, it is read as h5py reads it."""

import ctypes

import h5py
import numpy as np
import pytest
from h5py import h5d, h5p, h5s, h5t

TYPES = ["<f8", ">f8", "<f4", ">f4", "<f2", "u1", "i1", ">i2", "<u2", "<i4", ">u4", "<i8"]
TYPES += ["<c8", "<c16", "?"]
FILTERS = [
    {},
    {"compression": "gzip"},
    {"compression": "gzip", "shuffle": True, "fletcher32": True},
    {"compression": "lzf"},
    {"compression": "lzf", "shuffle": True},
    {"fletcher32": True},
]
# For each kind of chunk index, the oldest format that has it and how many modes have no limit.
INDEXES = {
    "B-tree 1": ("earliest", 1),
    "single chunk": ("v110", 0),
    "implicit": ("v110", 0),
    "fixed array": ("v110", 0),
    "extensible array": ("v110", 1),
    "B-tree 2": ("v110", 2),
}


def draw(random, shape, dtype):
    """Runs of equal values let the compressors find something to repeat."""
    values = np.resize(np.repeat(random.integers(1, 100, 500), random.integers(1, 9, 500)), shape)
    kind = np.dtype(dtype).kind
    parts = {"b": values % 2, "c": values + 0.5j * values, "i": values - 50, "f": values / 8}
    return parts.get(kind, values).astype(dtype)


def chunked(file, random, index, shape, dtype):
    """A dataset with this index, whose other properties are drawn."""
    limits = shape + random.integers(0, 7, len(shape)) * random.integers(0, 2, len(shape))
    chunks = random.integers(1, shape // 2 + 2)
    if index == "single chunk":
        chunks = limits = shape
    unlimited = random.permutation(len(shape))[: INDEXES[index][1]]
    options = {} if index == "implicit" else dict(FILTERS[random.integers(len(FILTERS))])
    if np.dtype(dtype).kind in "iuf" and random.random() < 0.5:
        options["fillvalue"] = 7
    properties = h5p.create(h5p.DATASET_CREATE)
    if index == "implicit":
        properties.set_alloc_time(h5d.ALLOC_TIME_EARLY)
    return file.create_dataset(
        "x",
        tuple(shape),
        dtype,
        chunks=tuple(chunks.tolist()),
        maxshape=[None if mode in unlimited else int(n) for mode, n in enumerate(limits)],
        dcpl=properties,
        **options,
    )


def assert_read_as_by_h5py(read, path):
    """Both as plain HDF5 and, under MATLAB's header, with the modes reversed."""
    with h5py.File(path) as file:
        expected = file["x"][()]
    np.testing.assert_array_equal(read(path), expected)
    with path.open("r+b") as file:
        file.write(b"MATLAB 7.3 MAT-file".ljust(124) + b"\0\2IM")
    np.testing.assert_array_equal(read(path), expected.T)


@pytest.mark.parametrize("index", INDEXES)
def test_chunks_of_any_shape_limit_filter_and_type(read, tmp_path, index):
    for seed in range(40):
        random = np.random.default_rng([seed, len(index)])
        shape, dtype = random.integers(2, 9, random.integers(2, 5)), TYPES[seed % len(TYPES)]
        oldest = "latest" if seed % 2 and index != "B-tree 1" else INDEXES[index][0]
        path = tmp_path / f"{seed}.h5"
        with h5py.File(path, "w", userblock_size=512, libver=(oldest, "latest")) as file:
            stored = chunked(file, random, index, shape, dtype)
            # A part may never be written, and the array may shrink afterwards.
            part = tuple(slice(random.integers(n) if seed % 3 == 0 else 0, n) for n in shape)
            stored[part] = draw(random, shape, dtype)[part]
            if seed % 4 == 0:
                stored.resize(np.maximum(shape - random.integers(0, 3, len(shape)), 2))
        assert_read_as_by_h5py(read, path)


@pytest.mark.parametrize("libver", ["earliest", "latest"])
@pytest.mark.parametrize("limits", [(70, 90), (None, 90), (70, None), (None, None)])
@pytest.mark.parametrize("compression", [None, "gzip"])
def test_indexes_of_many_pages_and_levels(read, tmp_path, libver, limits, compression):
    with h5py.File(path := tmp_path / "x.h5", "w", userblock_size=512, libver=libver) as file:
        options = {"chunks": (1, 1), "maxshape": limits, "compression": compression}
        stored = file.create_dataset("x", (60, 70), "f4", fillvalue=-1, **options)
        stored[:5], stored[40:] = np.arange(350).reshape(5, 70), np.arange(1400).reshape(20, 70)
    assert_read_as_by_h5py(read, path)


@pytest.mark.parametrize("libver", ["earliest", "latest"])
@pytest.mark.parametrize("layout", [h5d.COMPACT, h5d.CONTIGUOUS])
def test_arrays_in_one_piece_written_or_not(read, tmp_path, libver, layout):
    for number, dtype in enumerate([*TYPES, np.longdouble]):
        if dtype is np.longdouble and np.finfo(dtype).nmant != 63:
            continue
        properties, path = h5p.create(h5p.DATASET_CREATE), tmp_path / f"{number}.h5"
        properties.set_layout(layout)
        with h5py.File(path, "w", userblock_size=512, libver=libver) as file:
            if number == 0:
                file.create_dataset("x", (2, 3, 4), dtype, fillvalue=3, dcpl=properties)
            else:
                file["type"] = np.dtype(dtype)
                data = draw(np.random.default_rng(number), (2, 3, 4), dtype)
                named = file["type"] if number % 2 else dtype
                file.create_dataset("x", data=data, dtype=named, dcpl=properties)
        assert_read_as_by_h5py(read, path)


@pytest.mark.parametrize(
    ("dtype", "options"),
    [
        ("<i4", {"scaleoffset": 0}),
        (">i2", {"scaleoffset": 0, "fillvalue": 7, "compression": "gzip"}),
        ("<f4", {"scaleoffset": 2}),
        ("<f8", {"scaleoffset": 3, "shuffle": True, "compression": "lzf"}),
        ("<i2", {"compression": "szip"}),
        (">f4", {"compression": "szip", "compression_opts": ("ec", 16)}),
        ("<f8", {"compression": "szip"}),
    ],
)
def test_filters_that_know_the_type(read, tmp_path, dtype, options):
    if options.get("compression") == "szip" and "szip" not in h5py.filters.encode:
        pytest.skip("this h5py cannot write szip")
    with h5py.File(path := tmp_path / "x.h5", "w", userblock_size=512) as file:
        data = draw(np.random.default_rng(0), (9, 20, 30), dtype)
        file.create_dataset("x", data=data, chunks=(4, 16, 16), **options)
    assert_read_as_by_h5py(read, path)


def test_edge_chunks_that_skip_the_filters(read, tmp_path):
    properties = h5p.create(h5p.DATASET_CREATE)
    properties.set_chunk((2, 3))
    # h5py does not offer this call, but its modules lead to the library that does.
    assert ctypes.CDLL(h5p.__file__).H5Pset_chunk_opts(ctypes.c_int64(properties.id), 2) == 0
    properties.set_shuffle()
    with h5py.File(path := tmp_path / "x.h5", "w", userblock_size=512, libver="latest") as file:
        h5d.create(file.id, b"x", h5t.IEEE_F64LE, h5s.create_simple((5, 7)), properties)
        file["x"][...] = np.arange(35).reshape(5, 7) / 3
    assert_read_as_by_h5py(read, path)


def with_type(path, datatype, values):
    properties = h5p.create(h5p.DATASET_CREATE)
    properties.set_chunk((2, 2))
    properties.set_filter(h5py.h5z.FILTER_NBIT, h5py.h5z.FLAG_OPTIONAL)
    with h5py.File(path, "w", userblock_size=512, libver="latest") as file:
        stored = h5d.create(file.id, b"x", datatype, h5s.create_simple(values.shape), properties)
        stored.write(h5s.ALL, h5s.ALL, values)
    return path


def test_numbers_that_use_only_some_bits_are_read_right_or_refused(read, tmp_path):
    values = np.arange(12).reshape(3, 4)
    unsigned, signed, shifted = h5t.STD_U16LE.copy(), h5t.STD_I16LE.copy(), h5t.STD_U16LE.copy()
    for datatype in (unsigned, signed, shifted):
        datatype.set_precision(12)
    shifted.set_offset(4)
    brain = h5t.IEEE_F32LE.copy()
    brain.set_fields(15, 7, 8, 0, 7)
    brain.set_size(2)
    assert_read_as_by_h5py(read, with_type(tmp_path / "x.h5", unsigned, values))
    for datatype in (signed, shifted, brain):
        with pytest.raises(ValueError, match="type that is not read"):
            read(with_type(tmp_path / "x.h5", datatype, values - 5))


@pytest.mark.skipif(not hasattr(h5t, "COMPLEX_IEEE_F64LE"), reason="needs HDF5 2")
def test_the_complex_type_of_hdf5_2(read, tmp_path):
    values = np.arange(6).reshape(2, 3) * (1 - 2j)
    with h5py.File(path := tmp_path / "x.h5", "w", libver="latest") as file:
        stored = h5d.create(file.id, b"x", h5t.COMPLEX_IEEE_F64LE, h5s.create_simple((2, 3)))
        stored.write(h5s.ALL, h5s.ALL, values, mtype=h5t.COMPLEX_IEEE_F64LE)
    np.testing.assert_array_equal(read(path), values)


def test_an_unknown_filter_is_named(read, tmp_path):
    with h5py.File(path := tmp_path / "x.h5", "w") as file:
        options = {"chunks": (2, 2), "compression": 32999, "allow_unknown_filter": True}
        file.create_dataset("x", (2, 2), "f8", **options).id.write_direct_chunk((0, 0), b"zstd")
    with pytest.raises(ValueError, match=r"filter 32999.* gzip"):
        read(path)
