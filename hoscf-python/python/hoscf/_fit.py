"""Several terms, fitted together."""

import warnings
from typing import TYPE_CHECKING, Literal

import numpy as np

from . import _native
from ._call import prepared, warn_if_unconnected
from ._fitted import Fit
from ._options import Options, keywords
from ._results import ConvergenceWarning

if TYPE_CHECKING:
    from typing_extensions import Unpack


def fit(
    tensor: object,
    rank: int,
    *,
    ridge: float | Literal["auto"] = "auto",
    certify: bool = False,
    **options: "Unpack[Options]",
) -> Fit:
    """Fit up to `rank` terms together, by least squares: the CP decomposition, or PARAFAC.

    The answer is the best of several starts. One term is that of `rank_one`, and a matrix gets its
    singular vectors.

    Args:
        tensor: As for `rank_one`.
        rank: The most terms. Fewer are returned if fewer fit exactly.
        ridge: A penalty on the squared weights. "auto" takes the least of 0, 1e-4, 1e-3, … at
            which the terms do not cancel.
        certify: Also fill in `least_error`.
        options: Those of `rank_one`, but for `algorithm`, `which` and `prove`. `tol` is 1e-6 by
            default, or 1e-4 in single precision. An earlier result or a CP tensor as `init` is the
            only start, and any terms that it lacks are drawn at random.

    Raises:
        ValueError: If the tensor, the start or an option is invalid.
        MemoryError: If the work space would not fit in memory.

    Warns:
        ConvergenceWarning: If the iterations ran out or stalled, or `ridge` lets terms cancel.
    """
    chosen = keywords(options, rank=rank, ridge=ridge, certify=bool(certify))
    operand, names = prepared(tensor, chosen)
    fields = _native.fit(operand, chosen)
    weights, terms = zip(*fields.pop("terms"), strict=True)
    factors = [np.column_stack(vectors) for vectors in zip(*terms, strict=True)]
    found = Fit(weights=np.array(weights), factors=factors, **fields, **names)
    warn_if_unconnected(found.parts, stacklevel=3)
    if found.status in ("iteration-limit", "stalled"):
        message = f"the fit has a residual of {found.residual:.1e} ({found.status}): {found.advice}"
        warnings.warn(message, ConvergenceWarning, stacklevel=2)
    elif found.degenerate and ridge != "auto":
        message = f'at ridge={ridge} some terms are far larger than their sum; try ridge="auto"'
        warnings.warn(message, ConvergenceWarning, stacklevel=2)
    return found
