"""Factors that know what their modes and indices are called."""

from collections.abc import Hashable, Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np
from numpy.typing import NDArray


@dataclass(frozen=True, kw_only=True, eq=False)
class NamedFactors:
    """The part of a `RankOne` that has to do with labels."""

    factors: list[NDArray[Any]] = field(repr=False)
    """One unit vector for each mode, in float64 or complex128."""
    modes: tuple[Hashable, ...] | None = None
    """The name of each mode, if the tensor was `Labelled` or came from xarray or pandas."""
    labels: list[Sequence[Any]] | None = None
    """Likewise, for each mode, the label of each entry of its factor."""

    def heaviest(self, mode: Hashable, count: int = 5) -> list[tuple[Any, complex]]:
        """The `count` entries of largest modulus in one factor, as pairs of a label and a value.

        `mode` is a name, or else a number from 0. Without labels, indices stand for them.
        """
        number = mode_number(mode, self.modes, len(self.factors))
        factor = self.factors[number]
        labels = range(len(factor)) if self.labels is None else self.labels[number]
        order = np.argsort(-np.abs(factor), kind="stable")[:count]
        return [(labels[index], factor[index].item()) for index in order]


def mode_number(mode: Hashable, names: tuple[Hashable, ...] | None, order: int) -> int:
    """The number from 0 of a mode that is given by name, or else by number."""
    if names and mode in names:
        return names.index(mode)
    if isinstance(mode, int | np.integer) and -order <= mode < order:
        return int(mode) % order
    raise ValueError(f"there is no mode {mode!r} among {names or order}")
