"""Objects that hide a gap, a date or an order, and frames that can be read in two ways."""

import datetime
from pathlib import Path

import netCDF4
import numpy as np
import pandas as pd
import polars as pl
import pytest
import scipy.sparse

import hoscf

A = np.einsum("i,j,k", [1.0, 2], [2.0, 1, 2], [3.0, 4])
NORM = 5**0.5 * 3 * 5
HOLED = np.ma.masked_array(np.where(A == 3, 999, A), A == 3)
DAYS = [datetime.date(2024, 2, 28), datetime.date(2024, 2, 29)]


class Offers:
    def __init__(self, array):
        self.array = array

    def __array__(self, dtype=None, copy=None):
        return self.array


class OnlyDlpack:
    def __dlpack__(self, **options):
        return A.__dlpack__(**options)

    def __dlpack_device__(self):
        return A.__dlpack_device__()


class OnAnotherDevice(OnlyDlpack):
    def __array__(self, dtype=None, copy=None):
        raise TypeError("copy it to the host first")


def test_a_mask_from_an_array_method_is_kept(tmp_path: Path):
    with netCDF4.Dataset(tmp_path / "x.nc", "w") as file:
        modes = [file.createDimension(f"d{m}", n) for m, n in enumerate(A.shape)]
        variable = file.createVariable("v", "f8", modes)
        variable[:] = HOLED
        where = np.nonzero(A)
        listed = hoscf.Sparse(where, Offers(HOLED[where]), A.shape)
        for given in [variable, Offers(HOLED), [Offers(part) for part in HOLED], listed]:
            with pytest.raises(ValueError, match="masked entries"):
                hoscf.rank_one(given)
            assert hoscf.spectral_norm(given, missing=True) == pytest.approx(NORM)


def test_whatever_offers_dlpack_is_taken():
    for given in [OnlyDlpack(), OnAnotherDevice(), [OnlyDlpack()]]:
        assert hoscf.spectral_norm(given) == pytest.approx(NORM)


def test_a_mode_that_is_named_by_a_number_is_found_by_that_name():
    frame = pd.DataFrame({2: ["a", "b"], 0: ["x", "y"], 1: [5.0, 1.0]})
    found = hoscf.rank_one(hoscf.from_table(frame, [2, 0], value=1))
    assert [found.heaviest(mode)[0][0] for mode in (0, 2, -2)] == ["x", "a", "a"]


@pytest.mark.parametrize("level", ["value", "Value", "count"])
@pytest.mark.parametrize("name", [None, "value", "sales", 0])
def test_a_series_values_are_its_own_whatever_its_levels_are_called(level, name):
    index = pd.MultiIndex.from_product([[10, 20], [1, 2]], names=[level, "k"])
    series = pd.Series([1.0, 2, 2, 4], index, name=name)
    np.testing.assert_array_equal(hoscf.from_table(series, ["k"], sum=True), [3, 6])
    np.testing.assert_array_equal(hoscf.from_table(series, [level], sum=True), [3, 6])
    np.testing.assert_array_equal(hoscf.from_table(series), [[1, 2], [2, 4]])


def test_dates_and_durations_are_no_numbers():
    durations = np.array([np.timedelta64(1, "ns"), np.timedelta64("NaT")], object)
    for given in [
        pl.DataFrame({"day": DAYS, "x": [1.0, 2.0]}),
        pl.DataFrame({"x": [1.0, 2.0], "wait": [datetime.timedelta(1), None]}),
        durations,
        [np.timedelta64("NaT"), 2.0],
        pd.Series(durations, dtype=object),
    ]:
        with pytest.raises(ValueError, match="must hold numbers"):
            hoscf.rank_one(given)
    for frame in [
        pd.DataFrame({"k": ["a", "b"], "wait": pd.Series(durations, dtype=object)}),
        pl.DataFrame({"k": ["a", "b"], "wait": DAYS}),
    ]:
        with pytest.raises(ValueError, match="'wait' does not hold numbers"):
            hoscf.from_table(frame)


def test_a_stored_zero_of_a_diagonal_is_known():
    diagonals = np.array([[1.0, 4, 9], [7, 2, 0], [2, 6, 7]])
    matrix = scipy.sparse.dia_array((diagonals, [0, 1, -1]), shape=(3, 3))
    known = np.array([[1, 2, np.nan], [2, 4, 0], [np.nan, 6, 9]])
    found = hoscf.rank_one(matrix, missing=True, absent=True)
    assert found.missing == 2
    assert found.value == pytest.approx(hoscf.spectral_norm(known, missing=True), 1e-6)


def test_a_frame_with_levels_is_a_matrix_with_a_warning():
    frame = pd.DataFrame(np.diag([1.0, 2, 3, 4]), pd.MultiIndex.from_product([[0, 1]] * 2))
    for given in (frame, frame.T):
        with pytest.warns(UserWarning, match="matrix; hoscf.from_table") as caught:
            assert hoscf.spectral_norm(given) == pytest.approx(4)
        assert [warning.filename for warning in caught] == [__file__]


def test_labels_that_differ_between_modes_are_not_solved_as_symmetric():
    path = pd.DataFrame({"from": list("ABC"), "to": list("BCD"), "value": [3, 2, 1]})
    with pytest.raises(ValueError, match=r"different labels.*edges=True"):
        hoscf.symmetric_rank_one(hoscf.from_table(path))
    with pytest.warns(UserWarning, match="different labels"):
        hoscf.symmetric_rank_one(hoscf.from_table(path.assign(to=list("XYZ"))))


def test_a_doubtful_reading_is_warned_of(tmp_path: Path):
    (path := tmp_path / "x.csv").write_text("subject,p,q\n9001,1,2\n9002,2,4\n9003,3,6\n")
    with pytest.warns(UserWarning, match="row_labels=True"):
        hoscf.load(path, matrix=True)
    grid = hoscf.load(path, matrix=True, row_labels=True)
    assert hoscf.spectral_norm(grid) == pytest.approx(70**0.5)


def long_form() -> dict:
    day, site, depth = np.indices(A.shape).reshape(3, -1)
    return {
        "day": [DAYS[n] for n in day],
        "site": [["low", "middle", "high"][n] for n in site],
        "depth": [[2, 10][n] for n in depth],
        "value": A.ravel(),
    }


def test_a_polars_frame_is_a_table_with_its_own_labels():
    frame = pl.DataFrame(long_form()).sample(fraction=1, shuffle=True, seed=1)
    for each in (frame, frame.cast({"site": pl.Categorical, "value": pl.Decimal(9, 2)})):
        table = hoscf.from_table(each)
        assert table.modes == ("day", "site", "depth")
        assert table.labels == [DAYS, ["high", "low", "middle"], [2, 10]]
        np.testing.assert_array_equal(table, A[:, [2, 0, 1]])
    gaps = pl.DataFrame({"k": ["b", None, "a"], "on": [True, False, True], "x": [1, 2, None]})
    table = hoscf.from_table(gaps, ["k", "on"], storage="dense")
    assert table.labels == [["", "a", "b"], [False, True]]
    np.testing.assert_array_equal(table, [[2, 0], [0, np.nan], [0, 1]])


def test_a_polars_frame_of_numbers_is_a_matrix():
    frame = pl.DataFrame({"p": [3, 6, None], "q": [4.0, 8.0, 8.0]})
    found = hoscf.rank_one(frame, missing=True)
    assert (found.value, found.heaviest(1)[0][0]) == (pytest.approx(15), "q")


def test_ordered_categories_keep_their_order():
    levels = ["none", "low", "middle", "high"]
    ordered = pd.DataFrame(long_form()).astype({"site": pd.CategoricalDtype(levels, True)})
    for frame in [
        ordered[::-1],
        ordered.set_index(["day", "site", "depth"])["value"][::-1],
        pl.DataFrame(long_form()).cast({"site": pl.Enum(levels)}).reverse(),
    ]:
        table = hoscf.from_table(frame)
        assert table.labels[1] == levels[1:]
        np.testing.assert_array_equal(table, A)
    ranks = pd.DataFrame({"rank": pd.Categorical([1, 3], [3, 2, 1], True), "value": [5, 7]})
    np.testing.assert_array_equal(hoscf.from_table(ranks), [7, 5])
