"""From what users hold to what the solver reads."""

from numbers import Complex, Real
from os import PathLike
from typing import Any

import numpy as np
from numpy.typing import NDArray

from . import _torch
from ._foreign import dense, exposed
from ._implicit import Implicit, functions
from ._labels import without_labels
from ._origin import origin
from ._results import Greedy, RankOne, Symmetric
from ._stored import Edges, Sparse, as_sparse, parts

Term = list[NDArray[np.complex128]]

_COMPUTED_IN = frozenset(np.dtype(name) for name in ("f4", "f8", "c8", "c16"))
_NARROW = frozenset(("bool", "uint8", "int8", "uint16", "int16", "float16", "bfloat16"))


def as_tensor(tensor: object, over_complex: bool, storage: str = "auto") -> object:
    """`tensor` in a form that the native module takes; itself if it is in one."""
    if isinstance(tensor, Implicit):
        return functions(tensor, over_complex, storage)
    tensor = without_labels(tensor)
    if storage != "auto":
        tensor = _converted(tensor, storage)
    # The usual case comes first, since the steps below take as long as a small solve.
    if type(tensor) is np.ndarray and tensor.dtype in _COMPUTED_IN and not over_complex:
        flags = tensor.flags
        if flags.forc and flags.aligned:
            return tensor
    if (stored := parts(tensor, over_complex, as_array)) is not None:
        return stored
    is_narrow_torch = _torch.is_torch(tensor) and not over_complex
    if is_narrow_torch and (bits := _torch.bfloat16_bits(tensor)) is not None:
        return "bfloat16", _as_narrow(bits)
    array = _numbers(dense(tensor), "the tensor")
    if array.dtype.name in _NARROW and not over_complex:
        return _as_narrow(array)
    return as_array(array, over_complex)


def _converted(tensor: object, storage: str) -> object:
    if storage not in ("dense", "sparse"):
        raise ValueError(f"storage must be one of auto, dense, sparse, not {storage!r}")
    if isinstance(tensor, Edges):
        return tensor if storage == "sparse" else tensor.to_dense()
    if (listed := as_sparse(tensor)) is not None:
        return listed if storage == "sparse" else listed.to_dense()
    array = _numbers(dense(tensor), "the tensor")
    if storage == "dense" or array.ndim == 0:
        return array
    indices = np.nonzero(array)
    return Sparse(indices, array[indices], array.shape)


def _as_narrow(array: NDArray[Any]) -> object:
    """Entries of one or two bytes, which are copied only if they cannot be read where they lie."""
    # A boolean's byte need not be 0 or 1, so that too is converted.
    dtype = np.dtype(np.uint8) if array.dtype.kind == "b" else array.dtype.newbyteorder("=")
    if array.dtype != dtype or not (array.flags.forc and array.flags.aligned):
        array = array.astype(dtype, order="F" if array.flags.fnc else "C")
    return array if dtype.kind in "iu" else (dtype.name, array.view(np.uint16))


def as_array(tensor: object, over_complex: bool) -> NDArray[Any]:
    """A contiguous, aligned array of a type that is computed in."""
    array = _numbers(dense(tensor), "the tensor")
    is_complex = array.dtype.kind == "c"
    single = array.dtype.kind in "fc" and array.dtype.itemsize == (8 if is_complex else 4)
    dtype: type = np.float32 if single else np.float64
    if is_complex or over_complex:
        dtype = np.complex64 if single else np.complex128
    contiguous = array.flags.c_contiguous or array.flags.f_contiguous
    if array.dtype == dtype and contiguous and array.flags.aligned:
        return array
    # A long double that overflows becomes infinite, which the solver refuses by name.
    with np.errstate(over="ignore"):
        return array.astype(dtype, order="F" if array.flags.fnc else "C")


def as_terms(given: Any, name: str) -> list[Term]:
    """The vectors of each term in a result, a CP tensor, or a list with an array for each mode."""
    if isinstance(given, Symmetric):
        given = given.rank_one
    if isinstance(given, RankOne | Greedy) or hasattr(given, "cp"):
        given = given.factors
    elif hasattr(given, "factor_matrices"):
        given = given.factor_matrices
    elif _is_weights_and_factors(given):
        given = given[1]
    if isinstance(given, str | bytes) or not np.iterable(given):
        raise ValueError(f"{name} must be a result, or a list with a vector for each mode")
    arrays = [_numbers(factor, name) for factor in given]
    matrices = [array[:, None] if array.ndim == 1 else array for array in arrays]
    widths = {matrix.shape[1] if matrix.ndim == 2 else 0 for matrix in matrices}
    if len(widths) != 1 or 0 in widths:
        raise ValueError(
            f"{name} must hold vectors, or matrices with a column for each term, "
            f"not arrays of shapes {[array.shape for array in arrays]}"
        )
    return [
        [np.array(matrix[:, term], np.complex128) for matrix in matrices]
        for term in range(widths.pop())
    ]


def _is_weights_and_factors(given: Any) -> bool:
    if origin(given) == ("tensorly", "CPTensor"):
        return True
    is_pair = isinstance(given, tuple | list) and len(given) == 2
    factors = given[1] if is_pair and isinstance(given[1], tuple | list) else []
    return len(factors) > 0 and all(getattr(factor, "ndim", 0) > 0 for factor in factors)


def _numbers(value: Any, name: str) -> NDArray[Any]:
    if isinstance(value, str | PathLike):
        raise ValueError(f"{name} must hold numbers, not text; hoscf.load reads a file")
    value = exposed(value, name)
    if masked := _count_masked(value):
        raise ValueError(f"{name} has masked entries ({masked}); fill them, or pass missing=True")
    try:
        array = np.asarray(value)
    except ValueError as error:
        raise ValueError(f"{name} is not a rectangular array of numbers") from error
    except (TypeError, RuntimeError) as error:
        raise ValueError(f"{name} cannot be made a NumPy array: {error}") from error
    if array.dtype.kind == "O":
        return _unboxed(array, name)
    # bfloat16 and its relatives are of no kind that NumPy knows.
    if array.dtype.kind not in "biufc" and not np.can_cast(array.dtype, np.float64):
        raise ValueError(f"{name} must hold numbers, not {array.dtype}")
    return array


def _unboxed(objects: NDArray[Any], name: str) -> NDArray[Any]:
    types = set(map(type, objects.flat)) - {np.bool_}
    # NumPy counts its durations among the integers, NaT included.
    numbers = {each for each in types if issubclass(each, Complex)} - {np.timedelta64}
    if others := sorted(each.__name__ for each in types - numbers):
        raise ValueError(f"{name} must hold numbers, not {others[0]}")
    is_real = all(issubclass(each, Real) for each in types)
    try:
        return objects.astype(np.float64 if is_real else np.complex128)
    except OverflowError as error:
        raise ValueError(f"{name} has an entry beyond the range of float64") from error


def _count_masked(value: object) -> int:
    """Looks inside lists too, since `numpy.asarray` drops the masks of their items."""
    if isinstance(value, np.ma.MaskedArray):
        return int(np.count_nonzero(value.mask))
    nested = (list, tuple, np.ma.MaskedArray)
    if isinstance(value, list | tuple):
        return sum(_count_masked(item) for item in value if isinstance(item, nested))
    return 0
