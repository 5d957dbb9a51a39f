"""What `fit` returns."""

from dataclasses import dataclass, field
from typing import Literal

import numpy as np
from numpy.typing import NDArray

from ._model import CpModel
from ._named import NamedFactors
from ._results import SumOfTerms, WeightsAndFactors, abridged


@dataclass(frozen=True, kw_only=True, eq=False)
class Term(NamedFactors):
    """One term of a `Fit`: `value` times the outer product of `factors`."""

    value: float
    """Its weight."""


@dataclass(frozen=True, kw_only=True, eq=False)
class Fit(CpModel, SumOfTerms):
    """A sum of rank-one terms that were fitted together. It unpacks as `weights, factors`."""

    relative_error: float
    """What the sum leaves of the tensor, relative to its Frobenius norm."""
    residual: float
    """How far the factors are from a stationary point."""
    status: Literal["converged", "iteration-limit", "stalled", "cancelled"]
    """How the iteration ended."""
    ridge: float
    """The penalty on the weights that this fit is stationary for."""
    cancellation: float
    """The weights' norm over the sum's: 1 for orthogonal terms, and large if they cancel."""
    degenerate: bool
    """Whether terms cancel without a ridge, or grow where entries are unknown. See `advice`."""
    iterations: int
    """Steps on the whole tensor from the start that was kept. Work on a core does not count."""
    history: NDArray[np.float64] = field(repr=False)
    """A row for each of those steps: the relative error and the residual."""
    starts: int
    """How many starts were tried."""
    hits: int
    """How many reached these terms."""
    evidence: Literal["proved", "strong", "weak"]
    """What the search can say for this being the best fit. See `advice`."""
    passes: int
    """Trips over the whole tensor."""
    least_error: float | None = None
    """With `certify=True`: a relative error below which no fit of this rank can go."""
    parts: int | None = None
    """With `missing=True`: the unconnected parts into which the known entries fall."""

    @property
    def converged(self) -> bool:
        """Whether the residual is within the tolerance."""
        return self.status == "converged"

    @property
    def advice(self) -> str | None:
        """What to try if the fit is degenerate, or the evidence for it is weak."""
        if not self.converged:
            return "not converged; try a larger max_iter or tol, or fewer terms"
        if self.degenerate:
            return "without a ridge some terms grow without limit; try fewer terms"
        if self.evidence == "weak":
            return (
                f"only {self.hits} of {self.starts} starts reached this fit, so a better one may "
                f"exist; try starts={max(4 * self.starts, 16)}"
            )
        return None

    @property
    def cp(self) -> WeightsAndFactors:
        """`(weights, factors)`, as TensorLy and pyttb take them."""
        return self.weights, self.factors

    @property
    def terms(self) -> list[Term]:
        """Each term on its own, with its `heaviest` labels."""
        return [
            Term(
                value=float(weight),
                factors=[matrix[:, index] for matrix in self.factors],
                modes=self.modes,
                labels=self.labels,
            )
            for index, weight in enumerate(self.weights)
        ]

    def __repr__(self) -> str:
        ridge = f", ridge={self.ridge:g}" if self.ridge else ""
        return (
            f"Fit(rank={len(self.weights)}, weights={abridged(self.weights)}, "
            f"shape={self.shape}, relative_error={self.relative_error:.4g}"
            f"{ridge}, status={self.status!r}, evidence={self.evidence!r})"
        )
