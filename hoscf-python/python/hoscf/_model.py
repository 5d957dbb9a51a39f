"""A fit as a model of its data: its entries, its errors, and the scores of new samples."""

from collections.abc import Hashable, Sequence
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from . import _native
from ._call import prepared
from ._labels import labelled
from ._named import mode_number


@dataclass(frozen=True, kw_only=True, eq=False)
class CpModel:
    """The part of a `Fit` that says something of data."""

    weights: NDArray[np.float64]
    """One for each term, in falling order. Fewer than asked for if fewer fit as well."""
    factors: list[NDArray[Any]]
    """A matrix for each mode, with a unit column for each term."""
    backend: str
    """The back end that ran."""
    offsets: dict[int, NDArray[Any]] = field(default_factory=dict)
    """With `center`: for each such mode, from 0, the means. They broadcast against the tensor."""
    scales: dict[int, NDArray[np.float64]] = field(default_factory=dict)
    """With `scale`: for each such mode, from 0, the divisor of each of its slices."""
    nonnegative: bool = False
    """Whether the factors were kept from going negative, as scores then are."""
    missing: int | None = None
    """With `missing=True`: how many entries are unknown. `relative_error` is over the others."""
    modes: tuple[Hashable, ...] | None = None
    """As `RankOne.modes`."""
    labels: list[Sequence[Any]] | None = None
    """As `RankOne.labels`: for each mode, the label of each row of its matrix."""
    _penalty: float = 0.0
    _absent: bool = False

    @property
    def shape(self) -> tuple[int, ...]:
        """The length of each mode."""
        return tuple(map(len, self.factors))

    def to_array(self) -> NDArray[Any]:
        """Every entry of the model, in the data's units: centring and scaling are undone."""
        return _native.to_array(self._parts(), self._keywords()).reshape(self.shape)

    def fill(self, tensor: object) -> NDArray[Any]:
        """A dense copy of `tensor`, with the model's entries in its gaps."""
        return self._apply("fill", tensor, 0, True, self._absent).reshape(self.shape)

    def slice_errors(self, tensor: object, mode: Hashable = 0) -> NDArray[np.float64]:
        """The norm of what the model leaves in each slice of `mode`, a name or a number from 0.

        Gaps are left out if the fit left them out. If its data were scaled, so are these errors.
        """
        number = mode_number(mode, self.modes, len(self.factors))
        return self._apply("slice_errors", tensor, number, self.missing is not None, self._absent)

    def score(
        self, new: object, mode: Hashable = 0, missing: bool = False, absent: bool = False
    ) -> NDArray[Any]:
        """New rows for the factor of `mode`, with the weights and the other factors held fixed.

        Args:
            new: A dense or sparse tensor of the model's shape, but for its length in `mode`. It is
                centred and scaled as the fitted one was.
            mode: A name, or a number from 0.
            missing: Take NaN and masked entries as unknown. A slice with none known scores 0.
            absent: With `missing`: entries that a sparse tensor does not list are unknown too.

        Raises:
            ValueError: If the shape or the labels of the other modes are not the model's.
        """
        number = mode_number(mode, self.modes, len(self.factors))
        return self._apply("score", new, number, missing, absent).reshape(len(self.weights), -1).T

    def _apply(
        self, question: str, tensor: object, mode: int, missing: bool, absent: bool
    ) -> NDArray[Any]:
        tensor = self._aligned(tensor, mode if question == "score" else None)
        chosen = self._keywords() | {"missing": bool(missing), "nonnegative": self.nonnegative}
        chosen["complex"] = np.iscomplexobj(self.factors[0])
        # The fit's own `absent` says nothing of a dense copy of its data.
        is_dense = isinstance(getattr(labelled(tensor), "tensor", tensor), np.ndarray)
        chosen["absent"] = bool(absent) and (question == "score" or not is_dense)
        operand, _ = prepared(tensor, chosen)
        return _native.apply(question, self._parts(), operand, mode, chosen)

    def _aligned(self, tensor: object, free: int | None) -> object:
        """`tensor` with its labels in the model's order, since a table's follow its rows."""
        carrier = labelled(tensor)
        if carrier is None or carrier.labels is None or self.labels is None:
            return tensor
        for mode, (ours, theirs) in enumerate(zip(self.labels, carrier.labels, strict=False)):
            if mode == free or ours is theirs or list(ours) == list(theirs):
                continue
            places = {label: index for index, label in enumerate(theirs)}
            is_dense = isinstance(carrier.tensor, np.ndarray)
            if not (is_dense and len(places) == len(theirs) and places.keys() == set(ours)):
                raise ValueError(f"the labels of mode {mode} (counting from 0) are not the model's")
            order = [places[label] for label in ours]
            carrier = replace(carrier, tensor=np.take(carrier.tensor, order, mode))
        return carrier

    def _keywords(self) -> dict[str, Any]:
        # A model that was pickled may meet a build without the back end that fitted it.
        backend = self.backend if self.backend in _native.backends() else None
        return {"rank": len(self.weights), "backend": backend}

    def _parts(self) -> object:
        terms = [(w, [u[:, term] for u in self.factors]) for term, w in enumerate(self.weights)]
        offsets = [(mode, means.ravel()) for mode, means in self.offsets.items()]
        scales = [(mode, scales.tolist()) for mode, scales in self.scales.items()]
        return terms, offsets, scales, self._penalty
