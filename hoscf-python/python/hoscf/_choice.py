"""How many terms to fit."""

import warnings
from dataclasses import dataclass
from typing import TYPE_CHECKING, Literal

from . import _native
from ._call import warn_if_unconnected
from ._fit import Modes, built, opened
from ._fitted import Fit
from ._options import Options, keywords
from ._results import ConvergenceWarning

if TYPE_CHECKING:
    from typing_extensions import Unpack


@dataclass(frozen=True, kw_only=True, eq=False)
class Candidate:
    """The fit of one rank, and how far it can be trusted."""

    rank: int
    """The number of terms."""
    relative_error: float
    """That of `fit`."""
    heldout_error: float
    """The relative error on a hidden tenth of the known entries, of a fit to the rest."""
    helps: bool
    """Whether that is clearly under that of the last lower rank that helps, or of no terms."""
    core_consistency: float | None
    """100 if the terms do not interact, and near or under 0 if they do. None if out of reach."""
    stability: float
    """The least congruence between matched terms of the two fits, from 0 to 1."""
    cancellation: float
    """That of `fit`."""
    fit: Fit
    """The fit to all the known entries."""


@dataclass(frozen=True, kw_only=True, eq=False)
class RankChoice:
    """A fit of each rank, and the rank that they speak for. It prints as a table."""

    suggested: int
    """The number of terms. It is 0 if no term predicts entries that it has not seen."""
    reason: str
    """Why, in one sentence for people."""
    decisive: bool
    """False if the evidence is divided, so that the suggestion is only a place to start."""
    cancelled: bool
    """Whether the callback stopped the work."""
    candidates: list[Candidate]
    """One for each rank from 1. They end early where a further term would add nothing."""
    passes: int
    """Trips over the tensor, for all the fits together."""

    @property
    def fit(self) -> Fit | None:
        """The fit of the suggested rank, unless that is 0."""
        return self.candidates[self.suggested - 1].fit if self.suggested else None

    def __repr__(self) -> str:
        lines = ["rank      error   held out  consistency  stability  cancellation"]
        for row in self.candidates:
            core = "-" if row.core_consistency is None else round(row.core_consistency)
            lines.append(
                f"{row.rank:4} {row.relative_error:#10.4g} {row.heldout_error:#10.4g} {core:>12} "
                f"{row.stability:10.3f} {row.cancellation:13.2f}"
            )
        return "\n".join([*lines, f"Suggested: {self.suggested}. {self.reason}"])


def choose_rank(
    tensor: object,
    max_rank: int = 6,
    *,
    ridge: float | Literal["auto"] = "auto",
    center: Modes = (),
    scale: Modes = (),
    **options: "Unpack[Options]",
) -> RankChoice:
    """Fit each rank from 1 to `max_rank`, measure how far each can be trusted, and suggest one.

    The tensor must be dense or sparse, with at least 30 known entries. The other arguments and the
    errors are those of `fit`. `seed` also chooses the entries that are held out.

    Warns:
        ConvergenceWarning: If the fit of the suggested rank did not converge.
    """
    chosen = keywords(options, max_rank=max_rank, ridge=ridge)
    operand, names = opened(tensor, chosen, center, scale)
    fields = _native.choose_rank(operand, chosen)
    candidates = []
    for rank, measures in enumerate(fields.pop("candidates"), 1):
        fit = built(measures.pop("fit"), names, chosen)
        measures |= {"relative_error": fit.relative_error, "cancellation": fit.cancellation}
        candidates.append(Candidate(rank=rank, fit=fit, **measures))
    choice = RankChoice(candidates=candidates, **fields)
    warn_if_unconnected(candidates[0].fit.parts, stacklevel=3)
    if choice.fit is not None and choice.fit.status in ("iteration-limit", "stalled"):
        warnings.warn(f"the suggested fit is {choice.fit.advice}", ConvergenceWarning, stacklevel=2)
    return choice
