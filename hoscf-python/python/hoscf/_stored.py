"""Sparse and factored tensors, ours and other libraries', in the form that the solver reads."""

from collections.abc import Callable, Iterable, Sequence
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike, NDArray

from . import _torch
from ._foreign import exposed
from ._origin import origin
from ._shape import checked_shape

_INDEX_TYPES = frozenset(np.dtype(name) for name in ("i4", "i8", "u4", "u8"))


class Parts(NamedTuple):
    """What the native module takes for a tensor that is not dense."""

    kind: str
    arrays: list[NDArray[Any]]
    shape: tuple[int, ...] = ()
    indices: Sequence[NDArray[Any]] = ()


class Sparse:
    """A tensor that lists its entries, and is zero elsewhere. It is never made dense.

    Args:
        indices: A row of indices for each mode, counted from 0, with a column for each entry.
            No column may be repeated.
        values: The value of each entry, real or complex.
        shape: The length of each mode.

    The arrays are not copied. Their contents are checked when the tensor is solved.

    >>> import hoscf
    >>> tensor = hoscf.Sparse([[0, 0], [5, 999], [7, 7]], [3.0, 4.0], (1000, 1000, 1000))
    >>> round(hoscf.spectral_norm(tensor), 9)
    5.0
    """

    indices: tuple[NDArray[Any], ...]
    values: NDArray[Any]
    shape: tuple[int, ...]

    def __init__(
        self, indices: Iterable[ArrayLike], values: ArrayLike, shape: Sequence[int]
    ) -> None:
        self.shape = checked_shape(shape)
        if not np.iterable(indices):
            raise ValueError("the indices must have a row for each mode")
        self.indices = tuple(_index_row(row, mode) for mode, row in enumerate(indices))
        self.values = np.asanyarray(exposed(values, "the values"))
        if self.values.ndim != 1:
            raise ValueError(f"the values must be a vector, not of shape {self.values.shape}")
        if len(self.indices) != len(self.shape):
            raise ValueError(
                f"the indices must have a row for each of the {len(self.shape)} modes, "
                f"not {len(self.indices)} rows"
            )

    def to_dense(self) -> NDArray[Any]:
        """Every entry, in a new array."""
        if any(len(row) != len(self.values) for row in self.indices):
            raise ValueError(f"each mode must have an index for all {len(self.values)} values")
        offsets = np.ravel_multi_index([row.astype(np.intp) for row in self.indices], self.shape)
        cells, counts = np.unique(offsets, return_counts=True)
        if (repeated := cells[counts > 1]).size:
            index = [int(i) for i in np.unravel_index(repeated[0], self.shape)]
            raise ValueError(f"entries repeat the index {index}; add them up first")
        array = np.zeros_like(self.values, shape=self.shape)
        array.flat[offsets] = self.values
        return array

    def __repr__(self) -> str:
        return f"Sparse(shape={self.shape}, entries={len(self.values)}, dtype={self.values.dtype})"


class Edges:
    """A symmetric tensor with each edge's weight at every permutation of its nodes.

    Args:
        edges: A row for each edge, with its nodes in any order, counted from 0. All rows have the
            same length, and no edge may be repeated.
        weights: The weight of each edge; 1 by default.
        nodes: How many nodes there are; by default, as far as the edges reach.

    >>> import hoscf
    >>> triangle = hoscf.Edges([[0, 1], [1, 2], [2, 0]])
    >>> round(hoscf.spectral_norm(triangle), 9)
    2.0
    """

    listed: Sparse
    """One entry for each edge."""

    def __init__(
        self, edges: ArrayLike, weights: ArrayLike | None = None, nodes: int | None = None
    ) -> None:
        try:
            rows = np.asanyarray(exposed(edges, "the edges"))
        except ValueError as error:
            raise ValueError("every edge must have the same number of nodes") from error
        if rows.ndim != 2 or rows.shape[1] < 2 or rows.dtype.kind not in "iu":
            raise ValueError("the edges must be rows of two or more integers; see from_table")
        count = int(rows.max(initial=0)) + 1 if nodes is None else nodes
        values = np.ones(len(rows)) if weights is None else weights
        self.listed = Sparse(rows.T, values, (count,) * rows.shape[1])

    @property
    def shape(self) -> tuple[int, ...]:
        """The number of nodes, once for each node of an edge."""
        return self.listed.shape

    def to_dense(self) -> NDArray[Any]:
        """Every entry, in a new array."""
        ascending = Sparse(np.sort(self.listed.indices, axis=0), self.listed.values, self.shape)
        entries: NDArray[Any] = ascending.to_dense()[tuple(np.sort(np.indices(self.shape), axis=0))]
        return entries

    def __repr__(self) -> str:
        return f"Edges(shape={self.shape}, edges={len(self.listed.values)})"


def parts(
    tensor: Any, over_complex: bool, as_array: Callable[[object, bool], NDArray[Any]]
) -> Parts | None:
    """None unless the tensor is sparse or factored."""
    is_edges = isinstance(tensor, Edges)
    if (listed := tensor.listed if is_edges else as_sparse(tensor)) is not None:
        types = {row.dtype for row in listed.indices}
        common = types.pop() if len(types) == 1 and types <= _INDEX_TYPES else np.dtype(np.int64)
        rows = [np.require(row, common, ("C", "A")) for row in listed.indices]
        values = as_array(listed.values, over_complex)
        if is_edges:
            values = values.astype(np.result_type(values, np.float64), copy=False)
        return Parts("edges" if is_edges else "sparse", [values], listed.shape, rows)
    if (factored := _as_factored(tensor)) is None:
        return None
    arrays = [as_array(part, over_complex) for part in factored[1]]
    # Factors are small, and are worked on in double precision whatever their type.
    wide = np.result_type(np.float64, *{array.dtype for array in arrays})
    return Parts(factored[0], [array.astype(wide, copy=False) for array in arrays])


def _index_row(row: ArrayLike, mode: int) -> NDArray[Any]:
    row = exposed(row, "the indices")
    array = np.asarray(row)
    if array.ndim != 1:
        raise ValueError(f"the indices of mode {mode} must be a row, not of shape {array.shape}")
    if (array.size and array.dtype.kind not in "iu") or np.ma.is_masked(row):
        raise ValueError(f"the indices of mode {mode} must all be integers, not {array.dtype}")
    return array


def as_sparse(tensor: Any) -> Sparse | None:
    """None unless the tensor is of a sparse type."""
    if isinstance(tensor, Sparse):
        return tensor
    match origin(tensor):
        case "torch", _ if _torch.is_torch(tensor) and _torch.is_sparse(tensor):
            return Sparse(*_torch.listed(tensor), tensor.shape)
        case "scipy", _ if getattr(tensor, "format", None) == "dia":
            return _diagonals(tensor)
        case "scipy", _ if hasattr(tensor, "tocoo"):
            # SciPy adds up repeats, and would do so in the caller's own arrays.
            canonical = getattr(tensor, "has_canonical_format", True)
            coo = tensor.tocoo(copy=not canonical)
            if not canonical:
                coo.sum_duplicates()
            indices = coo.coords if hasattr(coo, "coords") else (coo.row, coo.col)
            return Sparse(indices, coo.data, coo.shape)
        case "sparse", _ if hasattr(tensor, "asformat"):
            if tensor.fill_value != 0:
                raise ValueError(f"the tensor's fill_value must be 0, not {tensor.fill_value}")
            coo = tensor.asformat("coo")
            return Sparse(coo.coords, coo.data, coo.shape)
        case "pyttb", "sptensor" | "sptenmat":
            indices = tensor.subs.T if tensor.vals.size else [[]] * len(tensor.shape)
            return Sparse(indices, tensor.vals.ravel(), tensor.shape)
    return None


def _diagonals(matrix: Any) -> Sparse:
    """SciPy's own conversion drops the zeros that are stored, and they are known entries."""
    data = matrix.data[:, : matrix.shape[1]]
    rows = np.arange(data.shape[1]) - matrix.offsets[:, None]
    inside = (rows >= 0) & (rows < matrix.shape[0])
    return Sparse((rows[inside], np.nonzero(inside)[1]), data[inside], matrix.shape)


def _as_factored(tensor: Any) -> tuple[str, list[Any]] | None:
    match origin(tensor):
        case "pyttb", "ktensor":
            return "cp", [tensor.weights, *tensor.factor_matrices]
        case "pyttb", "ttensor":
            return "tucker", [tensor.core, *tensor.factor_matrices]
        case "tensorly", "CPTensor":
            factors = [u[:, None] if len(u.shape) == 1 else u for u in tensor.factors]
            weights = np.ones(factors[0].shape[1]) if tensor.weights is None else tensor.weights
            return "cp", [weights, *factors]
        case "tensorly", "TuckerTensor":
            return "tucker", [tensor.core, *tensor.factors]
        case "tensorly", "TTTensor":
            return "train", list(tensor.factors)
    return None
