"""What the solvers return and report."""

from abc import ABC, abstractmethod
from collections.abc import Hashable, Iterator, Sequence
from dataclasses import dataclass, field
from typing import Any, Literal, overload

import numpy as np
from numpy.typing import NDArray

from ._certificate import Certificate
from ._named import NamedFactors

Vector = NDArray[Any]
WeightsAndFactors = tuple[NDArray[np.float64], list[NDArray[Any]]]

MORE_EFFORT = "try a larger max_iter or tol, with the default algorithm"


class ConvergenceWarning(RuntimeWarning):
    """A solve ended before its residual reached the tolerance. The result is still valid."""


@dataclass(frozen=True, kw_only=True, eq=False)
class RankOne(NamedFactors):
    """The approximation `value` times the outer product of `factors`.

    `evidence` says how sure it is that no term does better. It is "proved" if a bound meets
    `value`, "strong" if seven or more starts (`hits`) reached it, and otherwise "weak". `ratio` is
    `value` over the Frobenius norm. docs/answers.md says what each promises.
    """

    value: float
    """λ: never negative, and never above the spectral norm."""
    residual: float
    """How far the factors are from a stationary point."""
    status: Literal["converged", "iteration-limit", "stalled", "cancelled", "unbounded"]
    """How the iteration ended. An unbounded fit to incomplete data improves as λ grows."""
    ratio: float | None
    """λ over the tensor's Frobenius norm. None, like `relative_error`, only for an `Implicit`
    tensor whose norm was not given."""
    relative_error: float | None
    """What is left of the tensor, relative to its Frobenius norm; in `Greedy`, after this term."""
    iterations: int
    """The iterations of the start that was kept."""
    history: NDArray[np.float64] = field(repr=False)
    """A row for each of those iterations: λ and the residual."""
    starts: int
    """How many starts were tried."""
    hits: int
    """How many reached this value. Those dropped on their way to it are not counted."""
    evidence: Literal["proved", "strong", "weak"] = "weak"
    """What the search can say for this being the global maximum. See `advice`."""
    passes: int
    """Trips over the tensor."""
    backend: str
    """The back end that ran."""
    certificate: Certificate | None = None
    """Given if `certify=True` or `prove=True` was asked for."""
    eigenvalue: float | None = None
    """For a symmetric term: as `Symmetric.value`."""
    vector: Vector | None = None
    """For a symmetric term: the unit eigenvector."""
    asymmetry: float | None = None
    """For a symmetric term: as `Symmetric.asymmetry`."""
    missing: int | None = None
    """With `missing=True`: how many entries are unknown. `relative_error` is over the others."""
    parts: int | None = None
    """With `missing=True`: the unconnected parts into which the known entries fall."""
    flat: bool = False
    """In `maxima`: λ does not curve in some direction, as on a manifold of maxima, and this entry
    stands for all such maxima of its value."""

    @property
    def converged(self) -> bool:
        """Whether the residual is within the tolerance."""
        return self.status == "converged"

    @property
    def advice(self) -> str | None:
        """What to try if the evidence is weak and no certificate makes up for it."""
        if self.evidence != "weak" or (self.certificate and self.certificate.optimal):
            return None
        if self.status == "unbounded":
            return "the known entries seem to have no best fit; try fewer terms, or more entries"
        if not self.converged:
            return f"not converged; {MORE_EFFORT}"
        return (
            f"only {self.hits} of {self.starts} starts reached this value, so a higher one may "
            f"exist; try starts={max(4 * self.starts, 64)}"
        )

    @property
    def cp(self) -> WeightsAndFactors:
        """`(weights, factors)` with one column in each factor, as TensorLy and pyttb take them."""
        return _as_cp([self])

    def __repr__(self) -> str:
        proof = f"evidence={self.evidence!r}"
        if self.certificate is not None:
            proof += f", optimal={self.certificate.optimal}"
        if self.eigenvalue is not None:
            proof += f", eigenvalue={self.eigenvalue:.10g}"
        if self.converged and self.advice:
            proof += ", see .advice"
        return (
            f"RankOne(value={self.value:.10g}, shape={_shape(self)}, "
            f"relative_error={_figure(self.relative_error)}, status={self.status!r}, {proof})"
        )


@dataclass(frozen=True, kw_only=True, eq=False)
class Symmetric:
    """The approximation `value` times the outer power of `vector`."""

    value: float
    """The eigenvalue. It has a sign for a real tensor of even order, and if `which` asks."""
    vector: Vector
    """The unit eigenvector."""
    rank_one: RankOne
    """The same approximation in the general form, with the details of the run."""

    @property
    def converged(self) -> bool:
        """Whether the residual is within the tolerance."""
        return self.rank_one.converged

    @property
    def asymmetry(self) -> float:
        """The most by which entries that should be equal differ, relative to the largest entry.
        The eigenpair is that of the symmetric part."""
        return self.rank_one.asymmetry or 0.0

    def __repr__(self) -> str:
        vector, status = abridged(self.vector), self.rank_one.status
        return f"Symmetric(value={self.value:.10g}, vector={vector}, status={status!r})"


class SumOfTerms(ABC):
    """An answer that unpacks as `weights, factors`."""

    @property
    @abstractmethod
    def cp(self) -> WeightsAndFactors:
        """`(weights, factors)` with a column for each term, as TensorLy and pyttb take them."""

    def __iter__(self) -> Iterator[Any]:
        return iter(self.cp)

    @overload
    def __getitem__(self, index: Literal[0]) -> NDArray[np.float64]: ...
    @overload
    def __getitem__(self, index: Literal[1]) -> list[NDArray[Any]]: ...
    def __getitem__(self, index: int) -> object:
        return self.cp[index]


@dataclass(frozen=True, kw_only=True, eq=False)
class Greedy(SumOfTerms):
    """A sum of rank-one terms. It unpacks as `weights, factors`."""

    terms: list[RankOne]
    """Fewer than asked for if the fit became exact, on cancellation, or if `nonnegative` or
    `symmetric` leaves no term to find."""

    @property
    def cp(self) -> WeightsAndFactors:
        """`(weights, factors)` with a column for each term, as TensorLy and pyttb take them."""
        return _as_cp(self.terms)

    @property
    def weights(self) -> NDArray[np.float64]:
        """The λ of each term."""
        return self.cp[0]

    @property
    def factors(self) -> list[NDArray[Any]]:
        """A matrix for each mode, with a column for each term."""
        return self.cp[1]

    @property
    def modes(self) -> tuple[Hashable, ...] | None:
        """As `RankOne.modes`."""
        return self.terms[0].modes

    @property
    def labels(self) -> list[Sequence[Any]] | None:
        """As `RankOne.labels`: for each mode, the label of each row of its matrix."""
        return self.terms[0].labels

    @property
    def relative_error(self) -> float | None:
        """What the sum leaves of the tensor, relative to its Frobenius norm."""
        return self.terms[-1].relative_error

    @property
    def converged(self) -> bool:
        """Whether every term converged."""
        return all(term.converged for term in self.terms)

    def __repr__(self) -> str:
        weights = abridged(np.array([term.value for term in self.terms]))
        return (
            f"Greedy(rank={len(self.terms)}, weights={weights}, shape={_shape(self.terms[0])}, "
            f"relative_error={_figure(self.relative_error)}, converged={self.converged})"
        )


@dataclass(frozen=True, kw_only=True)
class Progress:
    """What a callback is told after an iteration."""

    stage: Literal["racing", "iterating", "unfolding", "proving", "batch", "fitting"]
    """Sweeping a field of starts, iterating from one, or forming a bound or the HOSVD start. In
    `rank_one_batch` it is "batch", and `start` of the `starts` tensors are done. While "proving",
    `residual` is the gap that the bound so far leaves. In `fit` it is "fitting", and `value` is the
    relative error."""
    term: int
    """The greedy term, from 0."""
    start: int
    """The start, from 0. Parallel starts report out of order."""
    starts: int
    """The starts planned so far."""
    iteration: int
    """The iterations done from this start."""
    value: float
    """The current λ."""
    residual: float
    """The current residual."""
    passes: int
    """Trips over the tensor so far."""


def _shape(term: RankOne) -> tuple[int, ...]:
    return tuple(len(factor) for factor in term.factors)


def _figure(value: float | None) -> str:
    return "None" if value is None else f"{value:.4g}"


def abridged(vector: Vector, most: int = 4) -> str:
    shown = [f"{entry:.5g}" for entry in vector[:most]] + ["..."] * (len(vector) > most)
    return f"[{', '.join(shown)}]"


def _as_cp(terms: list[RankOne]) -> WeightsAndFactors:
    modes = zip(*(term.factors for term in terms), strict=True)
    return np.array([term.value for term in terms]), [np.column_stack(mode) for mode in modes]
