"""Many tensors at once."""

import warnings
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import NDArray

from . import _native
from ._arrays import as_array
from ._implicit import Implicit
from ._options import Options, keywords
from ._results import MORE_EFFORT, ConvergenceWarning

if TYPE_CHECKING:
    from typing_extensions import Unpack


@dataclass(frozen=True, kw_only=True, eq=False)
class Batch:
    """One rank-one term for each tensor. Every array has the batch's shape in front."""

    values: NDArray[np.float64]
    """λ of each tensor, or with `symmetric=True` its signed eigenvalue."""
    converged: NDArray[np.bool_]
    """Whether each residual is within the tolerance."""
    factors: list[NDArray[Any]]
    """The unit vectors of each mode. With `symmetric=True` all modes have the same."""
    reached: int
    """How many tensors were reached, in C order: all, unless the callback stopped the solve. The
    others have zeros for their value and factors."""

    def __repr__(self) -> str:
        each = tuple(mode.shape[-1] for mode in self.factors)
        converged = f"{np.count_nonzero(self.converged)} of {self.converged.size} converged"
        return f"Batch({self.values.shape} tensors of shape {each}, {converged})"


def rank_one_batch(
    array: object, order: int, *, symmetric: bool = False, **options: "Unpack[Options]"
) -> Batch:
    """Look for the best rank-one approximation of each of many tensors.

    The last `order` modes of `array` are a tensor, and the modes before them count the tensors.
    Small tensors take microseconds each, and no answer depends on another tensor or on the number
    of threads. The options are those of `rank_one`, but `init` cannot be a given start. The
    callback is told that `start` of the `starts` tensors are done.

    Args:
        symmetric: Give the eigenpair of largest magnitude, as `symmetric_rank_one` does.

    Raises:
        ValueError: If an option is invalid, or a tensor is; the message gives its place.

    Warns:
        ConvergenceWarning: If some of the tensors did not converge.
    """
    if isinstance(array, Implicit):
        raise ValueError("a batch is not offered on an implicit tensor")
    chosen = keywords(options, order=order, symmetric=bool(symmetric))
    dense = as_array(array, chosen.pop("complex", False))
    if isinstance(order, int | np.integer) and 0 < order < dense.ndim and 0 in dense.shape[:-order]:
        return _empty(dense, order)
    values, converged, factors, reached = _native.batch(dense, chosen)
    unconverged = len(values) - np.count_nonzero(converged)
    if unconverged and reached == len(values):
        message = f"{unconverged} of {reached} tensors did not converge; {MORE_EFFORT}"
        warnings.warn(message, ConvergenceWarning, stacklevel=2)
    shape = dense.shape[: -len(factors)]
    return Batch(
        values=values.reshape(shape),
        converged=converged.reshape(shape),
        factors=[mode.reshape(*shape, -1) for mode in factors],
        reached=reached,
    )


def _empty(array: NDArray[Any], order: int) -> Batch:
    """A mask that selects no tensor is no error."""
    shape, dtype = array.shape[:-order], np.result_type(array, np.float64)
    factors = [np.zeros((*shape, length), dtype) for length in array.shape[-order:]]
    return Batch(
        values=np.zeros(shape), converged=np.zeros(shape, bool), factors=factors, reached=0
    )
