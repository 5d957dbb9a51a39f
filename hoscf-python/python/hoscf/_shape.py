"""The shape that a user gives with a tensor that is no array."""

import operator
from collections.abc import Iterable


def checked_shape(shape: Iterable[int]) -> tuple[int, ...]:
    try:
        lengths = tuple(operator.index(length) for length in shape)
    except TypeError as error:
        raise ValueError(f"the shape must be whole numbers, not {shape!r}") from error
    if not all(0 <= length < 2**63 for length in lengths):
        raise ValueError(f"the shape {lengths} has a length that is negative or too large")
    return lengths
