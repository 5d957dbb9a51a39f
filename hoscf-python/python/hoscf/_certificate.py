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
    """How good some factors are: `value` ≤ the spectral norm ≤ `upper_bound`."""

    value: float
    """λ at the factors."""
    upper_bound: float
    """A true bound, with an allowance for rounding; never an estimate."""
    unfolding: tuple[int, ...]
    """The modes on one side of the unfolding that gave the bound; empty if none did."""
    local_maximum: bool
    """Whether the factors are stationary, and no direction that curves upward was found."""
    optimal: bool
    """Whether the two bounds meet, which proves the approximation to be a best one."""
    gap: float = float("inf")
    """`upper_bound` / `value` − 1."""
    bound: Literal["frobenius", "dominance", "unfolding", "sum-of-squares"] = "unfolding"
    """The argument that gave `upper_bound`."""
    proof: ProofStatus | None = None
    """With `prove=True`: why the work on the proof ended."""
    higher_value: float | None = None
    """A higher λ than `value` that the proof came upon, at other factors."""
