"""Several terms, fitted together."""

import warnings
from collections.abc import Hashable, Sequence
from typing import TYPE_CHECKING, Any, Literal

import numpy as np

from . import _native
from ._call import prepared, warn_if_unconnected
from ._fitted import Fit
from ._named import mode_number
from ._options import Options, keywords
from ._results import ConvergenceWarning

if TYPE_CHECKING:
    from typing_extensions import Unpack

Modes = Hashable | Sequence[Hashable]


def fit(
    tensor: object,
    rank: int,
    *,
    ridge: float | Literal["auto"] = "auto",
    center: Modes = (),
    scale: Modes = (),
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
        center: A mode or several, by name or by number from 0. Each fibre along it first loses the
            mean of its known entries. The means are kept in `offsets`.
        scale: Likewise. Each slice of the mode is then divided by its root mean square, which is
            kept in `scales`.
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
    operand, names = opened(tensor, chosen, center, scale)
    found = built(_native.fit(operand, chosen), names, chosen)
    warn_if_unconnected(found.parts, stacklevel=3)
    if found.status in ("iteration-limit", "stalled"):
        message = f"the fit has a residual of {found.residual:.1e} ({found.status}): {found.advice}"
        warnings.warn(message, ConvergenceWarning, stacklevel=2)
    elif found.degenerate and ridge != "auto":
        message = f'at ridge={ridge} some terms are far larger than their sum; try ridge="auto"'
        warnings.warn(message, ConvergenceWarning, stacklevel=2)
    return found


def opened(
    tensor: object, chosen: dict[str, Any], center: Modes, scale: Modes
) -> tuple[object, dict[str, Any]]:
    """As `prepared`. It also puts the modes into `chosen`, numbered as the command numbers them."""
    operand, names = prepared(tensor, chosen)
    for option, given in (("center", center), ("scale", scale)):
        modes = given if isinstance(given, list | tuple | range) else [given]
        if given is not None and modes:
            if isinstance(given, bool):
                raise ValueError(f"{option} must be a mode or a list of modes, not {given}")
            order = _order(operand)
            chosen[option] = [str(mode_number(m, names.get("modes"), order) + 1) for m in modes]
    return operand, names


def _order(operand: Any) -> int:
    """Of an array, of a tensor's parts, or of the name of a type and an array."""
    shape = operand.shape if hasattr(operand, "shape") else operand[1].shape
    if not shape:
        raise ValueError("center and scale need a dense or sparse tensor")
    return len(shape)


def built(fields: dict[str, Any], names: dict[str, Any], chosen: dict[str, Any]) -> Fit:
    """A `Fit` from the native module's `fields`."""
    weights, terms = zip(*fields.pop("terms"), strict=True)
    factors = [np.column_stack(vectors) for vectors in zip(*terms, strict=True)]
    shape = [len(matrix) for matrix in factors]
    fields["offsets"] = {
        mode: means.reshape([*shape[:mode], 1, *shape[mode + 1 :]])
        for mode, means in fields["offsets"]
    }
    fields["scales"] = {mode: np.array(scales) for mode, scales in fields["scales"]}
    fields["nonnegative"] = bool(chosen.get("nonnegative"))
    fields["_absent"] = bool(chosen.get("absent"))
    return Fit(weights=np.array(weights), factors=factors, **fields, **names)
