"""The compressors that HDF5 takes as plug-ins, as their own libraries write them."""

import h5py
import hdf5plugin
import numpy as np
import pytest
from numpy.testing import assert_array_equal

# Once netCDF4 is imported its own plug-ins are found first, and they are for another HDF5.
hdf5plugin.register()

BLOSC = [
    hdf5plugin.Blosc(name, level, shuffle)
    for name in ("blosclz", "lz4", "lz4hc", "zlib", "zstd")
    for level, shuffle in [(1, 0), (9, 1), (5, 2)]
]
OTHERS = [hdf5plugin.Zstd(), hdf5plugin.Zstd(22), hdf5plugin.BZip2(), hdf5plugin.Blosc(clevel=0)]


@pytest.mark.parametrize("plugin", [*BLOSC, *OTHERS, hdf5plugin.LZ4(), hdf5plugin.LZ4(nbytes=999)])
def test_a_plugin_is_undone(read, tmp_path, plugin):
    rng = np.random.default_rng(0)
    noise = rng.integers(0, 99, 9000)
    # Runs, a repeat from far back, and an end that no compressor can shrink.
    values = np.concatenate([np.arange(20_011) // 700, noise, noise, rng.integers(0, 127, 2000)])
    kinds = {"i1": len(values), ">i4": 1024, "f8": len(values) - 3}
    with h5py.File(path := tmp_path / "x.h5", "w") as file:
        for dtype, chunk in kinds.items():
            file.create_dataset(dtype, data=values.astype(dtype), chunks=chunk, **plugin)
    for dtype in kinds:
        assert_array_equal(read(path, dtype), values)


@pytest.mark.parametrize(
    ("plugin", "name"), [(hdf5plugin.Blosc("snappy"), "Snappy"), (hdf5plugin.Blosc2(), "32026")]
)
def test_another_is_refused_by_name(read, tmp_path, plugin, name):
    with h5py.File(path := tmp_path / "x.h5", "w") as file:
        file.create_dataset("x", data=np.ones((99, 99)), **plugin)
    with pytest.raises(ValueError, match=name):
        read(path)
