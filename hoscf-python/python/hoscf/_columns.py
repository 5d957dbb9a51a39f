"""The columns of a pandas or polars table, in the one form that `from_table` reads."""

from collections.abc import Hashable, Sequence
from typing import Any, NamedTuple, Protocol

import numpy as np
from numpy.typing import NDArray

from ._foreign import holds_polars_numbers
from ._origin import origin


class Coded(NamedTuple):
    distinct: Sequence[Any]
    codes: NDArray[Any]
    """Which of the distinct cells each row has; -1 if its cell is unknown."""
    is_ordered: bool
    """Whether the distinct cells are in an order that the column declares."""


class Column(Protocol):
    name: Hashable

    def first(self, count: int) -> Sequence[Any]: ...
    def coded(self) -> Coded: ...
    def numbers(self) -> NDArray[np.complex128]:
        """Raises TypeError or ValueError if the cells are no numbers."""


class _Pandas:
    def __init__(self, column: Any) -> None:
        self.column, self.name = column, column.name

    def first(self, count: int) -> Sequence[Any]:
        return list(self.column.array[:count])

    def coded(self) -> Coded:
        is_ordered = bool(getattr(self.column.dtype, "ordered", False))
        codes, distinct = self.column.factorize(sort=is_ordered)
        return Coded(distinct, codes, is_ordered)

    def numbers(self) -> NDArray[np.complex128]:
        dtype = getattr(self.column.dtype, "categories", self.column).dtype
        wide = np.float64 if self.column.dtype.kind in "biuf" else object
        cells = self.column.to_numpy(wide, na_value=np.nan)
        types = set(map(type, cells)) if wide is object else set()
        if dtype.kind in "mM" or types & {np.timedelta64, np.datetime64}:
            raise TypeError("dates and durations are no values, though NumPy would convert them")
        return np.asarray(cells, np.complex128)


class _Polars:
    def __init__(self, column: Any) -> None:
        self.column, self.name = column, column.name

    def first(self, count: int) -> Sequence[Any]:
        return list(self.column.head(count))

    def coded(self) -> Coded:
        column = self.column.fill_nan(None) if self.column.dtype.is_float() else self.column
        if column.dtype.is_nested() or str(column.dtype) == "Object":
            raise ValueError(f"column {self.name!r} holds {column.dtype}, which cannot be labels")
        codes = column.to_physical().rank("dense").fill_null(0).to_numpy().astype(np.intp) - 1
        used, rows = np.unique(codes, return_index=True)
        distinct = column.gather(rows[used >= 0]).to_list()
        return Coded(distinct, codes, type(column.dtype).__name__ == "Enum")

    def numbers(self) -> NDArray[np.complex128]:
        dtype = self.column.dtype
        if dtype.is_nested() or not (holds_polars_numbers(dtype) or str(dtype) == "String"):
            raise TypeError(f"{dtype} is no type of number")
        column = self.column if str(dtype) == "String" else self.column.cast(float)
        return np.asarray(column.to_numpy(), np.float64).astype(np.complex128)


def columns_of(table: Any) -> tuple[list[Column], bool]:
    """The columns, with the named levels of an index first, and whether this is a pandas Series."""
    match origin(table):
        case "polars", "DataFrame":
            return [_Polars(column) for column in table.get_columns()], False
        case "polars", "LazyFrame":
            raise ValueError("a LazyFrame has no rows yet; call its collect()")
        case "pandas", ("DataFrame" | "Series") as kind:
            index, is_series = table.index, kind == "Series"
            has_levels = is_series or index.nlevels > 1 or index.name is not None
            levels = [index.get_level_values(n) for n in range(index.nlevels if has_levels else 0)]
            others = [table] if is_series else [table.iloc[:, n] for n in range(table.shape[1])]
            return [_Pandas(column) for column in levels + others], is_series
    expected = "a pandas DataFrame or Series, or a polars DataFrame"
    raise ValueError(f"expected {expected}, not {type(table).__name__}")
