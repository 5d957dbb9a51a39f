"""Tensors whose modes and indices have names."""

from collections.abc import Hashable, Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ._foreign import dense
from ._origin import origin, warn


@dataclass(frozen=True, kw_only=True, eq=False)
class Labelled:
    """A tensor from `load` or `from_table`. Every solving function takes it, and its labels come
    back with the factors."""

    tensor: Any
    """A NumPy array, which is read-only, a `Sparse` or an `Edges`."""
    modes: tuple[Hashable, ...] | None = None
    """The name of each mode, which may be None."""
    labels: list[Sequence[Any]] | None = None
    """For each mode, the label of each index; a `range` where the file numbers them."""
    notes: tuple[str, ...] = ()
    """What the reader decided, such as which column held the values."""
    incomplete: bool = False
    """Whether the entries that a `Sparse` does not list are unknown."""
    _against_symmetry: tuple[str | None, str | None] = field(default=(None, None), repr=False)
    """Why the reader would refuse a symmetric solve, and why it would doubt one."""

    @property
    def shape(self) -> tuple[int, ...]:
        """The length of each mode."""
        return tuple(self.tensor.shape)

    def __array__(self, dtype: Any = None, copy: bool | None = None) -> NDArray[Any]:
        if not isinstance(self.tensor, np.ndarray):
            raise TypeError('the tensor is sparse; read it with storage="dense"')
        return np.array(self.tensor, dtype) if copy else np.asarray(self.tensor, dtype)

    def __repr__(self) -> str:
        storage = "dense" if isinstance(self.tensor, np.ndarray) else "sparse"
        return f"Labelled(shape={self.shape}, modes={self.modes}, storage={storage!r})"


def labelled(value: Any) -> Labelled | None:
    """`value` with the labels that it carries, if it is of a kind that has any."""
    if type(value) is np.ndarray:
        return None
    if isinstance(value, Labelled):
        return value
    match origin(value):
        case "xarray", "Dataset":
            names = ", ".join(map(repr, value.data_vars))
            raise ValueError(f"a Dataset holds several tensors; choose one of {names}")
        case "xarray", "DataArray":
            labels = [value.get_index(name) for name in value.dims]
            return Labelled(tensor=value.data, modes=tuple(value.dims), labels=labels)
        case "pandas", "DataFrame" | "Series":
            modes = tuple(axis.name for axis in value.axes)
            return Labelled(tensor=dense(value), modes=modes, labels=list(value.axes))
        case "polars", "DataFrame":
            axes: list[Sequence[Any]] = [range(value.height), value.columns]
            return Labelled(tensor=dense(value), modes=(None, None), labels=axes)
        case "polars", "LazyFrame":
            raise ValueError("a LazyFrame has no rows yet; call its collect()")
    return None


def check_symmetry(carrier: Labelled) -> None:
    """Refuses or remarks on labels by which an index means different things in two modes."""
    refusal, doubt = carrier._against_symmetry
    if refusal is not None:
        raise ValueError(refusal)
    if doubt is not None:
        warn(doubt)


def without_labels(value: Any) -> Any:
    """The bare tensor, for a call that has no use for labels or for unknown entries."""
    carrier = labelled(value)
    if carrier is not None and carrier.incomplete:
        raise ValueError("the tensor is incomplete; with missing=True, rank_one and greedy fit it")
    return value if carrier is None else carrier.tensor
