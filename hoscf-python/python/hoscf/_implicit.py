"""A tensor that exists only as the user's own function."""

from collections.abc import Callable, Iterable, Sequence
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike, DTypeLike, NDArray

from ._shape import checked_shape

Arrays = list[NDArray[Any]]

_COMPUTED_IN = ("float32", "float64", "complex64", "complex128")


class Implicit:
    """A tensor that is given by its products with vectors. Its entries are never formed.

    Args:
        shape: The length of each mode.
        product: `product(vectors, mode)` gets a vector for every mode. It returns the tensor summed
            against all but `vectors[mode]`, which it ignores. Nothing is conjugated.
        dtype: The type of the vectors: real or complex, in single or double precision.
        norm: The Frobenius norm, if it is known. Without it an answer's `ratio` and
            `relative_error` are None.
        products: `product` for several points at once, if that is faster. It gets a matrix for
            every mode, with a column for each point, and returns such a matrix.
        derivative: `derivative(vectors, directions)` returns, for every mode, the derivative of its
            product as the vectors move along the directions. It stands for two products a mode.

    An exception from any of the functions ends the solve, and is raised again unchanged.

    >>> import hoscf, numpy as np
    >>> diagonal = np.array([1.0, -3.0, 2.0])
    >>> tensor = hoscf.Implicit((3, 3, 3), lambda v, m: diagonal * v[m - 1] * v[m - 2])
    >>> round(hoscf.spectral_norm(tensor), 9)
    3.0
    """

    def __init__(
        self,
        shape: Sequence[int],
        product: Callable[[Arrays, int], ArrayLike],
        dtype: DTypeLike = float,
        norm: float | None = None,
        *,
        products: Callable[[Arrays, int], ArrayLike] | None = None,
        derivative: Callable[[Arrays, Arrays], Iterable[ArrayLike]] | None = None,
    ) -> None:
        self.shape = checked_shape(shape)
        given = np.dtype(dtype)
        if given.kind not in "biufc":
            raise ValueError(f"dtype must be a type of number, not {given}")
        wide = "complex128" if given.kind == "c" else "float64"
        self.dtype = np.dtype(given.name if given.name in _COMPUTED_IN else wide)
        extras = {"products": products, "derivative": derivative}
        for name, function in {"product": product, **extras}.items():
            if not callable(function) and (function is not None or name not in extras):
                raise TypeError(f"{name} must be a function, not {function!r}")
        self.product, self.products, self.derivative = product, products, derivative
        self.norm = None if norm is None else float(norm)

    def __repr__(self) -> str:
        return f"Implicit(shape={self.shape}, dtype={self.dtype})"


class Functions(NamedTuple):
    """What the native module takes for an implicit tensor."""

    dtype: str
    shape: tuple[int, ...]
    norm: float | None
    product: Callable[[Arrays, int], NDArray[Any]]
    products: Callable[[Arrays, int, int], NDArray[Any]] | None
    derivative: Callable[[Arrays, Arrays], Arrays] | None


def functions(tensor: Implicit, over_complex: bool, storage: str) -> Functions:
    """The user's functions, made to return flat arrays of the tensor's type."""
    if storage != "auto":
        raise ValueError("storage is not offered on an implicit tensor")
    if over_complex and tensor.dtype.kind != "c":
        raise ValueError("complex is not offered on a real implicit tensor; give it dtype=complex")

    def flat(name: str, result: ArrayLike, columns: tuple[int, ...] = ()) -> NDArray[Any]:
        array = np.asarray(result)
        if np.ma.is_masked(result) or array.dtype.kind not in "biufc":
            raise ValueError(f"{name} must return numbers with no mask, not {result!r:.60}")
        if array.dtype.kind == "c" and tensor.dtype.kind != "c":
            raise ValueError(f"{name} returned complex numbers; give the tensor dtype=complex")
        if array.ndim == 0 or array.shape[1:] != columns:
            wanted = f"a matrix of {columns[0]} columns" if columns else "a vector"
            raise ValueError(f"{name} must return {wanted}, not an array of shape {array.shape}")
        return np.require(array, tensor.dtype, ("C", "A")).ravel()

    def product(vectors: Arrays, mode: int) -> NDArray[Any]:
        return flat("product", tensor.product(vectors, mode))

    def products(matrices: Arrays, width: int, mode: int) -> NDArray[Any]:
        assert tensor.products is not None
        found = tensor.products([matrix.reshape(-1, width) for matrix in matrices], mode)
        return flat("products", found, (width,))

    def derivative(vectors: Arrays, directions: Arrays) -> Arrays:
        assert tensor.derivative is not None
        return [flat("derivative", part) for part in tensor.derivative(vectors, directions)]

    return Functions(
        tensor.dtype.name,
        tensor.shape,
        tensor.norm,
        product,
        None if tensor.products is None else products,
        None if tensor.derivative is None else derivative,
    )
