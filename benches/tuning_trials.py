"""The problems on which `tuning.py` tries the constants. It runs this on its own build."""

import os
import sys
import time
from collections.abc import Callable, Iterator
from functools import partial
from typing import Any

import numpy as np

import hoscf
from common import ROOT, Array, Shape, gaussian
from fits import collinear
from paper import formula_tensors

# A call under some seed, and the scores that it reaches. Higher ones are better.
Problem = Callable[[], list[float]]


def with_gaps(tensor: Array, share: float) -> Array:
    return np.where(np.random.default_rng(1).random(tensor.shape) < share, np.nan, tensor)


def counts(shape: Shape, entries: int, seed: int) -> hoscf.Sparse:
    """Events whose indices follow a power law, as those of logs and graphs do."""
    random = np.random.default_rng(seed)
    events = [(length * random.random(entries) ** 2).astype(int) for length in shape]
    indices, tallies = np.unique(events, axis=1, return_counts=True)
    return hoscf.Sparse(indices, tallies + random.random(len(tallies)), shape)


def term(tensor: Any, seed: int, **options: Any) -> list[float]:
    found = hoscf.rank_one(tensor, seed=seed, threads=1, **options)
    assert found.relative_error is not None
    return [-found.relative_error if options.get("missing") else found.value]


def listed(tensor: Array, seed: int) -> list[float]:
    return [sum(found.value for found in hoscf.maxima(tensor, 8, seed=seed, threads=1))]


def batch(tensors: Array) -> list[float]:
    return list(hoscf.rank_one_batch(tensors, tensors.ndim - 1, threads=1).values)


def fit(tensor: Any, rank: int, seed: int, **options: Any) -> list[float]:
    return [-hoscf.fit(tensor, rank, seed=seed, threads=1, **options).relative_error]


def terms() -> Iterator[Problem]:
    small = [(3,) * 4, (6,) * 3, (10,) * 3, (5,) * 5, (2,) * 9, (20,) * 3, (24, 24, 3, 3)]
    for shape, seeds in [*((shape, 24) for shape in small), ((12,) * 4, 8), ((70,) * 3, 2)]:
        yield from (partial(term, gaussian(shape, seed=seed), seed) for seed in range(seeds))
    yield from (partial(term, gaussian((2,) * 7, complex, seed), seed) for seed in range(24))
    for tensor in formula_tensors().values():
        yield from (partial(term, tensor, seed) for seed in range(10))


def sparse_terms() -> Iterator[Problem]:
    for shape in [(3000, 10_000, 20_000), (8000, 50, 8000), (2000, 3000, 500, 60)]:
        yield from (partial(term, counts(shape, 100_000, seed), seed) for seed in range(5))


def least_squares() -> Iterator[Problem]:
    for seed in range(16):
        for tensor in [gaussian((8,) * 3, seed=seed), collinear((12,) * 3, 3, 0.1, 0.5)]:
            yield partial(term, with_gaps(tensor, 0.3), seed, missing=True)
            yield partial(term, tensor, seed, nonnegative=True)


def maxima() -> Iterator[Problem]:
    for shape in [(5,) * 3, (4,) * 4, (10,) * 3]:
        yield from (partial(listed, gaussian(shape, seed=seed), seed) for seed in range(16))


def batches() -> Iterator[Problem]:
    for shape in [(3,) * 3, (6,) * 3, (3,) * 4]:
        yield partial(batch, gaussian((10_000, *shape)))


def fits() -> Iterator[Problem]:
    serology = np.load(ROOT / "data" / "covid_serology.npy")
    whole = [(serology, 3), (serology, 5), (collinear((60,) * 3, 5, 0.9, 0.05), 5)]
    whole += [(collinear((16,) * 4, 6, 0.8, 0.3), 6), (collinear((50,) * 3, 12, 0.5, 0.5), 8)]
    gapped = with_gaps(collinear((20,) * 3, 4, 0.7, 0.1), 0.3)
    for seed in range(4):
        yield from (partial(fit, tensor, rank, seed) for tensor, rank in whole)
        yield partial(fit, gapped, 4, seed, missing=True)
    yield partial(fit, counts((200, 30, 200), 5000, 0), 4, 0)


def suite_of(subject: str, name: str) -> Callable[[], Iterator[Problem]]:
    if subject == "fit":
        return fits
    marks = {"SHORT": sparse_terms, "FACTOR_COST": sparse_terms, "BATCH": batches, "MAXIM": maxima}
    marks |= dict.fromkeys(["LEAST_SQUARES", "SHARE", "UNANIMOUS"], least_squares)
    return next((suite for mark, suite in marks.items() if mark in name), terms)


def compare(variable: str, problems: list[Problem], tie: float) -> Iterator[str]:
    """For the constant halved and doubled: the time, and how many answers rose and fell."""
    seconds, scores = np.zeros((3, len(problems))), [list[float]() for _ in range(3)]
    for number, problem in enumerate(problems):
        # The order changes, so that none of them always finds the caches warm.
        for way in np.roll(range(3), number):
            os.environ[variable] = ["1", "0.5", "2"][way]
            began = time.process_time()
            scores[way] += problem()
            seconds[way, number] = time.process_time() - began
    del os.environ[variable]
    for way in (1, 2):
        gains = np.subtract(scores[way], scores[0]) / np.abs(scores[0])
        ratio = np.exp(np.mean(np.log(seconds[way] / seconds[0])))
        yield f"{ratio:.2f} | +{sum(gains > tie)} -{sum(gains < -tie)} of {len(gains)}"


def main() -> None:
    subject, *names = sys.argv[1:]
    print("| Constant | Problems | Halved: time | Answers | Doubled: time | Answers |")
    for name in names:
        suite = suite_of(subject, name)
        cells = compare(f"{subject}_{name}", list(suite()), 1e-5 if subject == "fit" else 1e-7)
        print(f"| {name} | {suite.__name__} | {' | '.join(cells)} |", flush=True)


if __name__ == "__main__":
    main()
