"""Checks the keywords, and hands them to the native module in one piece."""

import operator
from collections.abc import Callable
from dataclasses import dataclass
from numbers import Real
from typing import Any, TypedDict

from ._arrays import Term, as_terms
from ._results import Progress

Callback = Callable[[Progress], object]


class Options(TypedDict, total=False):
    """The keywords that the solving functions share. `rank_one` describes them."""

    algorithm: str
    backend: str
    init: object
    starts: int | None
    seed: int
    tol: float | None
    max_iter: int
    threads: int | None
    complex: bool
    callback: Callback | None


@dataclass(frozen=True)
class Settings:
    algorithm: str
    backend: str
    init: str
    given: list[Term]
    starts: int | None
    seed: int
    tol: float | None
    max_iter: int
    threads: int | None
    observer: Callable[[dict[str, Any]], bool] | None


def settings(
    *,
    algorithm: str = "auto",
    backend: str = "faer",
    init: object = "gaussian",
    starts: int | None = None,
    seed: int = 0,
    tol: float | None = None,
    max_iter: int = 500,
    threads: int | None = None,
    callback: Callback | None = None,
) -> Settings:
    if tol is not None and not isinstance(tol, Real):
        raise ValueError(f"tol must be a number, not {tol!r}")
    if callback is not None and not callable(callback):
        raise ValueError(f"callback must be callable, not {callback!r}")

    def go_on(report: dict[str, Any]) -> bool:
        try:
            if callback is not None:
                callback(Progress(**report))
        except StopIteration:
            return False
        return True

    return Settings(
        algorithm=str(algorithm),
        backend=str(backend),
        init=init if isinstance(init, str) else "gaussian",
        given=[] if isinstance(init, str) else as_terms(init, "init"),
        starts=None if starts is None else whole_number(starts, "starts", least=1),
        seed=whole_number(seed, "seed", least=0),
        tol=tol,
        max_iter=whole_number(max_iter, "max_iter", least=0),
        threads=None if threads is None else whole_number(threads, "threads", least=1),
        observer=None if callback is None else go_on,
    )


def whole_number(value: Any, name: str, least: int) -> int:
    if not hasattr(value, "__index__") or not least <= operator.index(value) < 2**64:
        raise ValueError(f"{name} must be an integer from {least} to 2**64 - 1, not {value!r}")
    return operator.index(value)
