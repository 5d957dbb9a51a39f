"""What `certify` and a proof say of some factors."""

from dataclasses import dataclass
from typing import Literal

ProofStatus = Literal[
    "closed",
    "nearly-closed",
    "not-tight",
    "budget-spent",
    "out-of-reach",
    "memory-limit",
    "cancelled",
    "swamped",
]


@dataclass(frozen=True, kw_only=True)
class Certificate:
    """How good some factors are: `value` ≤ the spectral norm ≤ `upper_bound`.

    The norm is over real factors, unless the tensor is complex or `complex=True` was given.

    Attributes:
        value: λ at the factors.
        upper_bound: A true bound, with an allowance for rounding; never an estimate.
        unfolding: The modes on one side of the unfolding that the bound rests on, if any.
        local_maximum: Whether the factors are stationary, and no way up from them was found.
        optimal: Whether `gap` is at most 1e-9, or 1e-6 in single precision. That proves the
            approximation to be a best one.
        gap: `upper_bound` / `value` − 1.
        bound: The argument that gave `upper_bound`.
        proof: With `prove=True`: why the work on the proof ended.
        higher_value: A higher λ than `value` that the proof came upon, at other factors.
    """

    value: float
    upper_bound: float
    unfolding: tuple[int, ...]
    local_maximum: bool
    optimal: bool
    gap: float = float("inf")
    bound: Literal["frobenius", "dominance", "unfolding", "sum-of-squares"] = "unfolding"
    proof: ProofStatus | None = None
    higher_value: float | None = None
