"""Writes the HDF5 files that the mutation test damages and the fuzzer starts from."""

from pathlib import Path

import h5py
import hdf5plugin
import numpy as np

for name, libver in [("oldest", "earliest"), ("newest", "latest")]:
    with h5py.File(Path(__file__).with_name(f"{name}.h5"), "w", libver=libver) as file:
        values = np.arange(24, dtype="i2").reshape(2, 3, 4) // 5
        options = {"chunks": (2, 2, 4), "maxshape": (4, 5, 4), "compression": "lzf"}
        stored = file.create_dataset("run/x", data=values, shuffle=True, **options)
        stored.attrs.update(scale_factor=0.5, _FillValue=np.int16(1), coordinates="time")

# Each array has its own plug-in, and all share scales of each kind.
PLUGINS = {
    "zstd": hdf5plugin.Zstd(),
    "lz4": hdf5plugin.LZ4(nbytes=256),
    "bzip2": hdf5plugin.BZip2(1),
    "blosclz": hdf5plugin.Blosc("blosclz"),
    "blosc_lz4": hdf5plugin.Blosc("lz4", shuffle=hdf5plugin.Blosc.BITSHUFFLE),
}
with h5py.File(Path(__file__).with_name("plugins.h5"), "w", libver="earliest") as file:
    file["time"], file["site"] = np.arange(160, dtype="u1"), np.array(["quay", "mill"], object)
    file["time"].attrs.update(units="days since 2000-02-29", calendar="360_day")
    for name, plugin in PLUGINS.items():
        values = np.arange(320, dtype="i2").reshape(160, 2) // 7
        stored = file.create_dataset(name, data=values, chunks=values.shape, **plugin)
        for mode, scale in zip(stored.dims, ["time", "site"], strict=True):
            file[scale].make_scale()
            mode.attach_scale(file[scale])
