"""Other libraries' objects as NumPy arrays. None of those libraries is imported."""

from functools import reduce
from typing import Any

import numpy as np
from numpy.typing import NDArray

from . import _torch
from ._origin import origin, warn

_PLAIN = (int, float, complex, np.generic, np.ndarray)


def dense(tensor: Any) -> Any:
    """Something that `numpy.asarray` turns into the entries of `tensor`."""
    match origin(tensor):
        case "pyttb", kind:
            return _from_pyttb(tensor, kind)
        case "tensorly", _ if hasattr(tensor, "to_tensor"):
            return tensor.to_tensor()
        case "scipy", _ if hasattr(tensor, "toarray"):
            return tensor.toarray()
        case "pandas", _ if hasattr(tensor, "to_numpy"):
            return _from_pandas(tensor)
        case "polars", "DataFrame" | "Series":
            return _from_polars(tensor)
    return tensor


def exposed(value: Any, name: str = "the tensor") -> Any:
    """`value` with each object that offers an array replaced by that array, inside lists too.

    `numpy.asarray` would do most of this, but it drops the masks of the arrays that it is offered.
    """
    if isinstance(value, _PLAIN):
        return value
    if isinstance(value, list) or type(value) is tuple:
        if all(issubclass(each, _PLAIN) for each in set(map(type, value))):
            return value
        return [exposed(item, name) for item in value]
    try:
        return _offered(value)
    except (TypeError, RuntimeError, BufferError) as error:
        raise ValueError(f"{name} cannot be made a NumPy array: {error}") from error


def _offered(value: Any) -> Any:
    if _torch.is_torch(value):
        return _torch.entries(value)
    has_dlpack = hasattr(value, "__dlpack__")
    if hasattr(value, "__array__"):
        try:
            return np.asanyarray(dense(value))
        except (TypeError, RuntimeError):
            # An array on a graphics card refuses to be copied unasked.
            if not has_dlpack:
                raise
    if not has_dlpack:
        return value
    try:
        return np.from_dlpack(value)
    except (RuntimeError, BufferError):
        if np.lib.NumpyVersion(np.__version__) < "2.1.0":
            raise
        return np.from_dlpack(value, device="cpu")


def _from_pyttb(tensor: Any, kind: str) -> Any:
    """pyttb's own `double` and `full` drop imaginary parts."""
    match kind:
        case "tensor" | "tenmat":
            return tensor.data
        case "sptensor" | "sptenmat":
            array = np.zeros(tensor.shape, np.result_type(tensor.vals, np.float64))
            if tensor.vals.size:
                np.add.at(array, tuple(tensor.subs.T), tensor.vals.ravel())
            return array
        case "ktensor":
            terms = zip(
                tensor.weights, *(factor.T for factor in tensor.factor_matrices), strict=True
            )
            return sum(reduce(np.multiply.outer, term) for term in terms)
        case "ttensor":
            array = dense(tensor.core)
            for factor in tensor.factor_matrices:
                array = np.tensordot(array, dense(factor), (0, 1))
            return array
        case "sumtensor":
            return sum(dense(part) for part in tensor.parts)
    return tensor


def _from_pandas(table: Any) -> NDArray[Any]:
    """A nullable column's NA becomes NaN."""
    if any(getattr(axis, "nlevels", 1) > 1 for axis in getattr(table, "axes", ())):
        what = "a Series is a vector" if table.ndim == 1 else "a DataFrame is a matrix"
        warn(f"{what}; hoscf.from_table makes a mode of each level of an index")
    columns = list(table.dtypes.items()) if table.ndim == 2 else [(None, table.dtype)]
    if all(isinstance(dtype, np.dtype) and dtype.kind in "iufc" for _, dtype in columns):
        return np.asarray(table)
    for name, dtype in columns:
        if dtype.kind not in "biufc" and not (isinstance(dtype, np.dtype) and dtype.kind == "O"):
            which = "the column" if name is None else f"column {name!r}"
            raise ValueError(f"{which} must hold numbers, not {dtype}; see hoscf.from_table")
    kinds = {dtype.kind for _, dtype in columns}
    common = object if "O" in kinds else np.complex128 if "c" in kinds else np.float64
    return np.asarray(table.to_numpy(common, na_value=np.nan))


def _from_polars(table: Any) -> Any:
    """A null becomes NaN. polars itself would turn dates into numbers, beside other numbers."""
    is_frame = hasattr(table, "get_columns")
    for column in table.get_columns() if is_frame else [table]:
        if not holds_polars_numbers(column.dtype):
            cause = f"column {column.name!r} must hold numbers, not {column.dtype}"
            raise ValueError(f"{cause}; see hoscf.from_table")
        if column.dtype.is_decimal() or (str(column.dtype) == "Boolean" and column.null_count()):
            table = table.with_columns(column.cast(float)) if is_frame else column.cast(float)
    return table.to_numpy()


def holds_polars_numbers(dtype: Any) -> bool:
    if hasattr(dtype, "fields"):
        return all(holds_polars_numbers(field.dtype) for field in dtype.fields)
    if hasattr(dtype, "inner"):
        return holds_polars_numbers(dtype.inner)
    return bool(dtype.is_numeric()) or str(dtype) in ("Boolean", "Null", "Object")
