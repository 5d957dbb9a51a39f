"""Seeded netCDF files from the netCDF4 package, read here and by xarray."""

import h5py
import netCDF4
import numpy as np
import pytest
import xarray

import hoscf

FORMATS = [
    "NETCDF3_CLASSIC",
    "NETCDF3_64BIT_OFFSET",
    "NETCDF3_64BIT_DATA",
    "NETCDF4_CLASSIC",
    "NETCDF4",
]
OLD_TYPES, NEW_TYPES = ["i1", "i2", "i4", "f4", "f8"], ["u1", "u2", "u4", "i8", "u8"]
CALENDARS = ["standard", "proleptic_gregorian", "julian", "noleap", "all_leap", "360_day"]
UNITS = ["days", "hours", "minutes", "seconds"]


def add_coordinate(file, name, length, types, rng):
    """Of times, numbers or words, or else none."""
    match rng.integers(5):
        case 0 | 1:
            variable = file.createVariable(name, rng.choice(["i4", "f8"]), [name])
            origin = "{}-{}-{} {}:30:00".format(*rng.integers([1500, 1, 1, 0], [2100, 10, 29, 24]))
            variable.units = f"{rng.choice(UNITS)} since {origin}"
            variable.calendar = rng.choice(CALENDARS)
            variable[:] = np.cumsum(rng.integers(1, 40_000, length)) / 4 - 9000
        case 2:
            variable = file.createVariable(name, rng.choice(types), [name])
            variable[:] = np.cumsum(rng.uniform(1, 9, length))
        case 3:
            words = np.array([f"{name} {'é' * n}x" for n in range(length)])
            if file.data_model == "NETCDF4" and rng.integers(2):
                variable = file.createVariable(name, str, [name])
            else:
                letters = file.createDimension(f"{name}_letters", 21)
                variable = file.createVariable(name, "S1", [name, letters])
                variable._Encoding = "utf-8"
            variable[:] = words


def add_data(file, name, dimensions, shape, dtype, rng):
    stored, gaps = rng.integers(2, 100, shape), rng.random(shape) < 0.2
    marking = rng.choice(["none", "_FillValue", "missing_value"])
    variable = file.createVariable(
        name, dtype, dimensions, fill_value=1 if marking == "_FillValue" else None
    )
    if marking == "missing_value":
        variable.missing_value = np.array(1, dtype)
    if rng.integers(2):
        packing = rng.choice(["f4", "f8"])
        variable.scale_factor, variable.add_offset = rng.uniform(0.1, 3, 2).astype(packing)
    if dtype == "i1" and rng.integers(2):
        variable._Unsigned, stored = "true", stored + 150
    variable.set_auto_maskandscale(False)
    variable[:] = (stored if marking == "none" else np.where(gaps, 1, stored)).astype(dtype)


@pytest.mark.parametrize("seed", range(200))
def test_values_gaps_and_labels_agree_with_xarray(tmp_path, seed):
    rng, kind = np.random.default_rng(seed), FORMATS[seed % 5]
    types = OLD_TYPES + NEW_TYPES * (kind in ("NETCDF3_64BIT_DATA", "NETCDF4"))
    dtype, records = types[seed // 5 % len(types)], seed // 50
    names, shape = ["t", "y", "x"], rng.integers(2, 6, 3)
    with netCDF4.Dataset(path := tmp_path / "x.nc", "w", format=kind) as file:
        for name, length in zip(names, shape, strict=True):
            file.createDimension(name, None if name == "t" and records else length)
        for name, length in list(zip(names, shape, strict=True))[records == 1 :]:
            add_coordinate(file, name, length, types, rng)
        others = [f"other{n}" for n in range(records - 1)]
        for name in rng.permutation(["field", *others]):
            order, own = (3, dtype) if name == "field" else (2, rng.choice(types))
            add_data(file, name, names[:order], shape[:order], own, rng)

    ours = hoscf.load(path)
    with xarray.open_dataset(path, decode_times=xarray.coders.CFDatetimeCoder(True)) as file:
        theirs = file["field"].load()
    np.testing.assert_allclose(ours.tensor, theirs, rtol=1e-6)
    assert ours.modes == theirs.dims
    for name, labels in zip(names, ours.labels, strict=True):
        for label, true in zip(labels, theirs[name].values, strict=True):
            if hasattr(true, "isoformat"):
                assert label + "T00:00:00.000000"[len(label) - 10 :] == true.isoformat(
                    timespec="microseconds"
                )
            else:
                assert type(true)(label) == true


def test_scales_and_names_label_a_plain_hdf5_array(tmp_path):
    with h5py.File(path := tmp_path / "x.h5", "w") as file:
        file["x"], file["axes/id"] = np.ones((2, 3, 4)), np.array([2**62 + 1, 2**62 + 2])
        file["short"] = [1.0]
        for mode, scale in [(0, "axes/id"), (2, "short")]:
            file[scale].make_scale()
            file["x"].dims[mode].attach_scale(file[scale])
        file["x"].dims[1].label = "channel"
    found = hoscf.load(path)
    assert found.modes == ("id", "channel", "short")
    assert found.labels == [[str(2**62 + 1), str(2**62 + 2)], range(3), range(4)]
    assert "its scale has 1" in " ".join(found.notes)


@pytest.mark.parametrize("kind", ["NETCDF3_CLASSIC", "NETCDF4"])
@pytest.mark.parametrize("sign", ["in the file", "bounds", "its name"])
def test_a_coordinate_is_never_the_tensor(tmp_path, kind, sign):
    with netCDF4.Dataset(path := tmp_path / "x.nc", "w", format=kind) as file:
        modes = [file.createDimension(name, 2) for name in "abc"]
        if sign == "its name":
            file.createDimension("z", 5)
        file.createVariable("z", "f4", modes)[:] = 1
        if sign == "in the file":
            file.coordinates = "z"
        if sign == "bounds":
            file.createVariable("a", "f4", ["a"]).bounds = "z"
    with pytest.raises(ValueError, match="only coordinates"):
        hoscf.load(path)
    assert hoscf.load(path, var="z").shape == (2, 2, 2)
